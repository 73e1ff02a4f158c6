"""The paper's manufactured solutions on (0, 1), with their loads in closed form."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import hyp2f1, poch

import fracsem as fs

from .._types import Reals

KINK = 0.5
_KUMMER_TERMS = 55  # reaches rounding for phases up to 3 pi


@dataclass(frozen=True)
class Manufactured:
    """A solution ``u(x)``, and ``load(alpha, x)``, its left Riemann-Liouville derivative."""

    formula: str
    u: Callable[[Reals], Reals]
    load: Callable[[float, Reals], Reals]
    breakpoints: tuple[float, ...] = ()

    def solve(self, mu: float, scheme: fs.Scheme) -> fs.Solution:
        """Solve ``D^(1 + mu) u = f``; every experiment has ``lambda = 0``."""
        op, f = fs.RiemannLiouville(1 + mu), partial(self.load, 1 + mu)
        return fs.solve(op, f, scheme=scheme, breakpoints=self.breakpoints)

    def error(self, mu: float, scheme: fs.Scheme) -> float:
        return float(self.solve(mu, scheme).l2_error(self.u))


def power_product(left: float, right: float) -> Manufactured:
    """``x^left (1 - x)^right``, whose derivative is a power times Gauss's function."""

    def load(alpha: float, x: Reals) -> Reals:
        lowered = left + 1 - alpha
        factor = hyp2f1(-right, left + 1, lowered, x)
        return np.asarray(poch(lowered, alpha) * x ** (left - alpha) * factor)

    formula = f"x^{left:.4g} (1 - x)" + (f"^{right:g}" if right != 1 else "")
    return Manufactured(formula, lambda x: x**left * (1 - x) ** right, load)


def _wave_derivative(alpha: float, factor: Polynomial, wavenumber: float, x: Reals) -> Reals:
    """``D^alpha`` of ``factor(x) exp(i wavenumber x)``, which is zero for ``x <= 0``.

    Each power gives a ``1F1(p + 1; p + 1 - alpha; z)``, whose series cancels. Kummer's
    transformation to ``exp(z) 1F1(-alpha; p + 1 - alpha; -z)`` leaves one with small terms.
    """
    positive = np.where(x > 0, x, 1.0)
    z, total = 1j * wavenumber * positive, np.zeros(np.shape(x), complex)
    for power in np.flatnonzero(factor.coef):
        lowered, series = power + 1 - alpha, np.ones_like(z)
        for k in reversed(range(_KUMMER_TERMS if wavenumber else 0)):
            series = 1 - z * series * (k - alpha) / ((k + lowered) * (k + 1))
        total += factor.coef[power] * poch(lowered, alpha) * positive ** (power - alpha) * series
    return np.where(x > 0, np.exp(z) * total, 0.0)


def _kinked_derivative(alpha: float, factor: Polynomial, wavenumber: float, x: Reals) -> Reals:
    """The same with ``|x - KINK|`` in it, taken as ``(KINK - x) + 2 max(x - KINK, 0)``."""
    smooth = _wave_derivative(alpha, factor * (KINK - _X), wavenumber, x)
    ramp = _wave_derivative(alpha, 2 * _X * factor(_X + KINK), wavenumber, x - KINK)
    return np.asarray(smooth + np.exp(1j * wavenumber * KINK) * ramp)


_X = Polynomial([0.0, 1.0])

POLYNOMIAL = Manufactured(
    "x^7 - x^6",
    lambda x: x**6 * (x - 1),
    lambda alpha, x: _wave_derivative(alpha, _X**7 - _X**6, 0.0, x).real,
)
WAVE = Manufactured(
    "x^6 sin(2 pi x)",
    lambda x: x**6 * np.sin(2 * np.pi * x),
    lambda alpha, x: _wave_derivative(alpha, _X**6, 2 * np.pi, x).imag,
)
KINKED_POLYNOMIAL = Manufactured(
    "x^2 (1 - x)^2 |x - 1/2|",
    lambda x: (x * (1 - x)) ** 2 * abs(x - KINK),
    lambda alpha, x: _kinked_derivative(alpha, (_X * (1 - _X)) ** 2, 0.0, x).real,
    (KINK,),
)
KINKED_WAVE = Manufactured(
    "sin(3 pi x) x (1 - x) |x - 1/2|",
    lambda x: np.sin(3 * np.pi * x) * x * (1 - x) * abs(x - KINK),
    lambda alpha, x: _kinked_derivative(alpha, _X * (1 - _X), 3 * np.pi, x).imag,
    (KINK,),
)
