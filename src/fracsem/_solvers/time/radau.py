"""Radau IIA collocation for ``P(d/dt) M u = A u + N(u) + F(t)``: one step, and its error.

The method is L-stable. Its stages part into steady problems ``pole M - A - J``, with a matrix ``J``
that stands for the slope of ``N`` and is kept for as long as the iteration converges fast.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..._reference.polynomials import frozen
from ..._types import Reals, Values
from ..discretised import Equations, Solve
from ..nonlinear_term import NonlinearTerm, Slopes, fault_in
from .memory import Memory, tableau

_MOST_ITERATIONS = 12
_DIVERGES, _SLOW = 0.5, 0.03  # ratios of successive corrections; past the second, J is renewed
_WORSE = 4  # if the ratio is also so many times that just after the last renewal
_NOISE = 2e-14  # of u: a correction that the stages' own rounding can make
_PREDICTED = 3  # the highest degree that is extrapolated; higher ones magnify errors
_MISPREDICTED = 0.03  # the share by which that misses a mode over one e-folding
# Difference quotients break a symmetry by 1e-7, which turns a larger leftover into more than the
# rounding that a growing mode is charged with.
_UNBIASED = 1e-9
_FARTHEST = 4  # steps of the last size, beyond which nothing is extrapolated


class Step(NamedTuple):
    stages: Values  # states, (entries, stages)
    changes: Values  # of the moments since the step's start, (rows, stages)
    size: float
    line: Values | float = 0.0  # the part of the stages that holds their end values
    left: float = 0.0  # by the iteration, relative to u


class Steps(NamedTuple):
    coarse: Step
    fine: Step


Forcing = Callable[[Reals], tuple[Values, Values]]
"""From the stage times to the source's rows ``(rows, stages)`` and end values ``(2, stages)``."""


class Reaction(NamedTuple):
    term: NonlinearTerm
    first: Values
    """The first state's values at the points."""
    least: float
    """Errors are relative to this where ``u`` is smaller."""


class Stepper:
    """Carries one discretisation through time.

    Only the moments ``M u`` pass from step to step, so the initial state enters by its exact
    moments and need be neither smooth nor equal to the end values.
    """

    def __init__(
        self,
        equations: Equations,
        memory: Memory,
        stages: int,
        moments: Values,
        forcing: Forcing,
        reaction: Reaction | None = None,
    ) -> None:
        self.equations, self.tableau, self.memory = equations, tableau(stages), memory
        self.moments, self._forcing, self._reaction = moments, forcing, reaction
        self._interior = equations.line(np.zeros((2, 1)))
        self._last: tuple[Values, float] | None = None  # a step's interior and its size
        self._contraction, self._when_fresh, self._size_of_slopes = 1.0, 0.0, 0.0
        self.kept_slopes: Slopes | None = None
        self.fault = ""
        """Where the term was not finite, if that stopped the latest step."""
        self._factors = self._factors_with(None)

    def unforced(self) -> Stepper:
        """One at rest, which is to ``follow`` this one without a source or end values."""
        other = copy(self)
        other.moments, other.memory = np.zeros_like(self.moments), self.memory.started()
        other._interior = np.zeros_like(self._interior)
        return other

    def follow(self, other: Stepper, size: float, slopes: Slopes | None) -> Step:
        """Of an ``unforced`` one: the step that ``other`` takes, whose term has these slopes."""
        self._factors, equations = other._factors, self.equations
        step = self._from(self._interior.repeat(self.tableau.times.size, axis=1), 0.0, size)
        past = self.memory.past(size)
        # No factors hold the part in conj(u), so that takes a second pass.
        for _ in range(1 if slopes is None or slopes.conjugate is None else 2):
            forces = None if slopes is None else slopes.times(equations.values(step.stages))
            step = self._corrected(step, (0 if forces is None else equations.rows(forces)) - past)
        return step

    def try_step(self, times: Reals, size: float, goal: float, *, is_unstable: bool) -> Step | None:
        """The stages at ``times`` in a step of length ``size``, unless the iteration fails.

        That may leave an error of ``goal``, relative to ``u``. A faint mode that is to grow later
        needs digits of its own, which it gains at the same rate as the rest. So if ``u``
        ``is_unstable``, the iteration must also reduce its first correction by about that factor.
        """
        equations, self.fault = self.equations, ""
        rows, ends = self._forcing(times)
        rows, line = rows - self.memory.past(size), equations.line(ends)
        if self._reaction is None:
            step = self._corrected(self._from(self._interior, line, size), rows, ends)
            # The first correction is all of u, whose rounding a velocity would keep for good.
            return step if self._last else self._corrected(step, rows, ends)
        guess = self._from(self._predicted(size), line, size)
        is_slow = self._contraction > max(_SLOW, _WORSE * self._when_fresh)
        is_stale = is_slow or size != self._size_of_slopes
        iterated = partial(self._iterated, guess, rows, ends, goal, is_unstable=is_unstable)
        found = iterated(renew=is_stale)
        return found if found or is_stale else iterated(renew=True)

    def slopes(self, step: Step) -> Slopes | None:
        """Of the nonlinear term, in the middle of a step."""
        if self._reaction is None:
            return None
        term, x, middle = self._reaction.term, self.equations.x, step.stages.shape[1] // 2
        values = self.equations.values(step.stages[:, middle : middle + 1])
        return term.slopes(x, values, term(x, values))

    def accept(self, step: Step) -> None:
        self.memory.advance(step.changes, step.size)
        self.moments, interior = self.equations.mass(step.stages[:, -1:]), step.stages - step.line
        self._last, self._interior = (interior, step.size), self.equations.tidied(interior[:, -1:])

    def error(self, step: Step, horizon: float = 0.0) -> Values:
        """The state of the step's highest mode in time, less what decays within ``horizon``."""
        rows: Values = step.changes @ self.tableau.highest[:, None]
        for span in [step.size, *[horizon] * (3 if horizon else 0)]:
            pole = self.memory.modes(span, True).real_pole
            state = pole * self._factors(pole)(rows)
            rows = self.equations.mass(state)
        return np.asarray(state)

    def within(self, stages: Values, share: float | Reals) -> Values:
        """After this share of the step, what has these values at its stages."""
        modes = legendre.legvander(2 * share - 1, len(self.tableau.times) - 1)
        return np.asarray(stages @ (modes @ self.tableau.interpolation).T)

    def _from(self, interior: Values, line: Values | float, size: float) -> Step:
        stages = interior + line
        return Step(stages, self.equations.mass(stages) - self.moments, size, line)

    def _corrected(self, step: Step, rows: Values | float, ends: Values | None = None) -> Step:
        """The solution, were ``N`` linear with the slope ``J``.

        The changes are summed apart, since in a short step they are far below the rounding of u.
        """
        equations, size = self.equations, step.size
        rates = step.changes @ self.memory.matrix(size)
        defects = equations.operator(step.stages, ends) + rows - rates
        real = defects.dtype.kind != "c" and equations.dtype.kind != "c"
        modes = self.memory.modes(size, real)
        modal = defects @ modes.to_modes
        changes = np.empty((len(step.stages), len(modes.poles)), complex)
        for i, pole in enumerate(modes.poles):
            own = modal[:, i : i + 1]
            changes[:, i : i + 1] = self._factors(pole)(own.real if real and not pole.imag else own)
        total: Values = changes @ modes.from_modes
        total = total.real if real else total
        return Step(step.stages + total, step.changes + equations.mass(total), size, step.line)

    def _iterated(
        self, step: Step, rows: Values, ends: Values, goal: float, *, is_unstable: bool, renew: bool
    ) -> Step | None:
        equations, reaction, size = self.equations, self._reaction, step.size
        assert reaction is not None
        held = equations.values(step.stages)
        values = held if self._last else reaction.first.repeat(held.shape[1], axis=1)
        if (forces := self._forces(values)) is None:
            return None
        if renew:
            middle = slice(values.shape[1] // 2, values.shape[1] // 2 + 1)
            self.kept_slopes = reaction.term.slopes(
                equations.x, values[:, middle], forces[:, middle]
            )
            self._factors = self._factors_with(self.kept_slopes.plain)
            self._size_of_slopes = size
        assert self.kept_slopes is not None
        slopes, previous, self._contraction = self.kept_slopes.plain, 0.0, 0.0
        aim = goal
        for _ in range(_MOST_ITERATIONS):
            given = forces if values is held else forces + slopes * (held - values)
            step = self._corrected(step, rows + equations.rows(given), ends)
            held = equations.values(step.stages)
            change, scale = held - values, max(equations.largest(held), reaction.least)
            length, expected, values = (
                equations.largest(change) / scale,
                forces + slopes * change,
                held,
            )
            if (forces := self._forces(values)) is None:
                return None
            # The next correction answers this surprise, and op can only damp that.
            left = (
                equations.largest(forces - expected) / scale * self.memory.modes(size, True).reach
            )
            if previous:
                self._contraction = length / previous
                self._when_fresh = self._contraction if renew else self._when_fresh
                if self._contraction < _DIVERGES:
                    left = min(left, length * self._contraction / (1 - self._contraction))
                elif not (left := min(left, length)) <= max(aim := goal, _NOISE):
                    return None
            elif is_unstable:
                aim = min(goal * min(length / _MISPREDICTED, 1), _UNBIASED)
            if (left <= max(aim, _NOISE) and (previous or self._last)) or length <= _NOISE:
                return step._replace(left=min(left, length))
            previous = length
        return None

    def _forces(self, values: Values) -> Values | None:
        assert self._reaction is not None
        forces = self._reaction.term(self.equations.x, values)
        self.fault = fault_in(self.equations.x, values, forces)
        return None if self.fault else forces

    def _predicted(self, size: float) -> Values:
        count = self.tableau.times.size
        if self._last is None:
            return self._interior.repeat(count, axis=1)
        return self._interior + self._last[0] @ _ahead(count, size / self._last[1])

    def _factors_with(self, slopes: Values | None) -> Callable[[complex], Solve]:
        factored = partial(self.equations.factored, slopes=slopes)
        return lru_cache(maxsize=2 * self.tableau.times.size + 4)(factored)


@lru_cache(maxsize=64)
def _ahead(stages: int, ratio: float) -> Reals:
    """From a step's stages to the changes in the next, which is ``ratio`` times as long."""
    method, degree = tableau(stages), _PREDICTED if ratio <= 1 else 1
    z = 1 + 2 * method.times * min(ratio, _FARTHEST)
    return frozen(((legendre.legvander(z, degree) - 1) @ method.interpolation[: degree + 1]).T)
