"""Whether the errors of a nonlinear march stay small on the way to the requested times."""

from ..._refinement.error_norm import Comparison
from ..._refinement.mapped_comparison import MappedComparison
from ..._types import Values
from .disturbance import Disturbance
from .outputs import LOST
from .problem import TimeProblem
from .radau import Stepper, Steps
from .saturation import Saturation

_QUIET = 2  # e-foldings, within which no error can grow and saturate unseen
_NEGLIGIBLE = 0.1  # of the tolerance: a smaller error is harmless even if it stays for good


class Instability:
    """Watches the difference of the two schemes, and the tangent linear errors that they share."""

    def __init__(
        self,
        problem: TimeProblem,
        norm: Comparison | MappedComparison,
        steppers: list[Stepper],
        disturbance: Disturbance,
    ) -> None:
        self._problem, self._norm = problem, norm
        self._steppers, self._disturbance = steppers, disturbance
        self._gap, self._rounding, self._of_steps = (
            Saturation(problem, disturbance.op_growth) for _ in range(3)
        )
        self._peak, self._accurate_until = 0.0, 0.0
        self.is_lost = False
        """Whether a nonlinear error is comparable with ``u`` after the latest step."""

    def note(self, steps: Steps, now: float, size: float) -> None:
        """Look at the steps that end at ``now`` with a ``u`` of this ``size``."""
        norm, disturbance, tol = self._norm, self._disturbance, self._problem.tol
        self._peak, self.is_lost = max(self._peak, size), False
        if not (self._problem.term and disturbance.growth > 0 and disturbance.foldings > _QUIET):
            return
        pairs = zip(self._steppers, steps, strict=True)
        coarse, fine = (s.equations.functions(step.stages[:, -1:])[0] for s, step in pairs)
        u = norm.values(fine)
        gap, duration = norm.values(coarse) - u, disturbance.sensitivity(steps.coarse.size)
        errors = [
            (self._gap, norm.yardstick(fine, u).largest(gap), None),
            (self._rounding, disturbance.rounding.size, disturbance.rounding.state),
            (self._of_steps, disturbance.of_steps.size, disturbance.of_steps.state),
        ]
        for saturation, height, state in errors:
            if height > _NEGLIGIBLE * tol * size and (state is not None or saturation is self._gap):
                own = gap if state is None else self._values(state)
                saturation.note(norm.x, u, own, height, duration)
            self.is_lost |= bool(saturation.largest and height > LOST * size)
        is_accurate = sum(height for _, height, _ in errors) < tol * self._peak
        if not self._accurate_until or (is_accurate and not any(self.saturated)):
            self._accurate_until = now

    @property
    def saturated(self) -> tuple[float, float]:
        """The absolute errors that have been nonlinear: from rounding, and from discretisation."""
        return self._rounding.largest, max(self._of_steps.largest, self._gap.largest)

    @property
    def reason(self) -> str:
        """The explanation, if a nonlinear error exceeds the tolerance."""
        if not sum(self.saturated) > self._problem.tol * self._peak:
            return ""
        since = float(f"{self._accurate_until:.2g}")
        return (
            "the solution is unstable or chaotic. That amplifies errors beyond tol from about "
            f"t = {since:g} on, until they decide its course; ask for earlier times"
        )

    def _values(self, state: Values) -> Values:
        return self._norm.values(self._steppers[0].equations.functions(state)[0])
