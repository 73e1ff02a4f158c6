"""The measure of ``tol`` on mapped elements, on Chebyshev points of their own coordinate."""

from functools import cached_property

import numpy as np

from .._model.mapped import Mapped, Series, points_on
from .._reference.unit_rules import chebyshev, chebyshev_modes
from .._types import Reals, Values
from .error_norm import Yardstick, relative
from .estimate import TAIL_SHARE
from .mapped_plan import MappedPlan

_ROUNDING = 4e-16  # of the function's size: smaller modes are the transform's own noise
# Errors far below tol can hold much mass in a tail, so the mean over the core counts this much.
_MEAN_SHARE = 0.1
_NOWHERE = np.empty(0)


class MappedComparison:
    """As ``Comparison``. One point within each margin counts too, since errors peak there."""

    def __init__(self, plan: MappedPlan) -> None:
        self._count = 2 * int(plan.richer.max()) + 1
        self._plan = plan
        self._masses: dict[int, Reals] = {}
        t, powers = chebyshev(self._count), abs(plan.maps)
        margins = np.where(powers > 1, (plan.singularities.margin / plan.widths) ** (1 / powers), 0)
        outside = t[1:].searchsorted(margins).tolist()
        self._chosen = np.concatenate(
            [
                np.arange(e * t.size + first, (e + 1) * t.size)[:: 1 if power > 0 else -1]
                for e, (first, power) in enumerate(zip(outside, plan.maps.tolist(), strict=True))
            ]
        )

    def values(self, function: Series) -> Values:
        """From left to right. With tails a share of the mean comes last."""
        assert isinstance(function, Mapped)
        values = function.on_grid(self._count).take(self._chosen)
        if not function.tails:
            return values
        if function.degree not in self._masses:
            self._masses[function.degree] = function.masses / self._plan.singularities.form.length
        mean = (function.coefficients * self._masses[function.degree]).sum()
        return np.append(values, _MEAN_SHARE * mean)

    def yardstick(self, function: Series, values: Values, least: float = 0.0) -> Yardstick:
        form = self._plan.singularities.form
        x, values = self.x if form.has_wall else _NOWHERE, values[: self._chosen.size]
        stick = Yardstick.of(form, function, x, values, least)
        if form.has_wall and form.core:
            return stick._replace(weights=np.append(stick.weights, 1))
        return stick

    @cached_property
    def x(self) -> Reals:
        """The places of ``values``, without any mean."""
        plan = self._plan
        return points_on(plan.nodes, plan.maps, chebyshev(self._count), plan.outermost).real.take(
            self._chosen
        )

    def difference(self, coarse: Mapped, fine: Mapped) -> tuple[float, float]:
        values = self.values(fine)
        stick = self.yardstick(fine, values)
        return relative(stick.largest(values - self.values(coarse)), stick.size), stick.size

    def profile(self, fine: Series, size: float) -> Reals:
        """Chebyshev modes. The line and the weights are exact, and so must leave no tail."""
        assert isinstance(fine, Mapped)
        values = fine.curve_on_grid(self._count)
        modes = abs(values @ chebyshev_modes(self._count)) / (size or 1)
        modes *= modes > _ROUNDING
        for end, pole in fine.walls.items() if size else ():
            # A pole magnifies the error at its tip, as far as u stays below its mean there.
            least = (self._plan.singularities.margin / fine.widths[end]) ** -pole
            modes[end] /= np.clip(abs(values[end, 0]) / size, least, 1)
        for e, radius in fine.tails.items():
            # The result is zero beyond the box. Only a share of a mode counts as an error.
            last = (1 + fine.widths[e] / radius) ** (-1 / abs(fine.maps[e]))
            beyond = fine.on_grid(self._count)[e, : chebyshev(self._count).searchsorted(last) + 1]
            modes[e, -1] += np.abs(beyond).max() / (TAIL_SHARE * (size or 1))
        return np.asarray(modes)
