"""Everyday solves against their speed targets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

from scipy.special import gamma

import fracsem as fs
from validation.exact import Power, one_sided
from validation.sweep import relative_error

from . import baselines, points
from .report import NO_PYCAPUTO, Report, Table, digits, duration, scientific, yes_no
from .timing import lu, race, unseen

_ALPHA = 1.5
_ROUNDS = 21
_PYCAPUTO_POINTS = 96
_HEADER = ("Solve", "Time", "Error", "Yardstick", "Its time", "Ratio", "Target", "Met")


@dataclass(frozen=True)
class Subject:
    """``solve`` takes the order; ``error`` takes it, the solution and a number of points."""

    name: str
    solve: Callable[[float], fs.Solution]
    error: Callable[[float, fs.Solution, int], float]
    tol: float


@dataclass(frozen=True)
class Target:
    """``yardstick`` is the size of an LU or a route's name; ``limit`` bounds the time over its."""

    subject: Subject
    yardstick: int | str
    limit: float | None


def _on_geometric_mesh(alpha: float) -> fs.Solution:
    scheme = fs.Scheme(fs.Mesh.geometric(36, 4), 20)
    return fs.solve(fs.RiemannLiouville(alpha) - 1, 1.0, scheme=scheme)


def _to_tolerance(tol: float) -> Subject:
    def solve(alpha: float) -> fs.Solution:
        return fs.solve(fs.RiemannLiouville(alpha) - 1, 1.0, tol=tol)

    return Subject(f"`tol={scientific(tol, 0)}`", solve, _one_sided_error, tol)


def _laplacian(alpha: float) -> fs.Solution:
    return fs.solve(fs.FractionalLaplacian(alpha / 2), 1.0, domain=(-1, 1), tol=1e-8)


def _one_sided_error(alpha: float, u: fs.Solution, count: int) -> float:
    x = points.graded(count)
    return relative_error(u(x), one_sided(alpha, 1, [Power()], x))


def _laplacian_error(alpha: float, u: fs.Solution, count: int) -> float:
    x = 2 * points.graded(count) - 1
    return relative_error(u(x), ((1 - x) * (1 + x)) ** (alpha / 2) / gamma(alpha + 1))


_ROUTES = {
    "pycaputo": baselines.pycaputo_route,
    "pycaputo, modal": baselines.pycaputo_modal_route,
}
_FIXED = Subject("36 geometric elements of degree 20", _on_geometric_mesh, _one_sided_error, 1e-10)
_TARGETS = (
    Target(_FIXED, 1200, 1),
    Target(_to_tolerance(1e-10), 1500, 1),
    Target(_to_tolerance(1e-8), "pycaputo", 0.2),
    Target(_to_tolerance(1e-8), "pycaputo, modal", None),
    Target(Subject("Laplacian, `tol=1e-8`", _laplacian, _laplacian_error, 1e-8), 2000, 1),
)


def run(quick: bool) -> Report:
    rounds, count = (1, 30) if quick else (_ROUNDS, 600)
    has_pycaputo = find_spec("pycaputo") is not None
    chosen = [target for target in _TARGETS if has_pycaputo or target.yardstick not in _ROUTES]
    routes = (
        f"The pycaputo routes collocate the integral form on {_PYCAPUTO_POINTS} Lobatto points. "
        "The first builds its matrix by one call of `quad` per column. The modal one builds it in "
        "one pass from the recurrences below `quad`. Their errors, in brackets, are at their own "
        "points, and they give no estimate."
    )
    return Report(
        "Speed targets",
        [
            "The problem is `D^1.5 u - u = 1` on (0, 1), or `(-Δ)^0.75 u = 1` on (-1, 1). Each "
            f"time is the median of {rounds} calls, in turns with the yardstick, and each call has "
            "an order that the process has not seen. With `tol` the time includes the error "
            "estimate. Errors are `max|u_h - u| / max|u|`, up to 1e-8 from the ends. LU n is "
            "`scipy.linalg.lu_factor` of an n × n matrix. A target is met only if the error is "
            "within `tol`, or 1e-10 on the fixed mesh.",
            Table(_HEADER, [_row(target, rounds, count) for target in chosen]),
            routes if has_pycaputo else NO_PYCAPUTO,
        ],
    )


def _row(target: Target, rounds: int, count: int) -> list[str]:
    subject, against, limit = target.subject, target.yardstick, target.limit
    yardstick = (
        lu(against)
        if isinstance(against, int)
        else unseen(partial(_ROUTES[against], lam=1, f=1.0, n=_PYCAPUTO_POINTS), _ALPHA)
    )
    contenders = {"ours": unseen(subject.solve, _ALPHA), "theirs": yardstick}
    race(contenders, 1)  # pays for lazy imports
    ours, theirs = race(contenders, rounds).values()
    order, solution = ours.result
    error, ratio = subject.error(order, solution, count), ours.seconds / theirs.seconds
    if isinstance(against, int):
        name = f"LU {against}"
    else:
        order, (x, u) = theirs.result
        name = f"{against} ({scientific(relative_error(u, one_sided(order, 1, [Power()], x)))})"
    return [
        subject.name,
        duration(ours.seconds),
        scientific(error),
        name,
        duration(theirs.seconds),
        digits(ratio, 2),
        f"≤ {limit:g}" if limit else "",
        yes_no(ratio <= limit and error <= subject.tol) if limit else "",
    ]
