"""The error of one step, against what it may have."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._model import positions
from ..._refinement.error_norm import relative
from ..._types import Reals, Values
from ..nonlinear_term import NonlinearTerm
from .ladder import Ladder
from .problem import TimeProblem
from .radau import Step, Stepper

# The estimate is that of the polynomial within the step, of order 6; its end has order 10. So
# between requested times it may be this multiple of this power of the tolerance.
_END_FACTOR, _END_POWER = 0.03, 0.6
_HORIZONS = 4.0  # are its powers, so that they share factors
_MOST_FORGIVEN = 0.1  # for the order of its end too, where a memory forgets an error
# Of the tolerance, for an error that more stages hardly lower, so that both schemes share it.
_SHARED = 0.05
# Across a kink, the fine step's highest mode is at least the first share of the coarse one's, and
# its end errs by the second share of that mode.
_KINKED, _AT_THE_END = 0.1, 0.2
_NOISE = 3e-12  # of u: the stages' rounding gives that mode so much, at any size of the step
_PROBES = (np.arange(256) + 0.5) / 256  # shares of a step


class Verdict(NamedTuple):
    excess: float
    """The error over what it may be."""
    highest: float = 0.0
    """The absolute size of the step's highest mode, if the estimate rests on its end's order."""
    shared: float = 0.0
    """An error relative to ``u`` that the difference of the two schemes may not show."""
    is_singular: bool = False
    """Whether the error falls only in proportion to the step."""


class StepErrors:
    def __init__(
        self, problem: TimeProblem, steppers: list[Stepper], largest: Callable[[Values], float]
    ) -> None:
        self._problem, (self._coarse, self._fine), self._largest = problem, steppers, largest
        self._slowdown = 1.0
        """An error in a narrow band in which ``u`` is slow grows by this ratio of the speeds."""

    def lasting(self, ladder: Ladder, goal: float) -> float:
        """The share of an error in this step that a memory keeps; above order 1 it grows."""
        order = self._problem.time.order
        horizon = (goal if order < 1 else self._problem.duration) - ladder.start
        return float(min((ladder.end - ladder.start) / horizon, 1) ** (1 - order))

    def of_coarse(
        self, step: Step, ladder: Ladder, goal: float, size: float, tol: float
    ) -> Verdict:
        """``goal`` is the next requested time, and errors are relative to ``size``."""
        allowed = tol if goal <= ladder.end else max(tol, _END_FACTOR * tol**_END_POWER)
        # The solution may start like a power of the time, which no step holds. That matters under
        # a memory, or for a profile from within the step.
        is_first = ladder.now == ladder.start and (
            goal <= ladder.end or not self._problem.time.is_first_derivative
        )
        allowed, is_early = _SHARED * tol if is_first else allowed, ladder.is_early(goal)
        forgiven = 1.0 if is_first or goal <= ladder.end else min(self.lasting(ladder, goal), 1)
        is_rough = is_first or ladder.is_far_leap  # its end is no better than its middle
        if not (is_rough and is_early):
            highest = self._largest(self._coarse.error(step))
            error = relative(highest, size)
            excess = error / allowed * max(forgiven, _MOST_FORGIVEN)
            if excess <= 1 or not is_early:
                return Verdict(excess, highest, error * is_first)
        # Rough data start waves that no step resolves, and that are gone when it matters.
        horizon = _HORIZONS ** math.floor(math.log(goal - ladder.start, _HORIZONS))
        error = relative(self._largest(self._coarse.error(step, horizon)), size)
        error *= self.lasting(ladder, goal) if is_rough else forgiven
        error *= max(forgiven, _MOST_FORGIVEN)
        return Verdict(error / min(allowed, tol), 0.0, error * is_first, is_first)

    def with_kinks(self, verdict: Verdict, fine: Step, size: float, tol: float) -> Verdict:
        """Where ``u`` passes a kink of the term, a step's end is no better than its middle."""
        if not self._problem.term:
            return verdict
        error = self._between_stages(self._problem.term, fine, size)
        if verdict.highest:
            highest = max(self._fine.equations.size(self._fine.error(fine)) - _NOISE * size, 0)
            roughness = min(highest / verdict.highest / _KINKED, 1) ** 3
            error = max(error, _AT_THE_END * highest / size * roughness)
        excess = max(verdict.excess, error / (_SHARED * tol))
        shared = self._slowdown * (verdict.shared + error)
        return verdict._replace(excess=self._slowdown * excess, shared=shared)

    def _between_stages(self, term: NonlinearTerm, fine: Step, size: float) -> float:
        """The error from what the term does there: a kink, or a narrow band of ``u`` that differs.

        Where ``u`` varies more along ``x`` than during the step, the points in space meet those.
        """
        equations = self._fine.equations
        values = equations.values(fine.stages)
        changes = np.abs(values[:, -1] - values[:, 0])
        i = int(changes.argmax())
        if changes[i] < np.abs(values[:, -1] - values[i, -1]).max():
            return 0.0
        x, seen = equations.x[i : i + 1], values[i : i + 1]
        u, forces = (self._fine.within(own, _PROBES) for own in (seen, term(x, seen)))
        ends = self._fine.within(seen, np.array([0.0, 1.0]))[0]
        bands, slowdown = term.in_bands(x, ends[:1], ends[1:])
        self._slowdown = max(self._slowdown, slowdown)
        misfit = max(abs((term(x, u) - forces).mean()), bands[0])
        reach = self._fine.memory.modes(fine.size, True).reach
        return relative(float(np.nan_to_num(misfit)) * reach, size)

    def of_data(self, ladder: Ladder, times: Reals, tol: float) -> float:
        """The excess of what the coarse stages, at these ``times``, skip of the data."""
        signals = self._problem.forcing.signals
        if not signals.resolved:
            return 0.0
        span = positions.at([ladder.now, ladder.end])
        return signals.missed(span, times, self._coarse.tableau.weights, tol)
