"""Solves with the Toeplitz matrices of shifted Grünwald differences in ``O(n log n)``."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft
from scipy.optimize import brentq
from scipy.signal import convolve, lfilter


class HessenbergToeplitz:
    """The matrix ``T[i, j] = c[i - j + 1]`` of order ``len(c) - 1``, factored once.

    The polynomial ``c(z)`` must have exactly one root in the unit disc, as it does when ``T`` is
    dissipative. Then ``c(z) = (root - z) q(z)``. Dividing by ``q`` is a stable convolution from
    the left, and dividing by ``root - z`` a stable recurrence from the right. That recurrence
    overshoots the left end, and a multiple of one homogeneous solution brings it back to zero.
    """

    def __init__(self, c: NDArray) -> None:
        self._root = brentq(_polynomial, -1, 1, args=(c,), xtol=1e-17, rtol=1e-15)
        reciprocal = _reciprocal_series(self._divide_by_root_factor(c)[1:], len(c))
        self._fft_length = next_fast_len(2 * len(c), real=True)
        self._spectrum = rfft(reciprocal, self._fft_length)
        homogeneous = self._divide_by_root_factor(reciprocal)
        self._correction = homogeneous[1:] / homogeneous[0]

    def solve(self, f: NDArray) -> NDArray:
        forced = irfft(self._spectrum * rfft(f, self._fft_length), self._fft_length)[: len(f)]
        u = self._divide_by_root_factor(forced)
        return u - self._root * u[0] * self._correction

    def _divide_by_root_factor(self, w: NDArray) -> NDArray:
        """``y[j] = root y[j + 1] - w[j]``, from the right."""
        return lfilter([-1.0], [1.0, -self._root], w[::-1])[::-1]


def _polynomial(z: float, c: NDArray) -> float:
    return lfilter([1.0], [1.0, -z], c[::-1])[-1]  # Horner's rule, compiled


def _reciprocal_series(q: NDArray, length: int) -> NDArray:
    """The first coefficients of ``1 / q(z)``; each Newton step doubles their number."""
    q = np.pad(q, (0, length - len(q)))
    r = 1 / q[:1]
    while (known := len(r)) < length:
        wanted = min(2 * known, length)
        residual = convolve(q[:wanted], r)[known:wanted]
        r = np.append(r, -convolve(r, residual)[: wanted - known])
    return r
