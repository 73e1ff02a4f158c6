"""Everyday calls against their speed targets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

import fracsem as fs
from validation.sweep import relative_error

from . import points
from .calls import FAMILIES, JUMP, TOL, Family
from .report import Report, Table, digits, duration, scientific
from .timing import lu, race, unseen

_ROUNDS, _TURN = 3, 0.015  # seconds; a turn holds several calls, as a user's loop does
_QUICK_STRIDE = 9  # between the cases of a quick run
_HEADER = (
    *("Call", "Cases", "Time", "Target", "Target's time", "Time over target: range", "Median"),
    *("Cases within target", "Largest error"),
)


def run(quick: bool) -> Report:
    families = [replace(f, cases=f.cases[:: _QUICK_STRIDE if quick else 1]) for f in FAMILIES]
    return Report(
        "Speed targets",
        [
            "Whole calls with their estimate: `solve` at `tol=1e-10`, and `eigs` at its default. "
            "The order `a` runs from 1.05 to 1.95, `lam` from -20 to 20, and the Laplacian's `s` "
            "from 0.25 to 0.95; `benchmarks/calls.py` lists the cases. A case's time is a median, "
            "in turns with its target, at orders that the process has not seen. LU n is "
            "`scipy.linalg.lu_factor` of an n × n matrix. An error is the relative distance from "
            "a solution on layers at `tol=1e-11`, or from eigenvalues at `tol=1e-10`.",
            Table(_HEADER, [_row(family, quick) for family in families]),
        ],
    )


def _row(family: Family, quick: bool) -> list[str]:
    yardstick, ours, theirs, errors = lu(family.yardstick), [], [], []
    for call, order in family.cases:
        contenders = {"ours": unseen(call, order), "theirs": yardstick}
        contenders["ours"]()  # builds tables, which the first call's benchmark counts
        own, other = (race(contenders, 1) if quick else race(contenders, _ROUNDS, _TURN)).values()
        ours.append(own.seconds)
        theirs.append(other.seconds)
        errors.append(_error(call, *own.result))
    ratios = np.divide(ours, theirs).tolist()
    return [
        family.name,
        str(len(ratios)),
        _range(ours, duration),
        f"LU {family.yardstick}",
        duration(median(theirs)),
        _range(ratios, lambda ratio: digits(ratio, 2)),
        digits(median(ratios), 2),
        str(sum(ratio <= 1 for ratio in ratios)),
        scientific(max(errors)),
    ]


def _range(values: Sequence[float], show: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys([show(min(values)), show(max(values))]))


def _error(call: Callable[..., Any], order: float, result: Any) -> float:
    if not isinstance(result, fs.Solution):
        return float(np.abs(result[0] / call(order, tol=TOL)[0] - 1).max())
    left, right = result.domain
    x = left + (right - left) * points.graded(90, [JUMP])
    try:
        layered = call(order, tol=TOL / 10, solver="structured")
    except fs.ToleranceError as refusal:
        layered = refusal.solution
    return relative_error(result(x), layered(x))
