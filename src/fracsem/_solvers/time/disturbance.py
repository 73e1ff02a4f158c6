"""What becomes over time of the errors that both discretisations share.

They start from the same rounded data, and their steps leave some errors alike. A mode that grows
faster than the solution, or decays more slowly, amplifies those in both, so that their difference
cannot show it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._discrete.inverse import EPSILON
from ..._discrete.symbol import fastest_growth, wave_factors
from ..._sampling.resolved import Resolved
from ..._types import Values
from .problem import TimeProblem
from .radau import Step, Stepper
from .tangent import Tangent

_FIRST_ROUNDING = 4 * EPSILON  # of the first state: its function, its series and its moments
_STEP_ROUNDING = 24 * EPSILON  # measured: splitting a step into its stages costs a digit
# A step spans at most this many e-foldings of a growing mode, or it would damp that mode.
_FOLDINGS = 1.0
# While no growth shows, steps lengthen with the time, so that it shows before they outrun it.
_SHARE_OF_TIME = 1 / 2
_LONGEST = 300  # the logarithm of a time that is as good as never
_MATTERS = 3  # a bound serves until it exceeds the sum of the errors, relative to u, this often


def growth_under_op(problem: TimeProblem) -> float:
    """Return about the highest rate at which any wave grows under ``u_t = op u``."""
    form = problem.form
    rate = problem.poles.fed or fastest_growth(form)
    if all(end.is_held for end in form.ends):
        return rate
    return max(rate, float(wave_factors(form, np.zeros(1)).real.max()))  # a constant fits too


class Disturbance:
    """The response of the coarse discretisation to errors of that size in each step.

    Rounding and the errors of steps are followed apart. Only rounding breaks a symmetry, and only
    the others fall with refinement.
    """

    def __init__(
        self, solution: Stepper, problem: TimeProblem, largest: Callable[[Values], float]
    ) -> None:
        self._solution, self._problem, self._order = solution, problem, problem.time.order
        self.growth = growth_under_op(problem)
        """The highest rate at which any wave can grow at present."""
        self.op_growth = max(self.growth, 0)
        """A bound on the part of ``op`` in that, to which the slope of a term may be added."""
        if term := problem.term:
            x, first = problem.form.places, problem.initial.function(problem.form.places)[:, None]
            self.growth = self.op_growth + term.slopes(x, first, term(x, first)).growth
        self.foldings = 0.0
        """The e-foldings of that growth so far."""
        # Rounding errors are partly alike from row to row and partly at random.
        pattern = 1 + 2 * np.random.default_rng(0).standard_normal(solution.moments.shape)
        self.rounding = Tangent(solution, largest, lambda moments: pattern * np.abs(moments))
        self.of_steps = Tangent(solution, largest, np.asarray)
        self._is_marched = False
        self._beside, self._total = 1.0, 0.0  # the size of u, and the sum of the relative errors
        self._first = _FIRST_ROUNDING + problem.initial.uncertainty

    def longest_step(self, now: float) -> float:
        """The longest that follows any mode which grows, though the solution may not show it."""
        if self.growth <= 0:
            return math.inf
        rate = max(self.rounding.rate, self.of_steps.rate)
        seen = _FOLDINGS / rate if rate > 0 else math.inf
        return max(_FOLDINGS * self._folding, min(seen, _SHARE_OF_TIME * now))

    def step(self, beside: Step, size: float, shared: float) -> None:
        """Take the same step as the solution, before that accepts its own.

        It leaves ``u`` with this ``size``, and with a ``shared`` error relative to that.
        """
        errors, self._first = (_STEP_ROUNDING + self._first, shared), 0.0
        slopes = self._solution.slopes(beside) if self._is_marched else self._solution.kept_slopes
        if slopes is not None:
            self.growth = self.op_growth + slopes.growth
        foldings, tangents = self.foldings_in(beside.size), (self.rounding, self.of_steps)
        bound = math.exp(min(foldings, _LONGEST))
        matters = bound * sum(tangent.size for tangent in tangents) > _MATTERS * self._total * size
        further: Values | float = 0.0
        if matters or self._is_marched:
            further = min(foldings, 1) * size * self._data_errors + self._alike(beside)
        for tangent, error, spread in zip(tangents, errors, (further, 0.0), strict=True):
            if matters and not self._is_marched:
                tangent.start(self._beside)
            tangent.advance(beside, slopes, bound)
            tangent.add(error, beside, size, spread)
        self._is_marched |= matters
        self._beside, self._total = size, self._total + sum(errors)
        self.foldings += foldings

    def foldings_in(self, span: float) -> float:
        """Return the e-foldings within this time at the present ``growth``."""
        return span / self._folding

    def sensitivity(self, size: float) -> float:
        """Return the derivative of a step's e-foldings with respect to a positive ``growth``."""
        return size / (self._folding * self._order * self.growth)

    def _alike(self, step: Step) -> Values:
        """Return the moments of a rounding error in the shape of ``|u|``.

        The fastest mode of a reaction has one sign, so this cannot miss it as a random one may.
        """
        equations = self._solution.equations
        return _STEP_ROUNDING * equations.rows(np.abs(equations.values(step.stages[:, -1:])))

    @cached_property
    def _data_errors(self) -> Values:
        """The moments of the data's own errors over their peaks, which may far exceed a tail."""
        problem, total = self._problem, np.zeros_like(self._solution.moments)
        for data in (problem.initial, problem.velocity, *problem.forcing.shapes):
            if data.doubt is not None and data.mean:
                sizes = replace(data.doubt, coefficients=abs(data.doubt.coefficients) / data.peak)
                total = total + self._solution.equations.load(Resolved(sizes, 1.0))
        return total

    @property
    def _folding(self) -> float:
        rate = math.log(self.growth) / self._order if self.growth > 0 else -_LONGEST
        return math.exp(min(max(-rate, -_LONGEST), _LONGEST))
