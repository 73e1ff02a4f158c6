"""Exact solutions in mpmath, rounded to double precision only at the end.

One-sided problems are solved by the Laplace transform in ``t``, the distance from the base
point. A solution is the response from rest to each load, plus homogeneous solutions that fix
the end values. Each of these may hold a term ``A e^(s t)`` as large as ``exp(1e8)``, so the
amplitude ``A`` is kept apart from the rest and cancelled by algebra.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, pairwise
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .mittag_leffler import Number, mittag_leffler, mp, roots

MIDDLES = (
    (1.5, 1, -0.219769752087675),
    (1.5, 10, -0.0817028390692586),
    (1.1, 1, -0.350283317501508),
    (1.9, -20, 0.116968358233525),
)
"""``(alpha, lam, u(1/2))`` for ``D^alpha u - lam u = 1`` on (0, 1) with zero ends."""

_HARMLESS_GROWTH = 10  # e^10 costs a few of the spare digits
_CONTOUR_NODES = 28  # on each half of the parabola; the error is exp(-2 pi nodes / 3)
_SERIES_DIGITS = 28


@dataclass(frozen=True)
class Response:
    """The function ``amplitude e^(s t) + rest(t)``, where ``s`` is the equation's growth rate."""

    amplitude: Number
    rest: Callable[[Number], Number]


@dataclass(frozen=True)
class Equation:
    """``D^alpha u - lam D^beta u`` on ``0 < t < length``, of symbol ``z^alpha - lam z^beta``."""

    alpha: Number
    beta: Number
    lam: Number
    length: Number

    @cached_property
    def gap(self) -> Number:
        return self.alpha - self.beta

    @cached_property
    def poles(self) -> list[Number]:
        return roots(self.gap, self.lam)

    @cached_property
    def growth(self) -> Number:
        """The rate of the growing mode, or zero if it is too slow to need setting apart."""
        return next((s for s in self.poles if s.real * self.length > _HARMLESS_GROWTH), 0)

    def kernel(self, b: Number, scale: Number = 1, start: Number = 0) -> Response:
        """``scale y^(b-1) E_{gap,b}(lam y^gap)`` for ``y = t - start > 0``, and zero before."""
        s = self.growth
        amplitude = scale * s ** (1 - b) * mp.exp(-s * start) / self.gap if s else 0

        def rest(t: Number) -> Number:
            y = t - start
            if y <= 0:
                return (scale if y == 0 and b == 1 else 0) - amplitude * mp.exp(s * t)
            z = self.lam and self.lam * y**self.gap
            return scale * y ** (b - 1) * mittag_leffler(self.gap, b, z, without_growth=bool(s))

        return Response(amplitude, rest)

    def neumann_series(self, integral: Callable[[Number, Number], Number]) -> Response:
        """``sum_k lam^k I^(alpha + k gap) f``, given ``integral(n, t) = (I^n f)(t)``."""
        if abs(self.lam) ** (1 / self.gap) * self.length > _HARMLESS_GROWTH:
            raise ValueError(f"lam = {self.lam} is too large for this load's series")

        def rest(t: Number) -> Number:
            ratio = abs(self.lam) * t**self.gap
            total, k = mp.zero, 0
            with mp.workdps(_SERIES_DIGITS):
                while t and ratio**k * mp.rgamma(k * self.gap + 1) > 1e-19:
                    total += self.lam**k * integral(self.alpha + k * self.gap, t)
                    k += 1
            return total

        return Response(0, rest)


class Load(Protocol):
    """A function of the distance ``t`` from the base point whose response from rest is known."""

    def response(self, equation: Equation) -> Response: ...


@dataclass(frozen=True)
class Power:
    """``scale (t - start)_+^p`` for ``p > -1``; by default the constant ``scale``."""

    scale: Number = 1
    start: Number = 0
    p: Number = 0

    def response(self, equation: Equation) -> Response:
        p = mp.convert(self.p)
        return equation.kernel(equation.alpha + p + 1, self.scale * mp.gamma(p + 1), self.start)


@dataclass(frozen=True)
class ReversedPower:
    """``scale (stop - t)_+^p`` for ``p > -1``. Needs a moderate ``lam``."""

    scale: Number
    stop: Number
    p: Number

    def response(self, equation: Equation) -> Response:
        b, p = mp.convert(self.stop), mp.convert(self.p)

        def integral(n: Number, t: Number) -> Number:
            if t <= b:
                return self.scale * b**p * t**n * mp.rgamma(n + 1) * mp.hyp2f1(-p, 1, n + 1, t / b)
            mass = self.scale * b ** (p + 1) / (p + 1)
            return mass * t ** (n - 1) * mp.rgamma(n) * mp.hyp2f1(1 - n, 1, p + 2, b / t)

        return equation.neumann_series(integral)


@dataclass(frozen=True)
class Gaussian:
    """``scale exp(-((t - centre) / sigma)^2 / 2)``, nil at ``t = 0``. Needs a moderate ``lam``."""

    scale: Number
    centre: Number
    sigma: Number

    def response(self, equation: Equation) -> Response:
        if self.centre < 10 * self.sigma:
            raise ValueError("the Gaussian's tail must not reach the base point")

        def integral(n: Number, t: Number) -> Number:
            z = (t - self.centre) / self.sigma
            if z < -10:
                return mp.zero
            return self.scale * self.sigma**n * mp.exp(-z * z / 4) * mp.pcfd(-n, -z)

        return equation.neumann_series(integral)


@dataclass(frozen=True)
class Exponential:
    """``scale e^(rate t)``; the rate may be complex.

    The response has the transform ``scale / ((z - rate) (z^alpha - lam z^beta))``. Its poles
    are inverted exactly, and what remains by the trapezoid rule on a parabola round the cut.
    """

    scale: Number
    rate: Number

    def response(self, equation: Equation) -> Response:
        alpha, beta, lam = equation.alpha, equation.beta, equation.lam
        rate, growth = mp.convert(self.rate), equation.growth
        residues = {
            s: self.scale * s ** (1 - alpha) / (equation.gap * (s - rate)) for s in equation.poles
        }
        residues[rate] = self.scale / (rate**alpha - lam * rate**beta)

        def rest(t: Number) -> Number:
            if not t:
                return -residues.get(growth, 0)
            total = sum(r * mp.exp(s * t) for s, r in residues.items() if s != growth)
            high, low = t**-alpha, lam * t**-beta
            for node, weight, node_alpha, node_beta in _parabola(alpha, beta):
                z = node / t
                transform = self.scale / ((z - rate) * (high * node_alpha - low * node_beta))
                total += weight / t * (transform - sum(r / (z - s) for s, r in residues.items()))
            return total

        return Response(residues.get(growth, 0), rest)


def sine(scale: Number, k: Number, phase: Number = 0) -> list[Load]:
    """``scale sin(k t + phase)``."""
    return [
        Exponential(scale * mp.expj(sign * phase) / mp.mpc(0, 2 * sign), mp.mpc(0, sign * k))
        for sign in (1, -1)
    ]


def piecewise_linear(t: Iterable[Number], y: Iterable[Number]) -> list[Load]:
    """The broken line through ``(t, y)``, where ``t`` increases from 0."""
    knots = [(mp.convert(ti), mp.convert(yi)) for ti, yi in zip(t, y, strict=True)]
    slopes = [(y1 - y0) / (t1 - t0) for (t0, y0), (t1, y1) in pairwise(knots)]
    bends = [after - before for before, after in pairwise([0, *slopes])]
    ramps = [Power(bend, start, 1) for bend, (start, _) in zip(bends, knots[:-1], strict=True)]
    return [Power(knots[0][1]), *ramps]


def one_sided(
    alpha: float,
    lam: complex,
    loads: Sequence[Load],
    x: ArrayLike,
    *,
    domain: tuple[float, float] = (0, 1),
    bc: tuple[complex, complex] = (0, 0),
    side: str = "left",
    caputo: bool = False,
    beta: float = 0,
) -> NDArray:
    """The solution of ``D^alpha u - lam D^beta u = sum(loads)`` at the points ``x``.

    The homogeneous solution that vanishes at the base point is ``t^(b-1) E_{g,b}(lam t^g)`` with
    ``g = alpha - beta``, and ``b = alpha`` for Riemann-Liouville or ``b = 2`` for Caputo. For
    Caputo, ``b = 1`` gives the one that carries the value at the base point.
    """
    base, far = map(mp.convert, domain if side == "left" else domain[::-1])
    base_value, far_value = bc if side == "left" else bc[::-1]
    if caputo and beta:
        raise ValueError("a lower-order derivative is covered for Riemann-Liouville only")
    if base_value and not caputo:
        raise ValueError("Riemann-Liouville takes no value at its base point")
    equation = Equation(mp.convert(alpha), mp.convert(beta), mp.convert(lam), abs(far - base))
    forced = [load.response(equation) for load in loads]
    if base_value:
        forced.append(equation.kernel(1, base_value))
    free = equation.kernel(2 if caputo else equation.alpha)
    excess = sum(part.amplitude for part in forced) / free.amplitude if equation.growth else 0

    def bounded_and_free(t: Number) -> tuple[Number, Number]:
        rest = free.rest(t)
        bounded = sum(part.rest(t) for part in forced) - excess * rest
        return bounded, free.amplitude * mp.exp(equation.growth * t) + rest

    bounded_at_end, free_at_end = bounded_and_free(equation.length)
    weight = (far_value - bounded_at_end) / free_at_end

    def solution(point: Number) -> Number:
        bounded, homogeneous = bounded_and_free(abs(point - base))
        return bounded + weight * homogeneous

    return rounded(solution, x)


def eigenvalue(alpha: float) -> float:
    """The least eigenvalue of ``-D^alpha`` on (0, 1): the first zero of ``E_{a,a}(-z)``."""

    def shot(z: Number) -> Number:
        return mittag_leffler(alpha, alpha, -z)

    beyond = next(z for z in count(1) if shot(z) < 0)
    return float(mp.findroot(shot, (beyond - 1, beyond), solver="anderson", tol=1e-40))


def weighted_jacobi(
    left: Number,
    right: Number,
    coefficients: Sequence[Number],
    x: ArrayLike,
    domain: tuple[float, float] = (0, 1),
) -> NDArray:
    """``t^left (1-t)^right sum_n c_n P_n^(right,left)(2t - 1)``, the domain mapped to (0, 1)."""
    left, right = mp.convert(left), mp.convert(right)

    def solution(point: Number) -> Number:
        t = unit_coordinate(point, domain)
        series = sum(c * _jacobi(n, right, left, t) for n, c in enumerate(coefficients) if c)
        return t**left * (1 - t) ** right * series

    return rounded(solution, x)


def two_sided_weights(alpha: float, left: float) -> tuple[float, float, float]:
    """``(r, 1 - r, c)`` for which ``r D_L + (1-r) D_R`` has the exponent ``left`` at the left end.

    With ``right = alpha - left`` and both in ``[alpha - 1, 1]``, that operator takes
    ``t^left (1-t)^right P_n^(right,left)`` to ``c Gamma(n+alpha+1) / n! P_n^(left,right)``.
    """
    on_left, on_right = mp.sinpi(left), mp.sinpi(mp.convert(alpha) - left)
    total = on_left + on_right
    return float(on_left / total), float(on_right / total), float(mp.sinpi(alpha) / total)


def unit_coordinate(point: Number, domain: tuple[float, float]) -> Number:
    a, b = map(mp.convert, domain)
    return (point - a) / (b - a)


def rounded(function: Callable[[Number], Number], x: ArrayLike) -> NDArray:
    """``function`` at exactly the doubles ``x``; real unless the imaginary part matters."""
    points = np.asarray(x, dtype=float)
    values = np.array([complex(function(mp.mpf(point))) for point in points.ravel().tolist()])
    is_real = np.abs(values.imag).max() <= 1e-17 * np.abs(values).max()
    return (values.real if is_real else values).reshape(points.shape)


def _jacobi(n: int, a: Number, b: Number, t: Number) -> Number:
    """``P_n^(a,b)(2t - 1)`` by its finite sum, which unlike mpmath's may be exactly zero."""
    weights = _jacobi_weights(n, a, b)
    return sum(w * (t - 1) ** k * t ** (n - k) for k, w in enumerate(weights))


@lru_cache(maxsize=64)
def _jacobi_weights(n: int, a: Number, b: Number) -> list[Number]:
    return [mp.binomial(n + a, n - k) * mp.binomial(n + b, k) for k in range(n + 1)]


@lru_cache(maxsize=4)
def _parabola(alpha: Number, beta: Number) -> list[tuple[Number, Number, Number, Number]]:
    """``(z, w, z^alpha, z^beta)`` such that ``sum w F(z)`` inverts ``F`` at ``t = 1``."""
    step, size = mp.mpf(3) / _CONTOUR_NODES, mp.pi * _CONTOUR_NODES / 12
    rule = []
    for k in range(-_CONTOUR_NODES, _CONTOUR_NODES + 1):
        root = mp.mpc(1, k * step)
        z = size * root**2
        rule.append((z, step * size * root * mp.exp(z) / mp.pi, z**alpha, z**beta))
    return rule
