"""A nonlinear problem as the refinement loop sees it: each scheme is solved by Newton's method."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from ...._errors import ToleranceError, callers_level
from ...._model import positions
from ...._model.scheme import Scheme
from ...._refinement.error_norm import Comparison, relative
from ...._refinement.estimate import estimate, with_shared_errors
from ...._refinement.loop import refine
from ...._refinement.mapped_comparison import MappedComparison
from ...._refinement.mapped_plan import MappedPlan
from ...._refinement.plan import Plan
from ...._refinement.remedies import advice, larger_tol
from ...._refinement.task import Attempt, Budget, Outline
from ...._results.solution import Solution
from ...._sampling.resolved import Resolved
from ...._types import Values
from ...coefficients import resolve_coefficients
from ...discretised import Equations, checked_at_walls, equations_on, kink_errors, wall_errors
from ...nonlinear_term import NonlinearTerm
from ..problem import Problem
from ..task import ROUNDING_SAFETY, SteadyTask
from .balance import Balance, Iterate
from .continuation import Stalled, continued
from .guess import Guess, checked_guess, from_series
from .kantorovich import LIMIT, Kantorovich
from .newton import Converged, newton
from .pin import Pin
from .proximal import along_valley
from .renormalisation import renormalised

_BUDGET = Budget(unknowns=30_000)  # each step of Newton's method costs a linear solve
_NEWTON_SHARE = 1e-3  # of the tolerance, so that results vary smoothly with parameters
_THINNER, _PLANS = 4, 4  # layers this much thinner than planned call for a new plan, so often
_RESOLVED = 1e-4  # a fold on a mesh with tails below this is the equation's own
_CANCELS = 1e-14  # of the load: a term that differs from it by less is the same function
_TALLEST = 100  # times its mean: a higher peak, such as a pole, sets no scale for the rest
_ADRIFT = 1e-3  # a pinned solution that leaves this share of its terms unbalanced is none


_ONLY_ZERO = (
    "no solution was found but u = 0: Newton's method does not converge from guess. If another "
    "exists, give a guess closer to it, such as the solution for nearby parameters"
)
_SINGULAR = (
    "the linearised problem is singular to working precision, so a tiny residual does not fix the "
    "solution. That happens at a fold or a branch point, and where a front or a bump lies so far "
    "from the ends and from others that it can shift almost freely. If that lies at a centre of "
    "symmetry, solve on one side of it, with its value or a zero slope as the condition there"
)


class _ThinnerLayers(Exception):
    """The solution makes the nonlinear term far stronger than the guess did."""


class _Fold(Exception):
    """No other mesh is worth a try."""


def solve_nonlinear(
    problem: Problem, term: NonlinearTerm, guess: object, tol: float, solver: str = "auto"
) -> Solution:
    with checked_at_walls(term, problem.form):
        return _refined(NonlinearTask(problem, term, guess, tol, solver))


def _refined(task: NonlinearTask) -> Solution:
    try:
        for _ in range(_PLANS):
            try:
                return refine(task)
            except _ThinnerLayers:
                continue
        task.keeps_its_plan = True
        return refine(task)
    except _Fold as fold:
        raise ToleranceError(str(fold)) from None


class NonlinearTask:
    def __init__(
        self, problem: Problem, term: NonlinearTerm, guess: object, tol: float, solver: str
    ) -> None:
        self._problem, self._term, self._solver = problem, term, solver
        self.tol, self.budget, self.keeps_its_plan = tol, _BUDGET, False
        self._given, self._has_guess = checked_guess(guess, problem.form), guess is not None
        self._latest: Guess = self._given
        self.coefficients = resolve_coefficients(
            problem.form, tol, nonzero_ends=problem.nonzero_ends
        )
        self._is_checked, self._has_strayed, self._seems_singular = False, False, False
        self._pin: Pin | None = None

    def outline(self) -> Outline:
        """That of the linear problem whose term ``c(x) u`` is like the nonlinear one."""
        problem, form = self._problem, self._problem.form
        size, slope = self._typical(self._latest)
        planned, probed = self._term.as_part(form, size, slope, self.tol)
        self._linear = SteadyTask(
            replace(problem, form=planned),
            self.tol,
            self._solver,
            given={**self.coefficients, **probed},
        )
        has_no_x = form.constant and not (probed or problem.load.mean)
        if form.core and has_no_x and all(form.extent.infinite):
            self._pin = Pin.of(lambda x: self._given(positions.at(x), x)[:, 0], form.core)
        return self._linear.outline()

    def attempt(self, plan: Plan) -> Attempt[Solution]:
        problem = self._problem
        norm = MappedComparison(plan) if isinstance(plan, MappedPlan) else Comparison(plan)
        functions = []
        for scheme in plan.schemes:
            balance, found = self.solved(scheme, plan)
            assert found.iterate.state is not None
            functions += balance.equations.functions(found.iterate.state)
            self._latest = from_series(functions[-1])
            if len(functions) == 1:
                self._check_layers(found, balance.equations)
        coarse, fine = functions
        values = norm.values(fine)
        stick = norm.yardstick(fine, values)
        size, rounding = stick.size, found.linearisation.rounding(found.iterate)
        state, response = found.iterate.state, found.linearisation.response
        assert state is not None
        kinks = kink_errors(self._term, balance.equations, state, response, plan.nodes)
        slowness, at_walls = wall_errors(self._term, balance.equations)
        difference, profile = with_shared_errors(
            slowness * relative(stick.largest(values - norm.values(coarse)), size),
            plan,
            norm.profile(fine, size),
            self._linear.shared_errors(plan, size) + kinks / (size or 1),
        )
        difference = max(difference, self._linear.amplified_tail(plan, profile, rounding))
        floor = ROUNDING_SAFETY * rounding + found.error + at_walls + problem.outer_doubt(size)
        if problem.load.doubt is not None and size:
            rows = balance.equations.load(Resolved(problem.load.doubt, 1.0))
            floor += relative(
                float(balance.equations.sizes(found.linearisation.response(rows))[0]), size
            )
        if self._pin and size:
            difference = max(difference, self._unbalanced(balance, found, difference))
        error, reason = estimate(difference, floor), _reason(floor, self.tol)
        test = Kantorovich(balance, found)
        if (h := test.h(floor * size, coarse)) > LIMIT:
            # No estimate holds until refinement has lowered h, unless rounding forbids that.
            error, reason, difference = np.inf, _SINGULAR, max(difference, self.tol * h / LIMIT)
            floor = np.inf if test.is_hopeless(ROUNDING_SAFETY * rounding * size) else floor
            self._seems_singular = True
        method = balance.equations.solver
        result = partial(Solution._of, plan.schemes[1], fine, error, method, problem.form.extent)
        return Attempt(
            lambda: self.announced(result()), difference, floor, profile, reason, floor == np.inf
        )

    def solved(self, scheme: Scheme, plan: Plan | None = None) -> tuple[Balance, Converged]:
        """From the latest solution, or else from the guess, or else by continuation."""
        problem, goal = self._problem, _NEWTON_SHARE * self.tol
        equations = equations_on(problem.form, scheme, self.coefficients, self._solver)
        balance = Balance(equations, self._term, self._rows(equations), problem.ends, self._pin)
        for guess in dict.fromkeys((self._latest, self._given)):
            start = balance.at(guess(equations.points, equations.x))
            if guess is self._given and not np.isfinite(start.term).all():
                self._term.finite(equations.x, start.values, self._guess_name)
            if found := newton(balance, start, goal):
                break
        is_lost = not (found and found.iterate.values.any()) and start.values.any()
        if is_lost and balance.admits_zero and (better := renormalised(balance, start)):
            found = newton(balance, better, goal) or found
        found = found or self._continued(balance, start, goal, plan)
        if not self._is_checked:
            self._term.require_pointwise(equations.x, found.iterate.values)
            self._is_checked = True
        return balance, found

    def _continued(
        self, balance: Balance, start: Iterate, goal: float, plan: Plan | None
    ) -> Converged:
        """Return a solution where Newton's method has failed from ``start``, or say why not."""
        equations = balance.equations
        latest = balance.at(self._latest(equations.points, equations.x))
        if latest.values.any() and (found := self._along_valley(balance, latest, goal)):
            return found
        outcome = continued(balance, start, goal)
        if isinstance(outcome, Converged) and (outcome.iterate.values.any() or not self._has_guess):
            self._has_strayed = self._has_guess
            return outcome
        if isinstance(outcome, Stalled) and outcome.state is not None and not self._has_guess:
            last = balance.at(equations.values(outcome.state), outcome.state)
            if found := self._along_valley(balance, last, goal):
                return found
        if self._seems_singular:  # on this mesh or on an earlier one
            raise ToleranceError(f"no solution was found: {_SINGULAR}")
        if isinstance(outcome, Stalled):
            raise self._failure(outcome, equations, plan)
        raise ToleranceError(_ONLY_ZERO)

    def _along_valley(self, balance: Balance, start: Iterate, goal: float) -> Converged | None:
        with np.errstate(all="ignore"):
            outcome = along_valley(balance, start, goal)
        self._seems_singular |= outcome is True
        return None if isinstance(outcome, bool) else outcome

    def _rows(self, equations: Equations) -> Values:
        problem, load = self._problem, self._problem.load
        if problem.outer_load:
            return equations.load(load) + equations.load(Resolved(problem.outer_load, 1.0))
        at_rest = self._term.at_zero(equations.x)
        if at_rest.any() and not load.point_mass:
            gaps = np.abs(load.function(equations.points) - at_rest)
            sizes = np.maximum(np.abs(at_rest), min(load.peak, _TALLEST * load.mean))
            if (gaps <= _CANCELS * sizes).all():  # then u = 0 must solve the equations exactly
                return equations.rows(at_rest[:, None])
        return equations.load(load)

    @property
    def _guess_name(self) -> str:
        return "guess" if self._has_guess else "the default guess"

    def _typical(self, guess: Guess) -> tuple[complex, complex]:
        x = self._problem.form.places
        values = guess(positions.at(x), x)
        if guess is self._given:
            self._term.finite(x, values, self._guess_name)
        return self._term.typical(x, values)

    def _check_layers(self, found: Converged, equations: Equations) -> None:
        form, planned = self._problem.form, self._linear.problem.form.reach
        steepest = float(np.abs(found.linearisation.slopes).max())
        if self.keeps_its_plan or steepest * (planned / _THINNER) ** form.order < form.strength:
            return
        if form.shifted(self._typical(self._latest)[1]).reach < planned / _THINNER:
            raise _ThinnerLayers

    def _unbalanced(self, balance: Balance, found: Converged, difference: float) -> float:
        """The force that pins a solution, as a share of the nonlinear term."""
        equations, iterate = balance.equations, found.iterate
        assert iterate.state is not None
        term = equations.rows(iterate.term)
        left: Values = equations.operator(iterate.state) + term
        share = relative(float(np.abs(left).max()), float(np.abs(term).max()))
        if share > _ADRIFT > difference:
            raise _Fold(
                "no steady solution was found near guess: this one would travel along the line, "
                "as it does under drift or a skewed op. Add a term c * Derivative() to move with it"
            )
        return share

    def announced(self, result: Solution) -> Solution:
        if self._has_strayed and not (self._seems_singular and result.error_estimate == np.inf):
            warnings.warn(
                "Newton's method did not converge from guess. This solution was found by "
                "continuation from the linear problem, and may lie on another branch",
                stacklevel=callers_level(),
            )
        return result

    def _failure(self, stalled: Stalled, equations: Equations, plan: Plan | None) -> Exception:
        start = "from guess" if self._has_guess else "from u = 0"
        opening = f"no solution was found: Newton's method does not converge {start}"
        if not stalled.is_fold:
            return ToleranceError(
                f"{opening}, and continuation in the strength of nonlinear stops at "
                f"{stalled.strength:.3g} of it, without a fold. If a solution exists, give a guess "
                "closer to it, such as the solution for nearby parameters"
            )
        message = (
            f"{opening}, and the solutions that grow out of the linear problem turn back at a "
            f"fold, at {stalled.strength:.5g} times the nonlinear term. Beyond it there may be "
            "none; if there is one on another branch, give a guess near it"
        )
        if plan is None or stalled.state is None:
            return ToleranceError(message)
        norm = MappedComparison(plan) if isinstance(plan, MappedPlan) else None
        function, size = equations.functions(stalled.state)[0], equations.sizes(stalled.state)[0]
        if norm and norm.profile(function, size)[:, plan.degrees.min() - 2 :].max() < _RESOLVED:
            return _Fold(message)
        return ToleranceError(message)


def _reason(floor: float, tol: float) -> str:
    if not floor > max(tol, 1e-12):
        return ""
    return (
        f"rounding leaves an error of {floor:.1e}, since the linearised problem is nearly "
        f"singular, as at a fold or a branch point{advice(larger_tol(tol, floor))}"
    )
