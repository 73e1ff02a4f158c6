"""Where the time of a solve goes."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np

from fracsem._refinement import loop
from fracsem._solvers.steady import task
from fracsem._solvers.steady.mapped import MappedSolver
from fracsem._solvers.steady.problem import Problem

from .calls import TYPICAL
from .problems import ALPHA
from .report import Report, Table, duration
from .timing import once, unseen

_CALLS = 300
_WHOLE, _REST = "Whole call", "Checks and the result"
_STAGES = (
    ("Sampling", Problem, "of"),
    ("Planning", task.SteadyTask, "outline"),
    ("Planning", loop, "first_mapped_plan"),
    ("Assembly", task, "mapped_system"),
    ("LU", MappedSolver, "__init__"),
    ("Solves and rounding", MappedSolver, "solve"),
    ("Estimate", task.SteadyTask, "attempt"),
)
_NAMES = [*dict.fromkeys(name for name, _, _ in _STAGES), _REST]


def run(quick: bool) -> Report:
    rows = [[name, *_cells(call, 3 if quick else _CALLS)] for name, call in TYPICAL.items()]
    return Report(
        "Where the time goes",
        [
            "Each stage's share of a whole `solve` at `tol=1e-10`, for both schemes together. The "
            "figures are medians, at orders that the process has not seen.",
            Table(("Call", _WHOLE, *_NAMES), rows),
        ],
    )


def _cells(solve: Callable[[float], Any], count: int) -> list[str]:
    spent: Counter[str] = Counter()
    call, samples = _clocked(unseen(solve, ALPHA), _REST, spent), []
    with ExitStack() as stack:
        for name, owner, attribute in _STAGES:
            clocked = _clocked(getattr(owner, attribute), name, spent)
            stack.enter_context(mock.patch.object(owner, attribute, clocked))
        for _ in range(count):
            spent.clear()
            samples.append([once(call).seconds, *(spent[name] for name in _NAMES)])
    whole, *stages = np.median(samples, axis=0).tolist()
    return [duration(whole), *(f"{seconds / sum(stages):.0%}" for seconds in stages)]


def _clocked(function: Callable[..., Any], name: str, spent: Counter[str]) -> Callable[..., Any]:
    """Adds the time of each call to ``spent``, less that of the stages within it."""

    def clocked(*arguments: Any, **options: Any) -> Any:
        before, start = spent.total(), time.perf_counter()
        result = function(*arguments, **options)
        spent[name] += time.perf_counter() - start - (spent.total() - before)
        return result

    return clocked
