"""Laplace transforms of poly-fractonomials, accurate to rounding at every rate."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import binom, factorial

from .._types import Array
from .polynomials import frozen, gauss, jacobi, parity

_SLOW = 0.5
_SLOW_TERMS = 18
_FAST_TERMS = 20


def fast_rate(degree: int) -> float:
    """From this rate on, a transform sees only the end at -1 and is a short series in 1/rate."""
    return max(20.0, float(degree * degree))


def transforms(degree: int, mu: float, rates: Array) -> Array:
    """``int (1 - z)^mu P_k^(mu,-mu)(z) exp(-rate (1 + z)) dz``, ``(degree + 1, *rates.shape)``."""
    depths, weighted, slow_series, fast_series = _tables(degree, mu)
    flat = rates.ravel()
    slow, fast = flat < _SLOW, flat >= fast_rate(degree)
    between = ~(slow | fast)
    values = np.empty((degree + 1, flat.size))
    values[:, slow] = slow_series @ _powers(flat[slow], _SLOW_TERMS)
    values[:, fast] = fast_series @ _powers(1 / flat[fast], fast_series.shape[1])
    # The cap keeps the exponentials clear of slow subnormal numbers.
    values[:, between] = weighted @ np.exp(-np.minimum(np.outer(depths, flat[between]), 200.0))
    return values.reshape(degree + 1, *rates.shape)


def _powers(values: Array, count: int) -> Array:
    powers = np.empty((count, values.size))
    powers[0] = 1
    for m in range(1, count):
        np.multiply(powers[m - 1], values, out=powers[m])
    return powers


@lru_cache(maxsize=64)
def _tables(degree: int, mu: float) -> tuple[Array, Array, Array, Array]:
    depths, weights = _graded_rule(degree, mu)
    weighted = jacobi(degree, mu, depths - 1) * weights
    slow_series = weighted @ _powers(-depths, _SLOW_TERMS).T / factorial(np.arange(_SLOW_TERMS))
    if mu == 0:  # orthogonality: exact zeros keep a bubble's net increment at zero
        slow_series = np.triu(slow_series)
        slow_series[0, 0] = 2
    return frozen(depths), frozen(weighted), frozen(slow_series), frozen(_fast_series(degree, mu))


def _graded_rule(degree: int, mu: float) -> tuple[Array, Array]:
    """Values of ``1 + z`` and weights (with ``(1 - z)^mu``) on panels that shrink toward -1."""
    count = 4 * (degree // 8) + 22
    panels = math.ceil(math.log(fast_rate(degree) / 6, 4))
    edges = np.append(0.0, 2 * 0.25 ** np.arange(panels, 0, -1))
    half = np.diff(edges)[:, None] / 2
    points, weights = gauss(count)
    depths = (edges[:-1, None] + half * (1 + points)).ravel()
    last_points, last_weights = gauss(count, mu)
    return (
        np.append(depths, 0.5 + 0.75 * (1 + last_points)),
        np.append((half * weights).ravel() * (2 - depths) ** mu, 0.75 ** (1 + mu) * last_weights),
    )


def _fast_series(degree: int, mu: float) -> Array:
    """Watson's lemma: the coefficient of ``rate^-(m+1)`` is the ``m``-th derivative at -1."""
    terms = min(degree + 1, _FAST_TERMS) if mu == 0 else _FAST_TERMS
    k, m = np.ogrid[: degree + 1, :terms]
    # Taylor coefficients in (1 + z)/2, of the polynomial and then of its weight.
    rising = np.cumprod(np.where(k > m, 1 - mu / np.maximum(k, 1), 1.0), axis=0)
    taylor = parity(degree + 1)[:, None] * parity(terms) * rising * binom(k, m) * binom(k + m, m)
    lag = m - m.T
    weight = np.triu(2**mu * parity(terms)[abs(lag)] * binom(mu, abs(lag)))
    return np.pad(taylor @ weight * factorial(m) / 2.0**m, ((0, 0), (1, 0)))
