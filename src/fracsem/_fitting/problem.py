"""What is to be fitted. It pickles, so that other processes can take a share of the work."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._types import Indices, Reals, Values
from .misfit import Misfit

Model: TypeAlias = Callable[[Reals], Values]
"""From the parameters to a value for each datum. It may raise."""


@dataclass(frozen=True)
class Parameter:
    name: str
    guess: float
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    parameters: tuple[Parameter, ...]
    misfit: Misfit
    accuracy: float
    """Of the model, relative to its largest value."""
    most_steps: int
    scaled_by: Indices | None = None
    """For each datum, the parameter that multiplies the model there. These come last, and the
    model does not take them."""
    places: Reals | None = None
    """The time or the place of each datum. Without them, the data count as lying in order."""

    @property
    def own(self) -> int:
        """How many parameters the model takes."""
        return len(self.parameters) if self.scaled_by is None else int(self.scaled_by.min())

    @property
    def guess(self) -> Reals:
        return np.array([parameter.guess for parameter in self.parameters], float)

    @property
    def bounds(self) -> tuple[Reals, Reals]:
        low, high = np.array([(p.low, p.high) for p in self.parameters]).T
        return low, high

    @property
    def difference_step(self) -> float:
        """Relative. The model jumps where its mesh changes, mostly by a hundredth of its accuracy
        or less, and this balances such a jump against the curvature."""
        return math.sqrt(self.accuracy / 100)

    def noise(self, values: Values) -> float:
        """Return the sum of squares that the model's own error may leave."""
        return float(np.square(self.misfit.changes(values, self.accuracy * values)).sum())
