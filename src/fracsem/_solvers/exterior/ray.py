"""The data beyond one end as a function of the distance, continued where floats run out."""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._discrete.form import Form
from ..._model.operators import Function
from ..._results.solution import Solution
from ..._sampling.calls import UserFunction, evaluate
from ..._sampling.detail import FEW_CELLS, detail_of, first_cells
from ..._sampling.rough_points import PowerLaw, power_law
from ..._sampling.samples import FORGIVEN_ULPS, Samples
from ..._types import Reals, Values

_STEP = 16  # the ratio of the three distances that show how the data leave their limit
_NOISE = 1e-13  # of the data: a smaller change between those is rounding
_CUSP, _FLAT = 0.9, 0.01  # a power below the first needs a fit, and one below the second no limit
_FIT_WIDTH = 2**10  # in nearest distances; the fit looks from 1 to about its square
_SAME_POWER = 0.01  # a tail whose power changes by more between its samples has none
_NARROW = 0.1  # of its distance: a wider cell has probes anyway
_LEAST_ROOM = 1e-6  # a power this near the order makes the integral diverge


class Ray:
    def __init__(self, given: Function, form: Form, side: str, name: str = "exterior") -> None:
        self.end, self.sign = (form.domain[0], -1) if side == "left" else (form.domain[1], 1)
        self.name, self.length, self._given = name, form.length, given
        self.nearest = FORGIVEN_ULPS * math.ulp(max(map(abs, form.window)))
        """A jump that is nearer was meant to lie at the end."""
        self.knots: Reals = self.sign * (np.array(form.marked_outside) - self.end)
        """The distances of breakpoints, or those at which samples change their polynomial."""
        if isinstance(given, Solution) and math.isfinite(given.domain[self.sign > 0]):
            raise ValueError(
                f"exterior is a Solution on {given.domain}, but the Laplacian needs values on all "
                f"of the line to the {side}; give a function that continues it"
            )
        self._is_table = isinstance(given, Samples)
        if isinstance(given, Samples):
            self._check_samples(given, side)
            self._given = lambda x: given(np.clip(x, given.x[0], given.x[-1]))
            self.knots = self.sign * (given.x - self.end)

    def __call__(self, distances: Reals) -> Values:
        """Not finite where the function is not, unless that is at a single point."""
        law = self.start.law
        x = self.end + self.sign * (np.maximum(distances, self.nearest) if law else distances)
        values = self._at(x)
        if not (finite := np.isfinite(values)).all():
            beside = x[~finite] + self.sign * FORGIVEN_ULPS * np.spacing(abs(x[~finite]))
            values = values.copy()
            values[~finite] = self._at(np.where(x[~finite], beside, self.sign * self.nearest))
        if law:  # a cusp magnifies the rounding of x
            with np.errstate(all="ignore"):
                shares = (distances / abs(x - self.end)) ** law.exponent
                values = self.start.limit + (values - self.start.limit) * shares
        return values

    @cached_property
    def start(self) -> Start:
        values = self._at(self.end + self.sign * self.nearest * _STEP ** np.arange(3.0))
        if not np.isfinite(values).all():
            raise self.not_finite(self.nearest)
        first, second, third = values.tolist()
        rise, further, law = abs(second - first), abs(third - second), None
        if rise > _NOISE * abs(first) and 0 < further < _STEP**_CUSP * rise:
            width = self.sign * _FIT_WIDTH * self.nearest
            law = power_law(self._at, self.end, width, self.length, 0.0)
        if law is None or law.exponent > _CUSP:
            return Start(first, rise / _STEP, None)
        if law.exponent < _FLAT:
            growth = f"distance^{law.exponent:.2g}" if law.exponent < -_FLAT else "a logarithm"
            raise ValueError(
                f"{self.name} has no limit at {self.end!r}, where it sets the end value: it grows "
                f"like {growth}; it must be bounded beside the domain"
            )
        return Start(law.constant, float(law.doubt / abs(width)), law)

    @cached_property
    def edges(self) -> Reals:
        """The distances of the knots, and of any detail that lies between the usual probes."""
        if isinstance(self._given, Solution) or self._is_table:
            return self.knots
        beyond = self.end + self.sign * self.nearest, self.sign * math.inf
        cells = first_cells((min(beyond), max(beyond)), [self.end])
        detail = detail_of(UserFunction.of(self._given, self.name), cells, FEW_CELLS)
        distances = np.abs(detail.cells - self.end)
        narrow = detail.cells[np.ptp(distances, axis=1) < _NARROW * distances[:, 0]]
        places = np.append(np.setdiff1d(narrow, detail.switches), detail.switches.mean(axis=1))
        return np.append(self.knots, np.abs(np.append(places, detail.knots) - self.end))

    def through(self, change: Callable[[Values, Reals], Values]) -> Ray:
        """The ray of other data, which are computed from these and their distances."""
        other = copy(self)
        other.edges = self.edges
        other._given = lambda x: change(self._at(x), abs(x - self.end))
        del other.start
        return other

    def not_finite(self, distance: float) -> ValueError:
        return ValueError(
            f"{self.name} fails or is not finite at x = {self.end + self.sign * distance:.6g}; it "
            "must be defined on all of the line beyond that end, and grow more slowly than "
            "|x|^(2 s)"
        )

    def _at(self, x: Reals) -> Values:
        return evaluate(self._given, x, self.name, finite=False)

    def _check_samples(self, samples: Samples, side: str) -> None:
        outermost, before = samples.y[:: -self.sign][:2]
        if not samples._reaches(np.array(self.end)):
            raise ValueError(
                f"the data for exterior cover {samples._range()}, which leaves out the {side} end, "
                f"{self.end}; add points that reach it, or give exterior=(left, right)"
            )
        if outermost not in (0, before):
            raise ValueError(
                f"the data for exterior stop on the {side} with the value {outermost:g}, but the "
                "Laplacian needs them on the whole line; end them with a zero or with two equal "
                "values, which then hold from there on, or give a function"
            )


class Start(NamedTuple):
    """How the data behave beside the end."""

    limit: complex
    doubt: float
    """Of the values that are too near to be sampled."""
    law: PowerLaw | None
    """If they have a cusp."""


class Tail(NamedTuple):
    """The data are ``value * (r / distance)^power`` at all ``r`` from ``distance`` on."""

    distance: float
    value: complex
    power: complex
    doubt: float
    """Of their integral against ``(r / distance)^-order dlog(r)``; infinite if it diverges."""
    is_power: bool = False

    @classmethod
    def of(cls, distances: Reals, values: Values, order: float) -> Tail:
        """From the outermost samples. The change in their power says how far to trust it."""
        picks = [0, distances.size // 2, -1]
        (near, middle, far), (first, second, last) = distances[picks].tolist(), values[picks]
        with np.errstate(all="ignore"):
            early, late = np.log([complex(second / first), complex(last / second)]).tolist()
        step = math.log(far / middle)
        early, late = early / math.log(middle / near), late / step
        if not abs(late - early) < _SAME_POWER:
            return cls(far, 0.0, 0.0, float(np.abs(values).max()) / order)
        power, room = late if late.imag else late.real, order - late.real
        if room < _LEAST_ROOM:
            return cls(far, last.item(), power, math.inf, is_power=True)
        doubt = 2 * abs(last * (late - early)) / room**2 * (1 + 1 / (step * room))
        return cls(far, last.item(), power, float(doubt), is_power=True)

    def __call__(self, distances: Reals) -> Values:
        return np.asarray(self.value * (distances / self.distance) ** self.power)

    def integral(self, order: float, less: complex) -> complex:
        """Of the data ``less`` a constant, as for ``doubt``."""
        return self.value / (order - self.power) - less / order
