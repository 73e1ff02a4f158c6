"""Problems in time that amplify their errors: unstable states, and fronts that invade them."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.interpolate import make_interp_spline
from scipy.special import ellipj, ellipk, erfc

import fracsem as fs

from ..evolutions.data import Shape
from ..evolutions.families import equations
from ..evolutions.problem import Statement
from ..problems.draw import Draw
from .terms import BISTABLE, FISHER, Term, scaled, unit

_SECOND, _SLOPES = fs.Derivative(2), (fs.Neumann(), fs.Neumann())
_HALF_STENCIL = np.array([1 / 3150, -5 / 1008, 5 / 126, -5 / 21, 5 / 3])  # of u'', to order 10
_STENCIL = np.concatenate([_HALF_STENCIL, [-5269 / 1800], _HALF_STENCIL[::-1]])
_LEVELS, _WINDOW = 10, 160  # of grids that follow a jump's first moments, and their half width


def _marched(u: NDArray, h: float, span: float, term: Term) -> NDArray:
    """Advance ``u_t = u'' + term`` between zero slopes, by the classical Runge-Kutta method."""

    def rate(u: NDArray) -> NDArray:
        mirrored = np.concatenate([u[5:0:-1], u, u[-2:-7:-1]])
        return np.convolve(mirrored, _STENCIL, "valid") / h**2 + term.of(u)

    count = math.ceil(span / (0.3 * h * h))
    for dt in [span / count] * count:
        a = rate(u)
        b = rate(u + dt / 2 * a)
        c = rate(u + dt / 2 * b)
        u = u + dt / 6 * (a + 2 * b + 2 * c + rate(u + dt * c))
    return u


def _after_a_jump(h: float, term: Term) -> tuple[NDArray, float]:
    """Return ``u`` around a fall from 1 to 0 once the spacing ``h`` resolves it, and that time."""
    u, now = erfc(np.arange(-_WINDOW, _WINDOW + 1) / 8) / 2, (4 * h / 2**_LEVELS) ** 2
    for spacing in h / 2.0 ** np.arange(_LEVELS, 0, -1):
        u = np.pad(_marched(u, spacing, 3 * now, term)[::2], _WINDOW // 2, constant_values=(1, 0))
        now *= 4
    return u, now


def by_differences(
    term: Term,
    start: Callable[[NDArray], NDArray] | int,
    length: int,
    times: NDArray,
    per_unit: int,
) -> Callable[[NDArray], NDArray]:
    """Solve ``u_t = u'' + term`` on ``(0, length)`` between zero slopes, for a row at each time.

    ``start`` is an even function, or the place of a fall from 1 to 0. Finite differences keep the
    digits of the smallest values, which a spectral method would drown in its rounding.
    """
    x, now, rows = np.arange(length * per_unit + 1) / per_unit, 0.0, []
    if callable(start):
        u = start(x)
    else:
        around, now = _after_a_jump(1 / per_unit, term)
        u = np.interp(np.arange(x.size) - start * per_unit, range(-_WINDOW, _WINDOW + 1), around)
    for t in times:
        u, now = _marched(u, 1 / per_unit, t - now, term), t
        rows.append(u)
    return make_interp_spline(x, rows, k=9, axis=1)


def pulled_front(draw: Draw) -> Statement:
    """The front moves into ``u = 0``, where an error grows as ``exp(t)``."""
    term, last, steepness = (
        draw.choice(FISHER, FISHER, BISTABLE),
        draw.uniform(12, 45),
        round(draw.uniform(0.5, 2), 2),
    )
    text, start = draw.choice(
        (f"z < {(edge := draw.integer(6, 15))}", edge),
        (f"exp(-({steepness} z / 2)^2)", lambda z: np.exp(-((steepness * z / 2) ** 2))),
        (f"sech({steepness} z)", lambda z: 1 / np.cosh(np.minimum(steepness * z, 700))),
    )
    length, size = 30 + round(last * draw.uniform(1.3, 4)), unit(draw)
    width, period = (draw.choice(1.0, 1.0, 1e-3, 250.0) for _ in "xt")
    origin, when = draw.choice(0, length), equations.times(draw, last / 10, last)

    def z(x: NDArray) -> NDArray:
        return abs(x / width - origin)

    def solution(times: NDArray, x: NDArray, fine: bool) -> NDArray:
        return size * by_differences(term, start, length, times / period, 12 if fine else 10)(z(x))

    return Statement(
        f"{term.text} from {text}, z = |x - {origin}| on (0, {length}), t = {list(when)}, in the "
        f"units {width:g} of x, {period:g} of t and {size:g} of u",
        width**2 / period * _SECOND,
        tuple(period * t for t in when),
        solution,
        (0.0, length * width),
        start=Shape(text, lambda x: size * (start(z(x)) if callable(start) else z(x) < start)),
        bc=_SLOPES,
        nonlinear=scaled(term, 1 / period, size),
    )


def unstable_rest(draw: Draw) -> Statement:
    """Jacobi's ``sn`` is steady under ``u'' + u - u^3``, and so under any time operator.

    Its fastest mode solves Lamé's equation. The run lasts from 2 to 80 of that mode's e-foldings.
    """
    m, waves, size = round(draw.uniform(0.05, 0.8), 3), draw.integer(1, 3), unit(draw)
    order = draw.choice(1.0, 1.0, round(draw.uniform(0.4, 1.6), 2))
    k, growth = (1 + m) ** -0.5, 2 * math.sqrt(1 - m + m * m) / (1 + m) - 1
    last = draw.log_uniform(2, 80) / growth ** (1 / order)
    when = equations.times(draw, last / 10, last)

    def u(x: NDArray) -> NDArray:
        return size * math.sqrt(2 * m) * k * ellipj(k * x + ellipk(m), m)[0]

    return Statement(
        f"order {order} in time, from {waves} half waves of sn with m = {m}, unit {size:g}, "
        f"t = {list(when)}",
        _SECOND,
        when,
        lambda times, x, fine: np.tile(u(x), (len(times), 1)),
        (0.0, float(2 * waves * ellipk(m) / k)),
        start=Shape("sn", u),
        bc=_SLOPES,
        time_operator=None if order == 1 else fs.Caputo(order),
        nonlinear=scaled(BISTABLE, 1, size),
    )


def broken_symmetry(draw: Draw) -> Statement:
    """``u`` starts odd about the middle, but for a constant seed that may be zero.

    The truth marches the cosine modes of the odd and the even part apart, so that the rounding of
    one never seeds the other.
    """
    diffusion, height = round(draw.log_uniform(0.06, 0.5), 3), round(draw.uniform(0.3, 1.5), 2)
    seed, size = draw.choice(0.0, *(10.0 ** -draw.integer(3, 12) for _ in "ab")), unit(draw)
    last = draw.log_uniform(5, 150)
    when = equations.times(draw, last / 10, last)

    def solution(times: NDArray, x: NDArray, fine: bool) -> NDArray:
        n = np.arange(28 if fine else 24)
        basis, is_odd = np.cos(np.pi * np.outer(n, n + 0.5) / n.size), n % 2 == 1
        projection = np.linalg.inv(basis)

        def rates(t: float, modes: NDArray) -> NDArray:
            odd, even = (modes * is_odd) @ basis, (modes * ~is_odd) @ basis
            cubes = [odd**3 + 3 * odd * even**2, even**3 + 3 * even * odd**2] @ projection
            return (1 - diffusion * (np.pi * n) ** 2) * modes - np.where(is_odd, *cubes)

        first, rtol = np.pad([seed, height], (0, n.size - 2)), 1e-13 if fine else 1e-12
        atol = rtol * np.where(n, 1e-2, seed or 1)
        run = solve_ivp(rates, (0, times[-1]), first, "LSODA", times, rtol=rtol, atol=atol)
        return size * (run.y.T * (is_odd | bool(seed))) @ np.cos(np.pi * np.outer(n, x))

    return Statement(
        f"u_t = {diffusion} u'' + u - u^3 from {seed:g} + {height} cos(pi x), unit {size:g}, "
        f"t = {list(when)}",
        diffusion * _SECOND,
        when,
        solution,
        start=Shape("cosine", lambda x: size * (seed + height * np.cos(np.pi * x))),
        bc=_SLOPES,
        nonlinear=scaled(BISTABLE, 1, size),
    )
