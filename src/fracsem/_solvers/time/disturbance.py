"""What becomes of rounding errors over time.

Both discretisations start from the same rounded data. A mode that grows faster than the solution,
or decays more slowly, amplifies that alike in both, so their difference cannot show it.
"""

import math

import numpy as np

from ..._discrete.form import Form
from ..._discrete.inverse import EPSILON
from ..._discrete.symbol import fastest_growth
from ..._refinement.error_norm import ErrorNorm
from ..._types import Reals, Values
from .radau import Step, Stepper

_FIRST_ROUNDING = 4 * EPSILON  # of the first state: its function, its series and its moments
_STEP_ROUNDING = 24 * EPSILON  # measured: splitting a step into its stages costs a digit
# A step spans at most this many e-foldings of a growing mode, or it would damp that mode.
_FOLDINGS = 1.0
# While no growth shows, steps lengthen with the time, so that it shows before they outrun it.
_SHARE_OF_TIME = 1 / 2


class Disturbance:
    """The response of the coarse discretisation to errors of the size of rounding in each step."""

    def __init__(self, solution: Stepper, form: Form, norm: ErrorNorm, doubt: float) -> None:
        """``doubt`` is the relative uncertainty of the first state."""
        self._solution, self._norm = solution, norm
        rows = solution.system.layout.unknowns
        # Errors are partly alike from row to row and partly at random.
        self._pattern = 1 + 2 * np.random.default_rng(0).standard_normal((rows, 1))
        self._stepper = solution.unforced()
        self._bound, self._rate, self._size = fastest_growth(form), 0.0, 0.0
        self._add(_FIRST_ROUNDING + doubt)

    def longest_step(self, now: float) -> float:
        """The longest that follows any mode which grows, though the solution may not show it."""
        if self._bound <= 0:
            return math.inf
        seen = _FOLDINGS / self._rate if self._rate > 0 else math.inf
        return max(_FOLDINGS / self._bound, min(seen, _SHARE_OF_TIME * now))

    def step(self, times: Reals, size: float) -> Step:
        """Take a step, before the solution accepts its own."""
        step = self._stepper.try_step(times, size)
        self._stepper.accept(step)
        before, self._size = self._size, self._largest(step.stages[:, -1])
        self._rate = math.log(self._size / before) / size if before and self._size else 0.0
        self._add(_STEP_ROUNDING)
        return step

    def within(self, step: Step, share: float) -> float:
        """The absolute size after this share of the step."""
        return self._largest(self._stepper.within(step, share))

    def _add(self, level: float) -> None:
        self._stepper.moments = self._stepper.moments + (
            level * self._pattern * np.abs(self._solution.moments)
        )

    def _largest(self, state: Values) -> float:
        return self._norm.bound(self._stepper.system.function(state))
