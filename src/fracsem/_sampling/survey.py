"""A first look at a function on an infinite domain: where it lives, and how it falls off.

Probes lie at geometrically growing distances from a few *origins*, and on any detail between them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from .._model.operators import Function
from .._reference.polynomials import frozen
from .._types import Reals, Values
from .calls import UserFunction
from .detail import FEW_CELLS, Detail, detail_of, first_cells
from .resolved import Resolved
from .rough_points import Sampler

# Decades of distance. A function that shows nothing by then is probed further.
_NEAREST, _FARTHEST, _UTMOST = -18, 12, 40
_PER_DECADE = 160
_MOST_ORIGINS = 3  # among the breakpoints
_LEFT_OUT = 0.15  # of the mass, on either side of the hull
_SHARP_HULL = 24  # probes; a hull with fewer becomes an origin itself
_FAINT_TAIL = 1e-3  # of the mass: a tail with less in its last decades is no matter for the hull
_LEAST_DECAY = 0.02  # a function that falls with a lower power counts as not falling
_NEGLIGIBLE = 1e-25  # of the mass
# A probe contradicts an interpolant by this share of tol, beyond rounding and so many doubts. It is
# asked only if it differs from a neighbour, and is not this near a rough point.
_MISMATCH, _ROUNDING, _DOUBTS, _STEP, _BESIDE = 0.1, 1e-12, 400, 1e-3, 1e-9
_MOST_FINDS = 100


@dataclass(frozen=True, eq=False)
class Survey:
    domain: tuple[float, float]
    rays: tuple[tuple[Reals, Values], ...]
    """Places from an origin outward, and the values there, which need not be finite."""
    detail: Detail

    @classmethod
    def of(
        cls,
        function: UserFunction,
        domain: tuple[float, float],
        origins: set[float],
        detail: Detail | None = None,
    ) -> Survey:
        sample, detail = function.values, detail or far_detail(function, domain, origins)
        fine = ((detail.places, sample(detail.places)),) if detail.cells.size else ()
        rays = _rays(sample, domain, origins, _distances(_FARTHEST, _PER_DECADE))
        survey = cls(domain, rays + fine, detail)
        is_farther = np.abs(detail.cells).max(initial=0) > 10.0**_FARTHEST
        if is_farther or survey.is_zero or not survey.decays:
            rays = _rays(sample, domain, origins, _distances(_UTMOST, _PER_DECADE))
            survey = cls(domain, rays + fine, detail)
        if (hull := survey.hull) and np.ptp(survey.places.searchsorted(hull)) < _SHARP_HULL:
            return survey.with_origin(sample, sum(hull) / 2)
        return survey

    def with_origin(self, sample: Sampler, origin: float) -> Survey:
        closer = _rays(sample, self.domain, {origin}, _distances(_FARTHEST - 1, _PER_DECADE))
        return replace(self, rays=self.rays + closer)

    @property
    def places(self) -> Reals:
        """Increasing."""
        return self._merged[0]

    @property
    def values(self) -> Values:
        return self._merged[1]

    @cached_property
    def sizes(self) -> Reals:
        """Zero where the function is not finite, as formulas are that overflow far out."""
        return np.asarray(np.where(np.isfinite(self.values), np.abs(self.values), 0.0))

    @cached_property
    def is_zero(self) -> bool:
        return not self.sizes.any()

    @property
    def decays(self) -> bool:
        return self._slowest_power > _LEAST_DECAY

    @cached_property
    def hull(self) -> tuple[float, float] | None:
        """Holds most of the mass: of a power of the function, if its own tails are too heavy."""
        if self.is_zero or not self.decays:
            return None
        heights = (self.sizes / self.sizes.max()) ** max(1, 2 / self._slowest_power)
        masses = np.append(0, np.cumsum((heights[1:] + heights[:-1]) * np.diff(self.places)))
        low, high = masses.searchsorted(masses[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
        width = self.places[high] - self.places[low - 1]
        # A narrow peak has little mass, but the solution is as large there as anywhere.
        peaks = np.flatnonzero(heights * width > masses[-1])
        low, high = peaks.min(initial=low), peaks.max(initial=high)
        return float(self.places[max(low - 1, 0)]), float(self.places[high])

    def support(self, core: tuple[float, float]) -> tuple[float, float]:
        """Beyond it the function is nothing, even summed over all distance."""
        x, length = self.places, core[1] - core[0]
        masses = self.sizes * np.maximum(abs(x - sum(core) / 2), length)
        inside = masses[(x > core[0]) & (x < core[1])]
        typical = np.median(inside) if inside.size else 0.0
        # The largest may lie on a pole.
        typical = min(masses.max(), max(typical, masses.max() * np.sqrt(_NEGLIGIBLE)))
        alive = np.flatnonzero(masses > _NEGLIGIBLE * typical)
        if not alive.size:
            return core
        edges = np.concatenate([self.domain[:1], x, self.domain[1:]])
        return float(edges[alive[0]]), float(edges[alive[-1] + 2])

    def envelope(self, x: Reals, side: int) -> Reals:
        """The largest size at or beyond each ``x``, toward the left (0) or the right (1) end."""
        sign = 2 * side - 1
        places, sizes = sign * self.places[::sign], self.sizes[::sign]
        largest = np.maximum.accumulate(sizes[::-1])[::-1]
        within = largest[np.minimum(places.searchsorted(sign * x), places.size - 1)]
        if not largest[-1]:
            return np.asarray(within)
        return np.asarray(within * np.maximum(sign * x / places[-1], 1) ** -self._power(side))

    def overlooked(self, data: Resolved, tol: float) -> Reals:
        """The edges and the worst place of each stretch where the probes contradict ``data``."""
        values = np.where(self.sizes > 0, self.values, 0)
        steps = np.abs(np.diff(values, append=0))
        # Most probes lie so near an origin that the function has one value on them.
        telling = np.isfinite(self.values) & (
            np.maximum(steps, np.roll(steps, 1)) > _STEP * tol * data.mean
        )
        x, values = self.places[telling], values[telling]
        allowed = _MISMATCH * tol * data.mean + _ROUNDING * np.abs(values)
        if data.doubt:
            allowed += _DOUBTS * np.abs(data.doubt(x))
        gaps = np.abs(data.function(x) - values) / np.maximum(allowed, np.finfo(float).tiny)
        for item in data.rough:
            gaps[abs(x - item.point) < _BESIDE * data.length] = 0
        runs = np.flatnonzero(np.diff(gaps > 1, prepend=False, append=False)).reshape(-1, 2)
        worst = [first + int(gaps[first:stop].argmax()) for first, stop in runs.tolist()]
        picks = np.column_stack([runs[:, 0], worst, runs[:, 1] - 1]).astype(int)
        return np.asarray(x[picks[np.argsort(gaps[picks[:, 1]])[-_MOST_FINDS:]].ravel()])

    @cached_property
    def _merged(self) -> tuple[Reals, Values]:
        places, values = (np.concatenate(each) for each in zip(*self.rays, strict=True))
        order = np.argsort(places, kind="stable")
        return places[order], values[order]

    @cached_property
    def _slowest_power(self) -> float:
        """Of the tails that hold a notable share of the mass."""
        sizes, x = self.sizes / max(self.sizes.max(), np.finfo(float).tiny), self.places
        mass, powers = float(sizes[1:] @ np.diff(x)), [np.inf]
        for side in np.flatnonzero(np.isinf(self.domain)).tolist():
            defined = np.flatnonzero(np.isfinite(self.values))
            last = defined[-side] if defined.size else 0
            if sizes[last] * abs(x[last]) > _FAINT_TAIL * mass:
                powers.append(self._power(side) if last in (0, x.size - 1) else 0.0)
        return min(powers)

    def _power(self, side: int) -> float:
        """With which the function falls from one of the last decades to the next."""
        shares = self.places / self.places[-side]
        inner, outer = (
            self.sizes[(shares > low) & (shares <= 10 * low)].max(initial=0) for low in (0.01, 0.1)
        )
        return float(np.log10(inner) - np.log10(outer)) if inner > outer > 0 else 0.0


def places_for(
    functions: Iterable[Function], domain: tuple[float, float], origins: set[float]
) -> Reals:
    """Give the sorted places of a survey that shows all of these functions."""
    rays = _rays(np.zeros_like, domain, origins, _distances(_FARTHEST, _PER_DECADE))
    own = (far_detail(UserFunction.of(f, "a coefficient"), domain, origins) for f in functions)
    return np.unique(np.concatenate([*(x for x, _ in rays), *(detail.places for detail in own)]))


def far_detail(function: UserFunction, domain: tuple[float, float], origins: set[float]) -> Detail:
    """Search a function on an infinite domain, or on a box that stands for one."""
    return detail_of(function, first_cells(domain, origins), 4 * FEW_CELLS)


def origins_in(domain: tuple[float, float], marked: Reals) -> set[float]:
    """Zero, any finite end, and some of the breakpoints."""
    picks = np.linspace(0, marked.size - 1, min(marked.size, _MOST_ORIGINS)).astype(int)
    ends = [end for end in domain if np.isfinite(end)]
    return {*ends, *marked[picks].tolist(), *([0.0] if domain[0] < 0 < domain[1] else [])}


@cache
def _distances(farthest: int, per_decade: int) -> Reals:
    """Off the round numbers, at which users put their poles."""
    steps = np.arange(_NEAREST * per_decade, farthest * per_decade) + 0.5**0.5
    return frozen(np.asarray(10.0 ** (steps / per_decade)))


def _rays(
    sample: Sampler, domain: tuple[float, float], origins: set[float], distances: Reals
) -> tuple[tuple[Reals, Values], ...]:
    rays = []
    for origin in sorted(origins):
        # Nearer ones would round so much that smooth functions seemed rough.
        apart = distances[distances > 2**12 * np.spacing(abs(origin))]
        for x in (origin - apart, origin + apart):
            if (x := x[(x > domain[0]) & (x < domain[1])]).size > 4:
                rays.append((x, sample(x)))
    return tuple(rays)
