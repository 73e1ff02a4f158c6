"""The time that fracsem and other methods need for a given error."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from math import inf

from . import figure
from .curves import OURS, Curves, Run, measure
from .problems import PROBLEMS
from .report import NO_PYCAPUTO, Report, Table, digits, duration, scientific

_LEVELS = (1e-4, 1e-8, 1e-10)
_WAYS, _NEVER = ("known", "doubled"), "-"
_PYCAPUTO = (
    "Both pycaputo routes collocate the integral form, on at most 96 Lobatto points, since "
    "version 0.10 builds no grid beyond 98. The first calls `quad` for each column, and the modal "
    "one uses the recurrences below `quad`."
)


def run(quick: bool) -> Report:
    results = {problem: measure(problem, quick) for problem in PROBLEMS}
    others = [name for name in results[PROBLEMS[0]] if name != OURS]
    header = [
        *("Problem", "Error", OURS),
        *(f"{name}: {way}" for name in others for way in _WAYS),
        *(f"fracsem over fastest: {way}" for way in _WAYS),
    ]
    rows = [
        [problem.name, *cells(curves, level)]
        for problem, curves in results.items()
        for level in _LEVELS
    ]
    formulas = ", ".join(f"{problem.name} (`{problem.formula}`)" for problem in PROBLEMS)
    return Report(
        "Beside other methods",
        [
            f"The time to reach an error on `D^1.5 u - lambda u = f`, with `lambda = 1` unless "
            f"said: {formulas}. No method is told where the jump is. fracsem is called with that "
            "error as `tol`. Each other method has two columns. *Known* is one run, of the best "
            "size for the exact error. *Doubled* is all runs from its least size, doubling until "
            "two answers agree. A dash means that no run of up to about a second gets there.",
            "Errors are `max|u_h - u| / max|u|`. The measure favours the others: they are judged "
            "at their own points only, and two of their answers count as agreeing, at no cost, "
            "once their errors do. Times are medians, at orders that the process has not seen. "
            + (_PYCAPUTO if find_spec("pycaputo") else NO_PYCAPUTO),
            Table(header, rows),
        ],
        partial(figure.draw, results),
    )


def cells(curves: Curves, level: float) -> list[str]:
    """The level, what each method needs for it, and fracsem's time over the best of the rest."""
    ours = next(run.seconds for run in curves[OURS] if run.size == level and run.error <= level)
    others = [runs for name, runs in curves.items() if name != OURS]
    times = [(_known(runs, level), _doubled(runs, level)) for runs in others]
    fastest = [min(way) for way in zip(*times, strict=True)]
    return [
        scientific(level, 0),
        duration(ours),
        *(duration(seconds) if seconds < inf else _NEVER for pair in times for seconds in pair),
        *(digits(ours / seconds, 2) if seconds < inf else _NEVER for seconds in fastest),
    ]


def _known(runs: Sequence[Run], level: float) -> float:
    return min((run.seconds for run in runs if run.error <= level), default=inf)


def _doubled(runs: Sequence[Run], level: float) -> float:
    """Two answers differ by at least the difference of their errors."""
    last, total = runs[0], runs[0].seconds
    while (following := [run for run in runs if run.size <= 2 * last.size][-1]) is not last:
        total += following.seconds
        if max(following.error, last.error - following.error) <= level:
            return total
        last = following
    return inf
