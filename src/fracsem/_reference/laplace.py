"""Laplace transforms of poly-fractonomials, accurate to rounding at every rate."""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import binom, factorial

from .._types import Reals
from .polynomials import frozen, gauss, jacobi, parity

_SLOW = 0.5
_TERMS = 18
_FAST_TERMS = 20
_SCALES = 24
_BATCH = 6000  # rates at a time: their powers then stay in cache


def fast_rate(degree: int) -> float:
    """From this rate on, a transform sees only the end at -1 and is a short series in 1/rate."""
    return max(20.0, float(degree * degree))


def transforms(degree: int, mu: float, rates: Reals) -> Reals:
    """``int (1 - z)^mu P_k^(mu,-mu)(z) exp(-rate (1 + z)) dz``, ``(degree + 1, *rates.shape)``.

    Each is a polynomial: in the rate where that is slow, in its logarithm on each octave
    above, and in its inverse where it is fast.
    """
    tables, flat = _tables(degree, mu), rates.ravel()
    last = len(tables) - 1
    octaves = np.log2(np.maximum(flat, _SLOW / 2) / (_SLOW / 2))
    pieces = np.where(flat < fast_rate(degree), octaves, last).astype(np.uint8)
    order = np.argsort(pieces, kind="stable")
    bounds = np.searchsorted(pieces[order], np.arange(last + 2)).tolist()
    variables, between = flat[order], order[bounds[1] : bounds[last]]
    within_octave = np.ldexp(flat[between] / (_SLOW / 2), -pieces[between].astype(np.int32))
    variables[bounds[1] : bounds[last]] = 2 * np.log2(within_octave) - 1
    variables[bounds[last] :] = 1 / variables[bounds[last] :]
    values = np.empty((degree + 1, flat.size))
    for start in range(0, flat.size, _BATCH):
        powers = _powers(variables[start : start + _BATCH], tables[-1].shape[1])
        cuts = [min(max(bound - start, 0), powers.shape[1]) for bound in bounds]
        for table, low, high in zip(tables, cuts, cuts[1:], strict=False):
            if low < high:
                values[:, start + low : start + high] = table @ powers[: table.shape[1], low:high]
    places = np.empty_like(order)
    places[order] = np.arange(flat.size)
    return values.take(places, axis=1).reshape(degree + 1, *rates.shape)


def scaled_transforms(series: Reals, mu: float, scales: Reals, rates: Reals) -> Reals:
    """``series @ transforms`` at ``scales[e] * rates[j]``, of shape ``(scales, series, rates)``.

    Where many scales lie within a factor of 4, a few are computed and the rest interpolated.
    """

    def computed(own: Reals) -> Reals:
        values = transforms(series.shape[1] - 1, mu, np.outer(own, rates))
        return np.asarray(series @ values.transpose(1, 0, 2))

    if scales.size < 2 * _SCALES:
        return computed(scales)
    bins = (np.log2(scales.max() / scales) / 2).astype(np.intp)
    counts = np.bincount(bins)
    crowded, alone = np.flatnonzero(counts > _SCALES), counts[bins] <= _SCALES
    points, to_series, _ = _interpolation(_SCALES)
    centres = scales.max() / 2 * 0.25**crowded
    known = computed(np.append(np.outer(centres, 2**points), scales[alone]))
    known = known.reshape(len(known), -1)
    values = np.empty((scales.size, known.shape[1]))
    values[alone] = known[crowded.size * _SCALES :]
    for i, centre in enumerate(centres):
        members = np.flatnonzero(bins == crowded[i])
        angles = np.arccos(np.clip(np.log2(scales[members] / centre), -1, 1))
        lagrange = np.cos(np.outer(angles, np.arange(_SCALES))) @ to_series.T
        values[members] = lagrange @ known[i * _SCALES : (i + 1) * _SCALES]
    return values.reshape(scales.size, len(series), rates.size)


def _powers(values: Reals, count: int) -> Reals:
    powers = np.empty((count, values.size))
    powers[0], powers[1], done = 1, values, 2
    while done < count:
        step = min(done - 1, count - done)
        np.multiply(powers[1 : 1 + step], powers[done - 1], out=powers[done : done + step])
        done += step
    return powers


@lru_cache(maxsize=64)
def _tables(degree: int, mu: float) -> tuple[Reals, ...]:
    """The coefficients of the powers on each piece, ``(degree + 1, terms)``."""
    depths, weights = _graded_rule(degree, mu)
    weighted = jacobi(degree, mu, depths - 1) * weights
    slow = weighted @ _powers(-depths, _TERMS).T / factorial(np.arange(_TERMS))
    if mu == 0:  # orthogonality: exact zeros keep a bubble's net increment at zero
        slow = np.triu(slow)
        slow[0, 0] = 2
    points, to_series, to_powers = _interpolation(_TERMS)
    octaves = np.arange(math.ceil(math.log2(fast_rate(degree) / _SLOW) + 1e-9))
    rates = _SLOW * 2 ** (octaves[:, None, None] + (1 + points) / 2)
    values = weighted @ np.exp(np.maximum(-depths[:, None] * rates, -200.0))
    return tuple(map(frozen, (slow, *(values @ to_series @ to_powers), _fast_series(degree, mu))))


@cache
def _interpolation(count: int) -> tuple[Reals, Reals, Reals]:
    """Chebyshev points, and from values there to a series and on to powers.

    The two steps stay apart: the series falls fast enough to tame the large second matrix.
    """
    points, to_powers = chebyshev.chebpts1(count), np.eye(count)
    for k in range(2, count):
        to_powers[k] = 2 * np.roll(to_powers[k - 1], 1) - to_powers[k - 2]
    return points, np.linalg.inv(chebyshev.chebvander(points, count - 1)).T.astype(float), to_powers


def _graded_rule(degree: int, mu: float) -> tuple[Reals, Reals]:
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


def _fast_series(degree: int, mu: float) -> Reals:
    """Watson's lemma: the coefficient of ``rate^-(m+1)`` is the ``m``-th derivative at -1."""
    terms = _FAST_TERMS
    k, m = np.arange(degree + 1)[:, None], np.arange(terms)[None]
    # Taylor coefficients in (1 + z)/2, of the polynomial and then of its weight.
    rising = np.cumprod(np.where(k > m, 1 - mu / np.maximum(k, 1), 1.0), axis=0)
    taylor = parity(degree + 1)[:, None] * parity(terms) * rising * binom(k, m) * binom(k + m, m)
    lag = m - m.T
    weight = np.triu(2**mu * parity(terms)[abs(lag)] * binom(mu, abs(lag)))
    return np.pad(taylor @ weight * factorial(m) / 2.0**m, ((0, 0), (1, 0)))
