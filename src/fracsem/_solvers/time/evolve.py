"""``evolve``: marches on refined meshes, with tightened steps, until the tolerance is met."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._discrete.form import Form
from ..._model import checks
from ..._model.mesh import Mesh
from ..._model.operators import Operator
from ..._model.scheme import Scheme
from ..._refinement.loop import Attempt, adapt, checked_tolerance, estimate
from ..._refinement.plan import Plan
from ..._results.evolution import Evolution
from ..._results.solution import Solution
from .problem import Transient
from .stepping import MAX_STEPS, ROUNDING, March, Output

_MAX_DOFS = 12_000


def evolve(
    op: Operator,
    u0: Any,
    times: ArrayLike,
    *,
    source: Any = 0,
    domain: tuple[float, float] = (0, 1),
    bc: tuple[Any, Any] = (0, 0),
    breakpoints: Iterable[float] = (),
    tol: float = 1e-6,
    atol: float = 0,
) -> Evolution:
    """Solve ``u_t = op u + source(x, t)`` from ``u0`` at ``t = 0``; one profile per time.

    ``u0`` is a number, a function, ``Samples`` or a ``Solution``. Each end value in ``bc`` is a
    number or a function of ``t``. At each time the error from space and time together is at
    most ``max(tol * max|u|, atol)``, or ``ToleranceError`` is raised. Give ``atol`` where ``u``
    all but vanishes, as after a plume has left the domain.
    """
    form, inner_tol = Form.of(op, checks.interval(domain)), checked_tolerance(tol)
    if not checks.real("atol", atol) >= 0:
        raise ValueError(f"atol must be zero or positive, got {atol!r}")
    problem = Transient(form, u0, times, source, bc, breakpoints, inner_tol, atol / tol)
    if not problem.duration:
        return Evolution(problem.times, [_initial_profile(problem)])
    return adapt(problem.first_plans(), _Rounds(problem), inner_tol, _MAX_DOFS)


def _initial_profile(problem: Transient) -> Solution:
    function = problem.initial.function
    coefficients = np.pad(function.coefficients, ((0, 0), (0, int(function.degree == 0))))
    scheme = Scheme(Mesh._build(function.nodes), coefficients.shape[1] - 1)
    return Solution(scheme, coefficients, problem.initial.misfit, "none")


class _Rounds:
    """Marches on one plan after another, and tightens the steps when space is not to blame."""

    def __init__(self, problem: Transient) -> None:
        self._problem, self._test = problem, ""

    def __call__(self, plan: Plan) -> Attempt[Evolution]:
        problem = self._problem
        if plan.singularities.test != self._test:
            self._test = plan.singularities.test
            self._step_tol, self._first_step = problem.tol / 2, problem.duration / 16
        march = March(problem, plan, max(self._step_tol, ROUNDING))
        self._first_step = march.run(self._first_step)
        outputs, starts = march.outputs, int(problem.times[0] == 0)
        floors = [self._floor(output) for output in outputs]
        difference = max((output.difference for output in outputs), default=0.0)
        unfinished = starts + len(outputs) < problem.times.size
        floor = np.inf if march.faded or unfinished else max(floors)
        if plan.tails(march.profile).max() < difference / 4:
            self._step_tol *= float(np.clip(problem.tol / (4 * difference), 1e-2, 1))

        def result() -> Evolution:
            profiles = [_initial_profile(problem)] if starts else []
            profiles += [
                Solution(march.scheme, coefficients, estimate(own, floor), march.solver)
                for (coefficients, own, _), floor in zip(outputs, floors, strict=True)
            ]
            return Evolution(problem.times[: len(profiles)], profiles)

        reason = _TOO_LONG if unfinished else self._smallness(outputs, floors)
        return Attempt(result, difference, floor, march.profile, reason)

    def _floor(self, output: Output) -> float:
        """Both discretisations share the errors of the data, which may outlive the solution."""
        doubt = self._problem.uncertainty
        return ROUNDING + (doubt / output.shrinkage if doubt > ROUNDING else doubt)

    def _smallness(self, outputs: list[Output], floors: list[float]) -> str:
        """The explanation, if only profiles that have all but vanished miss the tolerance."""
        times = self._problem.times[-len(outputs) :]
        for t, output, floor in zip(times, outputs, floors, strict=True):
            if estimate(output.difference, floor) > self._problem.tol and output.shrinkage < 1e-4:
                return (
                    f"at t = {t:g} the solution has shrunk to {output.shrinkage:.0e} of its "
                    "earlier size or less, and tol is relative to its size at each time. Give "
                    "atol (--atol on the command line), an absolute error that is small enough"
                )
        return ""


_TOO_LONG = (
    f"{MAX_STEPS:,} time steps do not reach the last time. Ask for a larger tol or for earlier "
    "times, and continue from the last profile"
)
