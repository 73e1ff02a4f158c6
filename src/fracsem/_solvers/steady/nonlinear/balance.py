"""``op u + N(x, u) = f`` on one scheme, and its linearisation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...._discrete.inverse import EPSILON, rounding_errors
from ...._refinement.error_norm import relative
from ...._types import Values
from ...discretised import Equations
from ...nonlinear_term import NonlinearTerm, Slopes
from .pin import Pin

_DRAWS = 3  # of rounding errors; one alone can miss the mode of a nearby fold
_INNER_TOL, _INNER_STEPS = 1e-8, 60  # for the part of a linearisation that acts on conj(u)


class Iterate(NamedTuple):
    """A guess has values at the points, but no state until a whole step has been taken."""

    values: Values
    term: Values
    """The nonlinear term at those values."""
    state: Values | None = None


@dataclass(frozen=True, eq=False)
class Balance:
    equations: Equations
    term: NonlinearTerm
    rows: Values
    ends: Values
    pin: Pin | None = None
    strength: float = 1.0
    """In a continuation, the factor on the term."""
    tether: tuple[complex, Values] | None = None
    """One more force: a rate times the distance from these values."""

    def at(self, values: Values, state: Values | None = None) -> Iterate:
        return Iterate(values, self.term(self.equations.x, values), state)

    def forces(self, iterate: Iterate) -> Values:
        if self.strength == 1 and not self.tether:
            return iterate.term
        rate, rest = self.tether or (0.0, iterate.values)
        pull = rate * (iterate.values - rest)
        return np.asarray(self.strength * iterate.term + pull if self.strength else pull)

    @property
    def admits_zero(self) -> bool:
        zero = self.at(np.zeros((self.equations.x.size, 1)))
        if self.ends.any() or not np.isfinite(zero.term).all():
            return False
        return not (self.rows - self.equations.rows(self.forces(zero))).any()

    @cached_property
    def line(self) -> Values:
        return self.equations.line(self.ends)


class Linearisation:
    """Raises ``LinAlgError`` if it is singular."""

    def __init__(self, balance: Balance, iterate: Iterate) -> None:
        self._balance, equations, strength = balance, balance.equations, balance.strength
        plain, conjugate = balance.term.slopes(equations.x, iterate.values, iterate.term)
        self.slopes = strength * plain + (balance.tether or (0,))[0]
        self._conjugate = None if conjugate is None else strength * conjugate
        self._negated = equations.factored(0.0, self.slopes)
        self._held = balance.pin.holder(self._solve, equations) if balance.pin else np.asarray

    def step(self, iterate: Iterate) -> tuple[Values, Values]:
        """The values and the state that solve the equation, were it linear from here on."""
        balance, equations = self._balance, self._balance.equations
        forces = balance.forces(iterate)
        if iterate.state is not None:
            return self._corrected(iterate.state, forces)
        values, state = equations.values(balance.line), balance.line
        # From a guess the correction is all of u, of which thin elements or an inner iteration
        # leave too much.
        for _ in range(1 if self._conjugate is None and equations.is_dense else 2):
            values, state = self._corrected(state, forces + self.times(values - iterate.values))
        return values, state

    def times(self, changes: Values) -> Values:
        """Return the change in the forces for these changes of ``u`` at the points."""
        return Slopes(self.slopes, self._conjugate).times(changes)

    def _corrected(self, state: Values, forces: Values) -> tuple[Values, Values]:
        balance, equations = self._balance, self._balance.equations
        residual = balance.rows - equations.operator(state, balance.ends) - equations.rows(forces)
        state = self._held(state + self._solve(residual))
        return equations.values(state), state

    def rounding(self, iterate: Iterate) -> float:
        """The relative error that it causes in a solution."""
        balance, equations, state = self._balance, self._balance.equations, iterate.state
        assert state is not None
        if not state.any():
            return EPSILON
        terms = np.abs(iterate.term) + np.abs(self.slopes * iterate.values)
        magnitudes = (
            equations.magnitudes(state) + np.abs(balance.rows) + np.abs(equations.rows(terms))
        )
        responses = self.response(magnitudes * rounding_errors(len(magnitudes), _DRAWS))
        errors = equations.sizes(responses, state.repeat(_DRAWS, axis=1))
        return EPSILON + relative(float(np.linalg.norm(errors)), float(equations.sizes(state)[0]))

    def response(self, rows: Values) -> Values:
        return self._held(self._solve(rows))

    def _solve(self, rows: Values) -> Values:
        states = -self._negated(rows)
        if self._conjugate is None:
            return states
        return np.column_stack([self._with_conjugate(own) for own in states.astype(complex).T])

    def _with_conjugate(self, state: Values) -> Values:
        """The map is linear over the reals only, and the analytic part preconditions it."""
        equations, conjugate = self._balance.equations, self._conjugate
        assert conjugate is not None

        def apply(parts: Values) -> Values:
            own = np.ascontiguousarray(parts, float).view(complex).reshape(-1, 1)
            felt = self._negated(equations.rows(conjugate * equations.values(own).conj()))
            return np.asarray(own - felt).ravel().view(float)

        given = np.ascontiguousarray(state).view(float)
        operator = LinearOperator((given.size,) * 2, apply, dtype=float)
        found = gmres(operator, given, rtol=_INNER_TOL, restart=_INNER_STEPS, maxiter=1)[0]
        return np.asarray(found).view(complex)
