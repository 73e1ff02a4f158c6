"""The degrees that short waves ask of elements, where it is known in advance where they will be."""

from typing import NamedTuple

import numpy as np

from .._types import Mask, Reals

_SPARE_DEGREES, _SPARE_PER_POWER = 6, 4
_STEEP = 3  # steeper maps come with degrees of their own


class WidthLimit(NamedTuple):
    """Between ``low`` and ``high``, no element may be wider than ``width``."""

    low: float
    high: float
    width: float

    def is_exceeded(self, starts: Reals | float, stops: Reals | float) -> Mask:
        """Tell which elements meet the stretch and are too wide."""
        return np.asarray((stops - starts > self.width) & (starts < self.high) & (stops > self.low))


class Waves(NamedTuple):
    """Between each of ``lows`` and ``highs``, the solution holds a wave of that wavenumber."""

    lows: Reals
    highs: Reals
    wavenumbers: Reals

    def degrees(self, starts: Reals, stops: Reals, maps: Reals) -> Reals:
        """For elements with ``maps`` as in ``Mapped``.

        Degree ``n`` holds the wavenumber ``n / sqrt(t (1 - t))`` at the coordinate ``t``.
        """
        starts, stops, maps = starts[:, None], stops[:, None], maps[:, None]
        widths, powers = stops - starts, abs(maps)
        shares = (self.lows - starts) / widths, (self.highs - starts) / widths
        near, far = np.where(maps > 0, shares, (1 - shares[1], 1 - shares[0]))
        thinnest = (1 - 1 / (2 * powers)) ** powers  # where the points are furthest apart
        t = np.clip(np.clip(thinnest, near, far), 0, 1) ** (1 / powers)
        spacings = widths * powers * t ** (powers - 1) * np.sqrt(t * (1 - t))
        spare = _SPARE_DEGREES + _SPARE_PER_POWER * (np.minimum(powers[:, 0], _STEEP) - 1)
        return np.asarray((spacings * self.wavenumbers).max(axis=1, initial=0) + spare)

    def degree_in_tail(self, start: float, stop: float, power: float, radius: float) -> float:
        """The same for a tail, whose points are furthest apart where a wave ends."""
        beyond = np.clip(stop - self.lows if power > 0 else self.highs - start, 0, stop - start)
        t = (radius / (radius + beyond)) ** (1 / abs(power))
        spacings = abs(power) * (radius + beyond) * np.sqrt(1 / t - 1)
        return float((spacings * self.wavenumbers).max(initial=0) + _SPARE_DEGREES)
