"""The time that fracsem and other methods need for a given error."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from operator import attrgetter

from . import figure
from .curves import OURS, ROUNDS, Curves, Run, measure
from .problems import PROBLEMS
from .report import NO_PYCAPUTO, Report, Table, digits, duration, scientific

_LEVELS = (1e-4, 1e-8, 1e-10)
_PYCAPUTO = (
    "The pycaputo routes stop at 96 points, since version 0.10 builds no Lobatto grid beyond 98."
)


def run(quick: bool) -> Report:
    results = {problem: measure(problem, quick) for problem in PROBLEMS}
    header = ("Problem", "Error", *results[PROBLEMS[0]], "fracsem over fastest other")
    rows = [
        [problem.name, *cells(curves, level)]
        for problem, curves in results.items()
        for level in _LEVELS
    ]
    formulas = ", ".join(f"{problem.name} (`{problem.formula}`)" for problem in PROBLEMS)
    return Report(
        "Error against time",
        [
            f"The problems are `D^1.5 u - lambda u = f` with `lambda = 1` unless said: {formulas}. "
            "No method is told where the jump is. fracsem runs with `tol` from 1e-2 to 1e-11, and "
            "the others at growing sizes, for up to about a second. Each time is the median over "
            f"{1 if quick else ROUNDS} rounds in which all runs take turns, at orders near 1.5 "
            "that the process has not seen.",
            "Errors are `max|u_h - u| / max|u|` at order 1.5. fracsem is measured all over the "
            "interval, up to 1e-8 from the ends and the jump, and its time includes choosing the "
            "mesh and estimating the error. The others are measured at their own points only, "
            "thinned to a few hundred, and their size is chosen with the exact error in hand. Both "
            "favour them; at the jump a lucky size can gain two digits. "
            + (_PYCAPUTO if find_spec("pycaputo") else NO_PYCAPUTO),
            "A cell gives the fastest run that reaches the row's error, with its own error in "
            "brackets, or else the method's best error. The fastest of a row is bold.",
            Table(header, rows),
        ],
        partial(figure.draw, results),
    )


def cells(curves: Curves, level: float) -> list[str]:
    """The level, what each method needs for it, and fracsem's time over the best of the rest."""
    needed = {name: _fastest(runs, level) for name, runs in curves.items()}
    times = {name: run.seconds for name, run in needed.items() if run}
    row = [scientific(level, 0)]
    for name, run in needed.items():
        if run is None:
            row.append(f"best {scientific(min(each.error for each in curves[name]))}")
        else:
            mark = "**" if run.seconds == min(times.values()) else ""
            row.append(f"{mark}{duration(run.seconds)}{mark} ({scientific(run.error)})")
    ours = times.pop(OURS, None)
    return [*row, digits(ours / min(times.values()), 2) if ours and times else ""]


def _fastest(runs: Sequence[Run], level: float) -> Run | None:
    return min((r for r in runs if r.error <= level), key=attrgetter("seconds"), default=None)
