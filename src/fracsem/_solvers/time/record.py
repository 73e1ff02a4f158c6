"""What a march keeps: the profiles at the requested times, and where its mesh fell short."""

import numpy as np

from ..._linalg.limits import require_memory
from ..._refinement.error_norm import Comparison, relative
from ..._refinement.estimate import with_shared_errors
from ..._refinement.mapped_comparison import MappedComparison
from ..._refinement.mapped_plan import MappedPlan
from ..._refinement.plan import Plan
from ..._refinement.shared_errors import from_ripples
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..discretised import kink_errors, wall_errors
from .disturbance import Disturbance
from .instability import Instability
from .judge import missed_of_data
from .ladder import Ladder
from .outputs import LOST, ROUNDING, Output
from .problem import TimeProblem
from .radau import Stepper, Steps
from .rates import Rates

# The power of the elapsed share by which an early profile counts less. The second is for a memory
# or a nonlinear term, under which errors last.
_MATURING = (4, 2)
_NEGLIGIBLE = 1e-2  # of the tolerance: a profile that counts for less is not looked at


class Record:
    def __init__(
        self, problem: TimeProblem, plan: Plan, steppers: list[Stepper], disturbance: Disturbance
    ) -> None:
        self._problem, self._plan = problem, plan
        self._steppers, self._disturbance = steppers, disturbance
        self._pending: list[float] = problem.times[problem.times > 0].tolist()[::-1]
        modes = int(plan.richer.max()) + 1
        require_memory(
            32 * len(self._pending) * plan.degrees.size * modes,
            f"keeping {len(self._pending):,} profiles",
            "ask for fewer times",
        )
        self._norm = MappedComparison(plan) if isinstance(plan, MappedPlan) else Comparison(plan)
        self._shared, self._rates = missed_of_data(problem, plan), Rates(problem, steppers[1])
        self._slowness, self._at_walls = wall_errors(problem.term, steppers[1].equations)
        self.least = self.peak = problem.least_size
        modes = 2 * modes - 1 if isinstance(plan, MappedPlan) else modes
        self.profile, self.tail = np.zeros((plan.degrees.size, modes)), 0.0
        self.outputs: list[Output] = []
        self.faded = False
        """Whether the solution has sunk below its own errors, beyond the help of refinement."""
        self.instability = Instability(problem, self._norm, steppers, disturbance)

    @property
    def goal(self) -> float:
        """The next requested time."""
        return self._pending[-1] if self._pending else self._problem.duration

    def note(self, steps: Steps, ladder: Ladder, size: float, source: Resolved | None) -> None:
        """Before the steps are accepted; ``size`` is that of ``u``, and ``source`` the latest."""
        problem, end = self._problem, ladder.end
        self.peak = max(self.peak, size)
        self.instability.note(steps, end, size)
        # The path matters as well as the goal, but less so while the solution is still rough.
        maturity = min(1.0, (end - ladder.start) / (self.goal - ladder.start))
        maturity **= _MATURING[bool(problem.term) or not problem.time.is_first_derivative]
        maturity *= self.delivered(end)
        if maturity > _NEGLIGIBLE * problem.tol:
            function = self._steppers[1].equations.functions(steps.fine.stages[:, -1:])[0]
            self.profile = np.maximum(self.profile, maturity * self._norm.profile(function, size))
            self.tail = float(self._plan.tails(self.profile).max())
        self._rates.advance(steps.fine, is_wanted=self.goal <= end)
        if self.goal <= end:
            shared = self._shared + (self._ripples(source, end) + self._kinks(steps, end)) / size
        while self._pending and self.goal <= end:
            t = self._pending.pop()
            self._output(steps, t, (t - ladder.now) / (end - ladder.now), shared)

    def delivered(self, now: float) -> float:
        """About the solution's size at ``now`` over its largest by the goal, if it starts from 0.

        A pulse that rises smoothly from nothing need not be followed through all its decades.
        """
        problem, forcing = self._problem, self._problem.forcing
        constant = [problem.initial.mean, forcing.steady and forcing.steady.mean]
        constant.append(forcing.outside.steady.size if forcing.outside else 0)
        if problem.term or any(constant) or any(g for g in forcing.ends if not callable(g)):
            return 1.0
        return forcing.signals.delivered(now, self.goal)

    def _output(self, steps: Steps, t: float, share: float, shared: Reals) -> None:
        norm, pairs = self._norm, zip(self._steppers, steps, strict=True)
        coarse, fine = (s.equations.functions(s.within(step.stages, share))[0] for s, step in pairs)
        values = norm.values(fine)
        stick = norm.yardstick(fine, values, self._problem.least_size)
        size, tangents = stick.size, (self._disturbance.rounding, self._disturbance.of_steps)
        linear = (tangent.within(share) for tangent in tangents)
        rounding, of_steps = map(max, linear, self.instability.saturated)
        difference = self._slowness * relative(stick.largest(values - norm.values(coarse)), size)
        if difference > LOST and size < (lost := ROUNDING / self._problem.tol * self.peak):
            self.faded, self.least, difference = True, max(self.least, lost), np.inf
        difference, profile = with_shared_errors(
            max(difference, relative(of_steps, size)), self._plan, norm.profile(fine, size), shared
        )
        self.profile = np.maximum(self.profile, profile)
        rate = self._rates.at(t, share, fine)
        floor = relative(rounding, size) + self._at_walls
        self.outputs.append(Output(fine, difference, size, floor, rate))

    def _kinks(self, steps: Steps, t: float) -> Reals | float:
        """By element, the absolute error from kinks of the term, had they stood still all along."""
        problem, equations = self._problem, self._steppers[1].equations
        if not problem.term:
            return 0.0

        def response(rows: Values) -> Values:
            return equations.factored(float(problem.time.symbol(1 / t)))(rows)

        state = steps.fine.stages[:, -1:]
        return kink_errors(problem.term, equations, state, response, self._plan.nodes)

    def _ripples(self, source: Resolved | None, t: float) -> Reals:
        """By element, the absolute error from what the source holds out of sight."""
        form, scale = self._problem.form, abs(self._problem.time.scale)
        if self._problem.forcing.is_separated or source is None:
            return np.zeros(self._plan.degrees.size)
        return from_ripples(
            self._plan, source, lambda k: np.minimum(t, k**-form.order / form.strength) / scale
        )
