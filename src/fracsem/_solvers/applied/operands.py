"""Any kind of data as an operand, and the domain on which it is taken."""

from __future__ import annotations

import numpy as np

from ..._model import checks
from ..._model.extent import Extent
from ..._model.operators import Function
from ..._results.solution import Solution
from ..._sampling.calls import UserFunction
from ..._sampling.samples import Samples
from ..._sampling.survey import Survey, origins_in
from ..._types import Reals
from ..arguments import is_infinite
from .of_data import of_samples, of_solution
from .of_function import Division
from .operand import Operand, Stretch


def operand_of(given: Function, name: str, stretch: Stretch, marked: Reals, tol: float) -> Operand:
    if isinstance(given, Samples) and not stretch.extent.core:
        return of_samples(given, name, stretch)
    if isinstance(given, Solution):
        return of_solution(given, name, stretch, marked)
    return Division(given, name, stretch, marked, tol).operand()


def domain_of(u: Function, domain: tuple[float, float] | None) -> tuple[float, float]:
    """``Samples`` and a ``Solution`` bring their own, of which ``domain`` may be a part."""
    if isinstance(u, Samples):
        chosen = checks.stretch(u.domain if domain is None else domain)
        u._require_cover(chosen, "u")
        return chosen
    if not isinstance(u, Solution):
        return checks.stretch((0, 1) if domain is None else domain)
    (left, right), (first, last) = checks.stretch(u.domain if domain is None else domain), u.domain
    is_part = first <= left and right <= last and not is_infinite((left, right))
    if not (is_part or (left, right) == u.domain):
        raise ValueError(
            f"u is a solution on {u.domain}, but domain is {domain}; leave domain out, or give a "
            "finite part of that"
        )
    return left, right


def stretch_of(u: Function, domain: tuple[float, float], marked: Reals) -> Stretch:
    if not is_infinite(domain):
        return Stretch(
            domain, Extent(variable=u._extent.variable if isinstance(u, Solution) else "x")
        )
    if isinstance(u, Solution):
        hull = u._extent.core
    else:
        survey = Survey.of(UserFunction(u, "u"), domain, origins_in(domain, marked))
        if not (hull := survey.hull):
            raise ValueError(
                f"u is zero at all {survey.places.size:,} places at which it was probed; if it "
                "has a narrow feature far from x = 0, give a place on it in breakpoints"
                if survey.is_zero
                else f"u must tend to zero at an infinite end of the domain {domain}, and does not"
            )
    places = np.array([*(hull or ()), *marked, *domain])
    places = places[np.isfinite(places)]
    # No rough point may lie just beside the edge of the core, or on it.
    margins = np.ptp(places) / 2**0.5 * np.isinf(domain)
    return Stretch.around(
        domain, (float(places.min() - margins[0]), float(places.max() + margins[1]))
    )
