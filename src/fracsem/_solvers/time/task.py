"""A problem in time as the refinement loop sees it."""

from contextlib import suppress
from functools import partial

import numpy as np

from ..._discrete.conditions import is_led_by_drift
from ..._errors import ToleranceError
from ..._model.mesh import Mesh
from ..._model.scheme import Scheme
from ..._refinement.estimate import estimate
from ..._refinement.mapped_plan import MappedPlan
from ..._refinement.plan import Plan
from ..._refinement.remedies import advice, larger_tol, stated
from ..._refinement.task import Attempt, Budget, Outline
from ..._results.evolution import Evolution
from ..._results.solution import Solution
from .fluxes import end_fluxes
from .inversion import Inversion
from .outline import outline
from .outputs import HELD, ROUNDING, Output, Run
from .problem import TimeProblem
from .stepping import March
from .transform import OutOfReachError

# Rounds are dear, and drift carries errors away from their cause.
_BUDGET = Budget(unknowns=12_000, overshoot=10)
_MOST_WORK = 5_000_000  # on layers, in all rounds together; about half a minute
_STEP_SHARE = 1 / 2  # of the tolerance, for each step at first
_FIRST_STEP = 1 / 16  # of the run; a step that is too long costs one rejection
# The steps are to blame if no tail in space reaches this share of the difference. They then aim
# at the same share of the tolerance, twice over since they shorten only by halves, but are
# tightened by at most _TIGHTEST in one round.
_BLAME, _TIGHTEST = 1 / 4, 1e-2
_MOST_STALLS = 2  # rounds that fail to halve a saturated error, though each refines far
_BELOW_PEAK = 0.1  # of tol at the peak: the atol to suggest, which costs little more
_VANISHED = 1e-4  # of its earlier size: a solution that has shrunk further calls for atol


def initial_profile(problem: TimeProblem) -> Solution:
    function = problem.given.function
    coefficients = np.pad(function.coefficients, ((0, 0), (0, int(function.degree == 0))))
    scheme = Scheme(Mesh._build(function.nodes), coefficients.shape[1] - 1)
    extent = problem.form.extent._replace(poles=problem.given_poles)
    return Solution(scheme, coefficients, problem.given.misfit, "none", extent=extent)


class TimeTask:
    """Inverts the transform on one plan after another, or else takes steps."""

    def __init__(self, problem: TimeProblem) -> None:
        self._problem, self._test, self._work_left = problem, "", _MOST_WORK
        self._inversion = (
            Inversion(problem) if problem.forcing.is_separated and not problem.term else None
        )
        self.tol, self.budget, self._step_tol = problem.tol, _BUDGET, _STEP_SHARE * problem.tol
        self._stalls, self._least_saturated = 0, np.inf

    def outline(self) -> Outline:
        return outline(self._problem, mapped=self._problem.forcing.is_separated)

    def attempt(self, plan: Plan) -> Attempt[Evolution]:
        run = self._inverted(plan) or self._marched(plan)
        difference = max((output.difference for output in run.outputs), default=0.0)
        unfinished = len(run.outputs) < run.times.size
        floor = np.inf if run.faded or unfinished else max(self._floor(o, run) for o in run.outputs)
        tail, result = plan.tails(run.profile).max(), partial(self._result, plan, run)
        self._work_left -= 0 if isinstance(plan, MappedPlan) else run.work
        if (
            run.unstable
            and tail <= HELD
            and not self._may_outrun(1.0 if unfinished else difference)
        ):
            return Attempt(result, difference, np.inf, run.profile, run.unstable, is_final=True)
        if run.stuck and (tail > HELD or run.may_refine):
            self._step_tol *= _TIGHTEST if tail <= HELD else 1
            return Attempt(result, 1.0, 0.0, run.profile, run.stuck)
        if not self._inversion and max(tail, floor) < _BLAME * difference:
            self._step_tol *= float(np.clip((_BLAME * self.tol / difference) ** 2, _TIGHTEST, 1))
        reason = (run.stuck or run.unstable or self._too_long) if unfinished else self._reason(run)
        if self._work_left < 0 and self.tol < (error := estimate(difference, floor)) < np.inf:
            remedy = advice(larger_tol(self.tol) or _EARLIER)
            floor, reason = np.inf, reason or f"the estimate is {error:.1e} {_SPENT}{remedy}"
        # Steps leave about as much rounding on any kind of element, and are dear on layers.
        is_drowned = run.faded or (tail <= HELD and any(o.rounding > self.tol for o in run.outputs))
        if self._problem.term and is_drowned:
            return Attempt(result, difference, max(floor, difference), run.profile, reason, True)
        return Attempt(result, difference, floor, run.profile, reason, bool(run.stuck))

    def _may_outrun(self, error: float) -> bool:
        """Note an error that an instability has saturated, and tell whether to refine for it."""
        self._stalls += error > self._least_saturated / 2
        self._least_saturated = min(self._least_saturated, error)
        return self._stalls < _MOST_STALLS

    def _result(self, plan: Plan, run: Run) -> Evolution:
        if run.completed:
            with suppress(OutOfReachError):  # a refusal then carries the times that it has
                run = run.completed()
        start = [initial_profile(self._problem)] if self._problem.times[0] == 0 else []
        profiles = [
            Solution._of(
                plan.schemes[1],
                output.function,
                self._estimate(output, run),
                run.solver,
                self._problem.form.extent,
                self._problem.least_size,
            )
            for output in run.outputs
        ]
        times = np.append([0] * len(start), run.times[: len(profiles)])
        return Evolution(times, start + profiles, end_fluxes(self._problem, times, run.outputs))

    def _inverted(self, plan: Plan) -> Run | None:
        if self._inversion is None:
            return None
        form, order = self._problem.form, self._problem.time.order
        is_layered = not isinstance(plan, MappedPlan)
        if is_layered and order == 1 and is_led_by_drift(form) and not form.core:
            self._inversion = None  # between ends, layers then have modes that no contour clears
            return None
        try:
            return self._inversion.run(plan)
        except OutOfReachError:
            if not is_layered:
                raise
            if order > 1:
                remedy = advice(larger_tol(self.tol), _EARLIER)
                raise ToleranceError(
                    f"{stated(self.tol)} is out of reach: {_RINGS}{remedy}"
                ) from None
        self._inversion = None
        return None

    def _marched(self, plan: Plan) -> Run:
        """Steps are tightened from one plan to the next when space is not to blame."""
        problem = self._problem
        if (kind := f"{type(plan)} {plan.singularities.test}") != self._test:
            self._test, self._step_tol = kind, _STEP_SHARE * self.tol
            self._first_step = _FIRST_STEP * problem.duration
        march = March(problem, plan, max(self._step_tol, ROUNDING))
        run, self._first_step = march.run(self._first_step, max(self._work_left, 0))
        return run

    def _estimate(self, output: Output, run: Run) -> float:
        return estimate(output.difference, self._floor(output, run))

    def _floor(self, output: Output, run: Run) -> float:
        """Both discretisations share the errors of the data, which may outlive the solution."""
        doubt = self._problem.uncertainty
        has_started = output.rounding or output.size > self._problem.least_size
        lasting = max(run.peak / output.size, 1) if doubt > ROUNDING and has_started else 1
        return ROUNDING + output.rounding + doubt * lasting

    def _reason(self, run: Run) -> str:
        """The explanation, if the solution has vanished or been outgrown by its errors."""
        if run.unstable:
            return run.unstable
        for t, output in zip(run.times, run.outputs, strict=True):
            share = output.size / run.peak
            atol = 10 ** np.floor(np.log10(self.tol * run.peak * _BELOW_PEAK))
            is_outgrown = self._problem.term and output.rounding * output.size > atol
            if self._estimate(output, run) > self.tol and share < _VANISHED and not is_outgrown:
                return (
                    f"at t = {t:g} the solution is {share:.0e} of its largest size or less, and "
                    f"tol is relative to its size at each time. Pass atol={atol:g} (--atol on the "
                    "command line), or another absolute error that is small enough"
                )
            if not output.rounding > max(self.tol / 2, ROUNDING):
                continue
            remedy = advice(larger_tol(self.tol, output.rounding), _EARLIER)
            if self._problem.term:
                return (
                    f"the solution is unstable or chaotic, and by t = {t:g} that has amplified "
                    f"rounding to about {output.rounding:.0e} of u{remedy}"
                )
            if self._problem.poles.edge > 0:
                return (
                    f"op has a mode that grows faster than the solution, and by t = {t:g} it has "
                    f"amplified the rounding of the data to about {output.rounding:.0e} of u"
                    f"{remedy}"
                )
        return ""

    @property
    def _too_long(self) -> str:
        remedy = advice(larger_tol(self.tol), f"{_EARLIER} and continue from the last profile")
        return f"the limit on time steps is reached before the last time{remedy}"


_EARLIER = "ask for earlier times"
_SPENT = "at the limit on work, which waves that travel far use up"
_RINGS = (
    "the data excite short waves that this equation hardly damps, and they oscillate too often by "
    "the last time"
)
