"""The operator in time: a sum of Caputo derivatives, which the Laplace transform makes powers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._discrete.form import Form
from ..._discrete.symbol import leading_symbol
from ..._model.operators import Caputo, Derivative, Operator
from ..._types import Reals, Values

_SAME_ANGLE = 1e-12  # radians
_NEWTON_STEPS = 8  # from above on a convex function that is nearly straight
_LEAST_ORDER = 0.02  # below it, the scales of time and of space part beyond the range of floats


@dataclass(frozen=True)
class TimeOperator:
    """``scale * sum(weights * C^orders)``; the first order is the highest, and has the weight 1."""

    scale: complex
    orders: tuple[float, ...]
    weights: tuple[float, ...]

    @classmethod
    def of(cls, op: object) -> TimeOperator:
        if not isinstance(op, Operator):
            raise TypeError(
                f"time_operator must be an operator, such as Caputo(0.5), got {op!r:.80}"
            )
        scales: dict[float, complex] = {}
        for term in op._terms:
            order = _order(term.derivative)
            if term.functions or order is None:
                raise ValueError(
                    "time_operator must be a sum of left Caputo and Derivative terms with constant "
                    f"coefficients, got `{op}`" + ("" if term.derivative else "; move c u into op")
                )
            scales[order] = scales.get(order, 0) + term.scale
        orders = sorted((order for order, scale in scales.items() if scale), reverse=True)
        if not orders or orders[0] < _LEAST_ORDER:
            raise ValueError(
                f"time_operator must have an order of {_LEAST_ORDER} or more, got `{op}`"
            )
        weights = [scales[order] / scales[orders[0]] for order in orders]
        if any(weight.imag or weight.real < 0 for weight in weights):
            raise ValueError(
                f"the coefficients of time_operator must all have one sign or phase, got `{op}`; "
                "terms that oppose each other are not supported"
            )
        return cls(scales[orders[0]], tuple(orders), tuple(weight.real for weight in weights))

    @property
    def order(self) -> float:
        return self.orders[0]

    @property
    def is_first_derivative(self) -> bool:
        return self.orders == (1,)

    def symbol(self, z: Values | float) -> Values:
        """``P(z)``, the factor on the transform of ``u``."""
        return self.on_start(z, 0)

    def on_start(self, z: Values | float, k: int) -> Values:
        """The factor on ``u`` at the start (``k = 1``) or on its velocity (``k = 2``)."""
        pairs = zip(self.weights, self.orders, strict=True)
        return np.asarray(sum(w * np.power(z, b - k) for w, b in pairs if b > k - 1))

    def rate(self, p: Reals) -> Reals:
        """The positive ``z`` with ``P(z) = p``, for positive ``p``."""
        orders, offsets = np.array(self.orders)[:, None], np.log(self.weights)[:, None]
        wanted = np.log(np.maximum(p, np.finfo(float).tiny))
        logs = ((wanted - offsets) / orders).min(axis=0)
        for _ in range(_NEWTON_STEPS if orders.size > 1 else 0):
            terms = np.exp(offsets + orders * logs - wanted)
            total = terms.sum(axis=0)
            logs -= np.log(total) * total / (orders * terms).sum(axis=0)
        return np.asarray(np.exp(np.minimum(logs, math.log(np.finfo(float).max) / 2)))

    def poles(self, values: Values) -> Values:
        """Where eigenvalues in space put poles in ``z``, or else points that bound them.

        The angle of ``P(z)`` is at most that of ``z`` times the highest order.
        """
        if self.is_first_derivative:
            return values
        angles = np.minimum(np.abs(np.angle(values)) / self.order, np.pi)
        radii = self.rate(np.abs(values))
        turns = np.where(abs(angles - np.pi / 2) < _SAME_ANGLE, 1j, np.exp(1j * angles))
        poles = radii * turns
        if len(self.orders) > 1 and self.order > 1:  # such a sum has zeros of its own
            pairs = zip(self.weights[1:], self.orders[1:], strict=True)
            scales = np.log([weight ** (1 / (self.order - order)) for weight, order in pairs])
            near = np.exp(np.arange(scales.min() - 3, scales.max() + 3, 0.25))
            poles = np.append(poles, near * np.exp(1j * np.pi / self.order))
        return np.asarray(poles)

    def damping_angle(self, form: Form) -> float:
        """By how much short waves stay clear of growth; raises if they do not."""
        leading = leading_symbol(form)
        angle = float(np.abs(np.angle(leading[leading != 0])).min())
        if angle < min(self.order, 1) * np.pi / 2 - _SAME_ANGLE:
            raise ValueError(
                "op is backward diffusion: its terms of highest order make short waves grow "
                "without bound, so the problem is ill posed. Change their sign: diffusion is "
                "+RiemannLiouville, +Caputo or +Derivative(2), and -FractionalLaplacian"
            )
        if angle < self.order * np.pi / 2 - _SAME_ANGLE:
            raise ValueError(
                f"the problem is ill posed: with this op, short waves grow without bound if the "
                f"order in time is above {2 * angle / np.pi:.6g}, and time_operator has the order "
                f"{self.order:g}"
            )
        return max(angle / self.order - np.pi / 2 - _SAME_ANGLE, 0.0)


def _order(derivative: Operator | None) -> float | None:
    if isinstance(derivative, Derivative):
        return float(derivative.n)
    if isinstance(derivative, Caputo) and derivative.side == "left":
        return derivative.alpha
    return None
