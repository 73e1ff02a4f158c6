"""Solving a boundary value problem to a tolerance."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from ..._discrete.inverse import EPSILON, Solved, Solver
from ..._discrete.system import System
from ..._errors import SingularProblemError, ToleranceError
from ..._model import positions
from ..._model.piecewise import Piecewise
from ..._refinement.error_norm import Comparison, relative
from ..._refinement.loop import Attempt, adapt, estimate, guarded
from ..._refinement.plan import Plan
from ..._refinement.shared_errors import from_coefficients, from_layers, from_ripples, smoothing
from ..._results.solution import Solution
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved
from ..._types import Array
from .problem import Problem

MAX_DOFS = 300_000
SINGULAR = 1e-3  # a relative rounding error from which on a system counts as singular


def solve_to(problem: Problem, tol: float, solver: str = "auto") -> Solution:
    attempt = partial(_attempt, problem, solver, probing_load(problem), True)
    return adapt(problem.first_plans(tol), attempt, tol, MAX_DOFS)


def probing_load(problem: Problem) -> Resolved:
    """A load without symmetry, which every eigenfunction answers.

    It vanishes where the leading coefficient does, so that its solution stays bounded.
    """
    form = problem.form
    plain = Piecewise(positions.at(form.domain), np.array([[1.0, 0.5**0.5, 0.3]]))
    if not any(part.functions for part in form.leading):
        return Resolved(plain, 1.0)

    def load(x: Array) -> Array:
        sizes = sum(abs(part.coefficient(x, finite=False) / form.strength) for part in form.leading)
        return np.asarray(plain(x) * np.tanh(np.nan_to_num(sizes, nan=1.0)) ** 2)

    return resolve(load, "f", form.domain, problem.breakpoints, Accuracy(1e-3, form.length))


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
        "lambda is an eigenvalue, the leading coefficient vanishes, or a far larger lower term "
        "works against it; eigs(op, 1) shows the eigenvalue nearest zero, and a change of lambda "
        "moves it"
    )


def _attempt(
    problem: Problem, solver: str, generic: Resolved, probe: bool, plan: Plan
) -> Attempt[Solution]:
    form, load = problem.form, problem.load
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
    unseen = from_layers(plan) * bool(size)
    if size:
        unit = size * form.strength / form.reach**form.order
        unseen += from_ripples(plan, load, partial(smoothing, form.reach, form.order, unit))
        unseen += from_coefficients(plan) * max(1, load.mean / unit)
    difference, profile = guarded(difference, plan, measure.profile(fine, size), unseen)
    floor = 2 * (rounding[0] + EPSILON) * inverse.size(state)[0] if size else 0.0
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
        attempt = partial(_attempt, problem, "auto", problem.load, False)
        adapt(islice(problem.first_plans(1e-2), 1), attempt, 1e-2, MAX_DOFS // 30, rounds=8)
    except ToleranceError:
        return  # hard for other reasons, which the real load's estimate has seen or is free of
