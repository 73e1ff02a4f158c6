"""Finding where a function is rough, down to the float, and how it behaves there."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Indices, Mask, Reals, Values
from .resolved import EXPONENT_ERROR

Sampler = Callable[[Reals], Values]
"""Values at floats of any shape; infinite or NaN where the function is not defined."""

_POINTS = 65  # each zoom then narrows the window tenfold
_SHARES, _FOURTH_DIFFERENCES = np.linspace(0, 1, _POINTS), np.diff(np.eye(_POINTS), 4)
_MOST_BLIND = 1e-9  # of the domain: within the margin that tol leaves out
_SAME_LAW = 0.01  # two fits whose exponents differ by more do not see a power law


class PowerLaw(NamedTuple):
    """``size * d^exponent + constant`` at distance ``d``; ``doubt`` is that of its integral."""

    size: complex
    exponent: float
    constant: complex
    doubt: float

    def integral(self, width: float) -> complex:
        power = self.exponent + 1
        return complex(self.size * width**power / power + self.constant * width)


def locate(sample: Sampler, low: Reals, high: Reals, resolution: float) -> list[float]:
    """The roughest point in each interval, by zooming in on the largest fourth difference."""
    low, high = low.copy(), high.copy()
    active = np.arange(low.size)
    while active.size:
        starts, stops = low[active], high[active]
        x = starts[:, None] + (stops - starts)[:, None] * _SHARES
        x[:, -1] = stops
        first, last, visible = _roughest(sample(x))
        rows, active = visible.nonzero()[0], active[visible]
        starts = low[active] = x[rows, np.maximum(first[rows] - 3, 0)]
        stops = high[active] = x[rows, np.minimum(last[rows] + 3, _POINTS - 1)]
        finest = np.maximum(_POINTS * np.spacing(np.maximum(-starts, stops)), resolution)
        active = active[stops - starts > finest]
    return [_pinpoint(sample, *window) for window in zip(low.tolist(), high.tolist(), strict=True)]


def _roughest(values: Values) -> tuple[Indices, Indices, Mask]:
    """By row, the first and last index of the roughest place, and whether it can be seen."""
    defined = np.isfinite(values)
    if not (whole := defined.all()):
        values = np.where(defined, values, 0)
    rough = np.abs((values - values[:, :1]) @ _FOURTH_DIFFERENCES)
    centre, visible = (
        rough.argmax(axis=1) + 2,
        rough.max(axis=1) > 2e-14 * np.abs(values).max(axis=1),
    )
    if whole:
        return centre, centre, visible
    # Where a whole stretch is undefined, its middle is the pole: close in on all of it.
    hit = ~defined.all(axis=1)
    first = np.where(hit, defined.argmin(axis=1), centre)
    last = np.where(hit, _POINTS - 1 - defined[:, ::-1].argmin(axis=1), centre)
    return first, last, np.where(hit, last - first <= _POINTS // 2, visible)


def _pinpoint(sample: Sampler, low: float, high: float) -> float:
    """A short decimal in the window is what the user wrote; failing that, the worst float."""
    if low <= 0 <= high:
        return 0.0
    for digits in range(12):
        if low <= (short := float(f"{(low + high) / 2:.{digits}e}")) <= high:
            return short
    x = np.unique(np.linspace(low, high, 4 * _POINTS))
    values = sample(x)
    if x.size == 1 or not np.isfinite(values).all():
        undefined = x[~np.isfinite(values)] if x.size > 1 else x
        return float(undefined[(undefined.size - 1) // 2])
    i = int(np.argmax(np.abs(np.diff(values))))
    return float(x[i + (abs(values[i + 1]) < abs(values[i]))])


def blind_radius(sample: Sampler, points: Reals, failed: float) -> float:
    """How far around the nearest of ``points`` the function is undefined, as it is at ``failed``.

    It is zero if that is too far to be rounding beside a pole.
    """
    point, farthest = points[np.argmin(abs(points - failed))], _MOST_BLIND * np.ptp(points)
    if not 0 < abs(failed - point) < farthest:
        return 0.0
    steps = (failed - point) * 2.0 ** np.arange(1, np.log2(farthest / abs(failed - point)) + 2)
    undefined = np.flatnonzero(~np.isfinite(sample(point + steps))).max(initial=-1)
    return float(abs(steps[undefined + 1])) if undefined + 1 < steps.size else 0.0


def power_law(
    sample: Sampler, point: float, width: float, room: float, blind: float
) -> PowerLaw | None:
    """Fit the function between ``point`` and ``point + width``, where floats run out.

    Each three distances in geometric progression give one fit. The best is the one that agrees
    most closely with its neighbour on the integral, and that difference is its doubt.
    """
    distances = 2.0 ** np.round(np.log2(abs(width))) * 4.0 ** np.arange(-5, 10)
    distances = distances[
        (distances >= max(4 * np.spacing(abs(point)), blind)) & (distances < room)
    ]
    values = sample(point + np.sign(width) * distances)
    with np.errstate(all="ignore"):
        steps = values[:-2] - values[2:]
        ratios = steps[:-2] / steps[2:]
        exponents = -np.log(np.where(abs(ratios.imag) < 1e-6, ratios.real, -1)) / np.log(16)
        sizes = steps[:-2] / (1 - 16**exponents) / distances[:-4] ** exponents
        constants = values[:-4] - sizes * distances[:-4] ** exponents
        integrals = sizes * abs(width) ** (exponents + 1) / (exponents + 1) + constants * abs(width)
        is_steady = abs(np.diff(exponents)) < _SAME_LAW
        doubts = np.where(is_steady, abs(np.diff(integrals)), np.inf)
        doubts[np.isnan(doubts)] = np.inf
    if exponents.size > 1 and is_steady[0] and np.all(exponents[:2] < -1 + EXPONENT_ERROR):
        return PowerLaw(sizes[0], float(exponents[0]), constants[0], np.inf)
    if not np.isfinite(doubts).any():
        return None
    best = int(np.argmin(doubts))
    doubt = doubts[max(best - 1, 0) : best + 2]
    return PowerLaw(
        sizes[best], float(exponents[best]), constants[best], doubt[np.isfinite(doubt)].max()
    )
