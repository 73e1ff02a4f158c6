"""Data outside the domain, reduced to what the discrete equations need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._discrete.form import Form
from ..._discrete.parts import SIDES
from ..._errors import ToleranceError
from ..._model.operators import Coefficient
from ..._model.piecewise import Piecewise
from ..._refinement.explanation import HOPELESS_DOUBT
from ..._refinement.remedies import advice, larger_tol
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..coefficients import resolve_coefficients
from .load import load_of
from .oscillation import averaged
from .probing import Beyond, OscillationError, probed
from .ray import Ray
from .sides import Sides
from .sight import Sight


@dataclass(frozen=True, eq=False)
class Exterior:
    """The discrete Laplacian takes ``u`` to equal ``ends`` outside, and ``load`` has the rest."""

    sides: tuple[Beyond, Beyond]
    load: Piecewise | None
    """On the right of ``op u = f``. It may be unbounded at the ends."""

    @property
    def ends(self) -> Values:
        ends = np.array([side.limit for side in self.sides])
        return ends if ends.imag.any() else ends.real

    @property
    def size(self) -> float:
        """About the most that the data add to ``u``."""
        return max(side.size for side in self.sides)

    @property
    def uncertainty(self) -> float:
        """Relative to ``size``."""
        return sum(side.doubt for side in self.sides) / self.size if self.size else 0.0

    @property
    def end_sizes(self) -> Reals:
        """As ``Singularities`` takes them: data that change close to an end make it steeper."""
        return np.maximum([side.cusp / (self.size or 1) for side in self.sides], 1)

    @property
    def is_mild(self) -> bool:
        """Whether one mapped element can hold the solution at each end."""
        return all(side.is_mild for side in self.sides)


def unresolved_outside(estimate: float, tol: float) -> str:
    """The reason to give if the doubt in the data is what exceeds the tolerance."""
    return (
        f"the estimate is {estimate:.1e}, since exterior is noisy, changes within a few floats of "
        f"an end, or oscillates about a mean that drifts{advice(larger_tol(tol, estimate))}"
    )


class Resolver:
    """For any data outside one form's domain. ``screening`` is as in ``Sight``."""

    def __init__(self, form: Form, tol: float, screening: float) -> None:
        self.form, self.sight, self._tol = form, Sight.of(form, tol, screening), tol

    def __call__(self, sides: Sides, name: str = "exterior") -> Exterior:
        left, right = (self._side(*pair, name) for pair in zip(sides, SIDES, strict=True))
        load = load_of((left, right), self.form, self.sight, self._coefficients)
        exterior = Exterior((left, right), load)
        if not exterior.uncertainty < HOPELESS_DOUBT:
            raise ToleranceError(
                f"{name} cannot be integrated: it is noisy, has a pole, or oscillates far out, "
                f"and about {exterior.uncertainty:.0e} of its effect is in doubt. Give measured "
                "data as Samples"
            )
        return exterior

    def _side(self, given: Coefficient, side: str, name: str) -> Beyond:
        if not callable(given):
            return Beyond(given, abs(given))
        ray = Ray(given, self.form, side, name)
        try:
            return probed(ray, self.sight)
        except OscillationError as error:
            return averaged(ray, self.sight, error.level)

    @cached_property
    def _coefficients(self) -> dict[int, Resolved]:
        needed = any(part.functions and part.is_laplacian for part in self.form.parts)
        return resolve_coefficients(self.form, self._tol) if needed else {}
