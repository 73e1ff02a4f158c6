"""Numbers, functions and samples resolved into piecewise polynomials, with their rough points.

A function is called only here. Loads are then exact on every mesh, and refinement knows where
to grade before it solves anything.
"""

import numpy as np

from .._model import checks, positions
from .._model.piecewise import Piecewise
from .._model.point_mass import PointMass
from .._types import Reals
from .from_function import from_function
from .from_point_mass import from_point_mass
from .from_samples import from_samples
from .panels import Accuracy
from .resolved import Resolved
from .samples import Samples


def resolve(
    given: object,
    name: str,
    domain: tuple[float, float],
    breakpoints: Reals,
    accuracy: Accuracy,
    variable: str = "x",
) -> Resolved:
    if isinstance(given, Samples):
        return from_samples(given, name, domain)
    if isinstance(given, PointMass) and variable == "x":
        return from_point_mass(given, name, domain)
    if callable(given):
        return from_function(given, name, domain, breakpoints, accuracy, variable)
    if not checks.is_number(given):
        raise TypeError(f"{name} must be a number, a function or Samples(x, y), got {given!r:.80}")
    value = checks.number(name, given)
    return Resolved(Piecewise(positions.at(domain), np.array([[value]])), abs(value))
