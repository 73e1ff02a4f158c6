"""What became of one problem of a sweep, whichever solver it was put to."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, Protocol

ROUNDING_LEVEL = 1e-13
ESTIMATE_SLACK = 3


class Entry(Protocol):
    """What a sweep needs to know of a problem to report on it."""

    index: int
    kind: str
    tol: float
    label: str


@dataclass(frozen=True)
class Outcome:
    """After a refusal, ``error`` and ``estimate`` are those of the best solution, if any."""

    problem: Entry
    status: Literal["met", "miss", "refusal", "crash"]
    seconds: float
    error: float = math.nan
    estimate: float = math.nan
    message: str = ""

    def __str__(self) -> str:
        problem = self.problem
        return (
            f"{self.status} #{problem.index} {problem.kind}: tol {problem.tol:.0e}, "
            f"error {self.error:.1e}, estimate {self.estimate:.1e}, {self.seconds:.2f} s"
            f" | {problem.label}" + (f" | {self.message}" if self.message else "")
        )


def one_line(error: Exception) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).split()])
