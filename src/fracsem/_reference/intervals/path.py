"""What one call of a function with intervals decides and learns on its way."""

from __future__ import annotations

from contextvars import ContextVar
from time import thread_time
from typing import Any

import numpy as np

from ..._types import Mask, Reals

MOST_OPEN = 32
"""Conditions on a parameter take both branches, so that their paths could multiply without end."""


class AbandonedError(BaseException):
    """No cell is left on a path. A user's ``except Exception`` must not catch this."""


class Path:
    """One way through the ``if`` statements of a function, and the cells that take it."""

    def __init__(self, count: int, choices: tuple[bool, ...], deadline: float) -> None:
        """The first branches follow ``choices``. The ``deadline`` is in the thread's time."""
        self.active: Mask = np.ones(count, bool)
        self.torn: Mask = np.zeros(count, bool)
        """The cells within which a condition changes, or for which time ran out."""
        self.forks: list[tuple[Mask, tuple[bool, ...]]] = []
        """The cells that left for another path, each group with its choices."""
        self.switches: list[Reals] = []
        """Places at which an operation on an affine argument switches."""
        self.cuts: list[Reals] = []
        """Places that grade the cells toward a singular point."""
        self.knots: list[Reals] = []
        """Places at which an interpolated table bends."""
        self.stand_ins: dict[float, Any] = {}
        """The intervals that were converted to floats, by the number that each gave."""
        self._choices, self._taken, self._deadline = list(choices), 0, deadline

    def branch(self, holds: Mask, fails: Mask, changes: Mask) -> bool:
        """Choose a branch. Cells on which only a parameter decides take both in turn."""
        self._taken += 1
        if self._taken <= len(self._choices):
            return self._choices[self._taken - 1]
        torn = self.active & changes
        self.torn |= torn
        self.active &= ~torn
        if thread_time() > self._deadline:
            self.torn, self.active = self.torn | self.active, self.active & False
        if not self.active.any():
            raise AbandonedError
        chosen, others = self.active & ~fails, self.active & ~holds
        if len(self._choices) > MOST_OPEN and (chosen & others).any():
            raise RecursionError("a loop on a parameter does not end")
        if choice := bool(chosen.any()):
            self.active = chosen
            if others.any():
                self.forks.append((others, (*self._choices, False)))
        self._choices.append(choice)
        return choice

    def stand_in(self, interval: Any, near: float) -> float:
        """Give a unique number, by which an interval is found again in an array of floats."""
        number = near + (abs(near) or 1.0) * (len(self.stand_ins) + 0.7) / 1e9
        self.stand_ins[number] = interval
        return number


PATH: ContextVar[Path] = ContextVar("path")
