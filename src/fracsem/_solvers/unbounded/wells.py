"""The wells of a potential on an infinite domain, and Weyl's count of the states in them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from ..._discrete.parts import Part
from ..._discrete.symbol import symbol
from ..._refinement.waves import Waves
from ..._sampling.survey import origins_in, places_for
from ..._types import Indices, Mask, Reals, Values
from .line import Line, Stretch
from .rays import along

_BISECTIONS = 14
_SHARP = 24  # places; a well with fewer is surveyed again from its bottom
_GROWS = 1.05  # over the last decade, a potential that confines
_HARDY = 0.5  # radians per e-folding of distance, from which on waves keep oscillating
_FAINT_POLE = 1e-3  # in the same measure, an attraction that adds nothing to a count
_COUNTLESS = 1e4  # a threshold above so many values is as good as none
# Beyond a well, modes reach this share of its width further. To fall off in that room they need
# waves of so many radians across the well, besides those that they oscillate with.
_SKIRT, _RADIANS_TO_FALL, _MOST_WELLS = 0.4, 12, 100
_RESTLESS = 0.1  # a larger change over the last decade shows a potential without a limit
_TINY, _HUGE = 1e-150, 1e150
_UNWEIGHTED = Part(None)
_BINDS = 1e-3  # of the deepest well's binding: a well with less does not widen the core


@dataclass(frozen=True, eq=False)
class Wells:
    """With ``op`` signed like ``-u''``: at the places ``x``, the terms and the weight."""

    line: Line
    x: Reals
    phase: complex
    """The factor on ``op`` that gives it that sign."""
    potential: Reals
    weight: Reals
    kinetic: tuple[tuple[float, Reals], ...]
    """The order and the size of each term that spreads."""
    floor: float
    """No value lies lower: ``-inf`` if that is not known, and NaN if the weight changes sign."""
    collapses: bool
    """Whether a finite end attracts so strongly that values fall without bound."""

    @classmethod
    def of(cls, line: Line, weight: Part = _UNWEIGHTED) -> Wells:
        origins = origins_in(line.domain, line.marked)
        functions = [f for part in (weight, *line.bare.parts) for f in part.functions]
        wells = cls._on(line, weight, places_for(functions, line.domain, origins))
        if (hull := wells.hull(wells.level(1))) and np.ptp(wells.x.searchsorted(hull)) < _SHARP:
            origins.add(sum(hull) / 2)
            return cls._on(line, weight, places_for(functions, line.domain, origins))
        return wells

    @classmethod
    def _on(cls, line: Line, weight: Part, x: Reals) -> Wells:
        order, weights = line.bare.order, along(weight, x)
        terms = [(part, along(part, x)) for part in line.bare.parts]
        spreading = [(part, own) for part, own in terms if part.spreads]
        top = max(part.order for part, _ in spreading)
        leading = np.sum([symbol(p, own).sum(axis=0) for p, own in spreading if p.order == top], 0)
        phase = _unit(leading).conjugate()
        plain, drift = (
            np.sum([0 * x, *(own for p, own in terms if p.order == n and not p.fractional)], axis=0)
            for n in (0, 1)
        )
        potential, sizes = (phase * plain).real, np.maximum(np.abs(weights), _TINY)
        floor = float((potential.clip(-_HUGE, _HUGE) / sizes).min())
        if (weights / _unit(weights)).real.min() < 0:
            floor = np.nan
        elif not _only_damp([(p, phase * own) for p, own in terms if p.order]):
            floor = -np.inf
        if _grows(x, absorption := np.abs((phase * plain).imag)):
            potential += absorption
        if order > 1 and _grows(x, speed := np.abs(drift)):
            # It confines as the potential v^2 / 4 does at order 2.
            logs = np.log(np.maximum(speed, _TINY)) - np.log(np.maximum(np.abs(leading), _TINY))
            potential += speed * np.exp(np.minimum(logs / (order - 1), 200)) / 2
        kinetic = tuple((p.order, np.abs(own) * (1 + p.is_laplacian)) for p, own in spreading)
        potential, radians = _without_pole(line, x, potential.clip(-_HUGE, _HUGE), kinetic)
        phase *= _unit(weights)
        return cls(line, x, phase, potential, sizes, kinetic, floor, radians > _HARDY)

    @cached_property
    def heights(self) -> Reals:
        return np.asarray(self.potential / self.weight)

    @cached_property
    def threshold(self) -> float:
        """Where the continuous spectrum starts; infinite if there is none."""
        return min(self._limit(side) for side in self.line.open_sides)

    @property
    def settles(self) -> bool:
        """Whether the potential has a limit, finite or not, at each infinite end."""
        return self.confines or all(
            np.ptp(_last_decades(self.x, self.heights, side)[1])
            <= _RESTLESS * np.abs(_last_decades(self.x, self.heights, side)[1]).max()
            for side in self.line.open_sides
            if 0 < abs(self._limit(side)) < np.inf
        )

    def _limit(self, side: int) -> float:
        before, last = (own.min() for own in _last_decades(self.x, self.heights, side))
        is_wall = last > 0 and self.count(last / 2) - self.count(0) > _COUNTLESS
        if is_wall or last > _GROWS * before > 0 or self.weight[-side] <= _TINY:
            return np.inf
        if last < _GROWS * before < 0:
            return -np.inf
        # A weight may fall so fast that spreading alone confines.
        order, size = min(self.kinetic, key=lambda term: term[0])
        with np.errstate(over="ignore"):
            least = np.minimum(size / self.weight * np.maximum(abs(self.x), 1) ** -order, _HUGE)
        nearer, further = (own.min() for own in _last_decades(self.x, least, side))
        if further > _GROWS * nearer:
            return np.inf
        return float(last) if abs(last) * _GROWS > abs(before) else 0.0  # or it falls by a power

    @property
    def confines(self) -> bool:
        return self.threshold == np.inf

    @property
    def is_long_range(self) -> bool:
        """Whether the potential attracts so far out that it binds states without end."""
        if self.confines:
            return False
        far = abs(self.x) > abs(self.x).max() * 1e-4
        return bool(self.count(self.threshold, far) > _HARDY * np.log(1e4) / np.pi)

    def count(self, level: float, where: Mask | bool = True) -> float:
        """About the number of values below it."""
        room = level * self.weight - self.potential
        inside = np.flatnonzero((room > 0) & where)
        return float(self._wavenumbers(room, inside) @ self._cells[inside] / np.pi)

    def waves(self, level: float) -> Waves:
        """Those of the modes up to that level, in each well."""
        room = level * self.weight - self.potential
        found = [np.empty((3, 0))]
        for well in self._wells(room)[:_MOST_WELLS]:
            low, high = self.x[[max(well[0] - 1, 0), min(well[-1] + 1, self.x.size - 1)]]
            radians = self._phase(room, well)
            skirt, k = _SKIRT * (high - low), (radians + _RADIANS_TO_FALL) / (high - low)
            found.append(np.array([[low - skirt], [high + skirt], [k]]))
        return Waves(*np.hstack(found))

    def level(self, count: float) -> float:
        """Below which there are so many values, or else the threshold."""
        top = min(self.threshold, _HUGE)
        if self.count(top) <= count:
            return top
        heights = self._sorted_heights
        low, high = 0, int(heights.searchsorted(top))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.count(heights[middle]) > count else (middle, high)
        floor, ceiling = heights[low], min(heights[high], top) if high < heights.size else top
        # A flat bottom has no heights near its levels.
        logs = [np.log(ceiling - floor) - 400, np.log(ceiling - floor)]
        for _ in range(_BISECTIONS if self.count(ceiling) > 1.05 * count else 0):
            logs[self.count(floor + np.exp(sum(logs) / 2)) > count] = sum(logs) / 2
        return float(min(floor + np.exp(logs[1]), ceiling))

    def hull(self, level: float) -> Stretch | None:
        """Of the places where waves of that level live, but for thin tails."""
        room = np.maximum(level * self.weight - self.potential, 0)
        shares = np.cumsum(np.minimum(room, _HUGE) ** (1 / self.line.bare.order) * self._cells)
        if not shares[-1]:
            return None
        low, high = shares.searchsorted(shares[-1] * np.array([0.01, 0.99]))
        # A narrow well holds little of a wave, and yet binds a state if it is deep enough.
        wells = self._wells(room)
        binding = np.array([room[w].max() * min(self._phase(room, w), 1) ** 2 for w in wells])
        for well in compress(wells, binding >= _BINDS * binding.max()):
            deepest = well[room[well].argmax()]
            low, high = min(low, deepest), max(high, deepest)
        return float(self.x[max(low - 1, 0)]), float(self.x[min(high + 1, self.x.size - 1)])

    @staticmethod
    def _wells(room: Reals) -> list[Indices]:
        """Give the places of each stretch on which there is room for waves."""
        edges = np.flatnonzero(np.diff(room > 0, prepend=False, append=False)).reshape(-1, 2)
        return [np.arange(first, stop) for first, stop in edges.tolist()]

    def _phase(self, room: Reals, well: Indices) -> float:
        """Give the angle through which a wave turns across a well."""
        return float(self._wavenumbers(room, well) @ self._cells[well])

    def _wavenumbers(self, room: Reals, chosen: Indices) -> Reals:
        with np.errstate(divide="ignore", over="ignore"):
            waves = [(room[chosen] / size[chosen]) ** (1 / order) for order, size in self.kinetic]
        return np.asarray(np.minimum(np.min(waves, axis=0), _HUGE))

    @cached_property
    def _cells(self) -> Reals:
        return np.asarray(np.gradient(self.x))

    @cached_property
    def _sorted_heights(self) -> Reals:
        return np.unique(self.heights)


def _without_pole(
    line: Line, x: Reals, potential: Reals, kinetic: tuple[tuple[float, Reals], ...]
) -> tuple[Reals, float]:
    """Remove an attraction like ``distance^-order`` toward a finite end from the potential.

    Below Hardy's limit it binds nothing, though Weyl's count finds states in every decade. Also
    return its strength: the radians by which it turns a wave for each e-folding of the distance.
    """
    if all(line.infinite):
        return potential, 0.0
    distances = np.abs(x - line.domain[line.infinite[0]])
    nearest = np.where(distances > 0, distances, np.inf).argmin()
    order = max(own for own, _ in kinetic)
    size = max(sizes[nearest] for own, sizes in kinetic if own == order)
    pull = max(-potential[nearest], 0) * distances[nearest] ** order
    if (radians := float((pull / max(size, _TINY)) ** (1 / order))) < _FAINT_POLE:
        return potential, radians
    return potential + (1 + 1e-9) * pull / np.maximum(distances, _TINY) ** order, radians


def _only_damp(derivatives: list[tuple[Part, Values]]) -> bool:
    """Tell whether these terms, with their coefficients, lower no value below the potential.

    A maximum principle gives that, for ``u`` or for its mass, but not for a mixture of both forms.
    """
    forms = {part.divergence for part, _ in derivatives if part.functions}
    symbols = (symbol(part, own) for part, own in derivatives)
    return len(forms) < 2 and all((own.real >= -1e-12 * np.abs(own)).all() for own in symbols)


def _last_decades(x: Reals, values: Reals, side: int) -> tuple[Reals, Reals]:
    """The values in the last but one and in the last decade of distance."""
    shares = x / x[-side]
    return values[(shares > 0.01) & (shares <= 0.1)], values[shares > 0.1]


def _grows(x: Reals, sizes: Reals) -> bool:
    decades = [_last_decades(x, sizes, side) for side in (0, 1) if abs(x[-side]) > abs(x).max() / 2]
    return any(last.min() > _GROWS * before.min() for before, last in decades)


def _unit(values: Values) -> complex:
    """The phase that most of them have."""
    total = complex(np.sum(values / np.maximum(np.abs(values), _TINY)))
    return total / abs(total) if total else 1.0
