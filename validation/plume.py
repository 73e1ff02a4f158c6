"""The plume of a unit mass under ``u_t = d D_L^alpha u - v u_x`` on the whole line.

It is a stable density, skewed wholly to the right. Nothing jumps to the left, so for ``v > 0``
an absorbing end at distance ``r`` is felt only through a factor ``exp(-r (v/d)^(1/(alpha-1)))``.
With ``d = 0.3`` and ``v = 1``, from ``t = 1`` to 4, the problem on (-5, 25) with zero ends thus
has this solution on (-3, 15) for every order from 1.1 to 1.8.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebpts1, chebval
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray
from scipy.special import factorial, rgamma

_DEGREE = 20
_TAIL_START = 30.0
_TAIL_TERMS = 16
_DECAY = 42  # exp(-42) is below rounding


def plume(x: ArrayLike, t: float, alpha: float, d: float, v: float) -> NDArray:
    """``g((x - v t) / w) / w`` with ``w = (d t)^(1/alpha)``, to 1e-13 of its peak.

    ``g`` has the Fourier transform ``exp((i k)^alpha)``, and ``1.1 <= alpha <= 2``.
    """
    if not 1.1 <= alpha <= 2:
        raise ValueError(f"alpha must be between 1.1 and 2, got {alpha}")
    width = (d * t) ** (1 / alpha)
    y = (np.asarray(x, dtype=float) - v * t) / width
    edges, coefficients = _interpolant(alpha)
    density = np.zeros_like(y)
    in_body, in_tail = (edges[0] < y) & (y < edges[-1]), y >= edges[-1]
    piece = np.searchsorted(edges, y[in_body]) - 1
    local = 2 * (y[in_body] - edges[piece]) / np.diff(edges)[piece] - 1
    density[in_body] = chebval(local, coefficients[:, piece], tensor=False)
    density[in_tail] = _tail(y[in_tail], alpha)
    return density / width


@lru_cache(maxsize=8)
def _interpolant(alpha: float) -> tuple[NDArray, NDArray]:
    """The edges of the pieces, and a column of Chebyshev coefficients for each."""
    # On the left, g falls like exp(-(alpha - 1) (|y| / alpha)^(alpha / (alpha - 1))).
    start = -alpha * (_DECAY / (alpha - 1)) ** (1 - 1 / alpha)
    edges = np.append(np.linspace(start, 0, 17), np.geomspace(1, 1 + _TAIL_START, 13)[1:] - 1)
    nodes = chebpts1(_DEGREE + 1)
    pieces = edges[:-1, None] + np.diff(edges)[:, None] * (1 + nodes) / 2
    return edges, chebfit(nodes, np.transpose([_invert(y, alpha) for y in pieces]), _DEGREE)


def _invert(y: NDArray, alpha: float) -> NDArray:
    """``g(y) = Im int exp(z y + z^alpha) dz / pi`` along a ray, for ``y`` of one sign.

    For positive ``y`` the ray leans left of the imaginary axis, which damps the oscillation.
    """
    angle = np.pi / 2 if y[0] < 0 else np.pi * (1 / 4 + 2 / (3 * alpha))
    reach = (_DECAY / -np.cos(alpha * angle)) ** (1 / alpha)
    # Halving toward zero resolves z^alpha there.
    cuts = reach / 32 * np.concatenate([[0], 2.0 ** np.arange(-30, 0), np.arange(1, 33)])
    nodes, weights = leggauss(24)
    halves = np.exp(1j * angle) * np.diff(cuts)[:, None] / 2
    z = (np.exp(1j * angle) * cuts[:-1, None] + halves * (1 + nodes)).ravel()
    return (np.exp(np.outer(y, z) + z**alpha) @ (halves * weights).ravel()).imag / np.pi


def _tail(y: NDArray, alpha: float) -> NDArray:
    """The asymptotic series ``sum_k y^(-1 - alpha k) / (k! Gamma(-alpha k))``."""
    k = np.arange(_TAIL_TERMS)
    return polyval(y**-alpha, rgamma(-alpha * k) / factorial(k)) / y
