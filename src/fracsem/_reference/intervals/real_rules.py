"""The rules of arithmetic, of the elementary functions and of comparisons on real intervals."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..._types import Mask, Reals
from .interval import Interval, lifted
from .path import PATH

SMOOTH_SCALES = 16
"""An operation is smooth on a cell if its argument moves by at most so many of its own scales."""

_TINY = float(np.finfo(float).tiny)
_MOST_REPORTED = 1 << 20  # places from one operation
_POWERS_OF_8 = 8.0 ** np.arange(-60, 60)
_TOWARD_ZERO = np.concatenate([-_POWERS_OF_8[::-1], [0], _POWERS_OF_8])
_ZERO = np.zeros(1)
_AT_A_KNOT = 2.0**-46  # a cell that reaches this little past a knot was meant to end on it
_SAMPLES = np.linspace(0, 1, 9)


def least_size(low: Any, high: Any) -> Any:
    """Give the least absolute value between two bounds."""
    return np.maximum(np.maximum(low, -high), 0)


def _share(part: Any, whole: Any) -> Any:
    return np.fmin(part / (whole + _TINY), 1)


def _times(size: Any, factor: Any) -> Any:
    """Multiply two sizes, with zero for zero times infinity."""
    return np.fmax(size * factor, 0)


def _crossings(a: Interval, cells: Mask, levels: Reals | None = None) -> Reals:
    """Find where an affine ``a`` passes sorted ``levels``, or whole numbers, in these cells."""
    if a.line is None or a.ndim or not cells.any():
        return np.empty(0)
    low, high = (row[cells] for row in a.rows[:2])
    if levels is None:
        first, stop = np.ceil(low), np.floor(high) + 1
    else:
        first, stop = levels.searchsorted(low), levels.searchsorted(high, "right")
    if not (stop - first).sum() <= _MOST_REPORTED:
        return np.empty(0)
    counts = (stop - first).astype(int)
    passed = np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
    slope, offset = (own[cells].repeat(counts) if np.ndim(own) else own for own in a.line)
    return np.asarray(((passed if levels is None else levels[passed]) - offset) / slope)


# Arithmetic


def add(a: Interval, b: Interval) -> Interval:
    line = a.line and b.line and (a.line[0] + b.line[0], a.line[1] + b.line[1])
    return Interval(a.bounds + b.bounds, line)


def scaled(a: Interval, factor: float) -> Interval:
    if not factor:
        return Interval(np.zeros_like(a.bounds))
    bounds = a.bounds * abs(factor)
    if factor < 0:
        bounds[..., :2, :] = -bounds[..., 1::-1, :]
    return Interval(bounds, a.line and (factor * a.line[0], factor * a.line[1]))


def subtract(a: Interval, b: Interval) -> Interval:
    return add(a, scaled(b, -1.0))


def _number(a: Interval) -> float | None:
    """Give the value of a constant, and else ``None``."""
    return float(a.line[1]) if a.line and a.line[0].__class__ is float and not a.line[0] else None


def multiply(a: Interval, b: Interval) -> Interval:
    for first, second in (a, b), (b, a):
        if (factor := _number(first)) is not None:
            return scaled(second, factor)
    if a is b:
        return power(a, lifted(2))
    p, q = a.bounds[..., :2, :], b.bounds[..., :2, :]
    ends = np.concatenate([p * q, p * q[..., ::-1, :]], axis=-2)
    bounds = np.empty_like(ends)
    bounds[..., 0, :], bounds[..., 1, :] = np.fmin.reduce(ends, -2), np.fmax.reduce(ends, -2)
    bounds[..., 2:, :] = _times(np.abs(p).max(-2, keepdims=True), b.bounds[..., 2:, :])
    bounds[..., 2:, :] += _times(np.abs(q).max(-2, keepdims=True), a.bounds[..., 2:, :])
    return Interval(bounds)


def divide(a: Interval, b: Interval) -> Interval:
    divisor = _number(b)
    return scaled(a, 1 / divisor) if divisor else multiply(a, power(b, lifted(-1)))


def power(a: Interval, exponent: Interval) -> Interval:
    if (n := _number(exponent)) is None:
        if (a.rows[0] >= 0).all():
            return exp(multiply(exponent, log(a)))
        return sampled(np.power, a, exponent)
    if n in (0, 1):
        return a if n else lifted(1.0)
    low, high, _, _ = a.rows
    least = least_size(low, high)
    if n % 2 == 0:
        low, high = least, np.maximum(-low, high)
    elif n % 1:
        low = np.maximum(low, 0)
    low, high = _ordered(low**n, high**n)
    if n < 0 and n % 2 == 1:
        low, high = np.where(least, low, -np.inf), np.where(least, high, np.inf)
    if n > SMOOTH_SCALES:  # a high power is sharp only where it is largest
        return _composed(a, low, high, np.abs(a.bounds[..., :2, :]).max(-2) / n)
    if n > 0 and not n % 1:
        return _composed(a, low, high, np.inf)
    return _singular_at_zero(a, low, high, least / max(-n, 1))


# Smooth functions


def _ordered(first: Any, second: Any) -> tuple[Any, Any]:
    return np.fmin(first, second), np.fmax(first, second)


def _composed(a: Interval, low: Any, high: Any, scale: Any, *, is_sharp: Any = None) -> Interval:
    """Bound a function of ``a`` from its range, and the ``scale`` of ``a`` on which it changes.

    Where it ``is_sharp``, by default where ``a`` sweeps many scales, all its change is hidden.
    """
    first, last, spread, hidden = a.rows
    if is_sharp is None:
        is_sharp = spread > SMOOTH_SCALES * scale
    result = Interval.of(low, high, spread, np.where(is_sharp, spread, hidden))
    shares = _share(result.bounds[..., 2:, :], np.fmin(last - first, scale)[..., None, :])
    result.bounds[..., 2:, :] = _times((high - low)[..., None, :], shares)
    return result


def _singular_at_zero(a: Interval, low: Any, high: Any, scale: Any) -> Interval:
    is_sharp = a.rows[2] > SMOOTH_SCALES * scale
    PATH.get().cuts.append(_crossings(a, is_sharp, _TOWARD_ZERO))
    return _composed(a, low, high, scale, is_sharp=is_sharp)


def _exponential_scale(low: Any, high: Any) -> Any:
    """Far from zero such a function is one long flank, on which cells may grow geometrically."""
    return 1 + least_size(low, high) / SMOOTH_SCALES


def _monotone(
    function: Callable[[Any], Any],
    a: Interval,
    scale: Callable[[Any, Any], Any] = _exponential_scale,
    domain: tuple[float, float] | None = None,
) -> Interval:
    low, high = np.clip(a.rows[:2], *domain) if domain else a.rows[:2]
    return _composed(a, *_ordered(function(low), function(high)), scale(low, high))


def exp(a: Interval) -> Interval:
    return _monotone(np.exp, a)


def log(a: Interval) -> Interval:
    low, high, _, _ = a.rows
    low = np.maximum(low, 0)
    return _singular_at_zero(a, np.log(low), np.log(high), low)


def _cosh(a: Interval) -> Interval:
    low, high, _, _ = a.rows
    least, largest = np.cosh([least_size(low, high), np.maximum(-low, high)])
    return _composed(a, least, largest, _exponential_scale(low, high))


def _wave(function: np.ufunc, crest: float, a: Interval) -> Interval:
    """Bound a sine or a cosine. However fast it turns, any sample shows that it does."""
    values, turns = function(ends := a.bounds[..., :2, :]), (ends - crest) / (2 * np.pi)
    crests, troughs = np.floor(turns), np.floor(turns + 0.5)
    low = np.where(troughs[..., 0, :] == troughs[..., 1, :], np.fmin.reduce(values, -2), -1)
    high = np.where(crests[..., 0, :] == crests[..., 1, :], np.fmax.reduce(values, -2), 1)
    return _composed(a, low, high, 1.0, is_sharp=False)


def sampled(function: Callable[..., Any], *arguments: Interval) -> Interval:
    """Bound a special function by samples, on the assumption that it is no sharper than exp."""
    shares = _SAMPLES.reshape(-1, *[1] * (1 + max(a.ndim for a in arguments)))
    values = function(*(a.rows[0] + shares * (a.rows[1] - a.rows[0]) for a in arguments))
    sizes = sum(np.abs(a.bounds.real) + np.abs(a.bounds.imag) for a in arguments)
    widths = sum(np.abs(a.rows[1] - a.rows[0]) for a in arguments)
    moved = Interval.of(np.zeros(np.shape(widths)), widths, *Interval(np.asarray(sizes)).rows[2:])
    scale = _exponential_scale(*max(arguments, key=lambda a: a.rows[2].real.max()).real.rows[:2])

    def bounded(part: Any) -> Interval:
        return _composed(moved, np.fmin.reduce(part), np.fmax.reduce(part), scale)

    real = bounded(values.real)
    return joined(real, bounded(values.imag)) if values.dtype.kind == "c" else real


def joined(real: Interval, imag: Interval) -> Interval:
    """Make a complex interval from its two parts."""
    bounds = np.empty(np.broadcast_shapes(real.bounds.shape, imag.bounds.shape), complex)
    bounds.real, bounds.imag = real.bounds, imag.bounds
    return Interval(bounds)


def piecewise_monotone(
    function: Callable[[Reals], Any], places: Reals, a: Interval, knots: Reals | None = None
) -> Interval:
    """Bound a ``function`` that is monotone between sorted ``places``, and constant beyond them.

    It is smooth but for ``knots``, among which a jump stands twice. Without them, it is taken to
    be smooth on any cell that holds few of the places.
    """
    ends = np.clip(a.rows[:2], places[0], places[-1])
    first, stop = places.searchsorted(ends[0]), places.searchsorted(ends[1], "right")
    start = max(int(first.min()) - 1, 0)
    table = function(np.append(places[start : stop.max()], places[-1]))
    runs = np.stack([first, stop], axis=-1).ravel() - start
    if knots is None:
        is_sharp = stop - first > SMOOTH_SCALES
    else:
        (low, high, _, hidden), jumps = a.rows, knots[1:][knots[1:] == knots[:-1]]
        inward = low * (1 + _AT_A_KNOT * np.sign(low)), high * (1 - _AT_A_KNOT * np.sign(high))
        bends = knots.searchsorted(inward[0], "right") < knots.searchsorted(inward[1])
        leaps = jumps.searchsorted(low) < jumps.searchsorted(high, "right")
        PATH.get().knots.append(_crossings(a, bends & (hidden == 0), knots))
        PATH.get().switches.append(_crossings(a, leaps, jumps))
        is_sharp = bends | leaps

    def bounded(at_ends: Any, inside: Any) -> Interval:
        extremes = []
        for extreme in np.minimum, np.maximum:
            inner = extreme.reduceat(inside, runs)[::2].reshape(first.shape)
            extremes.append(extreme(extreme(*at_ends), np.where(stop > first, inner, at_ends[0])))
        return _composed(a, extremes[0], extremes[1], np.inf, is_sharp=is_sharp)

    values = function(ends)
    real = bounded(values.real, table.real)
    return joined(real, bounded(values.imag, table.imag)) if table.dtype.kind == "c" else real


# Switches


def _stepped(a: Interval, low: Any, high: Any, levels: Reals | None = _ZERO) -> Interval:
    """Bound a step function of ``a``, which switches at ``levels`` or at the whole numbers."""
    first, last, spread, _ = a.rows
    low, high = low * 1.0, high * 1.0
    change = _times(high - low, _share(spread, last - first))
    PATH.get().switches.append(_crossings(a, change > 0, levels))
    return Interval.of(low, high, change, change)


def _step(function: Callable[[Any], Any], levels: Reals | None, a: Interval) -> Interval:
    low, high, _, _ = a.rows
    return _stepped(a, function(low), function(high), levels)


def _comparison(test: np.ufunc, a: Interval, b: Interval) -> Interval:
    gap = subtract(a, b)
    first, last = (test(row, 0) for row in gap.rows[:2])
    return _stepped(gap, first & last, first | last)


def truth(a: Interval) -> Interval:
    """Bound ``a != 0``."""
    low, high, _, _ = a.rows
    return _stepped(a, (low > 0) | (high < 0), (low != 0) | (high != 0))


def _negation(a: Interval) -> Interval:
    return subtract(lifted(1.0), truth(a))


def _logical(extreme: np.ufunc, a: Interval, b: Interval) -> Interval:
    p, q = truth(a).bounds, truth(b).bounds
    bounds = extreme(p, q)
    is_open = bounds[..., :1, :] < bounds[..., 1:2, :]
    bounds[..., 2:, :] = np.maximum(p, q)[..., 2:, :] * is_open
    return Interval(bounds)


def select(condition: Interval, a: Interval, b: Interval, leap: Any = None) -> Interval:
    """Bound ``np.where``. The two choices differ by at most ``leap`` where it switches."""
    flags = truth(condition).bounds
    flags, p, q = np.broadcast_arrays(flags, a.bounds, b.bounds)
    hull = np.fmax(p, q)
    hull[..., 0, :] = np.fmin(p[..., 0, :], q[..., 0, :])
    leap = hull[..., 1, :] - hull[..., 0, :] if leap is None else leap
    hull[..., 2:, :] += _times(leap[..., None, :], flags[..., 2:, :])
    return Interval(np.where(flags[..., :1, :], p, np.where(flags[..., 1:2, :], hull, q)))


def _extreme(test: np.ufunc, extreme: np.ufunc, a: Interval, b: Interval) -> Interval:
    result = select(_comparison(test, a, b), a, b, a.rows[2] + b.rows[2])
    result.bounds[..., :2, :] = extreme(a.bounds[..., :2, :], b.bounds[..., :2, :])
    return result


def absolute(a: Interval) -> Interval:
    low, high, spread, hidden = a.rows
    bends = _stepped(a, low >= 0, (low >= 0) | (high > 0)).rows[3]
    result = Interval.of(
        least_size(low, high), np.maximum(-low, high), spread, hidden + _times(spread, bends)
    )
    sign = np.sign(low + high)
    return Interval(result.bounds, a.line and (sign * a.line[0], sign * a.line[1]))


def _floor_divide(a: Interval, b: Interval) -> Interval:
    return _step(np.floor, None, divide(a, b))


def _remainder(a: Interval, b: Interval) -> Interval:
    periods = _floor_divide(a, b)
    result = subtract(a, multiply(b, periods))
    limits = np.minimum(b.rows[0], 0)[..., None, :], np.maximum(b.rows[1], 0)[..., None, :]
    result.bounds[..., :2, :] = np.clip(result.bounds[..., :2, :], *limits)
    if a.line and (period := _number(b)):
        result.line = a.line[0], a.line[1] - period * periods.rows[0]
    return result


def _test(function: np.ufunc, a: Interval) -> Interval:
    """Bound a test such as ``np.isnan`` by its outcome for the smaller of the two bounds."""
    outcome = function(np.fmin(*np.abs(a.rows[:2])))
    return Interval.of(outcome, outcome)


def _away_from_one(low: Any, high: Any) -> Any:
    return 1 - np.maximum(-low, high)


def _algebraic_scale(low: Any, high: Any) -> Any:
    return 1 + least_size(low, high)


_sin, _cos = partial(_wave, np.sin, np.pi / 2), partial(_wave, np.cos, 0.0)
_both, _either = partial(_logical, np.minimum), partial(_logical, np.maximum)
_EXPONENTIALS = np.exp2, np.expm1, np.sinh, np.tanh, special.erf, special.erfc, special.expit

REAL_RULES: dict[Any, Callable[..., Interval]] = {
    np.add: add,
    np.subtract: subtract,
    np.multiply: multiply,
    np.divide: divide,
    np.negative: lambda a: scaled(a, -1.0),
    **dict.fromkeys((np.positive, np.conjugate), lambda a: a),
    **dict.fromkeys((np.power, np.float_power), power),
    np.square: lambda a: power(a, lifted(2)),
    np.sqrt: lambda a: power(a, lifted(0.5)),
    np.reciprocal: lambda a: power(a, lifted(-1)),
    np.cbrt: lambda a: multiply(_step(np.sign, _ZERO, a), power(absolute(a), lifted(1 / 3))),
    np.hypot: lambda a, b: power(add(multiply(a, a), multiply(b, b)), lifted(0.5)),
    np.exp: exp,
    np.cosh: _cosh,
    **{f: partial(_monotone, f) for f in _EXPONENTIALS},
    np.log: log,
    np.log2: lambda a: scaled(log(a), 1 / np.log(2)),
    np.log10: lambda a: scaled(log(a), 1 / np.log(10)),
    np.log1p: lambda a: log(add(a, lifted(1.0))),
    np.sin: _sin,
    np.cos: _cos,
    np.tan: lambda a: divide(_sin(a), _cos(a)),
    **{f: partial(_monotone, f, scale=_algebraic_scale) for f in (np.arctan, np.arcsinh)},
    **{
        f: partial(_monotone, f, scale=_away_from_one, domain=(-1, 1))
        for f in (np.arcsin, np.arccos, np.arctanh)
    },
    np.arccosh: partial(_monotone, np.arccosh, scale=lambda low, _: low - 1, domain=(1, np.inf)),
    **dict.fromkeys((np.absolute, np.fabs), absolute),
    **dict.fromkeys((np.maximum, np.fmax), partial(_extreme, np.greater_equal, np.fmax)),
    **dict.fromkeys((np.minimum, np.fmin), partial(_extreme, np.less_equal, np.fmin)),
    np.sign: partial(_step, np.sign, _ZERO),
    np.heaviside: lambda a, _: _step(lambda x: (1 + np.sign(x)) / 2, _ZERO, a),
    **{f: partial(_step, f, None) for f in (np.floor, np.ceil, np.trunc)},
    np.rint: lambda a: _step(np.floor, None, add(a, lifted(0.5))),
    np.floor_divide: _floor_divide,
    np.remainder: _remainder,
    np.fmod: lambda a, b: multiply(_step(np.sign, _ZERO, a), _remainder(absolute(a), absolute(b))),
    **{f: partial(_comparison, f) for f in (np.less, np.less_equal, np.greater, np.greater_equal)},
    np.not_equal: lambda a, b: truth(subtract(a, b)),
    np.equal: lambda a, b: _negation(subtract(a, b)),
    **dict.fromkeys((np.logical_not, np.invert), _negation),
    **dict.fromkeys((np.logical_and, np.bitwise_and), _both),
    **dict.fromkeys((np.logical_or, np.bitwise_or), _either),
    **dict.fromkeys((np.logical_xor, np.bitwise_xor), lambda a, b: truth(subtract(a, b))),
    **{f: partial(_test, f) for f in (np.isnan, np.isinf, np.isfinite)},
}
