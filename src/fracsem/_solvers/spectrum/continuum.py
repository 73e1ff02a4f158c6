"""The continuous spectrum of an infinite domain, whose box turns it into values that are none."""

from typing import NamedTuple

import numpy as np

from ..._types import Mask, Values

_GAP = 1e-10  # relative; a state that is bound less cannot be told from those of the box


class Continuum(NamedTuple):
    """Times ``phase``, the spectrum is continuous from ``threshold`` on."""

    phase: complex
    threshold: float
    bottom: float
    """About the lowest value, times ``phase``."""
    is_near: bool
    """Whether a wanted value may lie so near it that no search would tell the two apart."""

    def binds(self, values: Values, unit: float) -> Mask:
        scale = max(unit, abs(self.threshold), self.threshold - self.bottom)
        depths = self.threshold - (self.phase * values).real
        return np.asarray(depths > _GAP * scale)

    def too_few(self, found: int, k: int) -> ValueError:
        edge = complex(self.threshold / self.phase + 0.0)
        states = f"only {found} bound state{'s' * (found > 1)}" if found else "no bound state"
        return ValueError(
            f"k = {k} is too many: on this domain op has {states} below its continuous "
            f"spectrum, which starts at {edge if edge.imag else edge.real:.6g} and has no "
            "modes that tend to zero"
        )
