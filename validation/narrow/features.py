"""Narrow features as users write them, each with a quadrature rule that gives its effect."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from ..problems.draw import Draw

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Feature(NamedTuple):
    """A function that is smooth between ``edges``, negligible beyond them, and of mass about 1."""

    label: str
    function: Callable[[Any], Any]
    edges: NDArray
    width: float

    def integral(self, kernel: Callable[[NDArray], NDArray]) -> NDArray:
        """Integrate the function against a kernel, whose last axis runs over the places."""
        halves = np.diff(self.edges)[:, None] / 2
        z = (self.edges[:-1, None] + halves * (1 + _NODES)).ravel()
        values = np.array([float(self.function(place)) for place in z.tolist()])
        return kernel(z) @ (values * (halves * _WEIGHTS).ravel())

    @property
    def slack(self) -> float:
        """The share of its mass that is in doubt, since floats place it no better."""
        return 4 * float(np.spacing(np.abs(self.edges).max())) / self.width


def feature(draw: Draw, at: float, length: float, *, bounded: bool = False) -> Feature:
    """Draw one of up to ``length / 1000`` in width. If ``bounded``, it takes intervals."""
    w = length * draw.log_uniform(1e-7, 1e-4)
    a, b = at, at + w
    tent = fs.Samples([-1e30, a - w, a, b, 1e30], [0, 0, 1 / w, 0, 0])

    def masked(x):
        out = np.zeros_like(x)
        out[(x > a) & (x < b)] = 1 / w
        return out

    box, hat, bell = [a, b], [a - w, a, b], a + w * np.linspace(-7, 7, 9)
    shapes = {
        "mask": (lambda x: ((x > a) & (x < b)) / w, box),
        "where": (lambda x: np.where(abs(x - a) < w, 0.5 / w, 0), [a - w, b]),
        "if": (lambda x: 1 / w if a <= x < b else 0.0, box),
        "assignment": (masked, box),
        "heaviside": (lambda x: (np.heaviside(x - a, 1) - np.heaviside(x - b, 1)) / w, box),
        "maximum": (lambda x: np.maximum(0, 1 - abs(x - a) / w) / w, hat),
        "record": (lambda x: 1 * tent(x), hat),
        "interp": (lambda x: np.interp(x, tent.x, tent.y), hat),
        "Gaussian": (lambda x: np.exp(-(((x - a) / w) ** 2)) / w / 2, bell),
        "sech": (lambda x: np.cosh(3 * (x - a) / w) ** -2.0 / w, a + w * np.linspace(-7, 7, 29)),
    }
    if not bounded and draw.chance(0.1):
        w = length * draw.log_uniform(1e-5, 1e-4)
        bell = a + w * np.linspace(-7, 7, 9)
        shapes = {"math.exp": (lambda x: math.exp(-(((x - a) / w) ** 2)) / w / 2, bell)}
    name = draw.choice(*shapes)
    function, edges = shapes[name]
    return Feature(f"{name} of width {w:.3g} at {a:.6g}", function, np.array(edges), w)


def record(draw: Draw, length: float) -> Feature:
    """Draw a long record over ``(0, 0.8 length)`` that is mostly zero, inside a function."""
    x = np.linspace(0, length, draw.integer(2000, 20_000))
    y = np.zeros(x.size)
    events = np.unique(draw.rng.integers(x.size // 20, x.size * 3 // 4, draw.integer(1, 12)))
    y[events] = draw.rng.uniform(0.2, 1, events.size)
    samples = fs.Samples(x, y, draw.choice("linear", "pchip"))
    factor, label = 1 / (y.sum() * x[1]), f"{events.size} events among {samples}"
    edges = x[np.unique(np.add.outer(events, [-1, 0, 1]))]
    return Feature(label, lambda z: factor * samples(z), edges, x[1])


def doses(draw: Draw, length: float) -> Feature:
    """Draw a short dose that is repeated over ``(0, 0.8 length)``."""
    count, share = draw.integer(5, 40), draw.log_uniform(1e-5, 1e-2)
    period = 0.8 * length / count
    w, lag = share * period, 0.3 * period
    edges = np.add.outer(lag + period * np.arange(count), [0, w]).ravel()

    def function(t):
        return ((t - lag) % period < w) * (t < 0.8 * length) / (w * count)

    return Feature(f"{count} doses of length {w:.3g}", function, edges, w)


def any_feature(draw: Draw, length: float) -> Feature:
    """Draw one that lies within ``(0, 0.8 length)``."""
    if draw.chance(0.3):
        return draw.choice(record, doses)(draw, length)
    return feature(draw, length * draw.uniform(0.1, 0.75), length)
