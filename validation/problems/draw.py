"""Random parameters, rounded so that a label can state them in full."""

from __future__ import annotations

import cmath
import math
from typing import TypeVar

import numpy as np

T = TypeVar("T")


class Draw:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def uniform(self, low: float, high: float) -> float:
        return _short(self.rng.uniform(low, high))

    def log_uniform(self, low: float, high: float) -> float:
        return _short(math.exp(self.rng.uniform(math.log(low), math.log(high))))

    def integer(self, low: int, high: int) -> int:
        return int(self.rng.integers(low, high, endpoint=True))

    def choice(self, *options: T) -> T:
        return options[self.rng.integers(len(options))]

    def chance(self, probability: float = 0.5) -> bool:
        return self.rng.random() < probability

    def signed(self, low: float = 0.3, high: float = 3) -> float:
        return self.choice(-1, 1) * self.log_uniform(low, high)

    def complex(self, low: float, high: float) -> complex:
        """A number of modulus between the bounds, in any direction off the real axis."""
        z = cmath.rect(self.log_uniform(low, high), self.choice(-1, 1) * self.uniform(0.05, 3.1))
        return complex(_short(z.real), _short(z.imag))

    def alpha(self) -> float:
        """An order from 1.01 to 2, with the extremes and round values well represented."""
        if self.chance(0.35):
            return self.choice(1.01, 1.05, 1.1, 1.5, 1.9, 1.99, 2.0)
        return self.uniform(1.01, 2)

    def lam(self) -> float:
        """An everyday coefficient; ``-D^alpha`` has no eigenvalue below 4."""
        return self.choice(0.0, 1.0, self.log_uniform(0.1, 100), self.uniform(-3, 10))

    def side(self) -> str:
        return self.choice("left", "right")

    def domain(self) -> tuple[float, float]:
        return self.choice((0.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (2.0, 5.0))

    def place(self) -> float:
        """An interior point of (0, 1), at times one that bisection would land on."""
        return self.choice(0.5, 0.25, 0.3) if self.chance(0.2) else self.uniform(0.03, 0.97)


def _short(value: float) -> float:
    return float(f"{value:.4g}")
