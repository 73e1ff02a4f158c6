"""Solving a system: factors, the unknowns at the ends, and iterative refinement."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._linalg.direct import DenseLU
from .._progress import logger
from .._types import Reals, Values
from .system import System

EPSILON = float(np.finfo(float).eps)
_TINY = 1e-150
_CORRECTIONS = 12
_FEW_ROWS = 20_000
_STRETCHES = (0.63, 1.7)  # other chunk sizes to try when one meets a resonance


class Inverse:
    """Maps rows to the state with zero data that ``system - shift * system.mass`` maps to them.

    The interior is factored alone, and each unknown of the ``Border`` gets one more solve.
    """

    def __init__(self, system: System, shift: complex = 0.0) -> None:
        self.system, border = system, system.border
        self._factors = system.factor(shift)
        self._ends = ends = [*border.sloped, *border.open]
        if not ends:
            return
        slots, sloped = system.layout.slots, len(border.sloped)
        valued = [end in border.open and end not in border.walls for end in ends]
        states = system.ramp(np.eye(2)[:, ends] * valued)
        states[slots:, :sloped] = np.eye(sloped)
        rows, equations = system.apply(states), system.equations(ends)
        if shift:
            rows = rows - shift * system.mass.apply(states)
            equations = equations - shift * system.mass.equations(ends)
        rows[border.sources, [ends.index(end) for end in border.walls]] = 1
        self._equations = np.hstack([equations, border.slope_columns[ends]])
        self._states, self._responses = states, self._factors.solve(rows[1:-1])
        states = states - self._spread(self._responses)
        self._units = 1 / abs(states[:slots] * system.weights).max(axis=0, initial=_TINY)[:, None]
        self._schur = DenseLU(self._equations @ states * self._units.T)

    def __call__(self, rows: Values) -> Values:
        inner = self._factors.solve(rows[1:-1])
        state = self._spread(inner)
        if not self._ends:
            return state
        amounts = self._units * self._schur.solve(rows[self._ends] - self._equations @ state)
        # Where the interior is singular by itself these cancel, and increments must still match.
        return np.asarray(self._spread(inner - self._responses @ amounts) + self._states @ amounts)

    def _spread(self, inner: Values) -> Values:
        zero, sloped = np.zeros((1, inner.shape[1])), len(self.system.border.sloped)
        state = self.system.layout.spread @ np.concatenate([zero, inner, zero])
        return np.concatenate([state, *[zero] * sloped]) if sloped else np.asarray(state)


class Solved(NamedTuple):
    state: Values  # (slots and slopes, columns)
    rounding: Reals  # (columns,): the estimated rounding error, relative to the state's size


class Solver:
    """Solves to the accuracy of the residual, which is formed from increments, not nodal values.

    The factors alone lose ``width^-order`` times rounding; the residual loses far less.
    """

    inverse: Callable[[Values], Values]

    def __init__(self, system: System) -> None:
        self.system = system
        self._stretches = list(_STRETCHES) if system.solver == "structured" else []
        try:
            self.inverse = Inverse(system)
        except np.linalg.LinAlgError:
            if not self._recover():
                raise

    def solve(self, loads: Values, ends: Values) -> Solved:
        """For loads ``(rows, columns)`` and end values ``(2, columns)``."""
        system = self.system
        start = system.line(ends)
        if ends.any():
            loads = loads - system.base_terms(ends)
        while True:
            with np.errstate(all="ignore"):
                solved, settled = self._refine(loads, start)
            if settled or not self._recover():
                return solved

    def polished(self, loads: Values) -> Values:
        """The states with zero ends after one correction, without any check."""
        state = self.inverse(loads)
        return np.asarray(state + self.inverse(loads - self.system.apply(state)))

    def _refine(self, loads: Values, start: Values) -> tuple[Solved, bool]:
        system, inverse = self.system, self.inverse
        state = start + inverse(loads - system.apply(start) if start.any() else loads)
        size = np.maximum(self.size(state), np.finfo(float).tiny)
        noise = _noise(system.magnitudes(state) + np.abs(loads))
        both = inverse(np.hstack([loads - system.apply(state), noise]))
        correction, responses = both[:, : len(size)], self.size(both[:, len(size) :])
        correction = correction + self._smoothing(state)
        rounding = np.linalg.norm(responses.reshape(-1, len(size)) / size, axis=0)
        previous = np.ones(len(size))
        for _ in range(_CORRECTIONS):
            state += correction
            change = self.size(correction) / size
            left = change * np.minimum(1, change / previous)
            if not np.any((left > rounding / 4) & (change < previous / 2)):
                break
            previous = change
            correction = inverse(loads - system.apply(state)) + self._smoothing(state)
        settled = bool(np.all(left <= 100 * rounding + EPSILON) and np.all(rounding < 1e-6))
        return Solved(state, np.nan_to_num(np.maximum(rounding, left), nan=np.inf)), settled

    def _smoothing(self, state: Values) -> Values | float:
        """Return the correction that any equations beyond the system's own ask for."""
        return 0.0

    def size(self, state: Values) -> Reals:
        """About the largest value of each column's function, but for the pole at a wall."""
        state = state[: self.system.layout.slots]
        if self.system.form.has_wall:
            state = state * self.system.weights
        return np.array([abs(column).max() for column in state.T])

    def _recover(self) -> bool:
        """A chunk, or a leading run of them, can be singular on its own: cut the mesh anew."""
        while self._stretches:
            logger.info("the structured factors broke down; factoring again in other chunks")
            system, stretch = self.system, self._stretches.pop(0)
            try:
                self.inverse = Inverse(
                    System(system.form, system.scheme, "structured", stretch=stretch)
                )
            except (np.linalg.LinAlgError, ValueError):
                continue
            return True
        return False


def rounding_errors(rows: int, draws: int) -> Reals:
    """Relative ones, ``(rows, draws)``, whose squared responses add up to a typical one.

    Errors are partly alike from row to row and partly at random.
    """
    patterns = 1 + 2 * np.random.default_rng(0).standard_normal((rows, draws))
    return np.asarray(EPSILON / draws**0.5 * patterns)


def _noise(magnitudes: Reals) -> Reals:
    """One draw can miss the mode of a nearby eigenvalue, so small systems get several."""
    rows = len(magnitudes)
    errors = rounding_errors(rows, 4 if rows < _FEW_ROWS else 1)
    return np.asarray(errors[..., None] * magnitudes[:, None]).reshape(rows, -1)
