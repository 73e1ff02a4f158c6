"""One pass through time of two discretisations, the second richer in both space and time."""

from functools import partial
from itertools import pairwise

import numpy as np

from ..._errors import FracsemError
from ..._model.scheme import Scheme
from ..._progress import logger, report
from ..._refinement.error_norm import ErrorNorm
from ..._refinement.mapped_plan import MappedPlan
from ..._refinement.plan import Plan
from ..._types import Values
from ..discretised import Equations, equations_on
from .breakdown import Breakdown
from .disturbance import Disturbance
from .feeds import Feed
from .ladder import DEEPEST, ERROR_ORDER, Ladder
from .memory import Memory
from .outputs import HELD, LOST, Run
from .problem import TimeProblem
from .radau import Reaction, Stepper, Steps
from .record import Record
from .step_errors import StepErrors, Verdict

_MAX_STEPS, _STEPS_PER_SWITCH = 20_000, 10  # a run may take the first, and the second per switch
_STRUCTURED_COST = 4  # per unknown and step, beside a small dense system or a Krylov vector
_WITH_TAILS = 2  # times that, since they lengthen the exponential sum
_STAGES = (5, 7)  # of the coarse and the fine scheme; odd, so that one pole is real
_SMALL = 80  # unknowns, up to which new factors cost no more than a step
_LENGTHENING = 4  # of the first step from one switch to the next, in case they grow milder
_OVERFLOW = 1e300  # sums of larger values leave the range of floats
# A pass that space has already lost serves only to show where to refine. Its steps need only
# this share of the error from space, and never less than this.
_LOST_PASS = 1e-3
# What the iteration leaves adds up. A step may leave the first share of its tolerance, and the
# second share times its part of the run.
_LEFT_PER_STEP, _LEFT_PER_RUN = 2e-3, 0.1
_HARMLESS = 4  # e-foldings, by which those leftovers may grow and still be within the tolerance
_DIVERGED = Verdict(2.0)  # of a step whose iteration fails, which takes it one level down


class March:
    """From 0 to the last time. The coarse discretisation chooses the steps of both."""

    def __init__(self, problem: TimeProblem, plan: Plan, step_tol: float) -> None:
        self._problem, self._plan, self._step_tol = problem, plan, step_tol
        switches = problem.forcing.signals.switches()
        self._edges = [*switches[switches < problem.duration].tolist(), problem.duration]
        self._steppers = list(map(self._stepper_on, plan.schemes, _STAGES))
        norm = None
        if not (isinstance(plan, MappedPlan) or problem.form.has_wall):
            norm = ErrorNorm(plan.schemes[0].mesh._positions, 1, plan.singularities)
        # No method, since a cycle of references would keep the factors of earlier passes.
        self._largest = partial(_largest, self._steppers[0].equations, norm)
        self._errors = StepErrors(problem, self._steppers, self._largest)
        self._disturbance = Disturbance(self._steppers[0], problem, self._largest)
        self._record = Record(problem, plan, self._steppers, self._disturbance)
        self._breakdown = Breakdown(problem.time.order)

    def _stepper_on(self, scheme: Scheme, stages: int) -> Stepper:
        problem = self._problem
        width = self._plan.singularities.form.reach if problem.term else np.inf
        equations = equations_on(problem.form, scheme, problem.coefficients, lifting_width=width)
        span = float(np.diff(self._edges).min()) / 2**DEEPEST, problem.duration
        velocity = equations.load(problem.velocity) if problem.velocity.mean else 0.0
        memory = Memory(problem.time, stages, span).started(velocity)
        moments, reaction = equations.load(problem.initial), None
        if problem.term:
            first = problem.initial.function(equations.points)[:, None]
            reaction = Reaction(problem.term, first, problem.least_size)
        self._feed = Feed(problem, equations, len(moments))
        return Stepper(equations, memory, stages, moments, self._feed, reaction)

    def run(self, size: float, most_work: int) -> tuple[Run, float]:
        """March with a first step of about ``size``; also returns the one that was accepted."""
        edges, sizes, solver = self._edges, [], self._steppers[1].equations.solver
        cost = self._plan.size
        if solver == "structured":
            cost *= _STRUCTURED_COST * (_WITH_TAILS if self._problem.form.core else 1)
        budget = min(_MAX_STEPS, most_work // cost) + _STEPS_PER_SWITCH * len(edges)
        self._steps_left, is_dear = budget, self._plan.size > _SMALL
        with np.errstate(all="ignore"):
            for start, stop in pairwise(edges):
                sizes.append(self._cross(Ladder(start, stop, size, is_dear=is_dear)))
                size = sizes[-1] * (_LENGTHENING if len(edges) > 2 else 1)
        steps, record, times = budget - self._steps_left, self._record, self._problem.times
        logger.info("%d time steps", steps)
        kept = record.outputs, record.profile, record.peak
        run = Run(times[times > 0], *kept, solver, steps * cost, record.faded)
        run = run._replace(unstable=record.instability.reason)
        if self._breakdown.reason:
            profile = self._breakdown.profile_before + np.zeros(record.profile.shape)
            run = run._replace(stuck=self._breakdown.reason, profile=profile)
        if self._breakdown.is_doubtful:
            rounding, others = record.instability.saturated
            run = run._replace(may_refine=rounding < LOST * others)
        return run, sizes[0]

    def _cross(self, ladder: Ladder) -> float:
        """Step over an interval in which the data are smooth; returns the first step's size."""
        first = 0.0
        while not ladder.is_crossed and self._steps_left > 0 and not self._breakdown.reason:
            self._steps_left -= 1
            steps, verdict, size = self._tried(ladder)
            if steps:
                self._accept(steps, ladder, verdict, size)
                first = first or ladder.size
                ladder.advance(verdict.excess, self._record.goal)
            elif ladder.can_shorten:
                ladder.shorten(verdict.excess, 1 if verdict.is_singular else ERROR_ORDER)
            else:
                self._breakdown.stop(ladder.now, self._steppers[0].fault or self._steppers[1].fault)
        return first or ladder.size

    def _tried(self, ladder: Ladder) -> tuple[Steps | None, Verdict, float]:
        """The steps if they pass, the verdict on them, and the size of ``u`` after them."""
        (coarse, fine), record, errors = self._steppers, self._record, self._errors
        latest = ladder.stop - 2 * np.spacing(ladder.stop)  # the data may switch at the stop
        times = [
            np.minimum(ladder.now + ladder.size * s.tableau.times, latest) for s in self._steppers
        ]
        tol = max(self._step_tol, _LOST_PASS * min(record.tail, 1))
        lasting = min(errors.lasting(ladder, record.goal), 1)
        part = ladder.size / self._problem.duration
        goal = min(tol * (_LEFT_PER_STEP + _LEFT_PER_RUN * part) / lasting, _LOST_PASS)
        is_unstable = self._disturbance.foldings_in(self._problem.duration - ladder.now) > _HARMLESS
        if not (step := coarse.try_step(times[0], ladder.size, goal, is_unstable=is_unstable)):
            return None, _DIVERGED, 0.0
        size = max(self._largest(step.stages[:, -1:]), record.least)
        if not size < _OVERFLOW:
            raise FracsemError(
                f"the solution grows past the range of floats before t = {ladder.end:g}; ask for "
                "earlier times, or subtract a constant c from op to get u exp(-c t)"
            )
        verdict = errors.of_coarse(
            step, ladder, record.goal, size / record.delivered(ladder.end), tol
        )
        outrun = (ladder.size / self._disturbance.longest_step(ladder.now)) ** ERROR_ORDER
        if (other := max(errors.of_data(ladder, times[0], tol), outrun)) > verdict.excess:
            verdict = verdict._replace(excess=other, is_singular=False)
        if not verdict.excess <= 1 and ladder.can_shorten:
            return None, verdict if verdict.excess > 1 else _DIVERGED, size
        if not (richer := fine.try_step(times[1], ladder.size, goal, is_unstable=is_unstable)):
            return None, _DIVERGED, size
        verdict = verdict._replace(shared=verdict.shared + lasting * richer.left)
        verdict = errors.with_kinks(verdict, richer, size / lasting, tol)
        return (
            None if verdict.excess > 1 and ladder.can_shorten else Steps(step, richer),
            verdict,
            size,
        )

    def _accept(self, steps: Steps, ladder: Ladder, verdict: Verdict, size: float) -> None:
        self._disturbance.step(steps.coarse, size, verdict.shared)
        self._record.note(steps, ladder, size, self._feed.latest_source)
        for stepper, step in zip(self._steppers, steps, strict=True):
            stepper.accept(step)
        # Either scheme may be the first to blow up.
        slopes = self._steppers[1].kept_slopes
        growths = self._disturbance.growth, slopes.growth if slopes else -np.inf
        record, breakdown = self._record, self._breakdown
        breakdown.note(ladder.end, ladder.size, max(growths), record.profile)
        if record.instability.is_lost and not breakdown.is_igniting(min(growths)):
            # On a mesh that is at fault, the rest of the path still shows where to refine.
            breakdown.lose(record.instability.reason, stops=record.tail < HELD)
        report("time", ladder.end, self._problem.duration)


def _largest(equations: Equations, norm: ErrorNorm | None, state: Values) -> float:
    if norm is None:
        return equations.size(state)
    return norm.bound(equations.functions(state)[0].layered())
