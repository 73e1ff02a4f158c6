"""``evolve``: two discretisations, one richer in both space and time, marched side by side."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._discrete.form import Form
from .._discrete.system import System
from .._linalg.limits import require_memory
from .._model import checks
from .._model.mesh import Mesh
from .._model.operators import Operator
from .._model.scheme import Scheme
from .._progress import logger, report
from .._types import Array
from .adapt import Attempt, adapt, checked_tolerance, estimate
from .evolution import Evolution
from .measure import Comparison, Measure, relative
from .plan import Plan
from .radau import Step, Stepper
from .solution import Solution
from .transient import Transient

_STAGES = (5, 7)
_MAX_DOFS = 12_000
_MAX_STEPS = 20_000  # per round, besides a few for each switch in the data
_GROWTH = 4  # step sizes are an interval over a power of this, so that factors are reused
_DEEPEST = 24
_ROUNDING = 1e-13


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
) -> Evolution:
    """Solve ``u_t = op u + source(x, t)`` from ``u0`` at ``t = 0``; one profile per time.

    ``u0`` is a number, a function, ``Samples`` or a ``Solution``. Each end value in ``bc`` is a
    number or a function of ``t``. ``tol`` bounds the error from space and time together, at
    each time relative to that time's ``max|u|``, or ``ToleranceError`` is raised.
    """
    form, tol = Form.of(op, checks.interval(domain)), checked_tolerance(tol)
    problem = Transient(form, u0, times, source, bc, breakpoints, tol)
    if not problem.duration:
        return Evolution(problem.times, [_initial_profile(problem)])
    return adapt(problem.first_plans(), _Rounds(problem), tol, _MAX_DOFS)


def _initial_profile(problem: Transient) -> Solution:
    function = problem.initial.function
    coefficients = np.pad(function.coefficients, ((0, 0), (0, int(function.degree == 0))))
    scheme = Scheme(Mesh._build(function.nodes), coefficients.shape[1] - 1)
    return Solution(scheme, coefficients, problem.initial.uncertainty, "none")


class _Rounds:
    """Marches on one plan after another, and tightens the steps when space is not to blame."""

    def __init__(self, problem: Transient) -> None:
        self._problem = problem
        self._step_tol, self._first_step = problem.tol / 2, problem.duration / 16

    def __call__(self, plan: Plan) -> Attempt[Evolution]:
        problem = self._problem
        march = _March(problem, plan, self._step_tol)
        self._first_step = march.run(self._first_step)
        difference, floor = max(march.differences), _ROUNDING + problem.uncertainty
        if plan.tails(march.profile).max() < difference / 4:
            factor = float(np.clip(problem.tol / (4 * difference), 1e-2, 1))
            self._step_tol = max(self._step_tol * factor, _ROUNDING / 10)

        def result() -> Evolution:
            profiles = [_initial_profile(problem)] if problem.times[0] == 0 else []
            profiles += [
                Solution(march.scheme, coefficients, estimate(own, floor), march.solver)
                for coefficients, own in zip(march.outputs, march.differences, strict=False)
            ]
            return Evolution(problem.times[: len(profiles)], profiles)

        return Attempt(result, difference, floor, march.profile)


class _March:
    """One pass from 0 to the last time. The coarse discretisation chooses the steps of both."""

    def __init__(self, problem: Transient, plan: Plan, step_tol: float) -> None:
        self._problem, self._step_tol = problem, step_tol
        self._pending = problem.times[problem.times > 0].tolist()[::-1]
        shape = plan.degrees.size, int(plan.richer.max()) + 1
        require_memory(
            32 * len(self._pending) * shape[0] * shape[1],
            f"keeping {len(self._pending):,} profiles",
            "ask for fewer times",
        )
        self._steppers = []
        for scheme, stages in zip(plan.schemes, _STAGES, strict=True):
            system = System(problem.form, scheme)
            forcing = partial(problem.forcing, system, problem.steady_load(system))
            moments = system.load(problem.initial.function)
            self._steppers.append(Stepper(system, stages, moments, forcing))
        self.scheme, self.solver = scheme, system.solver
        self._measure, self._coarse_measure = (
            Comparison(plan),
            Measure(plan.nodes, 1, plan.features),
        )
        self.profile = np.zeros(shape)
        self.outputs: list[Array] = []
        self.differences: list[float] = []

    def run(self, size: float) -> float:
        """March with a first step of about ``size``; returns the one that was accepted."""
        edges, sizes = self._problem.intervals().tolist(), []
        self._steps_left = _MAX_STEPS + 10 * len(edges)
        with np.errstate(all="ignore"):
            for start, stop in pairwise(edges):
                sizes.append(self._cross(start, stop, size))
                size = sizes[-1] * (_GROWTH if len(edges) > 2 else 1)
                if self._steps_left <= 0:
                    logger.info("gave up after %d steps", _MAX_STEPS)
                    self.differences.append(np.inf)
                    break
        return sizes[0]

    def _cross(self, start: float, stop: float, size: float) -> float:
        """Step over an interval in which the data are smooth; returns the first step's size."""
        coarse, fine = self._steppers
        level = max(0, round(math.log((stop - start) / size, _GROWTH)))
        done, first = 0, 0.0  # steps of this level that lie behind
        while done < _GROWTH**level and self._steps_left > 0:
            self._steps_left -= 1
            size = (stop - start) / _GROWTH**level
            now = start + done * size
            end = stop if done + 1 == _GROWTH**level else now + size
            times = [
                np.minimum(now + size * s.tableau.times, stop - 2 * np.spacing(stop))
                for s in self._steppers
            ]
            size = float(f"{size:.14g}")  # equal intervals then share their factors
            step = coarse.try_step(times[0], size)
            excess = self._excess(step, start, now, end, size, times[0])
            if excess > 1 and level < _DEEPEST and size > 1e3 * np.spacing(now):
                deeper = min(math.ceil(math.log(min(excess, 1e9), _GROWTH) / 4), _DEEPEST - level)
                level, done = level + deeper, done * _GROWTH**deeper
                continue
            self._record((step, fine.try_step(times[1], size)), start, now, end)
            done, first = done + 1, first or size
            worthwhile = _GROWTH**level - done > 3 * _GROWTH  # new factors cost several steps
            if excess < _GROWTH**-4 and done % _GROWTH == 0 and worthwhile:
                level, done = level - 1, done // _GROWTH
            report("time", end, self._problem.duration)
        return first or size

    def _excess(
        self, step: Step, start: float, now: float, end: float, size: float, times: Array
    ) -> float:
        """The step's error over what it may have."""
        coarse, goal = self._steppers[0], self._pending[-1]
        largest = self._largest(step.stages[:, -1])
        if not np.isfinite(largest):
            raise OverflowError(f"the solution leaves the range of floats before t = {end:g}")
        # The estimate is that of the polynomial within the step; its end is far more accurate.
        allowed = self._step_tol if goal <= end else max(self._step_tol, 0.03 * self._step_tol**0.6)
        error = relative(self._largest(coarse.error(step, size)), largest)
        if error > allowed and end - start <= (goal - start) / 8:
            # Rough data start waves that no step resolves, and that are gone when it matters.
            horizon = float(_GROWTH ** math.floor(math.log(goal - start, _GROWTH)))
            error = relative(self._largest(coarse.error(step, size, horizon)), largest)
            allowed = self._step_tol
        missed = self._problem.missed(now, end - now, times, coarse.tableau.weights)
        return max(error / allowed, missed / max(self._step_tol, 1e-12))

    def _largest(self, state: Array) -> float:
        return self._coarse_measure.bound(self._steppers[0].system.function(state))

    def _record(self, steps: tuple[Step, Step], start: float, now: float, end: float) -> None:
        # The path matters as well as the goal, but less so while the solution is still rough.
        maturity = min(1.0, (end - start) / (self._pending[-1] - start)) ** 4
        function = self._steppers[1].system.function(steps[1].stages[:, -1])
        profile = maturity * self._measure.profile(function, self._measure.bound(function))
        self.profile = np.maximum(self.profile, profile)
        while self._pending and self._pending[-1] <= end:
            share = (self._pending.pop() - now) / (end - now)
            pairs = zip(self._steppers, steps, strict=True)
            coarse, fine = (s.system.function(s.within(step, share)) for s, step in pairs)
            difference, size = self._measure.difference(coarse, fine)
            self.profile = np.maximum(self.profile, self._measure.profile(fine, size))
            self.outputs.append(fine.coefficients)
            self.differences.append(difference)
        for stepper, step in zip(self._steppers, steps, strict=True):
            stepper.accept(step)
