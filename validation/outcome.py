"""What became of one problem of a sweep, whichever solver it was put to."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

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


@dataclass(frozen=True)
class Verdict:
    """Each fault opens with the part of the promise that it breaks, and a colon."""

    faults: list[str]
    error: float = math.nan
    estimate: float = math.nan


def judged(
    problem: Entry, attempt: Callable[[Any], tuple[Any, str]], judge: Callable[[Any], Verdict]
) -> Outcome:
    """Times ``attempt``, which gives the best answer and any refusal, and judges that answer."""
    start = time.process_time()
    try:
        answer, refusal = attempt(problem)
        seconds = time.process_time() - start
        verdict = Verdict([]) if answer is None else judge(answer)
    except Exception as crash:  # one broken problem must not hide the rest
        return Outcome(problem, "crash", time.process_time() - start, message=one_line(crash))
    status = "refusal" if refusal else "miss" if verdict.faults else "met"
    message = refusal or "; ".join(verdict.faults)
    return Outcome(problem, status, seconds, verdict.error, verdict.estimate, message)


def one_line(error: Exception) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).split()])
