"""Numbers, functions and samples resolved into piecewise polynomials, with their rough points.

A function is called only here. Loads are then exact on every mesh, and refinement knows where
to grade before it solves anything.
"""

from dataclasses import replace

import numpy as np

from .._model import checks, positions
from .._model.operators import Function, is_function
from .._model.piecewise import Piecewise
from .._model.point_mass import PointMass
from .._types import Reals
from .calls import UserFunction
from .from_function import from_function
from .from_point_mass import from_point_mass
from .from_samples import from_samples
from .in_box import continued, in_box
from .panels import Accuracy
from .resolved import Resolved
from .samples import Samples
from .survey import Survey, origins_in

_PASSES = 4  # each adds panels on the features that a survey saw and the last one missed


def resolve(
    given: object,
    name: str,
    domain: tuple[float, float],
    breakpoints: Reals,
    accuracy: Accuracy,
    variable: str = "x",
) -> Resolved:
    core = accuracy.core
    if isinstance(given, Samples):
        if core:
            return in_box(from_samples(continued(given, held=False), name, domain), domain, core)
        return from_samples(given, name, domain)
    if isinstance(given, PointMass) and variable == "x":
        return from_point_mass(given, name, domain, core)
    if is_function(given) and core:
        return _surveyed(given, name, domain, core, breakpoints, accuracy)
    if is_function(given):
        return from_function(given, name, domain, breakpoints, accuracy, variable)
    if not checks.is_number(given):
        raise TypeError(f"{name} must be a number, a function or Samples(x, y), got {given!r:.80}")
    value = checks.number(name, given)
    return Resolved(Piecewise(positions.at(domain), np.array([[value]])), abs(value), core=core)


def _surveyed(
    function: Function,
    name: str,
    box: tuple[float, float],
    core: tuple[float, float],
    breakpoints: Reals,
    accuracy: Accuracy,
) -> Resolved:
    """Where it has died away it is not called again, since formulas overflow far out."""
    domain = -np.inf if box[0] < core[0] else box[0], np.inf if box[1] > core[1] else box[1]
    user = UserFunction.of(function, name)
    origins, middle = origins_in(domain, breakpoints), sum(core) / 2
    if min(abs(middle - origin) for origin in origins) > core[1] - core[0]:
        origins.add(middle)
    survey = Survey.of(user, box, origins, accuracy.detail)
    accuracy = replace(accuracy, detail=survey.detail)
    low, high = survey.support(core)
    span = max(min(low, core[0]), box[0]), min(max(high, core[1]), box[1])
    for _ in range(_PASSES):
        data = in_box(from_function(function, name, span, breakpoints, accuracy), box, core)
        if data.exhausted or not (finds := survey.overlooked(data, accuracy.tol)).size:
            break
        accuracy = replace(accuracy, cuts=(*accuracy.cuts, *finds.tolist()))
    return data
