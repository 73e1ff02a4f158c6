"""Places and times that pass an end of the model's range by rounding alone."""

import numpy as np

from .._sampling.samples import FORGIVEN_ULPS
from .._types import Reals

_WRITTEN = 5e-6  # of an end, as six digits or single precision keep it
_SUMMED = 1e-12  # of the range, as adding up many steps leaves it


def snapped(x: Reals, span: tuple[float, float]) -> Reals:
    """Move to an end of ``span`` what lies beyond it by rounding, or within it by a few floats.

    So ``2999 * 0.1`` is 299.9 and 6.28319 is 2 pi. The second case keeps a model from being
    solved for an instant of 1e-17 after its start.
    """
    for end, outward in zip(span, (-1, 1), strict=True):
        if np.isfinite(end):
            reach = float(np.abs(x - end).max())
            floats = FORGIVEN_ULPS * np.spacing(abs(end))
            slack = _WRITTEN * min(abs(end), reach) + _SUMMED * reach + floats
            beyond = outward * (x - end)
            x = np.where((-floats <= beyond) & (beyond <= slack), end, x)
    return x
