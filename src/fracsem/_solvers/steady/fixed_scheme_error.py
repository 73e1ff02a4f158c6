"""The error on a fixed scheme, estimated on demand as the distance from an adaptive solution."""

from dataclasses import dataclass, replace

import numpy as np

from ..._discrete.form import Form
from ..._errors import SingularProblemError, ToleranceError
from ..._model.piecewise import Piecewise
from ..._refinement.error_norm import Measure, relative
from ..._refinement.first_plans import resolve_coefficients
from .attempt import solve_to
from .problem import Problem

_BETWEEN_POINTS = 1.1  # the largest distance may lie between the points of comparison


def snapshot(form: Form, tol: float) -> Form:
    """The form with interpolants in place of the user's functions, which may change later."""
    resolved = resolve_coefficients(form, np.empty(0), tol)
    parts = (
        replace(part, functions=tuple(resolved[id(f)].function for f in part.functions))
        for part in form.parts
    )
    return replace(form, parts=tuple(parts))


@dataclass(frozen=True)
class Reference:
    problem: Problem
    snapshot: Form

    @property
    def portable(self) -> bool:
        return self.problem.form.constant

    def __call__(self, function: Piecewise) -> float:
        problem, form = self.problem, self.problem.form
        if not all(map(np.array_equal, form.samples, replace(form).samples)):
            problem = replace(problem, form=self.snapshot)  # a closure's variable was rebound
        estimate = np.inf
        for tol in (1e-5, 1e-9, 1e-13):
            try:
                reference = solve_to(problem, tol)
            except ToleranceError as error:
                reference = error.solution
            except SingularProblemError:
                reference = None
            if reference is None:
                break
            singularities = next(problem.first_plans(1e-2)).singularities
            better = reference._function
            x = np.concatenate(
                [Measure(f.nodes, f.degree, singularities).points for f in (function, better)]
            )
            values = better(x)
            distance = relative(float(abs(function(x) - values).max()), float(abs(values).max()))
            estimate = _BETWEEN_POINTS * distance + reference.error_estimate
            if reference.error_estimate < distance / 10 or reference.error_estimate > tol:
                break
        return estimate
