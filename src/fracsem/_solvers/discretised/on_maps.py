"""The equations of mapped elements."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..._discrete.form import Form
from ..._discrete.mapped.choice import mapped_system
from ..._linalg.direct import BandedLU, DenseLU
from ..._model.mapped import Series
from ..._model.scheme import Scheme
from ..._sampling.resolved import Resolved
from ..._types import Indices, Positions, Reals, Values
from .equations import LEAST_SCALE, Equations, Solve

_SMALL = 30_000  # entries of a matrix whose product costs less than a loop over elements
_THIN = 0.2  # with a smaller share of nonzero entries, a sparse product is the quicker
_COLUMNS = 256  # of a sparse matrix that are built at once, as a dense block


def _for_products(matrix: Values) -> Any:
    """Return the matrix in the form, dense or sparse, whose products are quicker."""
    is_thin = matrix.size > _SMALL and np.mean(matrix != 0) < _THIN
    return sparse.csr_array(matrix) if is_thin else matrix


def _times(matrix: Any, columns: Values) -> Values:
    """Without a complex copy of a real matrix."""
    if columns.dtype.kind == "c" != matrix.dtype.kind:
        return np.asarray(matrix @ np.ascontiguousarray(columns).view(float)).view(complex)
    product: Values = matrix @ columns
    return product


def _sparse_matrix(linear_map: Callable[[Values], Values], count: int) -> Any:
    """Return the matrix of a map on columns of ``count`` entries, without holding all its zeros."""
    blocks = (np.eye(count, min(_COLUMNS, count - i), -i) for i in range(0, count, _COLUMNS))
    return sparse.csr_array(sparse.hstack([sparse.csr_array(linear_map(b)) for b in blocks]))


def _banded_solve(matrix: Any, order: Indices) -> Solve:
    """Factor a sparse matrix that is banded once its rows and columns are put in this order."""
    factors, back = BandedLU(matrix[order][:, order]), np.argsort(order)
    return lambda rows: factors.solve(rows[order])[back]


class OnMaps(Equations):
    """The last two entries of a state are the data of its ends."""

    def __init__(self, form: Form, scheme: Scheme, coefficients: Mapping[int, Resolved]) -> None:
        self._system = system = mapped_system(form, scheme, coefficients)
        self.form, self.solver, self.dtype, self.is_dense = form, "dense", system.matrix.dtype, True
        self._size, self.has_fixed_depth = len(system.matrix), scheme.test == "continuous"
        self._latest: tuple[Values | None, Any] = None, None  # slopes, and A + J

    @cached_property
    def scales(self) -> Reals:
        norms = self._system.norms
        return np.append(np.maximum(norms / norms.max(), LEAST_SCALE), [1, 1])[:, None]

    def load(self, data: Resolved) -> Values:
        return self._system.load(data)

    def line(self, ends: Values) -> Values:
        return np.concatenate([np.zeros((self._size, ends.shape[1])), ends])

    def operator(self, states: Values, ends: Values | None = None) -> Values:
        rows = _times(self._matrix, states[:-2])
        return np.asarray(rows + self._lift @ states[-2:] if states[-2:].any() else rows)

    def mass(self, states: Values) -> Values:
        return _times(self._quick_mass, states)

    def magnitudes(self, states: Values) -> Reals:
        return self._system.magnitudes(states[:-2])

    def factored(self, pole: complex, slopes: Values | None = None) -> Solve:
        system, matrix = self._system, self._matrix
        if slopes is not None:
            if slopes is not self._latest[0]:
                self._latest = slopes, matrix + self._weighted_mass(slopes)
            matrix = self._latest[1]
        if self._is_banded:
            solve = _banded_solve(pole * self._quick_mass[:, :-2] - matrix, self._band_order)
        else:
            solve = DenseLU(pole * system.mass - matrix if pole else -matrix).solve
        return lambda rows: np.concatenate([solve(rows), np.zeros((2, rows.shape[1]))])

    def functions(self, states: Values) -> list[Series]:
        return list(map(self._system.function, self._series(states)))

    def sizes(self, states: Values, beside: Values | None = None) -> Reals:
        if beside is None or not self.form.has_wall:
            return self._system.sizes(self._series(states))
        return self._system.sizes(self._series(states), self._series(beside))

    def size(self, state: Values) -> float:
        if self.form.has_wall:
            return super().size(state)
        return float(np.abs(self.values(state)[self._system.is_inside]).max())

    def masses(self, states: Values) -> Values:
        return np.asarray(self._masses @ states)

    @property
    def points(self) -> Positions:
        return self._system.points

    def values(self, states: Values) -> Values:
        return _times(self._quick_basis, states)

    def rows(self, values: Values) -> Values:
        if self._is_banded or (self._basis.size <= _SMALL and self._system.scheme.test != "local"):
            return _times(self._tests, values)
        return self._system.rows(values)

    def _weighted_mass(self, weights: Values) -> Any:
        """Return the matrix of ``u -> weights * u``, for a column of weights at the points."""
        if self._is_banded:
            return self._tests @ self._quick_basis[:, :-2].multiply(weights)
        return self._system.rows(weights * self._basis[:, :-2])

    @cached_property
    def _is_banded(self) -> bool:
        """Whether the operator is local, on so many elements that its matrix is mostly zeros."""
        return bool(sparse.issparse(self._matrix))

    @cached_property
    def _matrix(self) -> Any:
        is_local = not self.form.remembered and self._system.scheme.test == "continuous"
        return _for_products(self._system.matrix) if is_local else self._system.matrix

    @cached_property
    def _band_order(self) -> Indices:
        """The unknowns from left to right; those of free ends come last in a state."""
        first_coupled = (self._system.mass != 0).argmax(axis=1)
        return np.argsort(first_coupled, kind="stable")

    @cached_property
    def _tests(self) -> Any:
        rows, count = self._system.rows, self.points.size
        return _sparse_matrix(rows, count) if self._is_banded else rows(np.eye(count))

    @cached_property
    def _quick_basis(self) -> Any:
        if self._is_banded:
            return _sparse_matrix(self._at_points, self._size + 2)
        return _for_products(self._basis)

    @cached_property
    def _quick_mass(self) -> Any:
        return sparse.csr_array(self._whole_mass) if self._is_banded else self._whole_mass

    @cached_property
    def _lift(self) -> Values:
        return self._system.lift(np.eye(2))

    @cached_property
    def _whole_mass(self) -> Values:
        return np.hstack([self._system.mass, self._system.mass_lift(np.eye(2))])

    @cached_property
    def _masses(self) -> Values:
        series = self._series(np.eye(self._size + 2))
        return np.tensordot(series, self._system.function(series[0]).masses, 2)

    @cached_property
    def _basis(self) -> Values:
        """From states to values, which collocation has as its mass matrix."""
        if self._system.scheme.test == "local":
            return self._whole_mass[: self.points.size]
        return self._at_points(np.eye(self._size + 2))

    def _at_points(self, states: Values) -> Values:
        return self._system.at_places(self._series(states))

    def _series(self, states: Values) -> Values:
        return self._system.series(states[:-2], states[-2:])
