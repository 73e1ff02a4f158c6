"""Problems whose symmetry or rest rounding breaks: some components are zero, or are unstable."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from ..mittag_leffler import mittag_leffler
from ..problems.draw import Draw
from .problem import Problem, order_up_to


def symmetric(draw: Draw) -> Problem:
    """A chain in one of its modes, whose nodes stay at zero. A trace of it may be recorded too."""
    order, lobes, length = order_up_to(draw, 1.8), draw.integer(2, 4), draw.integer(2, 8)
    mode = np.sin(np.pi * np.arange(1, lobes * length) / length)
    rate, size = draw.log_uniform(0.3, 30), draw.log_uniform(1e-12, 1e12)
    strength = rate / (2 * np.sin(np.pi / (2 * length))) ** 2
    trace = draw.choice(0.0, draw.log_uniform(1e-30, 1e-6))
    true_mode = size * np.where(abs(mode) < 1e-9, 0, mode)

    def f(t: float, y: NDArray) -> NDArray:
        forces = strength * np.diff(y[:-1], 2, axis=0, prepend=0, append=0)
        return np.concatenate([forces, trace * rate * y[:1]])

    def exact(t: NDArray) -> NDArray:
        decay = np.array([float(mittag_leffler(order, 1, -rate * s**order).real) for s in t])
        return np.vstack([np.outer(true_mode, decay), trace * true_mode[0] * (1 - decay)])

    y0 = np.append(draw.choice(size * mode, true_mode), 0)
    label = f"C^{order} on {lobes} lobes of {length} links, rate {rate}, size {size}, trace {trace}"
    return Problem(label, fs.Caputo(order), f, (0.0, 1.0), y0, exact, even=11)


def unstable(draw: Draw) -> Problem:
    """The solution stays on an unstable state. Once rounding has grown, only a refusal is right."""
    order, end = draw.choice(1.0, draw.uniform(0.5, 1)), draw.choice(3.0, draw.uniform(8, 150))
    name, f, y0, rest = draw.choice(_rivals, _kink, _upright)(draw)

    def exact(t: NDArray) -> NDArray:
        return np.outer(rest, np.ones(t.size))

    label = f"{name}, of order {order} to t = {end}"
    return Problem(label, fs.Caputo(order), f, (0.0, end), y0, exact, even=21)


def _rivals(draw: Draw) -> tuple:
    """Two species in balance, either of which would drive out the other."""
    rivalry = draw.uniform(1.5, 9)
    rest = np.full(2, 1 / (1 + rivalry))
    return f"rivalry {rivalry}", lambda t, y: y * (1 - y - rivalry * y[::-1]), rest, rest


def _kink(draw: Draw) -> tuple:
    """A bistable cell between two that are held at opposite values."""
    link, y0 = draw.uniform(0.01, 0.3), np.cos(np.pi * np.array([0, 0.5, 1]))

    def f(t: float, y: NDArray) -> list[NDArray]:
        return [0 * y[0], link * (y[0] + y[2] - 2 * y[1]) + y[1] - y[1] ** 3, 0 * y[2]]

    return f"a kink with links of {link}", f, y0, y0.round()


def _upright(draw: Draw) -> tuple:
    """An overdamped pendulum that stands on its head."""
    rate = draw.uniform(0.3, 1.5)
    return f"an upright pendulum at {rate}", lambda t, y: -rate * np.sin(y), np.pi, [np.pi]
