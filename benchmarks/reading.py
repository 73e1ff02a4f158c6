"""Reading a long CSV file, beside ``numpy.loadtxt``."""

from __future__ import annotations

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import fracsem as fs

from .report import Report, Table, digits, duration, megabytes, scientific
from .timing import race

_FORMATS = {"18 decimals": ("%.18e", 50.5), "6 decimals": ("%.6f", 18.5)}  # with bytes per row


def run(quick: bool) -> Report:
    size, rounds = (2e5, 1) if quick else (30e6, 5)
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            [name, *_measured(Path(folder, "f.csv"), form, int(size / width), rounds)]
            for name, (form, width) in _FORMATS.items()
        ]
    header = [
        "Numbers",
        "Rows",
        "File",
        "Time",
        "`loadtxt`",
        "Time over `loadtxt`",
        "Memory",
        "Error",
    ]
    note = (
        "`Samples.read` is told nothing of the layout. Memory is the most that it holds at once, "
        "and the error is the largest difference from what `numpy.loadtxt` reads."
    )
    return Report("Reading a table", [note, Table(header, rows)])


def _measured(path: Path, form: str, count: int, rounds: int) -> list[str]:
    x = np.linspace(0, 9, count)
    np.savetxt(path, np.column_stack([x, np.sin(7 * x)]), form, ",", header="x,f", comments="")
    read = partial(fs.Samples.read, path)
    yardstick = partial(np.loadtxt, path, delimiter=",", skiprows=1)
    ours, theirs = race({"fracsem": read, "numpy": yardstick}, rounds).values()
    error = abs(np.column_stack([ours.result.x, ours.result.y]) - theirs.result).max()
    return [
        f"{count:,}",
        megabytes(path.stat().st_size),
        duration(ours.seconds),
        duration(theirs.seconds),
        digits(ours.seconds / theirs.seconds, 2),
        megabytes(_peak(read)),
        scientific(error) if error else "0",
    ]


def _peak(call: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
