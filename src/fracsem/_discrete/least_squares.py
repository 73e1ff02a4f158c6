"""Solving on the whole line where the symbol winds around zero, which no square system does stably.

``op u = 0`` then has solutions that die away toward one side, as the free vibrations of a damped
oscillator do. Elements far wider than those cannot hold them, so one can start unopposed where the
mesh turns from wide to fine. It is rough there, whereas the true solution is resolved everywhere.
So the equations are met in the sense of least squares together with one more for each wide
element: that its highest mode be zero. That is consistent to the order of the method.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs, qr, solve_triangular

from .._errors import ToleranceError
from .._linalg.real import in_real_arithmetic
from .._model.scheme import Scheme
from .._types import Reals, Values
from .form import Form
from .inverse import Solver
from .system import System

_MOST_UNKNOWNS = 4000  # the factorisation is dense, and then takes several seconds
_WEIGHT = 0.1  # of a highest mode, beside an equation whose residual would move u as much
FROM_REST = (
    "use solve_ivp on a finite stretch, from rest before the load, if op is left-sided and its "
    "free vibrations die"
)


class _Factors:
    """Maps rows to the state with zero ends that fits them best, by a QR factorisation."""

    def __init__(self, system: System) -> None:
        self.system, layout, sloped = system, system.layout, system.border.sloped
        self._basis = sparse.block_diag([layout.spread[:, 1:-1], np.eye(len(sloped))], "csr")
        self._rows = [*range(1, layout.unknowns - 1), *sloped]
        self._scales = 1 / _stiffness(system)[self._rows, None]
        is_wide = (system.scheme.mesh.widths > system.form.reach) & (layout.sizes > 1)
        self._highest = layout.starts[1:][is_wide] - 2
        states = self._basis.toarray()
        matrix = np.vstack(
            [self._scales * system.apply(states)[self._rows], _WEIGHT * states[self._highest]]
        )
        # Thin elements have huge rows, which Householder's method must meet first.
        self._order = np.argsort(-np.abs(matrix).max(axis=1))
        self._reflectors, self._r = qr(matrix[self._order], mode="raw", overwrite_a=True)

    def __call__(self, rows: Values) -> Values:
        highest = np.zeros((self._highest.size, rows.shape[1]))
        return self._fitted(np.vstack([self._scales * rows[self._rows], highest]))

    def smoothing(self, state: Values) -> Values:
        """Return the correction that the highest modes of a state ask for."""
        rows = np.zeros((len(self._rows), state.shape[1]))
        return self._fitted(np.vstack([rows, -_WEIGHT * state[self._highest]]))

    def _fitted(self, sides: Values) -> Values:
        if sides.dtype.kind == "c" != self._r.dtype.kind:
            return in_real_arithmetic(self._fitted, sides)
        name, adjoint = ("unmqr", "C") if self._r.dtype.kind == "c" else ("ormqr", "T")
        (reflect,) = get_lapack_funcs((name,), (self._r,))
        turned = reflect("L", adjoint, *self._reflectors, sides[self._order], sides.shape[1])[0]
        amounts = solve_triangular(self._r, turned[: len(self._r)], check_finite=False)
        return np.asarray(self._basis @ amounts)


class LeastSquaresSolver(Solver):
    """A ``Solver`` for a form on the whole line whose symbol winds around zero."""

    def __init__(self, form: Form, scheme: Scheme) -> None:
        if scheme.dofs > _MOST_UNKNOWNS:
            raise ToleranceError(
                f"a lower term of op feeds long waves, so the line takes a dense solver, and this "
                f"problem needs over {_MOST_UNKNOWNS:,} unknowns, for the detail in f or the "
                f"waves that it excites; {FROM_REST}"
            )
        self.system, self._stretches = System(form, scheme, "dense"), []
        self.inverse = self._factors = _Factors(self.system)

    def _smoothing(self, state: Values) -> Values | float:
        return self._factors.smoothing(state)


def _stiffness(system: System) -> Reals:
    """Return, for each row, about the residual that changes the solution by 1.

    Over a length ``l`` that is ``sum_k |c_k| l^(1 - order_k)``. Above order 1 a thinner element
    than the operator's reach acts as a point load does, on that whole reach.
    """
    form, layout = system.form, system.layout
    lengths = system.scheme.mesh.widths
    if form.order > 1:
        lengths = np.maximum(lengths, form.reach)
    terms = zip(form.parts, form.sizes, strict=True)
    by_element = sum(size * lengths ** (1 - part.order) for part, size in terms)
    return np.asarray(layout.collect @ np.repeat(by_element, layout.sizes + 1))
