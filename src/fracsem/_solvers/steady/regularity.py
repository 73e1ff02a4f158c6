"""Telling a singular problem from a regular one."""

import numpy as np

from ..._discrete.form import Form
from ..._discrete.inverse import Solved, Solver
from ..._discrete.system import System
from ..._errors import SingularProblemError
from ..._model import positions
from ..._model.piecewise import Piecewise
from ..._model.scheme import Scheme
from ..._sampling.detail import Detail
from ..._sampling.in_box import in_box
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from .problem import Problem

_SINGULAR = 1e-3  # a relative rounding error from which on a system counts as singular
_PROBE_TOL = 1e-3  # any load near the intended one probes as well
PROBE = (1.0, 0.5**0.5, 0.3)  # the coefficients of a quadratic without symmetry


def probing_load(problem: Problem) -> Resolved:
    """A load without symmetry, which every eigenfunction answers.

    It vanishes where the leading coefficient does, so that its solution stays bounded.
    """
    form = problem.form
    plain = Piecewise(positions.at(form.window), np.array([PROBE]))
    if not any(part.functions for part in form.leading):
        return _on_domain(Resolved(plain, 1.0), form)

    def load(x: Reals) -> Values:
        sizes = sum(
            np.abs(part.coefficient(x, finite=False) / form.strength) for part in form.leading
        )
        return np.asarray(plain(x) * np.tanh(np.nan_to_num(sizes, nan=1.0)) ** 2)

    accuracy = Accuracy(_PROBE_TOL, form.length, Detail())
    return _on_domain(resolve(load, "f", form.window, form.marked, accuracy), form)


def _on_domain(load: Resolved, form: Form) -> Resolved:
    return in_box(load, form.domain, form.core) if form.core else load


def factored(system: System) -> Solver:
    try:
        return Solver(system)
    except np.linalg.LinAlgError:
        raise singular(system.form, system.scheme) from None


def solved(solver: Solver, loads: Values, ends: Values) -> Solved:
    result = solver.solve(loads, ends)
    require_regular(result.rounding.max(), solver.system.form, solver.system.scheme)
    return result


def require_regular(rounding: float, form: Form, scheme: Scheme) -> None:
    if not rounding < _SINGULAR:
        raise singular(form, scheme)


def require_unique(form: Form) -> None:
    if reason := why_not_unique(form):
        raise SingularProblemError(f"the problem has no unique solution: {reason}")


def why_not_unique(form: Form) -> str:
    """If it is singular by its very terms."""
    if form.conserves:
        return (
            "with the flux given at both ends and no term "
            "c(x) u, f has to balance those fluxes, and then any multiple of the steady state can "
            "be added. eigs(op, 1, bc=(Flux(), Flux())) gives that state, and evolve finds the "
            "one with a given mass"
        )
    only_slopes = all(end.kind == "slope" and not end.rate for end in form.ends)
    if only_slopes and all(p.caputo and p.order for p in form.parts):
        return (
            "with the slope given at both ends and no term "
            "c(x) u, only special f have a solution, and then any constant can be added"
        )
    return ""


def singular(form: Form, scheme: Scheme) -> SingularProblemError:
    if scheme.test == "global":
        return SingularProblemError(
            "the system of these global test functions is singular to rounding, as it is for "
            'two elements or many unknowns; use test="local"'
        )
    is_plain = all(end.is_held for end in form.ends)
    ends, bc = ("zero ends", "") if is_plain else ("zero data in bc", ", bc=...")
    return SingularProblemError(
        f"the problem is singular to rounding: op u = 0 has a solution with {ends}, as when "
        f"lambda is an eigenvalue or the leading coefficient vanishes; eigs(op, 1{bc}) shows the "
        "eigenvalue nearest zero"
    )
