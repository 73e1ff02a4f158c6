"""A narrow feature in each argument that takes a function, with the truth from Green's functions.

The solver is never told where the feature lies. Most stand on a smooth background, beside which
they may be faint.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import erfc, gamma

import fracsem as fs

from ..problems.draw import Draw
from .features import Feature, any_feature, feature

Dx, Dxx = fs.Derivative(), fs.Derivative(2)
_LATE = np.linspace(0.82, 1, 7)  # shares of the domain, beyond every feature
_MODES = np.pi * np.arange(60)[:, None]


class Statement(NamedTuple):
    """``solve(tol)`` gives values and their error estimate; ``size`` is about the largest of u."""

    label: str
    solve: Callable[[float], tuple[NDArray, float]]
    exact: NDArray
    slack: float
    size: float = 0.0


def _at(u: fs.Solution, x: NDArray) -> tuple[NDArray, float]:
    return u(x), u.error_estimate


def _setting(draw: Draw) -> tuple[float, float, Feature]:
    """Draw a length, the mass of a background, and a feature."""
    length = draw.choice(1.0, 1e-3, 30.0, 5000.0)
    return length, draw.choice(0, draw.log_uniform(1, 1e3)), any_feature(draw, length)


def load(draw: Draw) -> Statement:
    (length, level, own), alpha = _setting(draw), draw.uniform(1.2, 2)
    s = np.linspace(0, 1, 401)[1:-1]
    s = s[abs(np.subtract.outer(s, own.edges / length)).min(axis=1) > 1e-3]

    def green(z: NDArray) -> NDArray:
        past = np.maximum(s[:, None] - z / length, 0) ** (alpha - 1)
        return (past - np.outer(s, 1 - z / length) ** (alpha - 1)) / gamma(alpha)

    exact = own.integral(green) + level * (s**alpha - s ** (alpha - 1)) / gamma(alpha + 1)

    def solve(tol: float) -> tuple[NDArray, float]:
        op, domain = length ** (alpha - 1) * fs.RiemannLiouville(alpha), (0, length)
        u = fs.solve(op, lambda x: level / length + own.function(x), domain=domain, tol=tol)
        return _at(u, s * length)

    label = f"D^{alpha} u = {level} + {own.label}"
    return Statement(label, solve, exact, own.slack, 1 / gamma(alpha))


def layer(draw: Draw) -> Statement:
    length = draw.choice(1.0, 5000.0)
    own = feature(draw, length * draw.uniform(0.1, 0.75), length)
    strength = own.width * draw.log_uniform(1, 1e4)
    resistance = length + strength * own.integral(np.ones_like)

    def solve(tol: float) -> tuple[NDArray, float]:
        op = Dx @ ((lambda x: 1 / (1 + strength * own.function(x))) * Dx)
        return _at(fs.solve(op, 0, domain=(0, length), bc=(1, 0), tol=tol), _LATE * length)

    exact = length * (1 - _LATE) / resistance
    return Statement(f"a resistance of {strength:.3g}, {own.label}", solve, exact, own.slack, 1)


def barrier(draw: Draw) -> Statement:
    w, height = draw.log_uniform(1e-7, 1e-4), draw.log_uniform(0.1, 10)
    half = (0.5 + w) - 0.5

    def mismatch(k: float) -> float:
        rate = np.sqrt(height / w - k * k)
        return k / np.tan(k * (0.5 - half)) + rate * np.tanh(rate * half)

    def solve(tol: float) -> tuple[NDArray, float]:
        op = -Dxx + (lambda x: height / w * (abs(x - 0.5) < w))
        return fs.eigs(op, 1, tol=tol)[0], tol

    exact = np.array([brentq(mismatch, 3, 6.28, xtol=1e-15) ** 2])
    return Statement(f"a barrier of {height} in {w}", solve, exact, 1e-15 / w)


def dose(draw: Draw) -> Statement:
    length, level, own = _setting(draw)
    order = draw.choice(1.0, draw.uniform(1, 2))
    rate = draw.uniform(0, 3) * (order == 1)

    def kernel(z: NDArray) -> NDArray:
        lags = _LATE[:, None] - z / length
        return lags ** (order - 1) * np.exp(-rate * lags) / gamma(order)

    steady = -np.expm1(-rate * _LATE) / rate if rate else _LATE**order / gamma(order + 1)

    def solve(tol: float) -> tuple[NDArray, float]:
        def f(t, y):
            return (level - rate * y) / length + own.function(t)

        op = length ** (order - 1) * fs.Caputo(order)
        return _at(fs.solve_ivp(op, f, (0, length), 0, tol=tol), _LATE * length)

    label = f"C^{order} y = {level} - {rate} y + {own.label}"
    return Statement(label, solve, own.integral(kernel) + level * steady, own.slack, 1)


def band(draw: Draw) -> Statement:
    start, length = draw.choice((0.0, 1.0), (250.0, 200.0))
    own = feature(draw, start + length * draw.uniform(0.1, 0.5), 10 * length, bounded=True)
    strength = min(own.width * draw.log_uniform(1, 1e3), length / 5)

    def solve(tol: float) -> tuple[NDArray, float]:
        def f(t, y):
            return length / (1 + strength * own.function(y))

        return _at(fs.solve_ivp(Dx, f, (0, 1), start, tol=tol), _LATE)

    exact = start + length * _LATE - strength * own.integral(np.ones_like)
    return Statement(f"a delay of {strength:.3g}, {own.label}", solve, exact, own.slack)


def _heat(shapes: NDArray, signal: Feature, duration: float) -> NDArray:
    """Give ``u_t = u'' / duration`` between walls at its end, from the cosine modes of an input."""
    amplitudes = shapes * signal.integral(lambda z: np.exp(_MODES**2 * (z / duration - 1)))
    return (2 * np.cos(_MODES * _LATE) - (_MODES == 0)).T @ amplitudes


def inlet(draw: Draw) -> Statement:
    duration, _, own = _setting(draw)

    def solve(tol: float) -> tuple[NDArray, float]:
        bc = fs.Flux(own.function), fs.Flux()
        return _at(fs.evolve(Dxx / duration, 0, [duration], bc=bc, tol=tol)[0], _LATE)

    return Statement(f"a flux, {own.label}", solve, _heat(1.0, own, duration), own.slack)


def source(draw: Draw) -> Statement:
    duration, level = draw.choice(1.0, 30.0), draw.choice(0, draw.log_uniform(1, 100))
    shape = feature(draw, draw.uniform(0.1, 0.75), 1.0, bounded=True)
    signal = feature(draw, duration * draw.uniform(0.1, 0.75), duration, bounded=True)

    def solve(tol: float) -> tuple[NDArray, float]:
        def given(x, t):
            return level / duration + shape.function(x) * signal.function(t)

        walls = fs.Flux(), fs.Flux()
        return _at(
            fs.evolve(Dxx / duration, 0, [duration], source=given, bc=walls, tol=tol)[0], _LATE
        )

    exact = level + _heat(shape.integral(lambda z: np.cos(_MODES * z)), signal, duration)
    label = f"{level} + {shape.label} times {signal.label}"
    return Statement(label, solve, exact, shape.slack + signal.slack)


def far(draw: Draw) -> Statement:
    at, mass = draw.signed(30, 1e5), draw.log_uniform(1e-3, 10)
    own = feature(draw, at, abs(at), bounded=True)
    x = np.array([-1, 0, 2, own.edges[0] - 0.1, own.edges[-1] + 0.1, own.edges[-1] + 2])
    near = np.clip(x, -40, 40)
    sides = (np.exp(sign * near) * erfc(0.5 + sign * near) for sign in (-1, 1))
    exact = np.sqrt(np.pi) * np.exp(0.25) / 4 * sum(sides)
    exact += mass * own.integral(lambda z: np.exp(-abs(x[:, None] - z)) / 2)

    def solve(tol: float) -> tuple[NDArray, float]:
        def f(x):
            return np.exp(-(x**2)) + mass * own.function(x)

        return _at(fs.solve(1 - Dxx, f, domain=(-np.inf, np.inf), tol=tol), x)

    return Statement(f"a Gaussian and {mass} of {own.label}", solve, exact, own.slack, mass / 2)


def outside(draw: Draw) -> Statement:
    s, at = draw.uniform(0.25, 0.9), draw.signed(1.1, 1e4)
    own, x = feature(draw, at, 10 * abs(at), bounded=True), np.linspace(-0.99, 0.99, 41)[:, None]

    def poisson(z: NDArray) -> NDArray:
        return np.sin(np.pi * s) / np.pi * ((1 - x**2) / (z**2 - 1)) ** s / abs(x - z)

    def solve(tol: float) -> tuple[NDArray, float]:
        op = fs.FractionalLaplacian(s)
        return _at(fs.solve(op, 0, domain=(-1, 1), exterior=own.function, tol=tol), x[:, 0])

    return Statement(f"L({s}), outside {own.label}", solve, own.integral(poisson), own.slack)


def integral(draw: Draw) -> Statement:
    (length, level, own), order = _setting(draw), draw.uniform(1, 2)
    exact = own.integral(lambda z: (_LATE[:, None] - z / length) ** (order - 1) / gamma(order))

    def solve(tol: float) -> tuple[NDArray, float]:
        op, domain = length ** (1 - order) * fs.Integral(order), (0, length)
        u = fs.apply(op, lambda x: level / length + own.function(x), domain=domain, tol=tol)
        return _at(u, _LATE * length)

    exact += level * _LATE**order / gamma(order + 1)
    return Statement(f"I^{order} of {level} + {own.label}", solve, exact, own.slack)


FAMILIES = (load, layer, barrier, dose, band, inlet, source, far, outside, integral)
