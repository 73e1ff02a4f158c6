"""The resolvent of the Laplacian or a two-sided sum, by sinc collocation of the inverse."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import schur
from scipy.special import expit, gamma, log_expit, sici

from ...spectra.truth.green import Green, Grid
from ..data import Frame, Shape
from ..equation import Space

_FINE_STEP, _COARSE_STEP = 1 / 42, 1 / 36
RESOLVED_WAVE_NUMBER = 280  # the coarse grid holds this over the middle of the domain


def green(space: Space) -> Green:
    if space.form == "laplacian":
        return Green(space.order / 2, space.order / 2, (0.0, 1.0))
    return Green.two_sided(space.order, space.share, (0.0, 1.0))


class TwoSided:
    """Solves ``(z - space) u = load`` at ``x``, with a column for each ``z``.

    A box or a point mass is cut off at the grid's highest frequency. That is exact only in an
    evolution that has had time to damp everything above ``RESOLVED_WAVE_NUMBER``.
    """

    def __init__(self, frame: Frame, space: Space, z: NDArray, x: NDArray, fine: bool) -> None:
        self.frame, self.z, exponents = frame, z, green(space)
        self.grid, self.inverse, self.triangle, vectors = _factored(space, fine)
        y, rest = frame.y(x)[:, None], frame.rest(x)[:, None]
        interpolation = self.grid.combine(np.log(y / rest), np.ones(1))
        self.at_x = y**exponents.a * rest**exponents.b * interpolation @ vectors

    def __call__(self, load: Shape) -> NDArray:
        right = self.inverse @ self._nodal(load)
        states = np.zeros((right.size, self.z.size), complex)
        for i in reversed(range(right.size)):
            known = self.triangle[i, i + 1 :] @ states[i + 1 :]
            states[i] = (right[i] - self.z * known) / (1 + self.z * self.triangle[i, i])
        return self.at_x @ states

    def _nodal(self, load: Shape) -> NDArray:
        frame, grid = self.frame, self.grid
        if not load.singular:
            return load.function(frame.base + frame.sign * frame.length * expit(grid.logits))
        values = np.zeros(grid.indices.size)
        for size, at, power in load.onsets:
            y, rest = frame.y(at), frame.rest(at)
            tau = np.arcsinh(np.log(y / rest))
            offsets = grid.indices - tau / grid.step
            if power == -1:
                values += size * np.sinc(offsets) / (grid.step * y * rest * np.cosh(tau))
            elif power == 0:
                values += size * (0.5 + sici(np.pi * offsets)[0] / np.pi)
            else:
                raise ValueError(f"only jumps and masses can be cut off, not {load.text}")
        return values


@cache
def _factored(space: Space, fine: bool) -> tuple[Grid, NDArray, NDArray, NDArray]:
    """The grid; and in Schur's basis the inverse on loads, that on ``u / envelope``, the basis."""
    exponents = green(space)
    a, b = exponents.a, exponents.b
    grid = Grid(_FINE_STEP if fine else _COARSE_STEP, a, b)
    envelope = np.exp(a * log_expit(grid.logits) + b * log_expit(-grid.logits))
    inverse = grid.mean(1, b, side=-1) @ grid.mean(b + 1, a, side=1)
    inverse /= exponents.scale * gamma(a) * gamma(b)
    triangle, vectors = schur(inverse * envelope, output="complex")
    return grid, vectors.conj().T @ inverse, triangle, vectors
