"""Why the steps of a nonlinear problem cannot go on."""

from typing import NamedTuple

import numpy as np

from ..._types import Reals

# A solution blows up if steps fall below the first share of the time, after its rate of growth has
# risen by the second factor within the third share of the time. Ignition is slower than that.
_SHORT, _SOARS, _LAST_MOMENTS = 1e-10, 10, 1e-2
_BEFORE = 0.9  # of the time: until then a mesh has to hold the solution, for the verdict to count
_IGNITES = 2  # times as many e-foldings per time as since then


class _Moment(NamedTuple):
    time: float
    growth: float
    profile: Reals


class Breakdown:
    def __init__(self, order: float) -> None:
        """``order`` is that of the time operator."""
        self._moments: list[_Moment] = []
        self._order, self._doubt, self.reason = order, "", ""

    def note(self, now: float, size: float, growth: float, profile: Reals) -> None:
        """After a step of this ``size``, up to which the mesh has had this ``profile``."""
        self._moments.append(_Moment(now, growth, profile))
        if size < _SHORT * now and self._has_soared:
            self.stop(now)

    def stop(self, now: float, fault: str = "") -> None:
        """``fault`` names a value of the term that is not finite."""
        cause = "nonlinear is not continuous for the values that u takes; smooth its jump"
        if fault:
            cause = (
                f"{fault}. If u only strays there by its own error, clip it, as in "
                "np.maximum(u, 0)**1.5"
            )
        self.reason = f"no step leads beyond t = {now:.6g}, where {cause}"
        if self._moments and self._has_soared:
            self.reason = f"the solution blows up near t = {now:.4g}; ask for earlier times"
        self.reason = self._doubt or self.reason

    def lose(self, reason: str, *, stops: bool) -> None:
        """Note that errors have taken over, so that any later breakdown is theirs too."""
        self._doubt = reason
        self.reason = reason if stops or self.reason else ""

    @property
    def is_doubtful(self) -> bool:
        """Whether errors, and not the equation, have ended the run."""
        return bool(self.reason and self._doubt)

    def is_igniting(self, growth: float) -> bool:
        """Tell whether this rate of growth far exceeds a recent one.

        A slight shift in time then parts the two schemes, as it does just before any blow-up.
        """
        start = _BEFORE * self._moments[-1].time
        recent = (m.growth for m in self._moments if m.time > start)
        return bool(growth > _IGNITES**self._order * min(recent))

    @property
    def profile_before(self) -> Reals:
        """A mesh that has lost the solution can make it blow up, and a blow-up defeats any mesh."""
        earlier = [m.profile for m in self._moments if m.time <= _BEFORE * self._moments[-1].time]
        return earlier[-1] if earlier else np.zeros((1, 1))

    @property
    def _has_soared(self) -> bool:
        now, growth, _ = self._moments[-1]
        recent = (m.growth for m in self._moments if m.time > (1 - _LAST_MOMENTS) * now)
        return growth > 0 and growth > _SOARS * min(recent)
