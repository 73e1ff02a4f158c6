"""The plan that is tried first: one mapped element beside each singular point."""

import math
from dataclasses import replace
from itertools import accumulate, pairwise

from .._discrete.form import Form
from .._discrete.mapped.choice import has_inner_functions, serves, thinnest_layer
from .._discrete.mapped.far_field import far_ends, outlasts_the_weight, potential_growth, tail_decay
from .._discrete.mapped.gaps import is_simple
from .._model.extent import RUNG
from .mapped_plan import MappedPlan, Span, listed_degree
from .powers import STEEPEST_PAST_A_JUMP, powers_beside, tail_power
from .singularities import Singularities
from .tails import without_tails
from .task import Budget, Outline

_BUDGET = Budget(unknowns=700, rounds=8, patience=2)  # past this, layers are as quick
_BUDGET_FOR_MODES = Budget(unknowns=900, rounds=10, patience=2)  # on layers they cost more
# A plan that holds the waves is nearly right, so one round without progress is enough.
_BUDGET_FOR_WAVES = Budget(unknowns=1300, rounds=10, patience=1)
_BANDED_UNKNOWNS = 3500  # for the many narrow elements of a front under a local operator

_MOST_POINTS = 12  # with the ends; more would not fit the budget
_PASSES = 14  # of refining for the data, which takes no solve
_DATA_SHARE = 1 / 8  # of the tolerance, for what the elements miss of the data
# Limits on what the elements can resolve: the thinnest layer and the narrowest gap between two
# points, as shares of the domain, and by how much an opposing term amplifies errors.
_THINNEST_LAYER, _MOST_AMPLIFICATION = 1e-4, 100
# Modes mostly die away before they reach a large potential, and waves announce their layers.
_THINNEST_KNOWN = 1e-7
_NARROWEST = {"local": 1e-6, "continuous": 1e-4}
_LOWEST_ORDER = 0.45  # below it, rounding near a tip takes digits that the difference can miss
# Steeper maps leave too few degrees, or with continuous tests, too few digits.
_MOST_POWER = {"local": 45, "continuous": 6.5}
# The first degree, per digit: so much, and so much more times the root of the element's width in
# reaches, which counts up to a limit. All are fits to the degrees that problems need.
_DEGREES_PER_DIGIT, _DEGREES_PER_ROOT_REACH = 1.7, 0.34
_MOST_REACHES = {"local": 20, "continuous": 3}
_AHEAD = 4  # the coarse scheme has to be this much better than the tolerance
# Each half wave adds degrees, and each term of a smooth load asks for some, per root of a digit.
_DEGREES_PER_LOBE, _DEGREES_PER_TERM = 1.7, 0.22
_AT_A_WALL = 5  # more with continuous tests, whose error peaks at the tip, where it counts in full
_TAIL_DEGREES_PER_DIGIT = 2.5  # a fit too
# So many rungs before the horizon, a tail's weight must not be below this share of the tolerance.
_SPARE_RUNGS, _SLOW_TAIL = 2, 1e-2
_LOBES_PER_ELEMENT = 15  # over the root of the power


def first_mapped_plan(outline: Outline, tol: float) -> MappedPlan | None:
    """``None`` if the problem is one for layers."""
    singularities = outline.on_maps or outline.singularities
    form = singularities.form
    data = [*(demand.data for demand in outline.demands), *outline.coefficients.values()]
    serving = (
        t
        for t in outline.mapped_tests
        if serves(form, t, outline.coefficients, outline.nonzero_ends)
    )
    if not (test := next(serving, "")):
        return None
    if not _is_mild(outline, test) or not all(map(is_simple, data)):
        return None
    # Without a potential that confines, modes may reach further than a tail resolves.
    if outline.lobes and not all(potential_growth(form, end) for end in far_ends(form)):
        return None
    if form.core and any(outlasts_the_weight(demand.data, form) for demand in outline.demands):
        return None
    singularities = replace(singularities, test=test)
    powers = powers_beside(singularities, data, outline.coefficients, tol)
    inside = STEEPEST_PAST_A_JUMP if has_inner_functions(form) else _MOST_POWER[test]
    limits = [_MOST_POWER[test], *[inside] * (len(powers) - 2), _MOST_POWER[test]]
    capped = [[min(q, most) for q in pair] for pair, most in zip(powers, limits, strict=True)]
    # Layers cost far more in time, so there a gentler map is worth a try.
    if capped != powers and not outline.waves:
        return None
    terms = max((d.function.degree + 1 for d in data if d.function.nodes.size == 2), default=0)
    inner = without_tails(singularities) if form.core else singularities
    spans = _spans(inner, capped, outline.lobes, terms, tol)
    if form.core and not (spans := _with_tails(spans, form, tol)):
        return None
    plan = MappedPlan.over(spans, singularities)
    if outline.width_limit:
        degree = listed_degree(_DEGREES_PER_DIGIT * math.log10(_AHEAD / tol))
        plan = plan.narrowed(outline.width_limit, degree)
    if outline.waves:
        plan = plan.holding(outline.waves, mapped_budget(outline).unknowns)
    for _ in range(_PASSES):
        if (total := plan.total_gaps(data)).max() <= _DATA_SHARE * tol:
            return plan if plan.size <= mapped_budget(outline).unknowns else None
        plan = plan.refined(total, _DATA_SHARE * tol)
        if plan.size > mapped_budget(outline).unknowns:
            break
    return None


def mapped_budget(outline: Outline) -> Budget:
    if outline.waves:  # a first agreement may be chance at a wall, and steps may need a round
        is_slow = outline.singularities.form.has_wall or outline.takes_steps
        budget = _BUDGET_FOR_WAVES._replace(patience=1 + is_slow)
        is_banded = outline.width_limit and not outline.singularities.form.remembered
        return budget._replace(unknowns=_BANDED_UNKNOWNS) if is_banded else budget
    return _BUDGET_FOR_MODES if outline.lobes else _BUDGET


def _is_mild(outline: Outline, test: str) -> bool:
    singularities = outline.on_maps or outline.singularities
    form, points = singularities.form, singularities.points.tolist()
    thinnest = _THINNEST_KNOWN if outline.lobes or outline.waves else _THINNEST_LAYER
    return (
        len(points) <= _MOST_POINTS
        and min(b - a for a, b in pairwise(points)) > _NARROWEST[test] * form.length
        and thinnest_layer(form, outline.coefficients) > thinnest * form.length
        and form.order >= _LOWEST_ORDER
        and singularities.amplification < _MOST_AMPLIFICATION
    )


def _spans(
    singularities: Singularities, powers: list[list[float]], lobes: float, terms: int, tol: float
) -> list[Span]:
    """Between two points, one element toward each side that needs it, and plain ones for waves."""
    form, points, spans = singularities.form, singularities.points.tolist(), []
    local, digits = singularities.test == "local", math.log10(_AHEAD / tol)
    plain = -1 if local and form.facing == "right" else 1
    walls = [] if local else list(zip(form.ends, form.domain, strict=True))
    for i, (start, stop) in enumerate(pairwise(points)):
        tips = [powers[i][1], -powers[i + 1][0]]
        # An end is a tip even without a map: both with continuous tests, else the base point.
        kept = [
            abs(tips[0]) > 1 or (i == 0 and plain > 0),
            abs(tips[1]) > 1 or (stop == points[-1] and (plain < 0 or not local)),
        ]
        maps = [tip for tip, keep in zip(tips, kept, strict=True) if keep] or [plain]
        while lobes * (stop - start) > _LOBES_PER_ELEMENT * form.length * sum(map(_room, maps)):
            maps.insert(int(kept[0]), plain)
        shares = [_room(power) if len(maps) > sum(kept) else 1 for power in maps]
        inner = (start + (stop - start) * s / sum(shares) for s in accumulate(shares[:-1]))
        for power, (low, high) in zip(maps, pairwise([start, *inner, stop]), strict=True):
            share = (high - low) / form.length
            reaches = min((high - low) / form.reach, _MOST_REACHES[singularities.test])
            per_digit = _DEGREES_PER_DIGIT + _DEGREES_PER_ROOT_REACH * reaches**0.5 / _room(power)
            for_waves = _DEGREES_PER_LOBE * lobes * share / _room(power)
            for_data = _DEGREES_PER_TERM * terms * (digits * share) ** 0.5 / _room(power)
            at_a_wall = any(e.pole and x in (low, high) for e, x in walls)
            degree = max(digits * per_digit + for_waves, for_data) + _AT_A_WALL * at_a_wall
            spans.append(Span(low, high, power, listed_degree(degree)))
    return spans


def _with_tails(spans: list[Span], form: Form, tol: float) -> list[Span]:
    """Empty if the box leaves no room for one, or if ``u`` decays more slowly than its weight."""
    powers = (tail_decay(form, end) * (form.horizon[end] - _SPARE_RUNGS) for end in far_ends(form))
    if RUNG ** -max(powers) < tol * _SLOW_TAIL:
        return []
    degree = listed_degree(_TAIL_DEGREES_PER_DIGIT * math.log10(_AHEAD / tol))
    (left, right), far = form.domain, form.extent.infinite
    first = Span(left, spans[0].start, tail_power(form, "left", tol), degree)
    last = Span(spans[-1].stop, right, -tail_power(form, "right", tol), degree)
    spans = [first] * far[0] + spans + [last] * far[1]
    return spans if all(span.start < span.stop for span in spans) else []


def _room(power: float) -> float:
    """The share of its degrees that a map leaves for smooth variation."""
    return float(abs(power) ** -0.5)
