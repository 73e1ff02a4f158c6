"""Solutions of nonlinear problems by sinc collocation, with the powers that they really hold."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.signal import convolve2d
from scipy.special import gamma, poch

from ..evolutions.equation import Space
from ..evolutions.truth.two_sided import green
from ..sinc import Grid

STEP = 1 / 22
_DIFFERENCE, _SETTLED, _MOST_STEPS = 1e-7, 2e-14, 200

Load = Callable[[NDArray, NDArray], NDArray]


class Inverse:
    """``-space u = load(y, u)`` on (0, 1) with zero ends."""

    def __init__(self, space: Space) -> None:
        if space.is_one_sided:
            a, b, self._scale = space.order - 1, 1.0, 1.0
        else:
            exponents = green(space)
            a, b, self._scale = exponents.a, exponents.b, exponents.scale
        self.grid = Grid(STEP, a, b)

    @cached_property
    def _reduced(self) -> NDArray:
        return self.grid.inverse() / self._scale

    @cached_property
    def matrix(self) -> NDArray:
        return self.grid.envelope[:, None] * self._reduced

    def solve(self, load: Load, start: NDArray | float = 0.0) -> NDArray:
        """The nodal values, by Newton's method on their real and imaginary parts."""
        y, u = self.grid.t, start + np.zeros(self.grid.t.size)
        turns = (1, 1j) if np.iscomplexobj(load(y, u)) else (1,)
        for _ in range(_MOST_STEPS):
            defect = self.matrix @ load(y, u) - u
            columns = []
            for turn in turns:
                slopes = (load(y, u + turn * _DIFFERENCE) - load(y, u)) / _DIFFERENCE
                columns.append(turn * np.eye(y.size) - self.matrix * slopes)
            jacobian = np.vstack([(np.hstack(columns) / turn).real for turn in turns])
            parts = np.linalg.solve(jacobian, np.hstack([(defect / turn).real for turn in turns]))
            change = np.array(turns) @ parts.reshape(len(turns), -1)
            u = u + change / max(1, abs(change).max())
            if abs(change).max() < 1e-11:
                return u
        raise ArithmeticError("the truth has not converged")

    def with_height(self, shape: Callable[[NDArray], NDArray], height: float) -> tuple:
        """``factor`` and ``u`` for the load ``factor * shape(u)``, if ``u(1/2)`` is ``height``."""
        size, middle = self.grid.t.size, int(np.flatnonzero(self.grid.indices == 0)[0])
        factor, u, border = 0.0, np.zeros(size), np.eye(size + 1)[middle]
        for level in [*np.linspace(0, height, 7)[1:].repeat(2), *[height] * 4]:
            slopes = shape(u + 1e-30j).imag * 1e30
            top = np.c_[np.eye(size) - factor * self.matrix * slopes, -self.matrix @ shape(u)]
            defect = np.append(factor * self.matrix @ shape(u) - u, level - u[middle])
            change = np.linalg.solve(np.vstack([top, border]), defect)
            factor, u = factor + change[-1], u + change[:-1]
        if not abs(change).max() < 1e-10:
            raise ArithmeticError("the truth has not converged")
        return float(factor), u

    def at(self, load: NDArray, y: NDArray, rest: NDArray) -> NDArray:
        """The solution for these nodal values of the load."""
        envelope = y**self.grid.a * rest**self.grid.b
        return envelope * (self.grid.at(y, rest) @ (self._reduced @ load))


def beside_a_wall(order: float, k: float, x: NDArray, terms: int = 24) -> NDArray:
    """``D^order u = k u^2 - 1``, with no flux at 0 and ``u(1) = 0``, as a double power series."""
    i, j = np.mgrid[:terms, :terms]
    powers = order - 2 + i * (2 * order - 2) + 2 * j
    gains = k / poch(powers + order - 1, order)  # of I^order on the powers in u^2

    def value(pole: float, places: NDArray) -> NDArray:
        series = np.zeros((terms, terms))
        for _ in range(terms):
            series[1:] = (gains * convolve2d(series, series)[:terms, :terms])[:-1]
            series[0, :2] = pole, -1 / gamma(order + 1)
        return np.tensordot(np.power.outer(places, powers), series, 2)

    return value(brentq(value, 0, 0.9, (np.float64(1),), xtol=1e-15), x)


def cosine_modes(
    memory: list[tuple[float, float]],
    diffusion: complex,
    term: Callable[[NDArray], NDArray],
    start: Callable[[NDArray], NDArray],
    shares: NDArray,
    y: NDArray,
    fine: bool,
) -> NDArray:
    """``sum c C^b u = diffusion u_yy + term(u)`` between zero slopes, at ``shares`` of 1.25.

    Each mode's Volterra equation is collocated over the whole run, and the term is iterated.
    """
    count, (lead, order) = (56 if fine else 44), memory[0]
    grid = Grid(1 / 14 if fine else 1 / 11, min(order, 1), 1)
    places, waves = (np.arange(count) + 0.5) / count, np.pi * np.arange(count)
    basis = np.cos(np.outer(waves, places))
    projection, integral = np.linalg.inv(basis), 1.25**order * grid.integral(order)
    left = lead * np.eye(grid.t.size)
    left = left + sum(c * 1.25 ** (order - b) * grid.integral(order - b) for c, b in memory[1:])
    first = start(places) @ projection
    rates = diffusion * waves**2
    responses = np.linalg.solve(left + rates[:, None, None] * integral, integral[None])
    modes = np.tile(first, (grid.t.size, 1))
    for _ in range(_MOST_STEPS):
        forces = term(modes @ basis) @ projection - rates * first
        change = first + (responses @ forces.T[:, :, None])[..., 0].T - modes
        modes = modes + change
        if abs(change).max() < _SETTLED:
            break
    t = shares / 1.25
    return grid.at(t, 1 - t) @ modes @ np.cos(np.outer(waves, y))
