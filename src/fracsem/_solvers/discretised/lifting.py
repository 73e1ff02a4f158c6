"""Polynomial elements whose end values reach only a short way into the domain."""

import numpy as np

from ..._discrete.form import Form
from ..._discrete.system import System
from ..._model.scheme import Scheme
from ..._types import Values


class LocallyLifted(System):
    """A system that lifts each end value by a ramp of about the given ``width``.

    Where ``u`` is small, the interior has to cancel the lifting. One that spans the domain would
    so leave the rounding of an end value everywhere, for an unstable state to amplify.
    """

    def __init__(self, form: Form, scheme: Scheme, solver: str, width: float) -> None:
        super().__init__(form, scheme, solver)
        self._width = width

    def ramp(self, ends: Values) -> Values:
        """Return states that fall linearly from the values ``(2, columns)`` at the ends to 0."""
        widths, starts = self.scheme.mesh.widths, self.layout.starts
        state = np.zeros((self.layout.slots + len(self.border.sloped), ends.shape[1]), ends.dtype)
        for values, inward in zip(ends, (1, -1), strict=True):
            own = widths[::inward]
            falls = np.where(np.append(0, own.cumsum()[:-1]) < self._width, own, 0)
            falls /= falls.sum()
            heights = np.append(falls[::-1].cumsum()[::-1], 0)[::inward]
            state[starts[:-1]] += np.outer(heights[:-1], values)
            state[starts[1:] - 1] -= inward * np.outer(falls[::inward], values)
        return state
