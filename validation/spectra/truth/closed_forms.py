"""Eigenpairs in terms of sines and of Bessel, Hermite and Jacobi functions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .spectrum import Spectrum


@dataclass(frozen=True)
class Sines:
    """``-d u'' + v u'`` has ``d (n pi / L)^2 + v^2 / 4d``, with ``e^(v x / 2d) sin(n pi t)``."""

    domain: tuple[float, float] = (0.0, 1.0)
    diffusion: float = 1.0
    drift: float = 0.0

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        (a, b), rate = self.domain, self.drift / (2 * self.diffusion)
        n = np.arange(1, count + 1)[:, None]
        k = n * np.pi / (b - a)
        # From the nearer end, since drift can make the mode's tail there its peak.
        waves = np.where(x - a < b - x, np.sin(k * (x - a)), (-1) ** (n + 1) * np.sin(k * (b - x)))
        growth = np.exp(rate * (x - (b if rate > 0 else a)))
        return [Spectrum(self.diffusion * (k[:, 0] ** 2 + rate**2), growth * waves)]


@dataclass(frozen=True)
class Euler:
    """``-u'' = value u / x^2`` has ``1/4 + k^2``, with ``sqrt(x) sin(k log(x / a))``."""

    domain: tuple[float, float]

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        a, b = self.domain
        k = np.arange(1, count + 1) * np.pi / np.log(b / a)
        return [Spectrum(0.25 + k**2, np.sqrt(x) * np.sin(k[:, None] * np.log(x / a)))]


@dataclass(frozen=True)
class Bessel:
    """``-u'' + c u / x^2 = value x^b u`` on ``(0, length)``.

    With ``q = 1 + b / 2`` and ``nu = sqrt(c + 1/4) / q``, the modes are
    ``sqrt(x) J_nu(j (x / length)^q)`` and the values ``(q j / length^q)^2``, where ``J_nu(j) = 0``.
    """

    c: float = 0.0
    b: float = 0.0
    length: float = 1.0

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        q = 1 + self.b / 2
        nu = np.sqrt(self.c + 0.25) / q
        grid = np.arange(nu + 0.5, np.pi * (count + nu + 1))  # zeros are over 3 apart
        starts = grid[np.flatnonzero(np.diff(np.sign(special.jv(nu, grid))))[:count]]
        zeros = np.array(
            [optimize.brentq(lambda z: special.jv(nu, z), z, z + 1, xtol=1e-15) for z in starts]
        )
        modes = np.sqrt(x) * special.jv(nu, zeros[:, None] * (x / self.length) ** q)
        return [Spectrum((q * zeros / self.length**q) ** 2, modes)]


@dataclass(frozen=True)
class Hermite:
    """``-d u'' + c (x - centre)^2 u`` on the line has ``(2n + 1) sqrt(c d)``; ``c`` may be complex.

    The modes are ``H_n(y) e^(-y^2 / 2)`` in ``y = (c / d)^(1/4) (x - centre)``. They serve for a
    domain at whose ends they have vanished in rounding.
    """

    c: complex = 1.0
    diffusion: float = 1.0
    centre: float = 0.0

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        y = (self.c / self.diffusion) ** 0.25 * (x - self.centre)
        modes = [np.zeros_like(y), np.exp(-(y**2) / 2)]
        for n in range(1, count):
            modes.append(np.sqrt(2 / n) * y * modes[-1] - np.sqrt(1 - 1 / n) * modes[-2])
        values = (2 * np.arange(count) + 1) * (self.c * self.diffusion) ** 0.5
        return [Spectrum(values, np.array(modes[1:]))]


@dataclass(frozen=True)
class Jacobi:
    """``(-Δ)^s u = value (1 - x^2)^-s u`` on (-1, 1).

    The values are ``Gamma(2s + n + 1) / n!``, and the modes ``(1 - x^2)^s P_n^(s,s)(x)``.
    """

    s: float

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        n, s = np.arange(count), self.s
        modes = ((1 - x) * (1 + x)) ** s * special.eval_jacobi(n[:, None], s, s, x)
        return [Spectrum(special.gamma(2 * s + n + 1) / special.gamma(n + 1), modes)]
