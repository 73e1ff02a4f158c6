"""What becomes of an element whose error is too large: a higher degree, or one of three cuts."""

import numpy as np

from .._model import positions
from .._types import Indices, Mask, Reals
from .layers import DECAY, MAX_DEGREE, TAIL, Edit, cut, full_degree, layers
from .plan import Plan

# A marked element is refined to this far below the threshold, so that it is not marked again.
_OVERSHOOT = 4
# Cuts leave parts up to this many times thinner, which must still be allowed.
_ROOM_TO_CUT = 64
# Coefficients that fall by less than this per degree call for a cut, not a higher degree.
_FAST_DECAY = 0.55
# A measured decay is not trusted beyond these rates.
_DECAY_RANGE = (0.05, 0.99)
# Below this degree, the coefficients of a power fall as fast as those of a smooth function.
_TELLING_DEGREE = 8
# From this exponent on a singularity is mild: up to _MILD_DEGREE, degrees are cheaper than layers.
_MILD_EXPONENT, _MILD_DEGREE = 2, 10
# An element with up to this many knots is cut at each; one with more, at its quartiles.
_FEW_KNOTS, _QUARTERS = 8, 4
# Between knots the data are cubics at most, so the parts start from low degrees.
_DEGREE_BETWEEN_KNOTS, _DEGREE_ACROSS_KNOTS = 4, 8
# A singular term below this size, on an element wider than this share of the domain, is
# probably not the cause of its error.
_FAINT, _ELEMENTS_ACROSS = 1e-3, 200
# A side thought smooth that is not holds a thin layer, or lies near a singularity. So many
# layers find out which.
_TRIAL_LAYERS = 2
# Parts of a cut element get this many degrees beyond what their excess asks for.
_SPARE_DEGREES = 2


def refined(plan: Plan, profile: Reals, threshold: float, *, gently: bool = False) -> Plan:
    """Refine each element whose tail is above the threshold; ``plan`` if there is none.

    A degree is raised where coefficients fall fast. Other elements are cut: at the knots
    of samples, in layers if they touch a known point, or else in half. ``gently`` spares a
    full set of layers where that point is not yet known to be at fault.
    """
    target = threshold / _OVERSHOOT
    excess = np.maximum(plan.tails(profile) / target, 1)
    marked = (excess > _OVERSHOOT) & _can_be_cut(plan)
    if not marked.any():
        return plan
    first_knot, knots = _knots_inside(plan)
    needed = _needed_degrees(plan, profile, excess, knots)
    raised = marked & (needed <= MAX_DEGREE)
    knotted = marked & ~raised & _knots_are_to_blame(plan, knots)
    layered = marked & ~raised & ~knotted & _touches_one_point(plan)
    bisected = marked & ~raised & ~knotted & ~layered
    singular = layered & np.isfinite(plan.tips.exponent) & ~(gently & _is_faint(plan))
    least = _degrees_after_a_cut(excess, target)
    edits = [
        Edit(plan.nodes[:-1][raised], needed[raised]),
        _cut_at_knots(plan, knotted, first_knot, knots),
        _cut_in_layers(plan, singular, excess * target, target),
        _cut_on_trial(plan, layered & ~singular, least),
        _cut_in_half(plan, bisected, least[bisected]),
    ]
    return plan.replaced(marked, edits)


def halved(plan: Plan, chosen: Mask, target: float) -> Plan:
    """The halves hold a smooth solution, for which two thirds of a layer's degree will do."""
    return plan.replaced(chosen, [_cut_in_half(plan, chosen, full_degree(target) * 2 // 3)])


def _can_be_cut(plan: Plan) -> Mask:
    return plan.widths > _ROOM_TO_CUT * plan.singularities.thinnest(plan.nodes[:-1])


def _knots_inside(plan: Plan) -> tuple[Indices, Indices]:
    """For each element, the index of the first known point within it, and their number."""
    points = positions.at(plan.singularities.points)
    first = np.searchsorted(points, plan.nodes[:-1], side="right")
    return first, np.searchsorted(points, plan.nodes[1:]) - first


def _knots_are_to_blame(plan: Plan, knots: Indices) -> Mask:
    return np.asarray((knots > 0) & ~(plan.singular & (plan.degrees < _TELLING_DEGREE)))


def _touches_one_point(plan: Plan) -> Mask:
    """With a point at both nodes an element is halved first."""
    points = plan.singularities.points
    left, right = (np.isfinite(t.exponent) | np.isin(t.near, points) for t in plan.sides)
    return np.asarray(left != right)


def _is_faint(plan: Plan) -> Mask:
    wide = plan.widths > plan.singularities.form.length / _ELEMENTS_ACROSS
    return np.asarray((plan.tips.size < _FAINT) & wide)


def _needed_degrees(plan: Plan, profile: Reals, excess: Reals, knots: Indices) -> Reals:
    """The degree that removes the excess; infinite where cutting is the better way."""
    rate, exponent = _decay_rates(plan, profile), plan.tips.exponent
    geometric = plan.degrees + np.ceil(np.log(excess) / -np.log(np.clip(rate, *_DECAY_RANGE)))
    smooth = (rate < _FAST_DECAY) & (np.isinf(exponent) | (plan.degrees >= _TELLING_DEGREE))
    # The Legendre coefficients of distance^b fall like degree^-(2 b + 1).
    algebraic = np.ceil((plan.degrees + 1) * excess ** (1 / (2 * exponent + 1)))
    mild = np.isfinite(exponent) & (exponent >= _MILD_EXPONENT) & (algebraic <= _MILD_DEGREE)
    mild &= (knots == 0) & ~plan.singular
    return np.where(smooth, geometric, np.where(mild, algebraic, np.inf))


def _decay_rates(plan: Plan, profile: Reals) -> Reals:
    """The factor from one coefficient to the next, over the upper half of each series."""
    envelope = np.maximum.accumulate(profile[:, ::-1], axis=1)[:, ::-1] + 1e-300
    rows, last = np.arange(len(profile)), plan.richer - 1
    fall = envelope[rows, last] / envelope[rows, last // 2]
    return np.asarray(fall ** (1 / (last - last // 2)))


def _degrees_after_a_cut(excess: Reals, target: float) -> Reals:
    """A low degree that is far from enough would only be cut again and again.

    The parts are smoother than the whole, so they stop at three quarters of a layer's degree.
    """
    wanted = np.ceil(np.log(excess) / np.log(DECAY)) + _SPARE_DEGREES
    return np.asarray(np.minimum(wanted, full_degree(target) * 3 // 4))


def _cut_at_knots(plan: Plan, chosen: Mask, first: Indices, count: Indices) -> Edit:
    first, count, degrees = first[chosen], count[chosen], plan.degrees[chosen]
    few, steps = count <= _FEW_KNOTS, np.arange(_FEW_KNOTS)[:, None]
    quartiles = (steps % (_QUARTERS - 1) + 1) * count // _QUARTERS
    picks = np.where(few, np.minimum(steps, count - 1), quartiles)
    knots = positions.at(plan.singularities.points[first + picks])
    short = few & (count + 1 >= _QUARTERS)
    degrees = np.minimum(degrees, np.where(short, _DEGREE_BETWEEN_KNOTS, _DEGREE_ACROSS_KNOTS))
    return Edit(np.append(plan.nodes[:-1][chosen], knots), np.tile(degrees, _FEW_KNOTS + 1))


def _cut_in_layers(plan: Plan, chosen: Mask, errors: Reals, target: float) -> Edit:
    """The size of the singular term is read off the error that it leaves."""
    singularities = plan.singularities
    size = errors / TAIL / singularities.influence(plan.nodes[:-1], plan.nodes[1:])
    tips = plan.tips._replace(size=size).where(chosen)
    return layers(tips, singularities, target, plan.degrees[chosen])


def _cut_on_trial(plan: Plan, chosen: Mask, least: Reals) -> Edit:
    degrees = np.maximum(plan.degrees, least)[chosen, None]
    return cut(plan.tips.where(chosen), _TRIAL_LAYERS, np.repeat(degrees, _TRIAL_LAYERS + 1, 1))


def _cut_in_half(plan: Plan, chosen: Mask, least: Reals | int) -> Edit:
    starts = plan.nodes[:-1][chosen]
    middles = positions.shifted(starts, plan.widths[chosen] / 2)
    return Edit(np.append(starts, middles), np.tile(np.maximum(plan.degrees[chosen], least), 2))
