"""The trapezoidal rule on a hyperbola, for inverting a Laplace transform."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_DEPTH = 38  # e^-38 is below rounding


@dataclass(frozen=True)
class Hyperbola:
    """``shift + size (1 + sin(i u - lean))``, which leans left of the vertical by ``lean``.

    The rule is exact to rounding if the transform is analytic right of the hyperbola that leans
    twice as far, for times from ``shortest`` to a few times ``1 / size``.
    """

    size: float
    lean: float
    shortest: float
    shift: float = 0.0

    @property
    def step(self) -> float:
        return 2 * math.pi * self.lean / _DEPTH

    @property
    def reach(self) -> float:
        return math.acosh((1 + _DEPTH / (self.size * self.shortest)) / math.sin(self.lean))

    def at(self, u: NDArray) -> NDArray:
        return self.shift + self.size * (1 + np.sin(1j * u - self.lean))

    def rule(self) -> tuple[NDArray, NDArray]:
        """``s`` and ``w`` for ``f(t) = sum w exp(s t) F(s)``; no node is real."""
        count = math.ceil(self.reach / self.step)
        u = self.step * (np.arange(-count, count) + 0.5)
        return self.at(u), self.step * self.size * np.cos(1j * u - self.lean) / (2 * math.pi)

    def missed_share(self, pole: NDArray) -> NDArray:
        """How much of a pole's term the rule leaves out: all far right, and none far left."""
        u = -1j * (np.arcsin((pole - self.shift) / self.size - 1) + self.lean)
        is_near = abs(u.imag) < self.lean
        share = 1 / (1 + np.exp(-2j * math.pi * np.where(is_near, u, 0) / self.step))
        return np.where(is_near, share, u.imag < 0)
