"""The bottom of the spectrum on an infinite domain, from which its values are counted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._types import Mask, Values
from ..unbounded.wells import Wells

_BELOW = 0.37  # of the span of the wanted values, so far below their forecast a search starts
_NEAR = 3  # a floor that is no more spans below them serves as that start
_DEEPEST = 1e6  # in those spans; the huge values of thin elements come with any sign


class Bottom(NamedTuple):
    """Times ``phase``, values rise from about ``level``, and those wanted lie within ``span``."""

    phase: complex
    level: float
    span: float
    is_floor: bool
    """Whether ``level`` is final. If not, only the whole matrix shows any value far below it."""

    @classmethod
    def of(cls, wells: Wells, lowest: float, highest: float, *, has_rate: bool) -> Bottom:
        """``lowest`` and ``highest`` forecast the wanted values. An end with a rate may bind one.

        The level is never above zero, from where the values of a positive operator are counted.
        """
        span = highest - lowest
        if np.isnan(wells.floor):  # a weight of both signs has no deepest value
            return cls(wells.phase, 0.0, max(span, -lowest), is_floor=True)
        if not has_rate and wells.floor >= min(lowest - _NEAR * span, 0):
            return cls(wells.phase, min(wells.floor, 0), span, is_floor=True)
        return cls(wells.phase, min(lowest - _BELOW * span, 0), span, is_floor=False)

    @property
    def origin(self) -> complex:
        """The value at ``level``."""
        origin = self.level / self.phase
        return origin if origin.imag else origin.real

    def holds(self, values: Values, unit: float) -> Mask:
        """Tell which values are of a size that the problem can have, and not only its scheme."""
        return np.asarray(np.abs(values) < _DEEPEST * max(unit, self.span, -self.level))

    def under(self, values: Values, unit: float) -> Bottom:
        """Return it lowered to the deepest of these values, unless it is a floor."""
        if self.is_floor:
            return self
        levels = (self.phase * values[self.holds(values, unit)]).real
        return self._replace(level=float(levels.min(initial=self.level)))
