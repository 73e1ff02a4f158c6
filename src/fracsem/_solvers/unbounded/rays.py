"""How far a solution reaches beyond its data, from the sizes of the terms on each scale.

All this is only a forecast. A tail that turns out longer gets a larger box.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._discrete.form import Form
from ..._discrete.parts import SIDES, Part
from ..._discrete.symbol import symbol, whole_symbol
from ..._model.extent import rungs_until
from ..._types import Reals, Values
from .line import MOST_RUNGS, SPARE_RUNGS, Box, Line, Stretch
from .places import Place

_STEP = math.log(10) / 5
_DISTANCES = np.exp(_STEP * np.arange(-150, 500))
_TINY = 1e-300
_BODIES = 2  # the core holds so many bodies beside the data
_LEAST_SIDE = 1 / 8  # of the other side's margin
_LIGHT_TAIL = 0.8  # bodies per e-folding, where no long jumps lead
_SHARE_OF_TOL = 0.1
# A forecast that never falls below the tolerance is replaced by so many rungs.
_BLIND_RUNGS = 8
_MANY_RUNGS, _SLOW = 30, 0.08  # so slow a decay is cut off with an error well above its size
_MOST_FOR_MASS = 8  # rungs beyond the horizon, from which the integral of u is extrapolated
_FEW_RETURNS, _MOST_RETURNS = 2, 1e5
_ONE = np.ones(1)


@dataclass(frozen=True, eq=False)
class Ray:
    """The rates at which the terms change ``u`` over each of ``_DISTANCES`` from ``start``."""

    start: float
    side: int
    spreading: Reals
    drift: Reals
    """Positive if outward."""
    jumps: Reals
    """The rate of single jumps that reach this far."""
    potential: Values
    """Signed as decay."""

    @classmethod
    def of(cls, form: Form, start: float, side: int, sign: complex) -> Ray:
        """``sign`` times the form is signed as diffusion."""
        outward, k = 2 * side - 1, 1 / _DISTANCES
        x = places_beyond(start, side)
        drift, skew, jumps = np.zeros((3, k.size))
        potential, spreading = np.zeros((2, k.size), complex)
        for part in form.parts:
            values = along(part, x)
            if not part.order:
                potential -= sign * values
            elif not part.spreads:
                drift -= outward * k * (sign * symbol(part, values)[0]).imag
            else:
                forward, backward = sign * values * whole_symbol(part, _ONE, k)[..., 0].T / 2
                spreading += forward + backward
                skew -= outward * (forward - backward).imag
                if part.kernel and part.fractional and part.kernel.side != SIDES[side]:
                    fading = np.exp(-np.minimum(part.tempering * _DISTANCES, 600))
                    jumps += np.abs(values) * k**part.order * fading
        # A skewed term carries the bulk one way, but its long jumps keep the other side filled.
        drift = np.maximum(drift + skew, np.minimum(drift, 0))
        return cls(start, side, np.abs(spreading), drift, jumps, potential)

    @property
    def places(self) -> Reals:
        return places_beyond(self.start, self.side)

    def body(self, decay: Reals) -> float:
        """How far ``u`` gets before that rate of decay, or an inward drift, stops it."""
        rates = self.spreading + self.drift
        with np.errstate(over="ignore"):
            spent = np.where(rates > 0, _STEP * decay / np.maximum(rates, _TINY), np.inf)
        logs = np.log(np.clip(np.cumsum(np.minimum(spent, 1e3)), _TINY, None))
        return float(np.exp(np.interp(0, logs, np.log(_DISTANCES), right=np.inf)))

    def envelope(self, decay: Reals, length: float, places: Sequence[Place]) -> Reals:
        """Of ``u / max|u|``, as the data's own tails and long jumps out of the core leave it."""
        rates = np.maximum(decay + np.maximum(self.spreading, self.jumps) + abs(self.drift), _TINY)
        inner = rates[min(_DISTANCES.searchsorted(length), rates.size - 1)]
        data = np.max([0 * rates, *(own.envelope(self.places, self.side) for own in places)], 0)
        with np.errstate(over="ignore", invalid="ignore"):
            jumped = length / _DISTANCES * self.jumps / np.minimum(rates, inner)
            return np.asarray(np.fmin((data + jumped) * inner / rates, 1))


def places_beyond(start: float, side: int) -> Reals:
    """Return places at all distances from ``start``, to its left (0) or its right (1)."""
    return np.asarray(start + (2 * side - 1) * _DISTANCES)


def along(part: Part, x: Reals) -> Values:
    """Its coefficient, continued by its last finite value."""
    values = part.coefficient(x, finite=False)
    finite = np.isfinite(values)
    last = np.maximum.accumulate(np.where(finite, np.arange(x.size), finite.argmax()))
    return np.asarray(np.nan_to_num(values[last], posinf=0, neginf=0))


def core_around(
    line: Line, hull: Stretch, bodies: dict[int, float], widest: float = np.inf
) -> Stretch:
    """``widest`` limits the margins, in lengths of the hull."""
    length, finite = hull[1] - hull[0], [body for body in bodies.values() if body < np.inf]
    unbounded = length or max(finite, default=1.0)
    margins = [_BODIES * bodies.get(side, 0.0) for side in (0, 1)]
    margins = [min(m, widest * length if length else np.inf) for m in margins]
    margins = [m if m < np.inf else unbounded for m in margins]
    least = _LEAST_SIDE * max(*margins, length)
    return line.widened(hull, (max(margin, least) for margin in margins))


def box_around(
    core: Stretch,
    rays: Sequence[tuple[Ray, Reals]],
    places: Sequence[Place],
    tol: float,
) -> Box:
    """Each ray comes with the rate of decay along it."""
    horizon, rungs, goal, length = [0, 0], [0, 0], _SHARE_OF_TOL * tol, core[1] - core[0]
    for ray, decay in rays:
        counts, body = rungs_until(core, ray.places), ray.body(decay)
        sizes = ray.envelope(decay, length, places)
        seen = counts[sizes > goal].max(initial=0)
        seen *= 1 + _SLOW * (seen > _MANY_RUNGS)
        if body < np.inf:
            light = ray.start + (2 * ray.side - 1) * _LIGHT_TAIL * body * -math.log(goal)
            seen = max(seen, min(rungs_until(core, light), _BLIND_RUNGS if seen else np.inf))
        if sizes[-1] > goal or seen > MOST_RUNGS - SPARE_RUNGS:
            seen = _BLIND_RUNGS
        horizon[ray.side] = count = max(math.ceil(seen), 1)
        weighed = counts[sizes * _DISTANCES > goal * length].max(initial=0)
        for_mass = int(np.clip(math.ceil(weighed) - count, 0, _MOST_FOR_MASS))
        # A drift that gathers mass from far away brings back what the box would lose, many times.
        returns = -ray.drift / np.maximum(decay, abs(ray.drift) / _MOST_RETURNS + _TINY)
        if returns[counts <= count + _MOST_FOR_MASS][-1] > _FEW_RETURNS:
            lost = counts[sizes * _DISTANCES * np.maximum(returns, 1) > goal * length]
            for_mass = max(for_mass, min(math.ceil(lost.max(initial=0)) - count, 3 * count))
        rungs[ray.side] = min(count + for_mass + SPARE_RUNGS, MOST_RUNGS)
    return Box(core, (horizon[0], horizon[1]), (rungs[0], rungs[1]))
