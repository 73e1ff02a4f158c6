"""What mapped elements miss of data.

They only sample data, so two schemes could agree in passing over a pulse. An interpolant of the
samples is therefore held against all that probing found.
"""

import numpy as np

from ..._model.mapped import points_on
from ..._model.piecewise import Piecewise
from ..._model.scheme import Scheme
from ..._reference.unit_rules import at_chebyshev, barycentric, gauss_nodes
from ..._sampling.resolved import Resolved
from ..._types import Positions, Reals, Values
from .choice import is_bounded

_MOST_PANELS = 1500  # data with more have too much detail for a few elements
_MOST_CROWDING = 6  # data are interpolated where their weight is, but not extrapolated further
_PROBES_PER_NODE = 8  # fewer are sparse, since nodes crowd at both ends of an element
_SAFETY = 2  # the gaps of several elements add up
_NOISE = 2e-14  # of the data's peak: smaller gaps are rounding


def is_simple(data: Resolved) -> bool:
    return is_bounded(data) and not data.exhausted and data.function.nodes.size <= _MOST_PANELS


def gaps(data: Resolved, scheme: Scheme, reach: float, order: float) -> Reals:
    """By element, the error in ``u / max|u|``, if the data's mean is what gives ``max|u|``.

    A solution answers to the integral of a gap within a reach, and below order 1 in part to its
    height.
    """
    errors, order = np.zeros(scheme.mesh.elements), min(order, 1)
    pieces, terms = data.function.coefficients.shape
    # One polynomial with no more terms than there are samples cannot hide among them.
    if not data.mean or (pieces == 1 and terms <= scheme.degrees.sum()):
        return errors
    firsts = data.probes[0].searchsorted(_edges(scheme)).tolist()
    for e in range(errors.size):
        if terms == 1 and _is_level(data.function, scheme.mesh._positions[e : e + 2]):
            continue
        misses, weights = _misses(data, scheme, e, slice(*firsts[e : e + 2]))
        if (height := np.abs(misses).max()) > _NOISE * data.peak:
            mass = abs((misses * weights).cumsum()).max() / reach
            errors[e] = _SAFETY * min(mass**order * height ** (1 - order), height) / data.mean
    return errors


def _misses(data: Resolved, scheme: Scheme, e: int, inside: slice) -> tuple[Values, Reals]:
    """The interpolant less the data along an element, and weights that integrate that."""
    mesh, count = scheme.mesh, int(scheme.degrees[e])
    assert mesh._maps is not None
    power, width = abs(float(mesh._maps[e])), float(mesh.widths[e])
    own = gauss_nodes(count, min(round(power), _MOST_CROWDING))
    places, weights, values = data.probes
    places, weights, values = places[inside], weights[inside], values[inside]
    # Sparse probes could all lie where the interpolant crosses the data.
    is_sparse = places.size < _PROBES_PER_NODE * count
    between = (own.points + np.append(own.points[1:], 1)) / 2 if is_sparse else np.empty(0)
    t = np.append(own.points, between)
    samples = data.function(points_on(mesh._positions[e : e + 2], mesh._maps[e : e + 1], t)[0])
    tip = _edges(scheme)[e + int(mesh._maps[e] < 0)]
    t = np.append((abs(places - tip) / width) ** (1 / power), between)
    shares = barycentric(count, t)
    misses = shares @ (at_chebyshev(own, count) @ samples[:count]) / shares.sum(axis=1)
    misses = misses - np.append(values, samples[count:])
    if is_sparse and abs(misses).max() > _NOISE * data.peak:
        t = np.append(t, own.points)  # where nothing is missed
        order = t.argsort()
        return np.pad(misses, (0, count))[order], np.gradient(width * t[order] ** power)
    return misses, weights


def _is_level(steps: Piecewise, ends: Positions) -> bool:
    first, stop = steps.nodes.searchsorted(ends[0], "right") - 1, steps.nodes.searchsorted(ends[1])
    return bool((steps.coefficients[first:stop] == steps.coefficients[first]).all())


def _edges(scheme: Scheme) -> Reals:
    return np.asarray(scheme.mesh.nodes - scheme.mesh.nodes[0])
