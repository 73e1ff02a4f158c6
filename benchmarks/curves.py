"""Error against time, for each method on one problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

import fracsem as fs

from . import baselines, points
from .problems import ALPHA, Problem
from .timing import once, race, unseen

OURS = "fracsem"
ROUNDS = 3
_CAP = 1.0  # seconds; a baseline is refined no further after a run this long
_TURN = 0.005
_TOLERANCES = [float(f"1e-{k}") for k in range(2, 12)]
_QUICK_TOLERANCES = (1e-4, 1e-8, 1e-10)
_LOBATTO_POINTS = (8, 12, 16, 24, 32, 48, 64, 80, 96)  # pycaputo 0.10 fails beyond 98


@dataclass(frozen=True)
class Baseline:
    name: str
    solve: Callable[[float, complex, baselines.Data, int], baselines.Profile]
    sizes: Sequence[int]
    needs: str | None = None


@dataclass(frozen=True)
class Run:
    size: float
    """For fracsem, the tolerance."""
    seconds: float
    error: float


Curves: TypeAlias = dict[str, list[Run]]
Entry: TypeAlias = tuple[str, float, Callable[[float], Any], float]
"""A method's name and size, its call for a given order, and its absolute error."""

_BASELINES = (
    Baseline(
        "poly-fractonomial", baselines.polyfractonomial, [round(2 ** (k / 2)) for k in range(6, 22)]
    ),
    Baseline("shifted Grünwald", baselines.shifted_grunwald, [2**k for k in range(4, 21)]),
    Baseline("pycaputo", baselines.pycaputo_route, _LOBATTO_POINTS, "pycaputo"),
    Baseline("pycaputo, modal", baselines.pycaputo_modal_route, _LOBATTO_POINTS, "pycaputo"),
)


def measure(problem: Problem, quick: bool) -> Curves:
    """Errors come from one run at ``ALPHA``, and times from further runs at unseen orders."""
    x = points.graded(30 if quick else 900, problem.jumps)
    exact, entries = problem.exact(x), []
    for tol in _QUICK_TOLERANCES if quick else _TOLERANCES:
        call = partial(_to_tolerance, problem, tol)
        entries.append((OURS, tol, call, np.abs(call(ALPHA)(x) - exact).max()))
    for baseline in _BASELINES:
        if not baseline.needs or find_spec(baseline.needs):
            entries += _refined(baseline, problem, baseline.sizes[: 3 if quick else None])
    contenders = {i: unseen(call, ALPHA) for i, (_, _, call, _) in enumerate(entries)}
    times = race(contenders, 1) if quick else race(contenders, ROUNDS, _TURN)
    curves: Curves = {}
    for (name, size, _, error), timed in zip(entries, times.values(), strict=True):
        curves.setdefault(name, []).append(Run(size, timed.seconds, error / np.abs(exact).max()))
    return curves


def _to_tolerance(problem: Problem, tol: float, alpha: float) -> fs.Solution:
    return fs.solve(fs.RiemannLiouville(alpha) - problem.lam, problem.load(alpha), tol=tol)


def _refined(baseline: Baseline, problem: Problem, sizes: Sequence[int]) -> Iterator[Entry]:
    def solve(size: int, alpha: float) -> baselines.Profile:
        return baseline.solve(alpha, problem.lam, problem.load(alpha), size)

    solve(sizes[0], ALPHA)  # lazy imports must not count against the cap
    for size in sizes:
        trial = once(partial(solve, size, ALPHA))
        x, u = trial.result
        kept = points.thinned(x, 100, problem.jumps)
        error = np.abs(u[kept] - problem.exact(x[kept])).max()
        yield baseline.name, size, partial(solve, size), error
        if trial.seconds > _CAP:
            break
