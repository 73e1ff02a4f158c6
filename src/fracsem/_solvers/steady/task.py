"""A boundary value problem as the refinement loop sees it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..._discrete.inverse import EPSILON, Solver
from ..._discrete.least_squares import FROM_REST, LeastSquaresSolver
from ..._discrete.mapped.choice import mapped_system
from ..._discrete.system import System
from ..._errors import ToleranceError
from ..._model.piecewise import Piecewise
from ..._model.scheme import Scheme
from ..._refinement.error_norm import Comparison, ErrorNorm, relative
from ..._refinement.estimate import estimate, with_shared_errors
from ..._refinement.explanation import HOPELESS_DOUBT, unresolved
from ..._refinement.loop import refine
from ..._refinement.mapped_comparison import MappedComparison
from ..._refinement.mapped_plan import MappedPlan
from ..._refinement.plan import Plan
from ..._refinement.remedies import advice, larger_tol
from ..._refinement.shared_errors import from_coefficients, from_layers, from_ripples, smoothing
from ..._refinement.singularities import Singularities
from ..._refinement.task import Attempt, Budget, Demand, Outline
from ..._results.solution import Solution
from ..._sampling.resolved import Resolved
from ..._types import Reals
from ..coefficients import resolve_coefficients
from ..exterior.resolved import unresolved_outside
from ..unbounded.winding import Winding, winding
from .mapped import MappedSolver
from .problem import Problem
from .regularity import factored, probing_load, solved

_BUDGET = Budget(unknowns=300_000)
# If the probe's solution changes by this share between the schemes, it may be about to blow up.
# A short, loose refinement for the probe alone then settles whether the problem is singular.
_PROBE_UNSETTLED = 0.1
_PROBE_TOL, _PROBE_BUDGET = 1e-2, Budget(unknowns=10_000, rounds=8, first_plans=1)
ROUNDING_SAFETY = 2  # the solver's figure is a typical rounding error, not a bound
# Near an eigenvalue the error has one shape, and two schemes can have as much of it by chance. So
# the difference counts for this share of the tail, amplified as much as rounding is.
_AMPLIFIED_TAIL = 5e-5
_RINGING = "f excites waves that op hardly damps, and they travel too far to be followed"


@dataclass(frozen=True)
class _Solved:
    """The solutions on one scheme, for the load and for the probe."""

    solver: Solver
    function: Piecewise
    probe: Piecewise
    rounding: float
    """The absolute rounding error of ``function``."""


@dataclass(frozen=True)
class SteadyTask:
    problem: Problem
    tol: float
    solver: str = "auto"
    budget: Budget = _BUDGET
    is_probe: bool = False
    given: dict[int, Resolved] | None = None
    """The coefficients, if they are resolved already."""

    def outline(self) -> Outline:
        form, load = self.problem.form, self.problem.load
        demand = Demand(load, partial(smoothing, form.reach, form.order, load.mean))
        demands = (demand,) if load.mean and not self._is_hopeless else ()
        exterior = self.problem.exterior
        sizes, is_mild = (exterior.end_sizes, exterior.is_mild) if exterior else ((1.0, 1.0), True)
        return Outline(
            Singularities.of(form, [load], self._coefficients, end_sizes=sizes),
            demands,
            mapped=is_mild
            and self.solver != "structured"
            and not (self.is_probe or self._is_hopeless or self._winding.turns),
            coefficients=self._coefficients,
            nonzero_ends=self.problem.nonzero_ends,
            waves=self._winding.waves(form.window),
        )

    def attempt(self, plan: Plan) -> Attempt[Solution]:
        return self._on_maps(plan) if isinstance(plan, MappedPlan) else self._on_layers(plan)

    def _on_maps(self, plan: MappedPlan) -> Attempt[Solution]:
        form, load, norm = self.problem.form, self.problem.load, MappedComparison(plan)
        coarse, fine = (
            MappedSolver(mapped_system(form, scheme, self._coefficients)).solve(
                self.problem, with_rounding=is_fine
            )
            for scheme, is_fine in zip(plan.schemes, (False, True), strict=True)
        )
        difference, size = norm.difference(coarse.function, fine.function)
        difference, profile = with_shared_errors(
            difference, plan, norm.profile(fine.function, size), self.shared_errors(plan, size)
        )
        difference = max(difference, self.amplified_tail(plan, profile, fine.rounding))
        if abs(coarse.probe / fine.probe - 1) > _PROBE_UNSETTLED:
            difference = max(difference, _PROBE_UNSETTLED)
        floor = ROUNDING_SAFETY * fine.rounding + self._excess(size) * load.uncertainty
        floor += self.problem.outer_doubt(size)
        error = estimate(difference, floor)
        result = partial(Solution._of, plan.schemes[1], fine.function, error, "dense", form.extent)
        return Attempt(result, difference, floor, profile)

    def _on_layers(self, plan: Plan) -> Attempt[Solution]:
        # Only the functions are kept, so that the coarse factors go before the fine ones come.
        coarse, coarse_probe = _functions(self._solve(plan.schemes[0]))
        fine, norm = self._solve(plan.schemes[1]), Comparison(plan)
        difference, size = norm.difference(coarse, fine.function)
        difference, profile = with_shared_errors(
            difference, plan, norm.profile(fine.function, size), self.shared_errors(plan, size)
        )
        floor = relative((fine.rounding if size else 0.0) + self._doubt(fine.solver, norm), size)
        ringing = relative(self._winding.endless_waves(self.problem.load.function, self.tol), size)
        floor += self.problem.outer_doubt(size) + ringing
        (function, probe), method = _functions(fine), fine.solver.system.solver

        def result() -> Solution:
            # A load can miss an eigenfunction, by symmetry or by being zero; the probe cannot.
            change = abs(norm.largest(coarse_probe) / norm.largest(probe) - 1)
            if change > _PROBE_UNSETTLED and not self.is_probe:
                self._check_regular()
            error = estimate(difference, floor)
            return Solution._of(plan.schemes[1], function, error, method, self.problem.form.extent)

        if self.problem.outer_doubt(size) > self.tol / 2:
            reason = unresolved_outside(estimate(difference, floor), self.tol)
            return Attempt(result, difference, floor, profile, reason)
        if ringing > self.tol / 2:
            reached = estimate(min(difference, ringing), floor)  # the waves spoil the mesh as much
            reason = _RINGING + advice(larger_tol(self.tol, reached), FROM_REST)
            return Attempt(result, difference, max(floor, difference), profile, reason)
        if self._is_hopeless and floor > self.tol:
            return Attempt(result, difference, max(floor, difference), profile, unresolved("f"))
        return Attempt(result, difference, floor, profile)

    @property
    def _is_hopeless(self) -> bool:
        """Whether so little is known of the load that no mesh should try to follow it."""
        return self.problem.load.exhausted and self.problem.load.uncertainty > HOPELESS_DOUBT

    @cached_property
    def _winding(self) -> Winding:
        """That of the symbol on the whole line, which is the same toward both ends."""
        form = self.problem.form
        return winding(form, 1) if all(form.extent.infinite) else Winding()

    @cached_property
    def _coefficients(self) -> dict[int, Resolved]:
        problem = self.problem
        if self.given is not None:
            return self.given
        return resolve_coefficients(problem.form, self.tol, nonzero_ends=problem.nonzero_ends)

    def _unit_load(self, size: float) -> float:
        """A load that gives a solution of this size."""
        form = self.problem.form
        return float(size * form.strength / form.reach**form.order)

    @cached_property
    def _probe(self) -> Resolved:
        return self.problem.load if self.is_probe else probing_load(self.problem)

    def _solve(self, scheme: Scheme) -> _Solved:
        solver: Solver
        if self._winding.turns:
            solver = LeastSquaresSolver(self.problem.form, scheme)
        else:
            solver = factored(System(self.problem.form, scheme, self.solver))
        system = solver.system
        loads = np.hstack([self.problem.rows(system), system.load(self._probe.function)])
        state, rounding = solved(solver, loads, np.pad(self.problem.ends, ((0, 0), (0, 1))))
        error = ROUNDING_SAFETY * (rounding[0] + EPSILON) * solver.size(state)[0]
        return _Solved(solver, system.function(state[:, 0]), system.function(state[:, 1]), error)

    def _excess(self, size: float) -> float:
        """The load may be far larger than one that gives a solution of this size."""
        return max(1, self.problem.load.mean / self._unit_load(size)) if size else 1

    def amplified_tail(self, plan: Plan, profile: Reals, rounding: float) -> float:
        if not isinstance(plan, MappedPlan):
            return 0.0
        return float(_AMPLIFIED_TAIL * rounding / EPSILON * plan.tails(profile).max())

    def shared_errors(self, plan: Plan, size: float) -> Reals:
        form, load = self.problem.form, self.problem.load
        if isinstance(plan, MappedPlan):
            return self._excess(size) * plan.total_gaps([load, *self._coefficients.values()])
        errors = from_layers(plan) * bool(size)
        if size:
            unit = self._unit_load(size)
            errors += from_ripples(plan, load, partial(smoothing, form.reach, form.order, unit))
            errors += from_coefficients(plan) * self._excess(size)
        return errors

    def _doubt(self, solver: Solver, norm: ErrorNorm) -> float:
        """The absolute error that the doubt in the load causes."""
        doubt, system = self.problem.load.doubt, solver.system
        if doubt is None:
            return 0.0
        return norm.largest(system.function(solver.inverse(system.load(doubt))[:, 0]))

    def _check_regular(self) -> None:
        if self._winding.turns and self.problem.form.constant:  # its symbol has settled that
            return
        problem = replace(self.problem, load=self._probe, ends=np.zeros((2, 1)), exterior=None)
        # A refusal has other reasons, which the real load's estimate has seen or is free of.
        with suppress(ToleranceError):
            refine(SteadyTask(problem, _PROBE_TOL, budget=_PROBE_BUDGET, is_probe=True))


def _functions(solved: _Solved) -> tuple[Piecewise, Piecewise]:
    return solved.function, solved.probe
