"""Arguments that every kind of problem takes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from .._discrete.conditions import with_conditions
from .._discrete.form import Form
from .._model import checks
from .._model.conditions import Condition
from .._model.operators import Coefficient, Divergence, Function, Operator, as_operator
from .._model.point_mass import PointMass
from .._refinement.remedies import LOOSEST
from .._results.solution import Solution
from .._sampling.in_box import in_box
from .._sampling.panels import Accuracy
from .._sampling.resolution import resolve
from .._sampling.resolved import Resolved, Roughness
from .._sampling.samples import FORGIVEN_ULPS, Samples
from .._sampling.signatures import COEFFICIENT, Role, check
from .._types import Reals

MAX_BREAKPOINTS = 1000
_SAME_END = 1e-12  # of the length: ends that were summed from many steps differ by this much

Given: TypeAlias = complex | Function | PointMass
"""A number, a function, ``Samples``, a ``Solution`` or a ``PointMass``."""


Outside: TypeAlias = Coefficient | tuple[Coefficient, Coefficient] | None
"""``exterior``: a number, a function, or one of these for each side."""


class _LeftOut(tuple[float, float]):
    __slots__ = ()


UNIT_INTERVAL: tuple[float, float] = _LeftOut((0, 1))
"""The default ``domain``, which unlike ``(0, 1)`` shows that the caller did not choose it."""


def checked_domain(
    domain: tuple[float, float], op: Operator, data: Mapping[str, object]
) -> tuple[float, float]:
    """Return ``domain``, or if it was left out that of the data, or else (0, 1).

    ``data`` holds the call's other functions of ``x`` by name. Those that are ``Samples`` or a
    ``Solution`` have a domain, as may the coefficients of ``op``, and all must agree to rounding.
    """
    if domain is not UNIT_INTERVAL:
        return checks.stretch(domain)
    named = [*data.items(), *(("a coefficient", f) for f in _coefficients(op))]
    own = [(name, given.domain) for name, given in named if isinstance(given, Samples | Solution)]
    if not own:
        return checks.stretch(domain)
    first_name, first = own[0]
    lefts, rights = zip(*(ends for _, ends in own), strict=True)
    shared = max(lefts), min(rights)
    for name, ends in own[1:]:
        if not _agree(first, ends):
            remedy = (
                f"pass the domain that you mean, such as domain={shared}, which all the data cover"
                if shared[0] < shared[1]
                else "the data have no interval in common, so check their x and its unit"
            )
            raise ValueError(
                f"domain was left out, and {first_name} is given on {first} but {name} on {ends}; "
                f"{remedy}"
            )
    return checks.stretch(domain if _agree(domain, shared) else shared)


def check_coefficients(op: Operator, role: Role) -> None:
    """Refuse a coefficient whose argument names a variable that it cannot depend on."""
    for function in _coefficients(op):
        check(function, "a coefficient", role)


def _coefficients(op: Operator) -> list[Function]:
    """List the functions in ``op``, with those under ``Derivative() @``."""
    functions: list[Function] = []
    for term in as_operator(op)._terms:
        functions += term.functions
        if isinstance(term.derivative, Divergence):
            functions += term.derivative.functions
    return functions


def _agree(first: tuple[float, float], second: tuple[float, float]) -> bool:
    """Tell whether two domains differ only by rounding."""
    if is_infinite(first) or is_infinite(second):
        return bool(np.isclose(first, second, rtol=_SAME_END, atol=0).all())
    slack = _SAME_END * (first[1] - first[0]) + FORGIVEN_ULPS * np.spacing(np.abs(first).max())
    return bool(np.abs(np.subtract(first, second)).max() <= slack)


def stated_form(
    op: Operator,
    domain: tuple[float, float],
    breakpoints: Iterable[float],
    conditions: tuple[Condition, Condition],
    exterior: Outside = None,
) -> Form:
    check_coefficients(op, COEFFICIENT)
    marked, outside = split_breakpoints(breakpoints, domain, exterior)
    form = with_conditions(Form.of(op, domain, marked), conditions)
    return form if exterior is None else replace(form, has_exterior=True, marked_outside=outside)


def split_breakpoints(
    breakpoints: Iterable[float], domain: tuple[float, float], exterior: object
) -> tuple[Reals, tuple[float, ...]]:
    """Those in the domain, and the others, which only ``exterior`` can have."""
    if exterior is None:
        return checked_breakpoints(breakpoints, domain), ()
    points = checked_breakpoints(breakpoints, (-np.inf, np.inf))
    inside = (points >= domain[0]) & (points <= domain[1])
    return points[inside], tuple(points[~inside].tolist())


def checked_tolerance(tol: float) -> float:
    if not 0 < checks.real("tol", tol) < 1:
        raise ValueError(f"tol must satisfy 0 < tol < 1, such as 1e-8, got {tol!r}")
    return min(float(tol), LOOSEST)


def checked_breakpoints(
    breakpoints: Iterable[float], domain: tuple[float, float], name: str = "breakpoints"
) -> Reals:
    if isinstance(breakpoints, tuple) and not breakpoints:
        return np.empty(0)
    points = np.unique(checks.reals(name, breakpoints))
    # A domain that was taken from data may end a few floats short of the round number.
    slack = FORGIVEN_ULPS * np.spacing(
        max((abs(end) for end in domain if np.isfinite(end)), default=0)
    )
    outside = points[(points < domain[0] - slack) | (points > domain[1] + slack)]
    if outside.size:
        raise ValueError(f"{name} must lie in the domain {domain}, got {outside[0]}")
    if points.size > MAX_BREAKPOINTS:
        raise ValueError(
            f"{name} may hold at most {MAX_BREAKPOINTS:,} points, got {points.size:,}; "
            "give tabulated data as Samples"
        )
    return np.unique(np.clip(points, *domain))


def is_infinite(domain: tuple[float, float]) -> bool:
    return domain[0] == -np.inf or domain[1] == np.inf


def resolve_in_space(given: Given, name: str, form: Form, accuracy: Accuracy) -> Resolved:
    """As ``resolve``; a solution on the same domain is a piecewise polynomial already."""
    if isinstance(given, Solution) and given._point_mass:
        given = given._point_mass
    if form.core:
        accuracy = replace(accuracy, core=form.core)
        if isinstance(given, Solution) and _lies_within(given, form):
            return _on_the_box(given, name, form)
    if isinstance(given, Solution) and given.domain == form.domain:
        function = given._function.layered()
        sizes = abs(function.coefficients[:, :4]).max(axis=1)
        mean = float(np.average(sizes, weights=function.widths))
        return Resolved(function, mean, given._roughness(name))
    return resolve(given, name, form.domain, form.marked, accuracy)


def _lies_within(u: Solution, form: Form) -> bool:
    (left, right), far = form.domain, form.extent.infinite
    return (far[0] or u.domain[0] >= left) and (far[1] or u.domain[1] <= right)


def _on_the_box(u: Solution, name: str, form: Form) -> Resolved:
    """It is zero outside its own domain, and so is rough at an end of that."""
    data = Resolved(u._function.layered(), 0.0)
    ends = zip(u.domain, np.abs(data.ends).tolist(), strict=True)
    rough = tuple(
        Roughness(end, 0, 0.0, size) for end, size in ends if form.domain[0] < end < form.domain[1]
    )
    return replace(in_box(data, form.domain, form.window), rough=rough + u._roughness(name))
