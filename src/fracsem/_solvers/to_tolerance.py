"""Solving a boundary value problem to a tolerance."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._discrete.data import Data
from .._discrete.inverse import EPSILON, Solved, Solver
from .._discrete.system import System
from .._errors import SingularProblemError, ToleranceError
from .._model import positions
from .._model.piecewise import Piecewise
from .._types import Array
from .adapt import Attempt, adapt, estimate, guarded
from .measure import Comparison, Measure, relative
from .plan import Plan
from .problem import Problem, smoothing
from .solution import Solution

MAX_DOFS = 300_000
SINGULAR = 1e-3  # a relative rounding error from which on a system counts as singular


def solve_to(problem: Problem, tol: float, solver: str = "auto", *, probe: bool = True) -> Solution:
    attempt = partial(_attempt, problem, solver, probe)
    return adapt(problem.first_plans(tol), attempt, tol, MAX_DOFS)


def probing_load(domain: tuple[float, float]) -> Data:
    """A load without symmetry, which every eigenfunction answers."""
    return Data(Piecewise(positions.at(domain), np.array([[1.0, 0.5**0.5, 0.3]])), 1.0)


def factored(system: System) -> Solver:
    try:
        return Solver(system)
    except np.linalg.LinAlgError:
        raise singular(system) from None


def solved(solver: Solver, loads: Array, ends: Array) -> Solved:
    result = solver.solve(loads, ends)
    if not result.rounding.max() < SINGULAR:
        raise singular(solver.system)
    return result


def singular(system: System) -> SingularProblemError:
    if system.scheme.test == "global":
        return SingularProblemError(
            "the system of these global test functions is singular to rounding, as it is for "
            'two elements or many unknowns; use test="local"'
        )
    return SingularProblemError(
        "the problem is singular to rounding: op u = 0 has a solution with zero ends, as when "
        "lambda is an eigenvalue, or the leading coefficient vanishes; eigs(op, 1) shows the "
        "eigenvalue nearest zero, and a change of lambda moves it"
    )


def _attempt(problem: Problem, solver: str, probe: bool, plan: Plan) -> Attempt[Solution]:
    form, load = problem.form, problem.load
    generic = probing_load(form.domain)
    ends = np.pad(problem.ends, ((0, 0), (0, 1)))
    functions = []
    for scheme in plan.schemes:
        inverse = None  # the coarse factors go before the fine ones come
        system = System(form, scheme, solver)
        inverse = factored(system)
        loads = np.hstack([system.load(load.function), system.load(generic.function)])
        state, rounding = solved(inverse, loads, ends)
        functions.append([system.function(column) for column in state.T])
    assert inverse is not None
    (coarse, coarse_probe), (fine, fine_probe) = functions
    measure = Comparison(plan)
    difference, size = measure.difference(coarse, fine)
    unseen = plan.blind_to_layers() * bool(size)
    if size:
        unit = size * form.strength / form.reach**form.order
        unseen += plan.blind_to_ripples(load, partial(smoothing, form.reach, form.order, unit))
    profile = plan.including(measure.profile(fine, size), unseen)
    difference = guarded(max(difference, unseen.max()), plan, profile)
    floor = (rounding[0] + 2 * EPSILON) * inverse.size(state)[0] if size else 0.0
    if load.doubt is not None:
        floor += measure.largest(system.function(inverse.inverse(system.load(load.doubt))[:, 0]))
    floor = relative(floor, size)

    def result() -> Solution:
        # A load can miss an eigenfunction, by symmetry or by being zero; the probe cannot.
        if probe and abs(measure.largest(coarse_probe) / measure.largest(fine_probe) - 1) > 0.1:
            _check_regular(replace(problem, load=generic, ends=np.zeros((2, 1))))
        return Solution(scheme, fine.coefficients, estimate(difference, floor), system.solver)

    return Attempt(result, difference, floor, profile)


def _check_regular(problem: Problem) -> None:
    try:
        solve_to(problem, 1e-2, probe=False)
    except ToleranceError:
        return  # hard for other reasons, which the real load's estimate has seen or is free of


@dataclass(frozen=True)
class Reference:
    """Estimates the error on a fixed scheme by its distance from an adaptive solution."""

    problem: Problem

    @property
    def portable(self) -> bool:
        return self.problem.form.constant

    def __call__(self, function: Piecewise) -> float:
        features = next(self.problem.first_plans(1e-2)).features
        own = Measure(function.nodes, function.degree, features).points
        for tol in (1e-5, 1e-9, 1e-13):
            try:
                reference = solve_to(self.problem, tol)
            except ToleranceError as error:
                reference = error.solution
            except SingularProblemError:
                return np.inf
            better = reference._function
            x = np.append(own, Measure(better.nodes, better.degree, features).points)
            values = better(x)
            distance = relative(float(abs(function(x) - values).max()), float(abs(values).max()))
            if reference.error_estimate < distance / 10 or reference.error_estimate > tol:
                break
        return distance + reference.error_estimate
