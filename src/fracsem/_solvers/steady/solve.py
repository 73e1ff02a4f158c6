"""``solve``, and the factorisation of a fixed scheme behind it."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..._discrete.form import Form
from ..._discrete.system import SOLVERS, System
from ..._errors import AccuracyWarning
from ..._model import checks
from ..._model.operators import Operator, as_operator
from ..._model.scheme import Scheme
from ..._refinement.loop import refine
from ..._results.solution import Solution
from ..._threads import on_one_blas_thread
from ..arguments import UNIT_INTERVAL, Given, checked_breakpoints, checked_domain, checked_tolerance
from ..coefficients import resolve_coefficients, snapshot
from .fixed_scheme_error import FixedSchemeError
from .problem import Problem
from .regularity import factored, probing_load, solved
from .task import SteadyTask

_DATA_TOL = 1e-11  # loads on a fixed scheme are resolved to rounding
_LOST = 1e-8  # a relative error from rounding or data that is worth a warning


@on_one_blas_thread
def solve(
    op: Operator,
    f: Given,
    *,
    domain: tuple[float, float] = UNIT_INTERVAL,
    bc: tuple[complex, complex] = (0, 0),
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
    scheme: Scheme | None = None,
    solver: str = "auto",
) -> Solution:
    """Solve ``op u = f`` on ``domain`` with the end values ``bc``.

    ``f`` is a number, a function or ``Samples``; ``breakpoints`` are places where the data are
    rough. The result has ``max|u_h - u| <= tol max|u|`` at least 1e-8 domain lengths from the
    ends and singular points, or ``ToleranceError`` is raised. With ``scheme``, exactly that
    discretisation is used, on its mesh's domain, and ``tol`` is not. ``solver`` forces the
    ``"dense"`` or the linear-time ``"structured"`` linear algebra.
    """
    tol = checked_tolerance(tol)
    checks.choice("solver", solver, SOLVERS)
    if scheme is None:
        domain = checked_domain(domain, op, {"f": f})
        form = Form.of(op, domain, checked_breakpoints(breakpoints, domain))
        return refine(SteadyTask(Problem.of(form, f, bc, tol), tol, solver))
    form = form_on(op, scheme, breakpoints)
    if domain is not UNIT_INTERVAL and checks.interval(domain) != form.domain:
        raise ValueError(
            f"domain = {domain} differs from that of the scheme's mesh, {form.domain}; "
            "build the mesh on that domain, or leave domain out"
        )
    problem = Problem.of(form, f, bc, _DATA_TOL)  # bad data fail before long work
    factorization = Factorization.__new__(Factorization)
    factorization._factor(op, form, scheme, solver)
    return factorization._solve(problem)


class Factorization:
    """An operator assembled and factored on one scheme, to be applied to many loads."""

    @on_one_blas_thread
    def __init__(self, op: Operator, scheme: Scheme, *, solver: str = "auto") -> None:
        self._factor(op, form_on(op, scheme), scheme, solver)

    def _factor(self, op: Operator, form: Form, scheme: Scheme, solver: str) -> None:
        self._op, self._snapshot = as_operator(op), snapshot(form, _DATA_TOL)
        self._system = System(form, scheme, solver)
        self._solver = factored(self._system)

    @property
    def solver(self) -> str:
        """The linear algebra in use: ``"dense"``, ``"banded"`` or ``"structured"``."""
        return self._system.solver

    @on_one_blas_thread
    def solve(
        self, f: Given, *, bc: tuple[complex, complex] = (0, 0), breakpoints: Iterable[float] = ()
    ) -> Solution:
        """As ``fracsem.solve`` with this operator and scheme."""
        form = self._system.form
        if (marked := checked_breakpoints(breakpoints, form.domain)).size:
            form = replace(form, marked=marked)
        return self._solve(Problem.of(form, f, bc, _DATA_TOL))

    def _solve(self, problem: Problem) -> Solution:
        system, load = self._system, problem.load
        if problem.nonzero_ends:  # refuses a value at a pole of the potential
            resolve_coefficients(problem.form, _DATA_TOL, nonzero_ends=problem.nonzero_ends)
        if not load.mean and not problem.ends.any():  # zero would solve a singular system too
            solved(self._solver, system.load(probing_load(problem).function), problem.ends)
        state, rounding = solved(self._solver, system.load(load.function), problem.ends)
        digits = f"rounding leaves about {-np.log10(rounding[0] + 1e-16):.0f} digits"
        if system.scheme.test == "global" and rounding[0] > _LOST / 100:
            _warn(
                f"global test functions are ill-conditioned: {digits}, and the error of the "
                'mesh is amplified as much, which test="local" avoids'
            )
        elif rounding[0] > _LOST:
            _warn(f"the system is ill-conditioned: {digits}")
        if load.uncertainty > _LOST:
            _warn(f"f is noisy or unresolved: about {load.uncertainty:.0e} of its size is in doubt")
        function = system.function(state[:, 0])
        estimate = FixedSchemeError(problem, self._snapshot)
        return Solution(system.scheme, function.coefficients, estimate, system.solver)

    def __repr__(self) -> str:
        return (
            f"<Factorization of {self._op}, {self._system.scheme.dofs:,} unknowns, {self.solver}>"
        )


def form_on(op: Operator, scheme: Scheme, breakpoints: Iterable[float] = ()) -> Form:
    if not isinstance(scheme, Scheme):
        raise TypeError(f"scheme must be a Scheme(mesh, degree), got {scheme!r:.80}")
    return Form.of(op, scheme.mesh.domain, checked_breakpoints(breakpoints, scheme.mesh.domain))


def _warn(message: str) -> None:
    warnings.warn(f"{message}; see the solution's error_estimate", AccuracyWarning, stacklevel=5)
