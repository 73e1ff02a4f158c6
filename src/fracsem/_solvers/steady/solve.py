"""``solve``, and the factorisation of a fixed scheme behind it."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..._discrete.conditions import with_conditions
from ..._discrete.form import End, Form
from ..._discrete.inverse import Solver
from ..._discrete.mapped.choice import fits, in_layers, mapped_system, serves
from ..._discrete.mapped.gaps import gaps, is_simple
from ..._discrete.system import SOLVERS, System
from ..._errors import AccuracyWarning
from ..._model import checks
from ..._model.conditions import Condition, checked_conditions
from ..._model.mapped import Series
from ..._model.operators import Coefficient, Function, Operator, as_operator
from ..._model.scheme import Scheme
from ..._refinement.loop import refine
from ..._results.solution import Solution
from ..._sampling.calls import repeatable
from ..._sampling.signatures import IN_SPACE, STEADY_TERM, check
from ..._threads import on_one_blas_thread
from ..arguments import (
    UNIT_INTERVAL,
    Given,
    Outside,
    checked_domain,
    checked_tolerance,
    is_infinite,
    split_breakpoints,
    stated_form,
)
from ..coefficients import resolve_coefficients, snapshot
from ..nonlinear_term import NonlinearTerm
from ..unbounded.line import Line
from .fixed_scheme_error import FixedSchemeError
from .mapped import MappedSolver
from .nonlinear.entry import on_fixed_scheme, on_infinite_domain
from .nonlinear.task import solve_nonlinear
from .on_line import on_line
from .point_load import require_continuous_tests
from .problem import Problem
from .regularity import factored, probing_load, require_unique, solved
from .task import SteadyTask

DATA_TOL = 1e-11  # loads on a fixed scheme are resolved to rounding
_LOST = 1e-8  # a relative error from rounding or data that is worth a warning
_SAMPLED = 1e-4  # mapped elements that miss more of a load give way to layers


@on_one_blas_thread
def solve(
    op: Operator,
    f: Given,
    *,
    domain: tuple[float, float] = UNIT_INTERVAL,
    bc: tuple[Condition, Condition] = (0, 0),
    exterior: Outside = None,
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
    scheme: Scheme | None = None,
    solver: str = "auto",
    nonlinear: Function | None = None,
    guess: Coefficient | None = None,
) -> Solution:
    """Solve the boundary value problem ``op u = f``, and return its ``Solution``.

    A function given as data may take arrays or single numbers, and return real or complex values.
    One with the wrong arguments raises a ``TypeError`` that gives the form it should have.

    Parameters
    ----------
    op
        An :doc:`operator </operators>`.
    f
        The load: a number, a function of ``x``, ``Samples``, a ``Solution`` or a ``PointMass``.
    domain
        The interval ``(left, right)``. An end may be infinite: ``u`` then tends to zero there, and
        ``tol`` covers its tail. If it is left out, it is that of any ``Samples`` or ``Solution``
        among the data and the coefficients, which must then agree; without those it is (0, 1).
    bc
        ``(left, right)``. Each is a value of ``u``, real or complex, or a ``Neumann``, ``Robin``
        or ``Flux`` :ref:`condition <operators:Conditions at the ends>`.
    exterior
        ``u`` :ref:`outside the domain <operators:Data outside the domain>`, for a
        ``FractionalLaplacian``: a number, a function of ``x``, ``Samples``, a ``Solution`` on the
        line, or a pair of these for the two sides. It sets the end values.
    breakpoints
        Places in the domain where the data or the coefficients are rough or have a
        :ref:`narrow feature <accuracy:Narrow features>`, in any order. With ``exterior`` they
        may lie outside a finite domain.
    tol
        The :doc:`bound </accuracy>` on ``max|error| / max|u|``, at least 1e-8 domain lengths from
        an end or a singular point. It lies in (0, 1), and a value above 1e-3 is treated as 1e-3.
    scheme
        A fixed discretisation. Its mesh sets the domain, which ``domain`` may not contradict, and
        ``tol`` is not used.
    solver
        The linear algebra: ``"dense"``, ``"structured"`` (linear time), or ``"auto"``, which
        chooses by size, and takes a band for full fading. ``"structured"`` takes no global tests,
        fading or history store, and puts layers in place of
        :ref:`mapped elements <reference:Mapped meshes>`.
    nonlinear
        A function of ``(x, u)``, point by point. The equation is then
        ``op u + nonlinear(x, u) = f``; see :doc:`/nonlinear`. If Newton's method and continuation
        both fail, ``ToleranceError`` tells a likely fold from a poor guess.
    guess
        With ``nonlinear``, the first iterate, which chooses among several solutions: a number, a
        function, ``Samples`` or a ``Solution``. It is zero if left out.

    Raises
    ------
    ToleranceError
        If ``tol`` cannot be met.
    SingularProblemError
        If there is no unique solution.
    """
    tol = checked_tolerance(tol)
    checks.choice("solver", solver, SOLVERS)
    conditions = checked_conditions(bc)
    term = None if nonlinear is None else NonlinearTerm.of(nonlinear, STEADY_TERM)
    check(f, "f", IN_SPACE)
    if guess is not None and not term:
        raise ValueError("guess is for problems with a nonlinear term; a linear one needs none")
    if scheme is None:
        domain = checked_domain(domain, op, {"f": f, "guess": guess})
        problem_on = partial(Problem.of, f=f, conditions=conditions, tol=tol, exterior=exterior)

        def run(form: Form) -> Solution:
            problem = problem_on(form)
            if term:
                with repeatable(term.function):
                    return solve_nonlinear(problem, term, guess, tol, solver)
            require_unique(form)
            return refine(SteadyTask(problem, tol, solver))

        if not is_infinite(domain):
            return run(stated_form(op, domain, breakpoints, conditions, exterior))
        line = Line.of(op, domain, breakpoints, conditions, exterior)
        if term:
            return on_infinite_domain(line, problem_on, (f, exterior), term, guess, tol, solver)
        return on_line(line, f, exterior, tol, run)
    if domain is not UNIT_INTERVAL and is_infinite(checks.stretch(domain)):
        raise ValueError(
            f"a scheme has a mesh between two finite ends, and cannot serve domain = {domain}; "
            "leave scheme out"
        )
    form = form_on(op, scheme, breakpoints, conditions, exterior)
    if domain is not UNIT_INTERVAL and checks.stretch(domain) != form.domain:
        raise ValueError(
            f"domain = {domain} differs from that of the scheme's mesh, {form.domain}; "
            "build the mesh on that domain, or leave domain out"
        )
    problem = _fixed(form, f, conditions, scheme, exterior)  # bad data fail before long work
    if term:
        with repeatable(term.function):
            return on_fixed_scheme(problem, scheme, term, guess, DATA_TOL, solver)
    factorization = Factorization.__new__(Factorization)
    factorization._factor(op, form, scheme, solver)
    return factorization._solve(problem)


class Factorization:
    """The operator ``op`` assembled and factored once on a ``scheme``, to serve many loads.

    ``solver`` is as in ``solve``.
    """

    @on_one_blas_thread
    def __init__(self, op: Operator, scheme: Scheme, *, solver: str = "auto") -> None:
        self._factor(op, form_on(op, scheme), scheme, solver)

    def _factor(self, op: Operator, form: Form, scheme: Scheme, solver: str) -> None:
        require_unique(form)
        self._op, self._form, self._scheme = as_operator(op), form, scheme
        self._coefficients = resolve_coefficients(form, DATA_TOL)
        self._snapshot, self._choice = snapshot(form, self._coefficients), solver
        self._mapped = None
        self._others: dict[tuple[tuple[End, End], bool], Factorization] = {}
        if solver != "structured" and fits(form, scheme, self._coefficients):
            self._mapped = MappedSolver(mapped_system(form, scheme, self._coefficients))
        self._method = "dense" if self._mapped else self._layered.system.solver

    @cached_property
    def _layered(self) -> Solver:
        """On mapped elements it is needed late, if at all, when a closure may have changed."""
        form = self._snapshot if self._mapped else self._form
        return factored(System(form, in_layers(self._scheme), self._choice))

    @property
    def solver(self) -> str:
        """The linear algebra in use: ``"dense"``, ``"banded"`` or ``"structured"``."""
        return self._method

    @on_one_blas_thread
    def solve(
        self,
        f: Given,
        *,
        bc: tuple[Condition, Condition] = (0, 0),
        exterior: Outside = None,
        breakpoints: Iterable[float] = (),
    ) -> Solution:
        """As ``solve`` with this operator and scheme, for the load ``f``.

        ``bc``, ``exterior`` and ``breakpoints`` are as there. Each new kind of condition changes
        the system, which is then factored once more.
        """
        check(f, "f", IN_SPACE)
        conditions = checked_conditions(bc)
        form = with_conditions(self._form, conditions)
        if exterior is not None:
            form = replace(form, has_exterior=True)
        factorization, kind = self, (form.ends, form.has_exterior)
        if kind != (self._form.ends, False):
            if kind not in self._others:
                factorization = Factorization.__new__(Factorization)
                factorization._factor(self._op, form, self._scheme, self._choice)
                self._others[kind] = factorization
            factorization = self._others[kind]
        marked, outside = split_breakpoints(breakpoints, form.domain, exterior)
        if marked.size or outside:
            form = replace(form, marked=marked, marked_outside=outside)
        return factorization._solve(_fixed(form, f, conditions, self._scheme, exterior))

    def _solve(self, problem: Problem) -> Solution:
        if problem.nonzero_ends:  # refuses a value at a pole of the potential
            resolve_coefficients(problem.form, DATA_TOL, nonzero_ends=problem.nonzero_ends)
        function: Series
        if self._mapped and self._maps_hold(problem):
            scheme, method = self._scheme, "dense"
            function, _, rounding = self._mapped.solve(problem)
        else:
            scheme, method = self._layered.system.scheme, self._layered.system.solver
            function, rounding = _on_layers(self._layered, problem)
        digits = f"rounding leaves about {-np.log10(rounding + 1e-16):.0f} digits"
        doubt = problem.load.uncertainty
        if scheme.test == "global" and rounding > _LOST / 100:
            _warn(
                f"global test functions are ill-conditioned: {digits}, and the error of the "
                'mesh is amplified as much, which test="local" avoids'
            )
        elif rounding > _LOST:
            _warn(f"the system is ill-conditioned: {digits}")
        if doubt > _LOST:
            _warn(f"f is noisy or unresolved: about {doubt:.0e} of its size is in doubt")
        if problem.exterior and (doubt := problem.exterior.uncertainty) > _LOST:
            _warn(f"exterior is noisy or unresolved: about {doubt:.0e} of its effect is in doubt")
        error = FixedSchemeError(problem, self._snapshot)
        return Solution._of(scheme, function, error, method, problem.form.extent)

    def _maps_hold(self, problem: Problem) -> bool:
        """Mapped elements only sample a load, where layers integrate it exactly."""
        form, scheme, load = problem.form, self._scheme, problem.load
        if problem.exterior and not problem.exterior.is_mild:
            return False
        if not is_simple(load) or not serves(
            form, scheme.test, self._coefficients, problem.nonzero_ends
        ):
            return False
        return bool(gaps(load, scheme, form.reach, form.order).max() <= _SAMPLED)

    def __repr__(self) -> str:
        return f"<Factorization of {self._op}, {self._scheme.dofs:,} unknowns, {self.solver}>"


def _fixed(
    form: Form, f: Given, conditions: tuple[Condition, Condition], scheme: Scheme, exterior: Outside
) -> Problem:
    local = scheme.mesh._maps is None
    problem = Problem.of(form, f, conditions, DATA_TOL, exterior=exterior, local=local)
    require_continuous_tests(scheme, problem.load)
    return problem


def _on_layers(solver: Solver, problem: Problem) -> tuple[Series, float]:
    """The solution and its relative rounding error."""
    system, load = solver.system, problem.load
    if not load.mean and not problem.ends.any():  # zero would solve a singular system too
        solved(solver, system.load(probing_load(problem).function), problem.ends)
    state, rounding = solved(solver, problem.rows(system), problem.ends)
    return system.function(state[:, 0]), float(rounding[0])


def form_on(
    op: Operator,
    scheme: Scheme,
    breakpoints: Iterable[float] = (),
    conditions: tuple[Condition, Condition] = (0, 0),
    exterior: Outside = None,
) -> Form:
    if not isinstance(scheme, Scheme):
        raise TypeError(f"scheme must be a Scheme(mesh, degree), got {scheme!r:.80}")
    return stated_form(op, scheme.mesh.domain, breakpoints, conditions, exterior)


def _warn(message: str) -> None:
    warnings.warn(f"{message}; see the solution's error_estimate", AccuracyWarning, stacklevel=5)
