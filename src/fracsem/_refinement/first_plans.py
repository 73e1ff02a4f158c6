"""The plans from which refinement starts: graded, and fine enough for the data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .._errors import ToleranceError
from .._model import positions
from .._types import Reals
from .element_rules import halved, refined
from .explanation import require_resolved, swamped
from .knots import cut_at_rough_knots
from .layers import MAX_DEGREE, Edit, Tips, full_degree, layers
from .plan import Plan
from .shared_errors import from_coefficients, from_ripples, in_sight, smoothing
from .singularities import LAYER_REACHES, Singularities
from .tails import allowances, beyond_horizon, with_tails, without_tails
from .task import Demand, Outline
from .waves import Waves

_CAUTION = 10  # a first plan this much finer than expected usually spares a second round
_THINNEST_LAYER = 1e-45  # of the domain; layers, and the data's panels, go no deeper
# Two schemes whose amplified errors are large converge together to a wrong answer, so the first
# plan keeps them below this. Past the largest amplification no degree does so.
_AMPLIFIED_ERROR, _MOST_AMPLIFICATION = 1e-4, 1e11
_SMOOTH_EXPONENT = 20  # a smooth side is graded as if it held this power, so to a few reaches
_COEFFICIENT_SHARE = 1 / 4  # of the tolerance, for what assembly misses of the coefficients
# Refining for the data takes no solve, but stops after so many passes or at so many unknowns,
# and leaves the rest to the loop and its budget.
_PASSES, _MAX_UNKNOWNS = 16, 100_000
_HALVINGS, _MAX_HALVED_UNKNOWNS = 30, 20_000
# An element of degree p loses the waves from about this many times p over its width on.
_FIRST_LOST_WAVE = 4
# Past this many rough points, local tests lose more by not conserving the load than they gain.
_FEW_POINTS = 12
# An exponent this far below the order comes from unbounded data.
_UNBOUNDED = 0.05
# Local tests come second if drift needs more elements than the first, and never past the second.
_MANY_FOR_DRIFT, _TOO_MANY_FOR_DRIFT = 10, 2000
# Continuous tests zigzag near order 1. They need the order this far above it, per digit.
_ORDER_PER_DIGIT = 0.012


def first_plans(outline: Outline, tol: float) -> Iterator[Plan]:
    """One for each suitable test space, the most promising first."""
    singularities = outline.singularities
    _check_layer(singularities, tol)
    for data, *_ in singularities.coefficients:
        require_resolved(data, "a coefficient")
    target = min(tol, _AMPLIFIED_ERROR / singularities.amplification) / _CAUTION
    tests = outline.preferred_tests + _suitable_tests(singularities, tol)
    if any(demand.data.point_mass for demand in outline.demands):
        tests = ("continuous",)  # local tests jump at the mass, and both schemes lose part of it
    for test in dict.fromkeys(tests):
        plan = _first(replace(singularities, test=test), target, outline.widest)
        while (limit := outline.width_limit) and (
            wide := limit.is_exceeded(plan.nodes.real[:-1], plan.nodes.real[1:])
        ).any():
            plan = halved(plan, wide, target)
        plan = _resolving_coefficients(plan, tol)
        for demand in outline.demands:
            if not demand.is_first_state:
                plan = cut_at_rough_knots(plan, demand, tol, _MAX_UNKNOWNS)
            plan = _resolving(plan, demand, tol)
            if demand.is_first_state:
                plan = _holding(plan, demand, tol)
        yield _for_waves(plan, outline.waves, tol) if outline.waves else plan


def _check_layer(singularities: Singularities, tol: float) -> None:
    too_thin = singularities.layer < _THINNEST_LAYER * singularities.form.length
    if too_thin and singularities.sizes[[0, -1]].max() > tol:
        raise ToleranceError(
            "the lower terms of op so outweigh the leading ones that the solution depends on a "
            f"layer thinner than {_THINNEST_LAYER:g} domain lengths, which cannot be resolved"
        )
    if singularities.amplification > _MOST_AMPLIFICATION:
        raise swamped(singularities)


def _suitable_tests(singularities: Singularities, tol: float) -> tuple[str, ...]:
    """The test spaces to try, in order.

    The paper's does not conserve the load, so each rough point inside pollutes the whole
    solution. Where they are many or unbounded the continuous space is better, unless the
    order is so near 1 that it has a zigzag mode which no depth of layers damps.
    """
    form = singularities.form
    for_drift = form.length / singularities.widest_local
    # Local tests do not vanish at the ends, as they must at a pole that is not integrable.
    pole = any(not r.integrable for data, *_ in singularities.coefficients for r in data.rough)
    if len(form.sides) > 1 or not form.classical or for_drift > _TOO_MANY_FOR_DRIFT or pole:
        return ("continuous",)
    unbounded = np.any(singularities.exponents[1:-1] < form.order - _UNBOUNDED)
    local_is_poor = (
        unbounded or singularities.points.size > _FEW_POINTS or for_drift > _MANY_FOR_DRIFT
    )
    zigzags = not form.order - 1 > -_ORDER_PER_DIGIT * math.log10(tol)
    return ("continuous", "local") if local_is_poor and not zigzags else ("local", "continuous")


def _first(singularities: Singularities, target: float, widest: float) -> Plan:
    """Graded, with any tails, and with no element much wider than ``widest`` where ``u`` lives."""
    form = singularities.form
    if form.core:
        plan = with_tails(_graded(without_tails(singularities), target), singularities, target)
    else:
        plan = _graded(singularities, target)
    if singularities.test == "local":
        widest = min(widest, singularities.widest_local)
    while True:
        if not (wide := plan.widths > widest * allowances(plan)).any():
            return plan
        plan = halved(plan, wide, target)


def _graded(singularities: Singularities, target: float) -> Plan:
    """Layers toward each side of an anchor that is singular or may hold a boundary layer.

    The arrays run over the left ends of the spans between anchors, and then their right ends.
    """
    anchors = positions.at(singularities.anchors)
    reach = np.full(2 * anchors.size - 2, singularities.reach)
    reach[[0, -1]] = singularities.layer
    index = np.searchsorted(singularities.points, singularities.anchors)
    exponent, size = (
        np.append(by_side[index[:-1], 1], by_side[index[1:], 0])
        for by_side in (singularities.exponents, singularities.sizes)
    )
    near, spans = np.append(anchors[:-1], anchors[1:]), positions.widths(anchors)
    singular = np.isfinite(exponent)
    graded = (size > target) & (singular | (np.tile(spans, 2) > LAYER_REACHES * reach))
    on_left, on_right = np.split(graded, 2)
    meeting = np.where(on_left, anchors[1:], anchors[:-1])
    meeting = np.where(on_left & on_right, positions.shifted(anchors[:-1], spans / 2), meeting)
    scale = reach * np.where(singular, 1, LAYER_REACHES)
    tips = Tips(near, np.tile(meeting, 2), np.minimum(exponent, _SMOOTH_EXPONENT), size, scale)
    plain = anchors[:-1][~on_left & ~on_right]
    edits = [
        layers(tips.where(graded), singularities, target),
        Edit(plain, np.full(plain.size, full_degree(target))),
    ]
    return Plan.of(singularities, edits)


def _resolving(plan: Plan, demand: Demand, tol: float) -> Plan:
    """Refine for the effect of data on the solution, without any solve."""
    function = demand.data.function
    if not function.degree and function.widths.size == 1:
        return plan
    return _settled(plan, partial(in_sight, data=demand.data, response=demand.response), tol)


def _resolving_coefficients(plan: Plan, tol: float) -> Plan:
    """Coefficients are sampled element by element, so a narrow feature would else go unseen."""

    def profile(plan: Plan) -> Reals:
        nothing = np.zeros((plan.degrees.size, plan.richer.max() + 1))
        return plan.including(nothing, from_coefficients(plan))

    coefficients, reach = plan.singularities.coefficients, plan.singularities.form.reach
    for data, *_ in coefficients:
        plan = _resolving(plan, Demand(data, partial(smoothing, reach, 1, data.mean)), tol)
    return _settled(plan, profile, _COEFFICIENT_SHARE * tol) if coefficients else plan


def _holding(plan: Plan, state: Demand, tol: float) -> Plan:
    """Halve until what each element cannot hold of a first state is gone when it matters."""
    for _ in range(_HALVINGS):
        lost = from_ripples(plan, state.data, np.ones_like)
        coarse = lost * state.response(_FIRST_LOST_WAVE * plan.richer / plan.widths) > tol
        if not coarse.any() or plan.degrees.sum() > _MAX_HALVED_UNKNOWNS:
            break
        plan = halved(plan, coarse, tol)
    return plan


def _for_waves(plan: Plan, waves: Waves, tol: float) -> Plan:
    """Halve the elements for which no degree is enough, and raise the others."""
    for _ in range(_HALVINGS):
        starts = plan.nodes.real[:-1]
        stops = np.maximum(plan.nodes.real[1:], np.nextafter(starts, np.inf))
        wanted = np.ceil(waves.degrees(starts, stops, np.ones(starts.size))) * (
            plan.widths > plan.singularities.margin
        )
        wanted *= ~beyond_horizon(plan)
        if wanted.max() <= MAX_DEGREE or plan.degrees.sum() > _MAX_HALVED_UNKNOWNS:
            break
        plan = halved(plan, wanted > MAX_DEGREE, tol)
    return replace(plan, degrees=np.clip(wanted, plan.degrees, MAX_DEGREE).astype(np.intp))


def _settled(plan: Plan, profile: Callable[[Plan], Reals], threshold: float) -> Plan:
    for _ in range(_PASSES):
        following = refined(plan, profile(plan), threshold, gently=True)
        if following is plan or following.degrees.sum() > _MAX_UNKNOWNS:
            break
        plan = following
    return plan
