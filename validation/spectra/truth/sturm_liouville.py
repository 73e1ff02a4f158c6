"""Eigenpairs at order 2, by a Galerkin method of high degree on a mesh that fits the data."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ...mittag_leffler import mp
from .spectrum import Spectrum

Function = Callable[[NDArray], NDArray]


@dataclass(frozen=True)
class SturmLiouville:
    """``-(diffusion y')' + potential y = value weight y``, whose modes are ``u = factor y``.

    ``cuts`` holds the ends and every point at which the data are rough. The pieces between are
    divided to give about ``elements`` in all, and more for many modes. A weight that changes
    sign needs a potential that is not negative.
    """

    cuts: tuple[float, ...]
    potential: Function = np.zeros_like
    weight: Function = np.ones_like
    diffusion: Function = np.ones_like
    factor: Function = np.ones_like
    elements: int = 12

    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        widest = (self.cuts[-1] - self.cuts[0]) / (self.elements + count / 2)
        pieces = [
            np.linspace(a, b, math.ceil((b - a) / widest), endpoint=False)
            for a, b in pairwise(self.cuts)
        ]
        edges = np.concatenate([*pieces, self.cuts[-1:]])
        return [self._galerkin(count, x, edges, degree) for degree in (26, 22)]

    def _galerkin(self, count: int, x: NDArray, edges: NDArray, degree: int) -> Spectrum:
        z, w = _gauss(degree + 8)
        half = np.diff(edges)[:, None] / 2
        nodes, dx = (edges[:-1, None] + half * (1 + z)).ravel(), (half * w).ravel()
        owners = np.repeat(np.arange(half.size), z.size)
        heights, slopes = _basis(edges, degree, owners, np.tile(z, half.size))
        pencil = _Pencil(
            heights, slopes, *(dx * f(nodes) for f in (self.diffusion, self.potential, self.weight))
        )
        values, states = zip(*map(pencil.polished, *pencil.nearest_zero(count)), strict=True)
        owners = np.searchsorted(edges, x) - 1
        at_x, _ = _basis(edges, degree, owners, (x - edges[owners]) / half[owners, 0] - 1)
        return Spectrum(np.array(values), (at_x @ np.transpose(states)).T * self.factor(x))


class _Pencil:
    """The matrices, from the basis at quadrature nodes and the data times the rule's weights."""

    def __init__(
        self,
        heights: sparse.csr_array,
        slopes: sparse.csr_array,
        p: NDArray,
        q: NDArray,
        w: NDArray,
    ) -> None:
        self.heights, self.slopes, self.p, self.q, self.w = heights, slopes, p, q, w
        self.stiffness = (slopes.T * p) @ slopes + (heights.T * q) @ heights
        self.mass = (heights.T * w) @ heights

    def nearest_zero(self, count: int) -> tuple[NDArray, NDArray]:
        """From the whole spectrum of the inverse, shifted to be definite, so none is missed."""
        pole = min(0, (self.q.real / self.w).min()) if self.w.min() > 0 else 0
        mass, shifted = self.mass.toarray(), (self.stiffness - pole * self.mass).toarray()
        if np.iscomplexobj(shifted):
            reciprocals, states = np.linalg.eig(np.linalg.solve(shifted, mass))
        else:
            reciprocals, states = linalg.eigh(mass, shifted)
        with np.errstate(divide="ignore"):
            values = pole + 1 / reciprocals
        nearest = np.argsort(abs(values))[:count]
        return values[nearest], states.T[nearest]

    def polished(self, value: complex, state: NDArray) -> tuple[complex, NDArray]:
        """Residual inverse iteration, which restores the digits that the matrices lose.

        The pole lies off the axis, so that the modes of equal values do not fall together.
        """
        inverse = splu((self.stiffness - value * (1 + 1e-7j) * self.mass).tocsc())
        for _ in range(3):
            y, slope = self.heights @ state, self.slopes @ state
            value = (self.p @ slope**2 + self.q @ y**2) / (self.w @ y**2)
            residual = self.slopes.T @ (self.p * slope)
            residual += self.heights.T @ ((self.q - value * self.w) * y)
            change = inverse.solve(residual.astype(complex))
            state = state - (change if np.iscomplexobj(state) else change.real)
        return value, state


def _basis(
    edges: NDArray, degree: int, owners: NDArray, z: NDArray
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Hats and integrated Legendre polynomials, and their slopes, at ``z`` in these elements."""
    n, table = np.arange(1, degree), legendre.legvander(z, degree)
    bubbles = (table[:, 2:] - table[:, :-2]) / (2 * n + 1)
    heights = np.column_stack([(1 - z) / 2, bubbles, (1 + z) / 2])
    slopes = np.column_stack([-table[:, 0] / 2, table[:, 1:-1], table[:, 0] / 2])
    slopes *= 2 / np.diff(edges)[owners, None]
    rows = np.repeat(np.arange(z.size), degree + 1)
    columns = (degree * owners[:, None] + np.arange(degree + 1)).ravel()
    shape = z.size, degree * (edges.size - 1) + 1
    heights, slopes = (
        sparse.csr_array((entries.ravel(), (rows, columns)), shape)[:, 1:-1]
        for entries in (heights, slopes)
    )
    return heights, slopes


@cache
def _gauss(n: int) -> tuple[NDArray, NDArray]:
    """Correctly rounded; NumPy's weights are off by 1e-14."""
    nodes, weights = mp.gauss_quadrature(n, "legendre")
    return np.array(list(nodes), dtype=float), np.array(list(weights), dtype=float)
