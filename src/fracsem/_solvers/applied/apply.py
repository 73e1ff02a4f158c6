"""``apply``: the entry point."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import ToleranceError
from ..._model import checks
from ..._model.operators import Function, Operator, as_operator, is_function
from ..._model.point_mass import PointMass
from ..._refinement.remedies import advice, larger_tol, stated
from ..._results.solution import Solution
from ..._sampling.samples import Samples
from ..._threads import on_one_blas_thread
from ..._types import Reals
from ..arguments import UNIT_INTERVAL, Given, checked_breakpoints, checked_domain, checked_tolerance
from .image import Image
from .interpolant import suited
from .of_function import Division
from .operand import Stretch
from .operands import domain_of, operand_of, stretch_of
from .results import Exact, Tabulated
from .table import Table, Tabulation
from .terms import Term, terms_of

_MOST_HIDDEN = 20  # more faint rough points are noise


@on_one_blas_thread
def apply(
    op: Operator,
    u: Given,
    *,
    domain: tuple[float, float] | None = None,
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
) -> Solution:
    """``op u`` as a ``Solution``, whose ``solver`` is ``"none"``; see :doc:`/apply`.

    ``u`` is a number or a function, on a ``domain`` as in ``solve``, or ``Samples`` or a
    ``Solution``, which bring their own domain. Left-sided terms start at its left end, and a
    Laplacian takes ``u`` as zero outside. ``breakpoints`` mark rough points and narrow features.

    For a function the result meets ``tol``, or ``ToleranceError`` is raised. The error is relative
    to the larger of the result at ``x`` and its size away from singular points; within a hundredth
    of the domain of one, it may grow. For ``Samples`` the result is exact for the interpolant. If
    none was chosen, that is linear below order 1, a cubic spline below 3, and else a quintic one.
    """
    op, tol, function = as_operator(op), checked_tolerance(tol), _checked(u)
    if domain is None and not isinstance(function, Samples | Solution):
        domain = checked_domain(UNIT_INTERVAL, op, {})
    domain = domain_of(function, domain)
    marked = checked_breakpoints(breakpoints, domain)
    terms = [_based(term, op, domain) for term in terms_of(op)]
    stretch = stretch_of(function, domain, marked)
    if not isinstance(function, Samples | Solution):
        return _to_tolerance(terms, function, stretch, marked, tol)
    operand = operand_of(function, "u", stretch, marked, tol)
    if isinstance(function, Samples):
        operand = replace(operand, pieces=suited(function, operand.pieces, terms))
    image = Image(terms, operand, marked, tol)
    if image.operand.snap is not None:
        return Exact(image, partial(apply, op, u, domain=domain, breakpoints=marked, tol=tol))
    return Tabulated(Tabulation(image, tol).table(), stretch)


def _checked(u: object) -> Function:
    if isinstance(u, PointMass) or (isinstance(u, Solution) and u._point_mass):
        raise TypeError("u must be a function, and a point mass is none; give a narrow pulse")
    if checks.is_number(u):
        value = checks.number("u", u)
        return lambda x: np.full(np.shape(x), value)
    if not is_function(u):
        raise TypeError(
            f"u must be a number, a function, Samples(x, y) or a Solution, got {u!r:.80}"
        )
    return u


def _based(term: Term, op: Operator, domain: tuple[float, float]) -> Term:
    if term.order < 0 and np.isinf(domain).any():
        raise ValueError(
            f"`{op}` has an Integral, which needs a finite domain, got {domain}: the integral of u "
            "need not exist there, or fade with distance"
        )
    return replace(term, taylor=0) if np.isinf(domain[term.side == "right"]) else term


def _to_tolerance(
    terms: list[Term], u: Function, stretch: Stretch, marked: Reals, tol: float
) -> Solution:
    """A second attempt takes more samples, and heeds faint rough points."""

    def attempt(division: Division, *, averaged: bool) -> Table:
        return Tabulation(
            Image(terms, division.operand(averaged=averaged), marked, tol), tol
        ).table()

    division = Division(u, "u", stretch, marked, tol)
    table = attempt(division, averaged=False)
    if not table.estimate <= tol:
        if 0 < (hidden := division.hidden()).size <= _MOST_HIDDEN:
            division = Division(u, "u", stretch, np.union1d(marked, hidden), tol)
        table = min(table, attempt(division, averaged=True), key=lambda each: each.estimate)
    result = Tabulated(table, stretch)
    if not table.estimate <= tol:
        order = max(term.order for term in terms)
        cause = f"differentiation of order {order:g} amplifies" if order > 0 else "this is set by"
        raise ToleranceError(
            f"{stated(tol)} is out of reach: the error estimate is {table.estimate:.1e}, largest "
            f"near x = {table.worst:.6g}, where {cause} the rounding or the noise in u"
            + advice(larger_tol(tol, table.estimate), "give any rough point there in breakpoints"),
            result,
        )
    return result
