"""A Gaussian release on the whole line, by its Fourier integral."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..equation import Equation

_DEPTH = 38  # e^-38 is below rounding
_PHASE_PER_PANEL = 24


@dataclass(frozen=True)
class Fourier:
    """From ``exp(-((x - centre) / (width * length))^2)``, under a first derivative in time."""

    equation: Equation
    centre: float
    width: float

    def __call__(self, times: NDArray, x: NDArray, fine: bool) -> NDArray:
        distance = self.equation.frame.beyond(x, self.centre)
        return np.array([self._profile(t, distance, 24 if fine else 21) for t in times])

    def _profile(self, t: float, distance: NDArray, points: int) -> NDArray:
        space, age = self.equation.space, t * self.equation.pace
        moved = distance - space.drift * age
        damped = (_DEPTH / (-space.symbol.real * age)) ** (1 / space.order)
        reach = min(2 * math.sqrt(_DEPTH) / self.width, damped)
        phase = reach * abs(moved).max() + 2 * age * reach**space.order
        even = np.linspace(0, reach, 8 + math.ceil(phase / _PHASE_PER_PANEL))
        # Grading toward zero resolves k^order there.
        cuts = np.concatenate([[0], even[1] * 3.0 ** np.arange(-16, 0), even[1:]])
        nodes, weights = np.polynomial.legendre.leggauss(points)
        halves = np.diff(cuts)[:, None] / 2
        k = (cuts[:-1, None] + halves * (1 + nodes)).ravel()
        exponent = age * space.symbol * k**space.order - (k * self.width / 2) ** 2
        sizes = (halves * weights).ravel() * np.exp(exponent.real + t * self.equation.rate)
        return np.cos(np.outer(moved, k) + exponent.imag) @ sizes * self.width / math.sqrt(math.pi)
