"""Whether a computed solution has a true one nearby, when its Jacobian is nearly singular.

Every error bound here is a residual times the inverse of the Jacobian ``J``. But ``J`` is known
only at a state some way ``r`` from the solution. By the Newton-Kantorovich theorem the bound holds
if ``h = ||J^-1 (J(u + r) - J(u))||`` is below 1/2. Otherwise the true Jacobian may be singular, and
a tiny residual means nothing, as for a front far from both ends.
"""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from ...._discrete.inverse import rounding_errors
from ...._model.mapped import Series
from ...._types import Reals, Values
from .balance import Balance, Linearisation
from .newton import Converged

LIMIT = 1 / 2
# Up to this norm of J^-1 |N'|, the term cannot bring J near singularity by small changes. A term
# that only damps stays below 1, however its slope jumps at a kink.
_WELL_CONDITIONED = 5
_DRAWS, _ITERATIONS = 2, 2  # of inverse iteration, in which a nearly singular mode stands out fast
_STEP = 1e-6  # of u, in central differences, which leave the slope about ten digits
_KINKED = 0.1  # a smooth term's curvature changes by less when the step is halved
_SAME = 1e-9


class Kantorovich:
    """Estimates ``h`` along the modes that the last linearisation amplifies most."""

    def __init__(self, balance: Balance, found: Converged) -> None:
        self._balance, self._found = balance, found
        weights = np.abs(found.linearisation.slopes)
        self._modes: Values = rounding_errors(len(weights), _DRAWS)
        for _ in range(_ITERATIONS):
            images = self._solved(weights * self._modes)
            self._gain = balance.equations.largest(images)
            self._modes = images / (self._gain or 1)

    def h(self, error: float, coarse: Series | None = None) -> float:
        """Return ``h`` for an absolute ``error`` along those modes.

        It includes the linearisation's own error, since that stems from an earlier iterate. With
        the ``coarse`` scheme's solution, it includes the error of the discretisation too.
        """
        if not self._gain > _WELL_CONDITIONED:
            return 0.0
        equations, u, modes = self._balance.equations, self._found.iterate.values, self._modes
        term = partial(self._balance.term, equations.x)
        radii = error * np.abs(modes).max(axis=1, keepdims=True)
        step = _STEP * (equations.largest(u) or 1)
        with np.errstate(all="ignore"):
            if coarse is not None:
                radii = radii + np.abs(coarse(equations.points)[:, None] - u) + self._across_kinks()
            curvatures = np.abs(self._curvatures(np.maximum(radii, step)))
            central = (term(u + step * modes) - term(u - step * modes)) / (2 * step)
            changes = central - self._found.linearisation.times(modes), curvatures * radii * modes
        finite = (np.where(np.isfinite(own), own, 0) for own in changes)
        return sum(equations.largest(self._solved(own)) for own in finite)

    def is_hopeless(self, rounding: float) -> bool:
        """Tell whether this absolute error of rounding breaks the limit on a fresh Jacobian."""
        try:
            fresh = Linearisation(self._balance, self._found.iterate)
        except np.linalg.LinAlgError:
            return True
        found = self._found._replace(linearisation=fresh)
        return Kantorovich(self._balance, found).h(rounding) > LIMIT

    def _curvatures(self, steps: Reals) -> Values:
        """Return the term's second differences in ``u``, over the squares of the ``steps``."""
        term, x, (u, at_u, _) = self._balance.term, self._balance.equations.x, self._found.iterate
        return np.asarray((term(x, u + steps) - 2 * at_u + term(x, u - steps)) / steps**2)

    def _across_kinks(self) -> Reals:
        """Return the change of ``u`` from point to point where it passes a kink, and else zero.

        The slope jumps there, and quadrature cannot tell where between two points it does.
        """
        order, u = np.argsort(self._balance.equations.x, kind="stable"), self._found.iterate.values
        steps = np.empty(u.shape)
        steps[order] = np.abs(np.gradient(u[order], axis=0))
        whole, half = self._curvatures(steps), self._curvatures(steps / 2)
        return np.where(np.abs(whole - half) > _KINKED * np.abs(whole), steps, 0)

    def _solved(self, forces: Values) -> Values:
        """Return ``J^-1 forces`` at the points, less any change of a phase that is free."""
        equations = self._balance.equations
        images = equations.values(self._found.linearisation.response(equations.rows(forces)))
        if not self._has_free_phase:
            return images
        turn = 1j * self._found.iterate.values
        return np.asarray(images - turn * (turn.conj().T @ images).real / np.vdot(turn, turn).real)

    @cached_property
    def _has_free_phase(self) -> bool:
        """Whether ``exp(i theta) u`` is as good a solution as ``u``, as under ``|u|^2 u``."""
        balance, (u, term, _) = self._balance, self._found.iterate
        if not (np.iscomplexobj(u) and u.any() and balance.admits_zero):
            return False
        turned = balance.term(balance.equations.x, np.exp(1j) * u)
        return bool(np.abs(turned - np.exp(1j) * term).max() <= _SAME * np.abs(term).max())
