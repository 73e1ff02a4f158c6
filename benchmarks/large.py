"""The large problems whose time and memory are measured."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import fracsem as fs
from validation.sweep import relative_error

from . import points
from .solutions import BUMP, broken_line_response

ALPHA = 1.5
NOISY = "noisy load"
NOISY_TOL = 1e-8
_DEGREE = 4


@dataclass(frozen=True)
class Case:
    """``size`` counts elements, or the samples of the noisy load."""

    kind: str
    size: int

    def solver(self) -> Callable[[float], fs.Solution]:
        """The call of ``solve`` at a given order, with the mesh or the data made beforehand."""
        if self.kind == NOISY:
            f = fs.Samples(*self._samples())
            return lambda alpha: fs.solve(fs.RiemannLiouville(alpha) - 1, f, tol=NOISY_TOL)
        if self.kind == "two-sided":
            scheme = fs.Scheme(self._mesh(), _DEGREE, test="continuous")
            return lambda alpha: _two_sided(alpha, scheme)
        scheme = fs.Scheme(self._mesh(), _DEGREE)
        return lambda alpha: one_sided_bump(alpha, scheme)

    def error(self, alpha: float, u: fs.Solution) -> float:
        if self.kind != NOISY:
            return bump_error(u)
        x = points.graded(600)
        return relative_error(u(x), broken_line_response(alpha, *self._samples(), x))

    def _mesh(self) -> fs.Mesh:
        if self.kind == "kernel-based":
            return fs.Mesh.kernel_based(self.size, ALPHA - 1)
        if self.kind == "random":
            return fs.Mesh(np.union1d([0, 1], np.random.default_rng(0).random(self.size - 1)))
        return fs.Mesh.uniform(self.size)

    def _samples(self) -> tuple[NDArray, NDArray]:
        x = np.linspace(0, 1, self.size)
        return x, np.sin(np.pi * x) + 0.1 * np.random.default_rng(0).standard_normal(self.size)


def one_sided_bump(alpha: float, scheme: fs.Scheme, solver: str = "auto") -> fs.Solution:
    op = fs.RiemannLiouville(alpha) - 1
    return fs.solve(op, lambda x: BUMP.load(alpha, x), scheme=scheme, solver=solver)


def bump_error(u: fs.Solution) -> float:
    x = points.graded(100_000)
    return relative_error(u(x), (x * (1 - x)) ** 2)


def _two_sided(alpha: float, scheme: fs.Scheme) -> fs.Solution:
    def load(x: NDArray) -> NDArray:  # the bump is its own mirror image
        return 0.7 * BUMP.load(alpha, x) + 0.3 * BUMP.load(alpha, 1 - x)

    op = 0.7 * fs.RiemannLiouville(alpha) + 0.3 * fs.RiemannLiouville(alpha, side="right") - 1
    return fs.solve(op, load, scheme=scheme)
