"""From the arguments of ``solve`` to a nonlinear task, on any domain or on a fixed scheme."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...._discrete.form import Form
from ...._discrete.mapped.choice import fits, in_layers
from ...._model import checks
from ...._model.scheme import Scheme
from ...._results.solution import Solution
from ...._sampling.calls import repeatable
from ...._sampling.survey import origins_in, places_for
from ...arguments import Given, Outside
from ...coefficients import snapshot
from ...nonlinear_term import NonlinearTerm
from ...unbounded.line import Line
from ...unbounded.places import place_of
from ..fixed_scheme_error import FixedSchemeError
from ..on_line import on_line
from ..problem import Problem
from .task import NonlinearTask, solve_nonlinear

_FAR = 1e9


def on_infinite_domain(
    line: Line,
    problem_on: Callable[[Form], Problem],
    data: tuple[Given, Outside],
    term: NonlinearTerm,
    guess: Given | None,
    tol: float,
    solver: str,
) -> Solution:
    far = _FAR if line.infinite[1] else -_FAR
    term, slope = term.without_far_slope(far)
    line = replace(line, op=line.op + slope)
    others: dict[str, Given] = {} if guess is None or checks.is_number(guess) else {"guess": guess}
    unevenness = term.unevenness(far)
    x = places_for([term.at_zero, unevenness], line.domain, origins_in(line.domain, line.marked))
    if term.at_zero(x).any():
        others["nonlinear at u = 0"] = term.at_zero
    elif unevenness(x).any() and place_of(unevenness, "nonlinear", line).decays:
        others["nonlinear"] = unevenness

    def run(form: Form) -> Solution:
        with repeatable(term.function):
            return solve_nonlinear(problem_on(form), term, guess, tol, solver)

    return on_line(line, *data, tol, run, others)


def on_fixed_scheme(
    problem: Problem, scheme: Scheme, term: NonlinearTerm, guess: object, tol: float, solver: str
) -> Solution:
    if scheme.test == "global":
        raise ValueError('nonlinear takes no global test functions; use test="local"')
    task = NonlinearTask(problem, term, guess, tol, solver)
    is_mild = not (problem.exterior or problem.nonzero_ends or problem.load.rough)
    if not (is_mild and solver != "structured" and fits(problem.form, scheme, task.coefficients)):
        scheme = in_layers(scheme)
    balance, found = task.solved(scheme)
    assert found.iterate.state is not None
    function, form = balance.equations.functions(found.iterate.state)[0], problem.form
    start = Solution._of(scheme, function, np.inf, balance.equations.solver, form.extent)

    def adaptive(problem: Problem, tol: float) -> Solution:
        return solve_nonlinear(problem, term, start, tol)

    error = FixedSchemeError(problem, snapshot(form, task.coefficients), adaptive)
    return task.announced(
        Solution._of(scheme, function, error, balance.equations.solver, form.extent)
    )
