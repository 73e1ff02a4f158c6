"""The rules of NumPy's functions that are no ufuncs.

Any function that is not listed runs on an array of single intervals, which is slower.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .interval import RULES, Interval, lifted
from .real_rules import joined, piecewise_monotone, sampled, select, truth


def _where(condition: Any, first: Any, second: Any) -> Interval:
    condition, a, b = lifted(condition), lifted(first), lifted(second)
    if a.dtype.kind != "c" and b.dtype.kind != "c":
        return select(condition, a, b)
    return joined(select(condition, a.real, b.real), select(condition, a.imag, b.imag))


def _select(conditions: Any, choices: Any, default: Any = 0) -> Any:
    for condition, choice in zip(conditions[::-1], choices[::-1], strict=True):
        default = _where(condition, choice, default)
    return default


def _clip(a: Any, low: Any = None, high: Any = None) -> Any:
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    places, table = np.asarray(xp, float), np.asarray(fp) * 1.0
    slopes = np.concatenate([[0], np.diff(table) / np.diff(places), [0]])
    knots = places[slopes[1:] != slopes[:-1]]
    result = piecewise_monotone(lambda z: np.interp(z, places, table), places, lifted(x), knots)
    result = result if left is None else _where(x < places[0], left, result)
    return result if right is None else _where(x > places[-1], right, result)


def _searchsorted(edges: Any, x: Interval, side: str = "left") -> int:
    """Give one index, by branches that send the cells with any other on paths of their own."""
    return (bisect_left if side == "left" else bisect_right)(np.asarray(edges).tolist(), x)


def _full_like(a: Interval, value: Any, dtype: object = None) -> Any:
    return lifted(np.zeros(a.shape)) + value


def _axes(a: Interval, axis: int | None) -> tuple[int, ...]:
    return tuple(range(a.ndim)) if axis is None else (range(a.ndim)[axis],)


def _sum(a: Interval, axis: int | None = None) -> Interval:
    return Interval(a.bounds.sum(axis=_axes(a, axis)))


def _any(a: Interval, axis: int | None = None) -> Interval:
    return truth(_sum(truth(a), axis))


def _concatenate(parts: Any) -> Interval:
    bounds = [lifted(part).bounds for part in parts]
    bounds = [own if own.ndim > 2 else own[None] for own in bounds]
    cells = max(own.shape[-1] for own in bounds)
    return Interval(np.concatenate([np.broadcast_to(b, (*b.shape[:-1], cells)) for b in bounds]))


def _product(first: Any, second: Any) -> Any:
    """Bound ``first @ second``, by three products of arrays if the first is a real matrix."""
    if isinstance(first, Interval) or np.ndim(second) != 1 or np.asarray(first).dtype.kind in "cO":
        a, b = lifted(first), lifted(second)
        return _sum(a * b, -1) if b.ndim == 1 else _sum(a[..., None] * b, -2)
    matrix = np.asarray(first)
    # Zeros in the matrix would turn infinite bounds into NaN.
    bounds = np.nan_to_num(second.bounds, posinf=1e300, neginf=-1e300)
    crossed = bounds[:, [1, 0, 2, 3]] * np.array([[1], [1], [-1], [-1]])
    rising = np.tensordot(np.maximum(matrix, 0), bounds, 1)
    return Interval(rising + np.tensordot(np.minimum(matrix, 0), crossed, 1))


_RULES: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.clip: _clip,
    np.interp: _interp,
    np.sinc: partial(sampled, np.sinc),
    np.searchsorted: _searchsorted,
    np.digitize: lambda x, bins, right=False: _searchsorted(bins, x, "left" if right else "right"),
    np.full_like: _full_like,
    np.ones_like: partial(_full_like, value=1.0),
    **dict.fromkeys((np.zeros_like, np.empty_like), partial(_full_like, value=0.0)),
    np.sum: _sum,
    np.any: _any,
    np.all: lambda a, axis=None: ~_any(~a, axis),
    **dict.fromkeys((np.concatenate, np.hstack), _concatenate),
    np.roll: lambda a, shift: a[np.roll(np.arange(len(a)), shift)],
    **dict.fromkeys((np.matmul, np.dot), _product),
    np.real: lambda a: a.real,
    np.imag: lambda a: a.imag,
    np.shape: lambda a: a.shape,
    np.ndim: lambda a: a.ndim,
    np.iscomplexobj: lambda a: a.dtype.kind == "c",
    np.nan_to_num: lambda a, **_: a,
    np.round: lambda a, decimals=0: np.rint(a * 10.0**decimals) / 10.0**decimals,
}
RULES.update(_RULES)
