"""Whether a history store or memory fading saves time, and what fading costs in accuracy."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import fracsem as fs

from .large import ALPHA, bump_error, one_sided_bump
from .report import Report, Table, digits, duration, scientific
from .timing import race

_DEGREE = 4
_ELEMENTS = (20, 100, 1000, 10_000)
_MOST_DENSE = 1000  # elements
_NEIGHBOURS = (100, 10, 1)  # the element differences that full fading keeps
_ROUNDS = 3
_TURN = 0.05  # seconds
_LINEAR, _DENSE = "linear-time", "dense"
_HEADER = ("Elements", "Way", "Time", "Error", "Time over dense", "Time over linear-time")


def run(quick: bool) -> Report:
    sizes, rounds, turn = (_ELEMENTS[:2], 1, 0) if quick else (_ELEMENTS, _ROUNDS, _TURN)
    with tempfile.TemporaryDirectory() as folder:
        store = fs.HistoryStore.build(Path(folder) / "history.npz", ALPHA, _MOST_DENSE, _DEGREE)
    rows = []
    for elements in sizes:
        times = race(_ways(elements, store), rounds, turn)
        for way, timed in times.items():
            ratios = [
                digits(timed.seconds / times[plain].seconds, 2) if plain in times else ""
                for plain in (_DENSE, _LINEAR)
            ]
            error = scientific(bump_error(timed.result))
            rows.append([f"{elements:,}", way, duration(timed.seconds), error, *ratios])
    return Report(
        "Stored and faded history",
        [
            "The problem is `D^1.5 u - u = f` with `u = x^2 (1 - x)^2`, on uniform elements of "
            f"degree {_DEGREE}. That solution lies in the trial space, so an error, "
            "`max|u_h - u| / max|u|`, is rounding or fading. Each time is that of the whole "
            f"`solve` call: the median over {rounds} rounds in which the ways take turns, all at "
            "the store's order. The store is built and read beforehand, which favours it. Full "
            "fading keeps the history of the given number of nearest elements, and solves a band. "
            "A way saves time where its ratio to a plain solver is below 1.",
            Table(_HEADER, rows),
        ],
    )


def _ways(elements: int, store: fs.HistoryStore) -> dict[str, Callable[[], fs.Solution]]:
    scheme = partial(fs.Scheme, fs.Mesh.uniform(elements), _DEGREE)
    ways = {_LINEAR: (scheme(), "structured")}
    if elements <= _MOST_DENSE:
        ways[_DENSE] = scheme(), "dense"
        ways["dense, from a store"] = scheme(history=store), "dense"
    for kept in _NEIGHBOURS:
        if (faded := elements - 1 - kept) > 0:
            ways[f"full fading, {kept} kept"] = scheme(fading=fs.Fading(faded)), "auto"
    return {name: partial(one_sided_bump, ALPHA, *way) for name, way in ways.items()}
