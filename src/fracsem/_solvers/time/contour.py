"""A path for the inverse Laplace transform that is fitted around the poles.

It is the hyperbola ``z(u) = right + radius (i cos(a) sinh(u) - sin(a) cosh(u))``. As ``a`` goes
from 0 to an *opening*, it sweeps from a vertical line to the last hyperbola that clears the poles.
On the middle one the trapezoid rule converges exponentially (Weideman and Trefethen, Math. Comp.
76 (2007) 1341-1356).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._types import Reals, Values

MAX_NODES = 30_000
_CLEARANCE = 3.0  # over the longest lag, right of all poles; its exponential is lost to rounding
_APPROACH = 0.8  # of that clearance: how near the last hyperbola comes
_WIDEST = 1.35  # an opening that stays off the branch cut on the negative axis


@dataclass(frozen=True)
class Contour:
    """``f(t) = sum(weights * exp(nodes * t) * F(nodes))`` for ``shortest <= t <= longest``."""

    edge: float
    """No pole lies to the right of it."""
    opening: float
    shortest: float
    longest: float
    foldings: float
    """The error is about the exponential of minus this."""
    real: bool
    """Then only the upper half is kept, and ``f`` is the real part of the sum."""

    @classmethod
    def around(
        cls, poles: Values, edge: float, lags: tuple[float, float], foldings: float, *, real: bool
    ) -> Contour:
        """Poles right of ``edge`` count as on it, and those that have died away do not count."""
        shortest, longest = lags
        clearance, depths = _CLEARANCE / longest, np.maximum(edge - poles.real, 0)
        alive = depths * shortest < foldings
        room = np.sqrt((clearance + depths[alive]) ** 2 - (_APPROACH * clearance) ** 2)
        opening = np.arctan2(room, np.abs(poles.imag[alive])).min(initial=_WIDEST)
        return cls(edge, float(opening), shortest, longest, foldings, real)

    @property
    def size(self) -> float:
        """The number of nodes, which may be past any limit."""
        return (1 if self.real else 2) * self._reach / self._step

    @cached_property
    def nodes(self) -> Values:
        angle, u = self.opening / 2, self._u
        path = 1j * math.cos(angle) * np.sinh(u) - math.sin(angle) * np.cosh(u)
        return np.asarray(self.edge + _CLEARANCE / self.longest + self._radius * path)

    @cached_property
    def weights(self) -> Values:
        angle, u = self.opening / 2, self._u
        slopes = math.cos(angle) * np.cosh(u) + 1j * math.sin(angle) * np.sinh(u)
        return np.asarray(
            (2 if self.real else 1) * self._radius * self._step / (2 * np.pi) * slopes
        )

    @property
    def _radius(self) -> float:
        return _APPROACH * _CLEARANCE / self.longest / math.sin(self.opening)

    @property
    def _step(self) -> float:
        return math.pi * self.opening / (self.foldings + _CLEARANCE)

    @property
    def _reach(self) -> float:
        depth = self.foldings / self.shortest + _CLEARANCE / self.longest
        return math.acosh(depth / (self._radius * math.sin(self.opening / 2)))

    @cached_property
    def _u(self) -> Reals:
        count = math.ceil(self._reach / self._step)
        return np.asarray(self._step * (np.arange(0 if self.real else -count, count) + 0.5))
