"""The rules on complex intervals, by their parts, and the choice of a rule for any ufunc."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from .interval import RULES, Interval, lifted
from .real_rules import REAL_RULES, SMOOTH_SCALES, joined, sampled


def _multiply(a: Any, b: Any) -> Interval:
    return joined(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


def _divide(a: Any, b: Any) -> Any:
    return a * np.conjugate(b) * (1 / (b.real**2 + b.imag**2))


def _exp(a: Any) -> Interval:
    size = np.exp(a.real)
    return joined(size * np.cos(a.imag), size * np.sin(a.imag))


def _log(a: Any) -> Interval:
    return joined(np.log(abs(a)), sampled(np.arctan2, a.imag, a.real))


def _power(a: Any, exponent: Any) -> Any:
    n = exponent.line[1] if exponent.line and not np.any(exponent.line[0]) else 0
    if n not in range(1, SMOOTH_SCALES):
        return np.exp(exponent * np.log(a))
    return reduce(np.multiply, [a] * int(n))


def _by_parts(ufunc: np.ufunc, *arguments: Any) -> Interval:
    return joined(ufunc(*(a.real for a in arguments)), ufunc(*(a.imag for a in arguments)))


_COMPLEX_RULES: dict[Any, Callable[..., Any]] = {
    **{f: partial(_by_parts, f) for f in (np.add, np.subtract, np.negative, np.positive)},
    np.multiply: _multiply,
    np.divide: _divide,
    np.conjugate: lambda a: joined(a.real, -a.imag),
    np.absolute: lambda a: np.hypot(a.real, a.imag),
    np.exp: _exp,
    np.log: _log,
    np.power: _power,
    np.square: lambda a: _multiply(a, a),
    np.sqrt: lambda a: np.exp(_log(a) / 2),
    np.isnan: lambda a: np.isnan(a.real),
    np.not_equal: lambda a, b: abs(a - b) != 0,
    np.equal: lambda a, b: abs(a - b) == 0,
}


def _apply(ufunc: np.ufunc, *inputs: Any) -> Any:
    if ufunc in RULES:
        return RULES[ufunc](*inputs)
    arguments = [lifted(value) for value in inputs]
    is_complex = arguments[0].dtype.kind == "c" or arguments[-1].dtype.kind == "c"
    if rule := (_COMPLEX_RULES if is_complex else REAL_RULES).get(ufunc):
        return rule(*arguments)
    if ufunc.nout > 1:
        return tuple(
            sampled(lambda *values, i=i: ufunc(*values)[i], *arguments) for i in range(ufunc.nout)
        )
    return sampled(ufunc, *arguments)


RULES[np.ufunc] = _apply
