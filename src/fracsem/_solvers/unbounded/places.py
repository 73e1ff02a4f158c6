"""Where the data of a problem on an infinite domain lie, and how they fall off."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._errors import AccuracyWarning, callers_level
from ..._model import checks
from ..._model.point_mass import PointMass
from ..._results.solution import Solution
from ..._sampling.calls import UserFunction, evaluate
from ..._sampling.detail import Detail
from ..._sampling.in_box import continued
from ..._sampling.samples import Samples
from ..._sampling.survey import Survey, origins_in
from ..._types import Reals, Values
from .line import Line, Stretch

_WIDENING = 3.1  # from the hull of most of the mass to about all that a plot would show


def _nothing(x: Reals, side: int) -> Reals:
    return np.zeros(x.shape)


class Place(NamedTuple):
    """Of one load, first state or source."""

    name: str
    hull: Stretch | None = None
    decays: bool = True
    envelope: Callable[[Reals, int], Reals] = _nothing
    """As in ``Survey``, but relative to the size on the hull, if there is one."""


def place_of(given: object, name: str, line: Line) -> Place:
    if isinstance(given, Solution) and given._point_mass:
        given = given._point_mass
    if isinstance(given, PointMass):
        if not line.domain[0] < given.at < line.domain[1]:
            raise ValueError(
                f"{name} is a PointMass at {given.at:g}, which must lie strictly inside the domain "
                f"{line.domain}"
            )
        return Place(name, (given.at, given.at))
    if isinstance(given, Samples):
        x, whole = given.x, continued(given, held=False)
        survey = _survey(UserFunction(whole, name), line, float(x[x.size // 2]))
        return Place(name, (x[0], x[-1])) if survey.is_zero else _surveyed(name, survey)
    if isinstance(given, Solution):
        left, right = given._extent.core or given.domain
        function = UserFunction(partial(_or_zero, given), name)
        return _surveyed(name, _survey(function, line, (left + right) / 2, detail=Detail()))
    if callable(given):
        return _of_function(UserFunction.of(given, name), name, line)
    if not checks.is_number(given):
        raise TypeError(f"{name} must be a number, a function or Samples(x, y), got {given!r:.80}")
    if not checks.number(name, given):
        return Place(name)
    return Place(name, None, False, lambda x, _: np.ones(x.shape))


def _of_function(function: UserFunction, name: str, line: Line) -> Place:
    survey = _survey(function, line)
    if not np.isfinite(survey.values).any():
        raise ValueError(f"{name} must be finite, but it returned {survey.values[0]} everywhere")
    if survey.is_zero and not survey.detail.is_complete:
        warnings.warn(
            f"{name} is zero at all {survey.places.size:,} places at which it was probed, and is "
            "taken to be zero. If it has a narrow feature far from x = 0, give a place on it in "
            "breakpoints; if it is zero, pass the number 0",
            AccuracyWarning,
            stacklevel=callers_level(),
        )
    return Place(name) if survey.is_zero else _surveyed(name, survey)


def outside_of(line: Line, exterior: object) -> tuple[object, Stretch] | None:
    """The exterior data beyond the finite end of a half line, and where they are given."""
    if exterior is None or all(line.infinite):
        return None
    side = line.infinite.index(False)
    end, is_pair = line.domain[side], isinstance(exterior, tuple | list)
    given = checks.pair("exterior", exterior)[side] if is_pair else exterior
    return given, (end, np.inf) if side else (-np.inf, end)


def place_outside(given: object, line: Line) -> Place:
    """Exterior data act over about the distance at which they lie from the end."""
    end = line.domain[line.infinite.index(False)]
    if isinstance(given, Samples):
        return Place("exterior", (2 * end - given.x[-1], 2 * end - given.x[0]))
    if not callable(given) or isinstance(given, Solution):
        return Place("exterior")
    mirrored = partial(evaluate, given, name="exterior", finite=False)
    survey = _survey(UserFunction(lambda x: mirrored(2 * end - x), "exterior"), line)
    return Place("exterior", _surveyed("exterior", survey).hull)


def not_decaying(place: Place, line: Line, remedy: str = "") -> ValueError:
    return ValueError(
        f"{place.name} must tend to zero at an infinite end of the domain {line.domain}, since u "
        f"does, and it does not{remedy}"
    )


def _survey(
    function: UserFunction, line: Line, *origins: float, detail: Detail | None = None
) -> Survey:
    own = origins_in(line.domain, line.marked).union(origins)
    return Survey.of(function, line.domain, own, detail)


def _surveyed(name: str, survey: Survey) -> Place:
    if survey.hull is None:
        return Place(name, None, survey.is_zero, survey.envelope)
    low, high = survey.hull
    inside = slice(*(survey.places.searchsorted(survey.hull) + np.array([0, 1])))
    size = np.trapezoid(survey.sizes[inside], survey.places[inside]) / (high - low)
    margin = (_WIDENING - 1) * (high - low) / 2
    return Place(
        name, (low - margin, high + margin), True, lambda x, side: survey.envelope(x, side) / size
    )


def _or_zero(u: Solution, x: Reals) -> Values:
    inside = (x > u.domain[0]) & (x < u.domain[1])
    values = np.zeros(x.shape)
    values[inside] = np.abs(u(x[inside]))
    return values
