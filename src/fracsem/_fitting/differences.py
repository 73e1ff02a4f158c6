"""The model's slopes, by differences whose steps suit each parameter and the model's accuracy."""

import numpy as np

from .._types import Reals, Values
from .trials import Trials

_TOO_LONG = 30  # a step that changes the model so much more than was meant is taken again
_RETAKES = 3
_LEAST_REACH = 1e-8  # of the parameter, so that rounding leaves something of a step


class Differences:
    def __init__(self, trials: Trials, start: Reals) -> None:
        self._trials = trials
        # A start tells no size: a bootstrap's may lie at 1e-17, beside a bound of 0.
        own = trials.problem.own
        sizes = np.abs(np.append(trials.problem.guess[:own], start[own:]))
        self._units = np.where(sizes != 0, sizes, 1.0)
        self.reaches = np.maximum(self._units, np.abs(start))
        """The change of each parameter that changes the model by its own size, or else the size
        of the parameter or of its guess, if that is less. Steps are a fixed share of it."""

    def slopes(self, point: Reals, *, second_order: bool = False) -> Values:
        """Of shape ``(data, parameters)``. A column is zero if the model fails on both sides."""
        values = self._trials.values(point)
        size, columns = float(np.linalg.norm(values)), []
        for i, own in enumerate(np.abs(point).tolist()):
            for _ in range(_RETAKES):
                column, used = self._slope(point, values, i, 1 + second_order), self.reaches[i]
                steepness, reach = float(np.linalg.norm(column)), max(own, self._units[i])
                if size and steepness * reach > size:
                    reach = max(size / steepness, _LEAST_REACH * own)
                self.reaches[i] = reach
                if used < _TOO_LONG * reach:
                    break
            columns.append(column)
        return np.stack(columns, axis=1)

    def _slope(self, point: Reals, values: Values, i: int, wanted: int) -> Values:
        problem = self._trials.problem
        low, high = problem.parameters[i].low, problem.parameters[i].high
        step = min(problem.difference_step * self.reaches[i], (high - low) / 4)
        found: list[tuple[float, Values]] = []
        for multiple in (1, -1, 2, -2):
            moved = point.copy()
            moved[i] += multiple * step
            if len(found) == wanted or not low <= moved[i] <= high or moved[i] == point[i]:
                continue
            if (there := self._trials.attempt(moved)) is not None:
                taken = float(moved[i] - point[i])
                found.append((taken, (there - values) / taken))
        if len(found) < 2:
            return found[0][1] if found else np.zeros_like(values)
        (first, one), (second, other) = found
        return (one * second - other * first) / (second - first)  # of the parabola through all
