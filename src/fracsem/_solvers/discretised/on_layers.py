"""The equations of polynomial elements."""

from functools import cached_property

import numpy as np

from ..._discrete.form import Form
from ..._discrete.inverse import Inverse
from ..._discrete.quadrature import points_within
from ..._discrete.system import System
from ..._linalg.layout import used_slots
from ..._model import positions
from ..._model.mapped import Series
from ..._model.piecewise import Piecewise, as_coefficients
from ..._model.scheme import Scheme
from ..._reference.fractional import integral_matrix
from ..._reference.polynomials import gauss, interpolation, jacobi, parity, trial_basis
from ..._refinement.singularities import MARGIN
from ..._sampling.resolved import Resolved
from ..._types import Positions, Reals, Values
from .equations import LEAST_SCALE, Equations, Solve
from .lifting import LocallyLifted


class OnLayers(Equations):
    def __init__(self, form: Form, scheme: Scheme, solver: str, lifting_width: float) -> None:
        self._system = system = (
            LocallyLifted(form, scheme, solver, lifting_width)
            if lifting_width < form.length
            else System(form, scheme, solver)
        )
        self.form, self.solver, self.dtype, self.is_dense = form, system.solver, system.dtype, False
        self._mesh, self._slots = scheme.mesh, system.layout.slots
        self._degree, self._used = int(scheme.degrees.max()), used_slots(scheme.degrees)
        self._z = gauss(3 * self._degree // 2 + 2)[0]  # so that a square is integrated exactly

    @cached_property
    def scales(self) -> Reals:
        widths, sizes = self._mesh.widths, self._system.layout.sizes
        scales = np.maximum(np.sqrt(widths / min(widths.max(), self.form.length)), LEAST_SCALE)
        return np.asarray(np.repeat(scales, sizes + 1)[:, None] * self._system.weights)

    def load(self, data: Resolved) -> Values:
        return self._system.load(data.function)

    def line(self, ends: Values) -> Values:
        return self._system.line(ends)

    def operator(self, states: Values, ends: Values | None = None) -> Values:
        rows = self._system.apply(states)
        return rows + self._system.base_terms(ends) if ends is not None and ends.any() else rows

    def mass(self, states: Values) -> Values:
        return self._system.mass.apply(states)

    def magnitudes(self, states: Values) -> Reals:
        return self._system.magnitudes(states)

    def factored(self, pole: complex, slopes: Values | None = None) -> Solve:
        if slopes is None:
            inverse = Inverse(self._system, pole)
        else:
            series = (pole - slopes).reshape(-1, self._z.size) @ interpolation(self._z.size)
            weight = Piecewise(self._mesh._positions, as_coefficients(series))
            inverse = Inverse(self._system.with_weight(weight), 1.0)
        return lambda rows: -inverse(rows)

    def functions(self, states: Values) -> list[Series]:
        return [self._system.function(state) for state in states.T]

    def sizes(self, states: Values, beside: Values | None = None) -> Reals:
        sizes, starts = np.abs(states[: self._slots]), self._system.layout.starts[:-1]
        if not self.form.has_wall:
            return np.asarray(sizes.max(axis=0))
        if beside is None:
            return np.asarray((sizes * self._counted * self._system.weights).max(axis=0))
        heights = np.maximum.reduceat(np.abs(beside[: self._slots]), starts)
        means = self._mesh.widths @ heights / (2 * self.form.length) + np.finfo(float).tiny
        sizes = np.maximum.reduceat(sizes * self._counted, starts)
        return np.asarray((sizes * (means / np.maximum(heights, means))).max(axis=0))

    @cached_property
    def _counted(self) -> Reals:
        """Within the margin of a wall, entries count for ever less."""
        shares = np.ones(self._mesh.widths.size)
        for end, gaps in zip(self.form.ends, positions.reaches(self._mesh._positions), strict=True):
            if end.pole:
                shares *= np.minimum(gaps / (MARGIN * self.form.length), 1) ** 2
        return np.repeat(shares, self._system.layout.sizes + 1)[:, None]

    def masses(self, states: Values) -> Values:
        means = trial_basis(self._degree)[:, 0]
        return np.asarray(np.outer(self._mesh.widths, means)[self._used] @ states[: self._slots])

    def tidied(self, states: Values) -> Values:
        """An increment repeats the difference of two nodal values."""
        starts, states = self._system.layout.starts, states.copy()
        last = (states[starts[-2]] + states[starts[-1] - 1]) * (not self.form.ends[1].is_held)
        states[starts[1:] - 1] = np.diff(states[starts[:-1]], axis=0, append=last[None])
        return states

    @cached_property
    def points(self) -> Positions:
        offsets = np.outer(self._mesh.widths, (1 + self._z) / 2)
        return positions.shifted(self._mesh._positions[:-1, None], offsets).ravel()

    @cached_property
    def x(self) -> Reals:
        nodes = self._mesh._positions
        return points_within(nodes[:-1], nodes[1:], self._z).ravel()

    def values(self, states: Values) -> Values:
        padded = np.zeros((*self._used.shape, states.shape[1]), states.dtype)
        padded[self._used] = states[: self._slots]
        return np.asarray(self._basis @ padded).reshape(-1, states.shape[1])

    def rows(self, values: Values) -> Values:
        system = self._system
        rows: Values = self._tests @ values.reshape(len(self._used), self._z.size, -1)
        rows = system.space.arrange(rows, system.scheme.degrees)[self._used]
        return system.border.loads(np.asarray(system.layout.collect @ rows))

    @cached_property
    def _basis(self) -> Reals:
        return np.asarray((trial_basis(self._degree) @ jacobi(self._degree, 0.0, self._z)).T)

    @cached_property
    def _tests(self) -> Reals:
        """From an element's values to its rows, which integrate their interpolant."""
        space, count = self._system.space, self._z.size
        signs = parity(count) if space.facing == "right" else np.ones(count)
        moments = integral_matrix(0.0, space.mu, self._degree + 1, count) * signs
        tests = space.expansion(self._degree, space.facing, slice(None))
        halves = self._mesh.widths[:, None, None] / 2
        return np.asarray(halves * (tests @ (moments @ interpolation(count).T)))
