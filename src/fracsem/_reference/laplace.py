"""Laplace transforms of poly-fractonomials, accurate to rounding at every rate."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.special import binom, factorial

from .._types import Array
from .polynomials import frozen, gauss, jacobi, parity

_SLOW = 0.5
_SLOW_TERMS = 18
_FAST_TERMS = 20
_BATCH = 60_000


def fast_rate(degree: int) -> float:
    """From this rate on, a transform sees only the end at -1 and is a short series in 1/rate."""
    return max(20.0, float(degree * degree))


def transforms(degree: int, mu: float, rates: Array) -> Array:
    """``int (1 - z)^mu P_k^(mu,-mu)(z) exp(-rate (1 + z)) dz``, ``(degree + 1, *rates.shape)``."""
    depths, weighted, slow_series, fast_series = _tables(degree, mu)
    flat = rates.ravel()
    slow, fast = flat < _SLOW, flat >= fast_rate(degree)
    between = ~(slow | fast)

    def quadrature(z: Array) -> Array:
        exponents = np.multiply.outer(-depths, z)
        np.maximum(exponents, -200.0, out=exponents)  # keeps clear of slow subnormal numbers
        return np.exp(exponents, out=exponents)

    parts = (
        (slow, _in_batches(slow_series, partial(_powers, count=_SLOW_TERMS), flat[slow])),
        (between, _in_batches(weighted, quadrature, flat[between])),
        (
            fast,
            _in_batches(fast_series, partial(_powers, count=len(fast_series.T)), 1 / flat[fast]),
        ),
    )
    values = np.empty((degree + 1, flat.size))
    for chosen, part in parts:
        for row, own in zip(values, part, strict=True):  # much faster than one 2-D assignment
            row[chosen] = own
    return values.reshape(degree + 1, *rates.shape)


def _in_batches(matrix: Array, basis: Callable[[Array], Array], z: Array) -> Array:
    """``matrix @ basis(z)``, with no more of the basis at a time than the cache holds."""
    result, step = np.empty((len(matrix), z.size)), _BATCH // matrix.shape[1]
    for start in range(0, z.size, step):
        result[:, start : start + step] = matrix @ basis(z[start : start + step])
    return result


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
    k, m = np.arange(degree + 1)[:, None], np.arange(terms)[None]
    # Taylor coefficients in (1 + z)/2, of the polynomial and then of its weight.
    rising = np.cumprod(np.where(k > m, 1 - mu / np.maximum(k, 1), 1.0), axis=0)
    taylor = parity(degree + 1)[:, None] * parity(terms) * rising * binom(k, m) * binom(k + m, m)
    lag = m - m.T
    weight = np.triu(2**mu * parity(terms)[abs(lag)] * binom(mu, abs(lag)))
    return np.pad(taylor @ weight * factorial(m) / 2.0**m, ((0, 0), (1, 0)))
