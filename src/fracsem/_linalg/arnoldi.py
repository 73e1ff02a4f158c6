"""The largest eigenvalues of a linear map, by Arnoldi's method on a block of vectors.

One starting vector, as ARPACK takes, finds one copy of a repeated eigenvalue. A block finds as
many as it has columns.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._types import Indices, Reals, Values

_GROWTH = 1.4  # of the basis between two looks, which then cost about twice the last one in all


class Ritz(NamedTuple):
    """Approximate eigenpairs, the largest value first."""

    values: Values
    residuals: Reals
    """Relative to each value."""
    basis: Values
    coordinates: Values

    def vectors(self, chosen: Indices) -> Values:
        return np.asarray(self.basis @ self.coordinates[:, chosen])


def ritz_pairs(
    apply: Callable[[Values], Values], size: int, dtype: DTypeLike, block: int, columns: range
) -> Iterator[Ritz]:
    """Ever better pairs of ``apply`` on ``(size, block)``, from bases of sizes within ``columns``.

    Where the basis would fill most of the space, the last pairs are the whole matrix's.
    """
    most = min(columns.stop, size // 2)
    basis = np.empty((size, most + 2 * block), dtype, order="F")
    projected = np.zeros((basis.shape[1],) * 2, dtype)
    wanted, done = columns.start, 0
    if wanted <= most:
        start = apply(np.random.default_rng(0).standard_normal((size, block)))
        basis[:, :block] = np.linalg.qr(start)[0]
    while wanted <= most:
        while done < wanted:
            new, known = slice(done, done + block), done + block
            images = apply(basis[:, new])
            basis[:, known : known + block] = _orthonormal(images, basis[:, :known])
            projected[: known + block, new] = basis[:, : known + block].conj().T @ images
            done = known
        yield _pairs(
            projected[:done, :done], projected[done : done + block, :done], basis[:, :done]
        )
        wanted = int(_GROWTH * done)
    if size <= 2 * columns.stop:
        identity = np.eye(size)
        yield _pairs(apply(identity), identity[:0], identity)


def _orthonormal(images: Values, basis: Values) -> Values:
    """Twice, since what is left after the first pass may be all rounding."""
    for _ in range(2):
        images = np.linalg.qr(images - basis @ (basis.conj().T @ images))[0]
    return images


def _pairs(matrix: Values, beyond: Values, basis: Values) -> Ritz:
    values, coordinates = np.linalg.eig(matrix)
    order = np.argsort(-abs(values), kind="stable")
    order = order[values[order] != 0]
    values, coordinates = values[order].astype(complex), coordinates[:, order]
    residuals = np.linalg.norm(beyond @ coordinates, axis=0) / abs(values)
    return Ritz(values, residuals, basis, coordinates)
