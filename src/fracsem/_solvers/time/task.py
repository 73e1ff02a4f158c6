"""A problem in time as the refinement loop sees it."""

import numpy as np

from ..._model.mesh import Mesh
from ..._model.scheme import Scheme
from ..._refinement.estimate import estimate
from ..._refinement.plan import Plan
from ..._refinement.task import Attempt, Budget, Outline
from ..._results.evolution import Evolution
from ..._results.solution import Solution
from .problem import TimeProblem
from .stepping import MAX_STEPS, ROUNDING, March, Output

_BUDGET = Budget(unknowns=12_000)
_STEP_SHARE = 1 / 2  # of the tolerance, for each step at first
_FIRST_STEP = 1 / 16  # of the run; a step that is too long costs one rejection
# The steps are to blame if no tail in space reaches this share of the difference. They then aim
# at the same share of the tolerance, but are tightened by at most _TIGHTEST in one round.
_BLAME, _TIGHTEST = 1 / 4, 1e-2
_VANISHED = 1e-4  # of its earlier size: a solution that has shrunk further calls for atol


def initial_profile(problem: TimeProblem) -> Solution:
    function = problem.initial.function
    coefficients = np.pad(function.coefficients, ((0, 0), (0, int(function.degree == 0))))
    scheme = Scheme(Mesh._build(function.nodes), coefficients.shape[1] - 1)
    return Solution(scheme, coefficients, problem.initial.misfit, "none")


class TimeTask:
    """Marches on one plan after another, and tightens the steps when space is not to blame."""

    def __init__(self, problem: TimeProblem) -> None:
        self._problem, self._test = problem, ""
        self.tol, self.budget = problem.tol, _BUDGET

    def outline(self) -> Outline:
        return self._problem.outline()

    def attempt(self, plan: Plan) -> Attempt[Evolution]:
        problem = self._problem
        if plan.singularities.test != self._test:
            self._test = plan.singularities.test
            self._step_tol, self._first_step = (
                _STEP_SHARE * self.tol,
                _FIRST_STEP * problem.duration,
            )
        march = March(problem, plan, max(self._step_tol, ROUNDING))
        self._first_step = march.run(self._first_step)
        outputs, starts = march.outputs, int(problem.times[0] == 0)
        floors = [self._floor(output) for output in outputs]
        difference = max((output.difference for output in outputs), default=0.0)
        unfinished = starts + len(outputs) < problem.times.size
        floor = np.inf if march.faded or unfinished else max(floors)
        if plan.tails(march.profile).max() < _BLAME * difference and floor < _BLAME * difference:
            self._step_tol *= float(np.clip(_BLAME * self.tol / difference, _TIGHTEST, 1))

        def result() -> Evolution:
            profiles = [initial_profile(problem)] if starts else []
            profiles += [
                Solution(march.scheme, coefficients, estimate(own, floor), march.solver)
                for (coefficients, own, *_), floor in zip(outputs, floors, strict=True)
            ]
            return Evolution(problem.times[: len(profiles)], profiles)

        reason = _TOO_LONG if unfinished else self._reason(outputs, floors)
        return Attempt(result, difference, floor, march.profile, reason)

    def _floor(self, output: Output) -> float:
        """Both discretisations share the errors of the data, which may outlive the solution."""
        doubt = self._problem.uncertainty
        return (
            ROUNDING + output.rounding + (doubt / output.shrinkage if doubt > ROUNDING else doubt)
        )

    def _reason(self, outputs: list[Output], floors: list[float]) -> str:
        """The explanation, if the solution has vanished or been outgrown by its errors."""
        times = self._problem.times[-len(outputs) :]
        for t, output, floor in zip(times, outputs, floors, strict=True):
            if estimate(output.difference, floor) > self.tol and output.shrinkage < _VANISHED:
                return (
                    f"at t = {t:g} the solution has shrunk to {output.shrinkage:.0e} of its "
                    "earlier size or less, and tol is relative to its size at each time. Give "
                    "atol (--atol on the command line), an absolute error that is small enough"
                )
            if output.rounding > max(self.tol / 2, ROUNDING):
                return (
                    f"op has a mode that grows faster than the solution, and by t = {t:g} it has "
                    f"amplified the rounding of the data to about {output.rounding:.0e} of u. Ask "
                    "for a larger tol or for earlier times"
                )
        return ""


_TOO_LONG = (
    f"{MAX_STEPS:,} time steps do not reach the last time. Ask for a larger tol or for earlier "
    "times, and continue from the last profile"
)
