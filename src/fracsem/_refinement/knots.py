"""An element for each interval between samples, where they are too rough for any to span two.

Refinement would arrive at that mesh too, but only after several solves of nearly its size.
"""

import math

import numpy as np
from scipy.special import gamma

from .._model import positions
from .._sampling.resolved import Resolved
from .._types import Indices, Positions, Reals
from .layers import DECAY, Edit
from .plan import Plan
from .task import Demand

_MANY_KNOTS = 100  # with fewer, rounds of refinement cost little
# An element is cut at all its knots if this share of them matter; a few are found by refinement.
_ROUGH_SHARE = 0.1
# Nearly all parts get one degree, with which evenly spaced ones share their matrices.
_COMMON_QUANTILE = 0.999
_LEAST_DEGREE, _MOST_DEGREE = 2, 12  # beyond that, layers at the knots are cheaper
# A solution is often this much smaller than its load suggests, and a second round doubles the work.
_CAUTION = 20
_WORTH_CUTTING = 2  # below this excess, a few rounds on far fewer elements cost no more
_SLIVER = 1e-3  # of its neighbour's width; layers differ far less, so this is a near miss
_WINDOW = 1 / 4  # of the reach: the solution follows the means of the data over about this length


def cut_at_rough_knots(plan: Plan, demand: Demand, tol: float, most_unknowns: int) -> Plan:
    """``plan`` itself if the data are smooth enough, or the cut plan would be too large."""
    data = demand.data
    if data.knots.size < _MANY_KNOTS or not data.mean:
        return plan
    knots, gaps = positions.at(data.knots), data.spacings[1:]
    surviving = _surviving_share(data, _WINDOW * plan.singularities.reach)
    excess = _CAUTION / (tol * surviving) * data.bends(gaps) * demand.response(1 / gaps)
    owners = np.searchsorted(plan.nodes, knots, side="right") - 1
    counts = np.bincount(owners, minlength=plan.degrees.size)
    rough = np.bincount(owners, excess > _WORTH_CUTTING, counts.size) > _ROUGH_SHARE * counts
    if not rough.any():
        return plan
    chosen = rough[owners]
    nodes = _merged(plan, knots[chosen])
    middles = positions.shifted(nodes[:-1], positions.widths(nodes) / 2)
    parents = np.searchsorted(plan.nodes, middles, side="right") - 1
    inherited = np.maximum(_inherited_degrees(plan, parents, nodes), _LEAST_DEGREE)
    affordable = _LEAST_DEGREE + (most_unknowns - inherited.sum()) // np.sum(rough[parents])
    if affordable < _LEAST_DEGREE:
        return plan
    exponent = plan.singularities.form.order + data.function.degree
    needed = np.minimum(_degrees_for_powers(exponent, excess[chosen]), affordable)
    common = np.quantile(needed, _COMMON_QUANTILE, method="higher")
    degrees = np.maximum(inherited, common * rough[parents])
    at_knots = np.searchsorted(nodes, knots[chosen])
    degrees[at_knots] = np.maximum(degrees[at_knots], needed)
    return Plan.of(plan.singularities, [Edit(nodes[:-1], degrees)])


def _merged(plan: Plan, knots: Positions) -> Positions:
    """A node of the plan gives way to a knot beside it: the sliver between would cost digits."""
    nodes = np.union1d(plan.nodes, knots)
    widths, is_knot = positions.widths(nodes), np.isin(nodes, knots)
    before, after = widths[:-1], widths[1:]
    beside = is_knot[:-2] & (before < _SLIVER * after) | is_knot[2:] & (after < _SLIVER * before)
    movable = ~np.isin(nodes[1:-1], plan.singularities.points)
    return np.delete(nodes, 1 + np.flatnonzero(beside & movable))


def _surviving_share(data: Resolved, window: float) -> float:
    """Of the data's size, in their largest mean over a window. Noise mostly cancels."""
    function, x = data.function, data.function.nodes.real
    integrals = np.append(0, np.cumsum(function.widths * function.coefficients[:, 0]))
    edges = np.linspace(x[0], x[-1], min(math.ceil((x[-1] - x[0]) / window), x.size) + 1)
    means = np.diff(np.interp(edges, x, integrals)) / (edges[1] - edges[0])
    # Waves may cancel far better than noise, but by the chance of where the windows lie.
    return float(np.clip(abs(means).max() / data.mean, x.size**-0.5, 1))


def _degrees_for_powers(exponent: float, excess: Reals) -> Indices:
    """At which ``excess * z^exponent / Gamma(exponent + 1)`` on (0, 1) leaves a tail below 1."""
    k = np.arange(_LEAST_DEGREE, _MOST_DEGREE) + 1
    # A bound on the Legendre coefficients, which vanish by chance at whole exponents.
    modes = (2 * k + 1) * gamma(np.maximum(k - exponent, 1)) / gamma(k + exponent + 2) / np.pi
    return np.asarray(_LEAST_DEGREE + np.sum(np.outer(excess, modes * gamma(exponent + 1)) > 1, 1))


def _inherited_degrees(plan: Plan, parents: Indices, nodes: Positions) -> Reals:
    """A part holds what its parent held at a lower degree, as its coefficients fall faster."""
    decay = DECAY * np.maximum(plan.widths[parents] / positions.widths(nodes), 1)
    return np.asarray(np.ceil(plan.degrees[parents] * (np.log(DECAY) / np.log(decay))))
