"""All the zeros in a disc of a power series with real coefficients."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np

_STARTS = 2000


class Polynomial:
    """Summed in the current decimal context, since its terms cancel by many digits."""

    def __init__(self, coefficients: Sequence[Decimal]) -> None:
        self.coefficients = coefficients

    def __call__(self, z: complex, correction: complex = 0) -> complex:
        """The value at ``z + correction``, by division by the real quadratic with that root."""
        x = Decimal(z.real) + Decimal(correction.real)
        y = Decimal(z.imag) + Decimal(correction.imag)
        trace, norm = 2 * x, x * x + y * y
        last = before = Decimal(0)
        for coefficient in self.coefficients[:0:-1]:
            last, before = coefficient + trace * last - norm * before, last
        return complex(self.coefficients[0] + x * last - norm * before, y * last)

    def derivative(self) -> Polynomial:
        return Polynomial([n * c for n, c in enumerate(self.coefficients)][1:])


def count_within(f: Polynomial, radius: float) -> int:
    """By the argument principle, on the upper half of the circle."""

    def sample(angle: float) -> tuple[float, complex]:
        return angle, f(cmath.rect(radius, angle))

    def turn(low: tuple[float, complex], high: tuple[float, complex]) -> float:
        angle = cmath.phase(high[1] / low[1])
        if abs(angle) < 1.5:
            return angle
        middle = sample((low[0] + high[0]) / 2)
        return turn(low, middle) + turn(middle, high)

    # The phase turns about as fast as the largest term's, so no step hides a whole turn.
    sizes = [abs(c) * Decimal(radius) ** n for n, c in enumerate(f.coefficients)]
    angles = np.linspace(0, np.pi, 3 * sizes.index(max(sizes)) + 20)
    return round(sum(turn(*pair) for pair in pairwise(map(sample, angles))) / np.pi)


def zeros_within(f: Polynomial, radius: float) -> list[complex]:
    """Newton's method with known zeros divided out, until it has all that ``count_within`` sees."""
    count, slope, rng = count_within(f, radius), f.derivative(), np.random.default_rng(0)
    known: list[complex] = []
    start = 1 + 0.1j
    for _ in range(_STARTS):
        inside = [z for z in known if abs(z) < radius]
        if len(inside) == count:
            return inside
        z = _newton(f, slope, start, known, 1.2 * radius)
        if z is None:
            start = cmath.rect(radius * rng.random() ** 2, np.pi * rng.random() ** 2)
            continue
        z = complex(z.real, abs(z.imag))
        known += [z, z.conjugate()] if z.imag > 1e-10 * abs(z) else [complex(z.real)]
        start = z * (1 + (1.5 + 0.3j) / len(known))
    raise ArithmeticError(f"found {len(inside)} zeros where there are {count}")


def _newton(
    f: Polynomial, slope: Polynomial, z: complex, known: list[complex], limit: float
) -> complex | None:
    for _ in range(60):
        if abs(z) > limit or any(abs(z - zero) < 1e-9 * abs(z) for zero in known):
            return None
        step = f(z) / slope(z)
        if abs(step) < 1e-13 * abs(z):
            return z - step
        z -= step / (1 - step * sum(1 / (z - zero) for zero in known))
    return None
