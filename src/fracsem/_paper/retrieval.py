"""The time to assemble and solve, with history read from a file or computed on-line."""

import tempfile
import time
from pathlib import Path

import numpy as np

import fracsem as fs

from . import published
from .exact import POLYNOMIAL
from .outcome import Case, Comparison, Finding, Outcome, Table

ALPHA = 1.5
_REPEATS = 5
_PATIENCE = 0.5  # seconds, after which a case is repeated no more


def run(most_elements: int = 1000) -> Outcome:
    times: dict[Case, Comparison] = {}
    gains: dict[Case, Comparison] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.npz"
        fs.HistoryStore.build(path, ALPHA, most_elements, max(published.RETRIEVAL))
        for degree, values in published.RETRIEVAL.items():
            for elements, printed in zip(published.RETRIEVAL_ELEMENTS, values, strict=True):
                if elements > most_elements:
                    continue
                best = _best_times(elements, degree, path)
                for (way, seconds), value in zip(best.items(), (*printed, None), strict=True):
                    times[degree, elements, way] = Comparison(value, seconds)
                gain = best["on-line"] / best["retrieved"]
                gains[degree, elements] = Comparison(printed[1] / printed[0], gain)
    return Outcome(
        "History retrieval",
        f"One store for {most_elements} elements of degree 4 serves every case, with mu = 1/2. "
        "'retrieved' reads it and solves a dense system; 'on-line' computes the history and "
        "solves the same system; 'default' is fracsem's own choice, which takes linear time on "
        f"large meshes. Each time is the best of 2 to {_REPEATS} runs on this machine.",
        {
            "retrieval-times": Table("Time in seconds", ("degree", "elements", "history"), times),
            "retrieval-gain": Table("On-line over retrieved time", ("degree", "elements"), gains),
        },
        (
            Finding(
                "The printed times belong to another program and machine, and carry no unit. "
                "Only the gains can be compared, and they vary with the load on this machine.",
                "A store gains little here because a uniform mesh needs one block per element "
                "difference, and computing those costs far less than the dense solve.",
            ),
        ),
    )


def _best_times(elements: int, degree: int, path: Path) -> dict[str, float]:
    """The ways take turns, at least twice: whichever runs first pays for fresh memory."""
    ways = {"retrieved": ("dense", path), "on-line": ("dense", None), "default": ("auto", None)}
    rounds: list[list[float]] = []
    while len(rounds) < 2 or (len(rounds) < _REPEATS and np.sum(rounds) < _PATIENCE):
        rounds.append([_seconds(elements, degree, *way) for way in ways.values()])
    return dict(zip(ways, np.min(rounds, axis=0).tolist(), strict=True))


def _seconds(elements: int, degree: int, solver: str, path: Path | None) -> float:
    op, start = fs.RiemannLiouville(ALPHA), time.perf_counter()
    history = fs.HistoryStore(path) if path else None
    scheme = fs.Scheme(fs.Mesh.uniform(elements), degree, history=history)
    fs.solve(op, lambda x: POLYNOMIAL.load(ALPHA, x), scheme=scheme, solver=solver)
    return time.perf_counter() - start
