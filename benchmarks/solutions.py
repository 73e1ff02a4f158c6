"""Exact solutions in double precision, for where mpmath would be too slow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray
from scipy.special import factorial, rgamma

_TERMS = 20  # of a Mittag-Leffler series with an argument of at most 1


@dataclass(frozen=True, eq=False)
class Series:
    """The manufactured solution ``x^lowest sum_k coefficients[k] x^(step k)``."""

    lowest: int
    step: int
    coefficients: NDArray

    def __call__(self, x: NDArray) -> NDArray:
        return x**self.lowest * polyval(x**self.step, self.coefficients)

    def load(self, alpha: float, x: NDArray) -> NDArray:
        """``D^alpha u - u``, with the left Riemann-Liouville derivative."""
        powers = self.lowest + self.step * np.arange(len(self.coefficients))
        derived = self.coefficients * factorial(powers) * rgamma(powers + 1 - alpha)
        return x ** (self.lowest - alpha) * polyval(x**self.step, derived) - self(x)


def _sine_coefficients(wavenumber: float, count: int) -> NDArray:
    k = np.arange(count)
    return (-1) ** k * wavenumber ** (2 * k + 1) / factorial(2 * k + 1)


BUMP = Series(2, 1, np.array([1.0, -2, 1]))  # x^2 (1 - x)^2
WAVE = Series(7, 2, _sine_coefficients(2 * np.pi, 21))  # x^6 sin(2 pi x)


def broken_line_response(alpha: float, knots: NDArray, values: NDArray, x: NDArray) -> NDArray:
    """The solution of ``D^alpha u - u = f`` on (0, 1), for ``f`` linear between the ``knots``.

    The load is a constant plus a ramp from each knot. Their responses cancel, which leaves about
    ten digits for 10,000 noisy values.
    """
    bends = np.diff(np.diff(values) / np.diff(knots), prepend=0)

    def kernel(b: float, y: NDArray | float) -> NDArray:
        return y ** (b - 1) * polyval(y**alpha, rgamma(b + alpha * np.arange(_TERMS)))

    def from_rest(t: float) -> float:
        ramps = kernel(alpha + 2, np.maximum(t - knots[:-1], 0))
        return float(values[0] * kernel(alpha + 1, t) + np.sum(bends * ramps))

    forced = np.array([from_rest(t) for t in x])
    return forced - from_rest(1.0) * kernel(alpha, x) / kernel(alpha, 1.0)
