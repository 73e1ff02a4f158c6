"""The two-parameter Mittag-Leffler function in high precision, for orders up to 2."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath

Number: TypeAlias = Any  # a Python or mpmath number, real or complex

mp = mpmath.MPContext()  # our own, so that no caller's precision is read or changed
mp.dps = 80

# At |z|^(1/a) = 80 the power series cancels 35 digits and the asymptotic one delivers 35.
_SWITCH = 80
_LOG_NEGLIGIBLE = -100


def mittag_leffler(a: Number, b: Number, z: Number, *, without_growth: bool = False) -> Number:
    """``E_{a,b}(z) = sum_k z^k / Gamma(a k + b)`` for ``0 < a <= 2``, ``b > 0``, to 30 digits.

    For large ``|z|`` it is ``sum_s s^(1-b) e^s / a - sum_(k>=1) z^-k / Gamma(b - a k)``, where
    ``s`` runs over ``roots(a, z)``. At most one root has a positive real part;
    ``without_growth`` leaves its term out, however large that is.
    """
    a, b, z = mp.convert(a), mp.convert(b), mp.convert(z)
    if not z:
        return mp.rgamma(b)
    log_radius = float(mp.log(abs(z)) / a)
    if log_radius < math.log(_SWITCH):
        value = _horner(a, b, z, _power_series_length(float(a), log_radius))
        if without_growth:
            value -= sum(_exponential_term(a, b, s) for s in roots(a, z) if s.real > 0)
    else:
        value = -_horner(-a, b - a, 1 / z, _asymptotic_length(float(a), log_radius)) / z
        kept = (s for s in roots(a, z) if not (without_growth and s.real > 0))
        value += sum(_exponential_term(a, b, s) for s in kept)
    return value if z.imag or without_growth else value.real


def roots(a: Number, z: Number) -> list[Number]:
    """The solutions of ``s^a = z`` with ``-pi < arg s <= pi``; none for ``z = 0``."""
    if not z:
        return []
    turns = ((mp.arg(z) / mp.pi + 2 * k) / a for k in (-1, 0, 1))
    radius = abs(mp.convert(z)) ** (1 / mp.convert(a))
    return [radius * mp.expjpi(turn) for turn in turns if -1 < turn <= 1]


def _exponential_term(a: Number, b: Number, s: Number) -> Number:
    return s ** (1 - b) * mp.exp(s) / a


def _power_series_length(a: float, log_radius: float) -> int:
    k = 2
    while a * k * log_radius - math.lgamma(a * k + 1) > _LOG_NEGLIGIBLE:
        k += 1
    return k


def _asymptotic_length(a: float, log_radius: float) -> int:
    """Stops where the terms are negligible beside the second, or else at the smallest."""
    k = 3
    while (
        math.log(a * k) < log_radius
        and math.lgamma(a * k + 1) - a * (k - 2) * log_radius > _LOG_NEGLIGIBLE
    ):
        k += 1
    return k


def _horner(step: Number, first: Number, z: Number, length: int) -> Number:
    """``sum_(k<length) z^k / Gamma(first + k step)``."""
    coefficients = _known_coefficients(step, first)
    coefficients.extend(mp.rgamma(first + k * step) for k in range(len(coefficients), length))
    total = mp.zero
    for coefficient in reversed(coefficients[:length]):
        total = total * z + coefficient
    return total


@lru_cache(maxsize=64)
def _known_coefficients(step: Number, first: Number) -> list[Number]:
    return []
