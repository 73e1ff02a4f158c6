"""How far a model's values lie from the data, under each kind of weights."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._types import Mask, Reals, Values

WEIGHTS = ("plain", "sqrt", "relative", "log")
_POWERS = {"plain": 0.0, "sqrt": 0.5, "relative": 1.0}
_FLOOR_BELOW_DATA = 1e-3  # of the least datum, so that a model near the data never meets the floor


def usable(data: Values, weights: str) -> NDArray[np.bool_]:
    """All weights but plain ones need a size to divide by."""
    if weights == "plain":
        return np.ones(data.shape, bool)
    return data != 0 if np.iscomplexobj(data) else data.real > 0


@dataclass(frozen=True, eq=False)
class Misfit:
    """Residuals are ``(model - data) / |data|^power``, or ``log(model / data)``.

    They are real: complex data give their real parts and then their imaginary ones.
    """

    data: Values
    weights: str
    floor: float
    """A model below this counts as this in the logarithm: it has no digits there."""
    shift: Reals | float = 0.0
    """What a bootstrap takes from the residuals."""
    counted: Mask | bool = True
    """Which data count. The others have a residual of zero."""

    @classmethod
    def of(cls, data: Values, weights: str, accuracy: float) -> "Misfit":
        """``data`` must be ``usable``."""
        if weights == "log" and np.iscomplexobj(data):
            raise ValueError("log weights need real data, but these are complex; use relative ones")
        sizes = np.abs(data)
        return cls(data, weights, min(accuracy * sizes.max(), _FLOOR_BELOW_DATA * sizes.min()))

    @property
    def size(self) -> int:
        return len(self._real(self.data))

    @property
    def best_constant(self) -> Values:
        """Repeat for each datum the constant with the least squares, which is a weighted mean."""
        sizes = np.abs(self.data)
        if self.weights == "log":
            return np.full(sizes.shape, np.exp(np.log(sizes).mean()))
        power = 2 * _POWERS[self.weights]
        weights = (sizes.min() / sizes) ** power if power else None
        return np.full(sizes.shape, np.average(self.data, weights=weights))

    def squares(self, values: Values) -> float:
        return float(np.square(self.residuals(values)).sum())

    def residuals(self, values: Values) -> Reals:
        if self.weights == "log":
            logs: Reals = np.log(np.maximum(values.real, self.floor) / self.data.real)
            return np.where(self.counted, logs, 0) - self.shift
        return self.changes(values, values - self.data) - self.shift

    def changes(self, values: Values, steps: Values) -> Reals:
        """What small ``steps`` from ``values``, perhaps in columns, add to the residuals."""
        if self.weights == "log":
            factors = (values.real > self.floor) / np.maximum(values.real, self.floor)
        else:
            factors = np.abs(self.data) ** -_POWERS[self.weights]
        return self._real((steps.T * factors * self.counted).T)

    def with_residuals(self, values: Values, residuals: Reals) -> "Misfit":
        """As if the data lay so that ``values`` had these residuals, but weighted as before."""
        return replace(self, shift=self.shift + self.residuals(values) - residuals)

    def _real(self, values: Values) -> Reals:
        if np.iscomplexobj(self.data):
            return np.concatenate([values.real, values.imag])
        return values.real
