"""The tangent linear error: what the linearised equation makes of small errors in each step."""

import math
from collections.abc import Callable

from ..._types import Values
from ..nonlinear_term import Slopes
from .radau import Step, Stepper


class Tangent:
    """Follows errors of one kind, by a bound at first and by a march of their own once started.

    That march takes the steps and the factors of the ``solution``, without any forcing.
    """

    def __init__(
        self,
        solution: Stepper,
        largest: Callable[[Values], float],
        shape: Callable[[Values], Values],
    ) -> None:
        """``shape`` maps the moments of ``u`` to those of an error of the relative size 1."""
        self._solution, self._largest, self._shape = solution, largest, shape
        self._stepper: Stepper | None = None
        self._step: Step | None = None
        self._earlier, self._latest = 0.0, 0.0  # absolute, from earlier steps and the latest one
        self.rate = 0.0
        """The rate at which the error grew in the latest step that was marched."""

    @property
    def size(self) -> float:
        """The absolute error after the latest step."""
        return self._earlier + self._latest

    @property
    def state(self) -> Values | None:
        """The state of the error after the latest step, if that was marched."""
        return self._step.stages[:, -1:] if self._step else None

    def within(self, share: float) -> float:
        """Return the absolute error after this share of the latest step."""
        if not (self._stepper and self._step):
            return self.size
        return self._largest(self._stepper.within(self._step.stages, share)) + self._latest

    def start(self, size: float) -> None:
        """March from now on, from the present error in a ``u`` of this ``size``."""
        self._stepper = self._solution.unforced()
        self._stepper.moments = self.size / size * self._shape(self._solution.moments)

    def advance(self, beside: Step, slopes: Slopes | None, bound: float) -> None:
        """Take the solution's step, in which an error grows by the factor ``bound`` at most."""
        if not (self._stepper and self.size):
            self._earlier = bound * self.size
            return
        before = self._earlier if self._step else 0.0
        self._step = self._stepper.follow(self._solution, beside.size, slopes)
        self._stepper.accept(self._step)
        self._earlier = after = self._largest(self._step.stages[:, -1:])
        self.rate = math.log(after / before) / beside.size if before and after else 0.0

    def add(self, error: float, beside: Step, size: float, spread: Values | float) -> None:
        """Add a relative ``error`` at the end of the step, where ``u`` has this ``size``.

        ``spread`` holds the moments of a further one that does not follow the shape of ``u``.
        """
        self._latest = error * size
        if self._stepper:
            moments = self._solution.moments + beside.changes[:, -1:]
            self._stepper.moments = self._stepper.moments + error * self._shape(moments) + spread
