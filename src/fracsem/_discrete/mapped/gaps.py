"""What mapped elements miss of data.

They only sample data, so two schemes could agree in passing over a pulse. An interpolant of the
samples is therefore held against all that probing found.
"""

import numpy as np

from ..._model.mapped import points_on
from ..._model.scheme import Scheme
from ..._reference.unit_rules import at_chebyshev, barycentric, gauss_nodes
from ..._sampling.resolved import Resolved
from ..._types import Reals
from .choice import is_bounded

_MOST_PANELS = 1500  # data with more have too much detail for a few elements
_MOST_CROWDING = 6  # data are interpolated where their weight is, but not extrapolated further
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
    nodes, maps = scheme.mesh._positions, scheme.mesh._maps
    assert maps is not None
    places, weights, values = data.probes
    edges = nodes.real - nodes.real[0]
    firsts = places.searchsorted(edges).tolist()
    for e, (signed, count) in enumerate(zip(maps.tolist(), scheme.degrees.tolist(), strict=True)):
        own, inside = (
            gauss_nodes(count, min(round(abs(signed)), _MOST_CROWDING)),
            slice(*firsts[e : e + 2]),
        )
        samples = data.function(points_on(nodes[e : e + 2], maps[e : e + 1], own.points)[0])
        distances = abs(places[inside] - edges[e + (signed < 0)]) / scheme.mesh.widths[e]
        shares = barycentric(count, distances ** (1 / abs(signed)))
        misses = shares @ (at_chebyshev(own, count) @ samples) / shares.sum(axis=1) - values[inside]
        if (height := abs(misses).max(initial=0)) > _NOISE * data.peak:
            mass = abs((misses * weights[inside]).cumsum()).max() / reach
            errors[e] = _SAFETY * min(mass**order * height ** (1 - order), height) / data.mean
    return errors
