"""The plan that is tried first: one mapped element beside each singular point."""

import math
from dataclasses import replace
from itertools import pairwise

from .._discrete.form import Form
from .._discrete.mapped.choice import LEAST_LEAD, end_exponents, serves
from .._discrete.mapped.collocation import lead_exponent, start_exponent
from .._discrete.mapped.gaps import is_simple
from .._sampling.resolved import Resolved
from .mapped_plan import MappedPlan, Span, listed_degree
from .singularities import Singularities
from .task import Budget, Outline

MAPPED_BUDGET = Budget(unknowns=900, rounds=10, patience=2)
"""Past this, layers are as quick."""

_MOST_POINTS = 12
_PASSES = 14  # of refining for the data, which takes no solve
_DATA_SHARE = 1 / 8  # of the tolerance, for what the elements miss of the data
# Limits on what the elements can resolve: the thinnest layer and the narrowest gap between two
# points, as shares of the domain, and by how much an opposing term amplifies errors.
_THINNEST_LAYER, _NARROWEST, _MOST_AMPLIFICATION = 1e-6, 1e-6, 100
_LOWEST_ORDER = 0.45  # below it, rounding near a tip takes digits that the difference can miss
# The error from a term x^e falls like degree^(-2 power e). Powers make their product about this.
_ALGEBRAIC_RATE = 4.5
# Higher powers cost degrees in the rest of the element, and with continuous tests, digits.
_MOST_POWER = {"local": 45, "continuous": 6.5}
# An end gets a map for its layer alone if the domain is this many reaches long, and a steeper
# one from the second figure on.
_THIN_LAYER, _VERY_THIN_LAYER = 40, 1000
# The first degree, per digit: so much, and so much more times the root of the element's width in
# reaches, which counts up to a limit. All are fits to the degrees that problems need.
_DEGREES_PER_DIGIT, _DEGREES_PER_ROOT_REACH, _MOST_REACHES = 1.7, 0.34, 20
_DEGREES_PER_LOBE = 1.7
_LOBES_PER_ELEMENT = 20  # over the root of the power


def first_mapped_plan(outline: Outline, tol: float) -> MappedPlan | None:
    """``None`` if the problem is one for layers."""
    singularities, form = outline.singularities, outline.singularities.form
    data = [*(demand.data for demand in outline.demands), *outline.coefficients.values()]
    test = "continuous" if len(form.sides) > 1 else (*outline.preferred_tests, "local")[0]
    if not serves(form, test, outline.coefficients, outline.nonzero_ends):
        return None
    if not _is_mild(singularities) or not all(map(is_simple, data)):
        return None
    singularities = replace(singularities, test=test)
    powers = _powers(singularities, outline, data)
    if max(map(max, powers)) > _MOST_POWER[test]:
        return None
    plan = MappedPlan.over(_spans(singularities, powers, outline.lobes, tol), singularities)
    for _ in range(_PASSES):
        if (total := plan.total_gaps(data)).max() <= _DATA_SHARE * tol:
            return plan if plan.size <= MAPPED_BUDGET.unknowns else None
        plan = plan.refined(total, _DATA_SHARE * tol)
        if plan.size > MAPPED_BUDGET.unknowns:
            break
    return None


def _is_mild(singularities: Singularities) -> bool:
    form, points = singularities.form, singularities.points.tolist()
    return (
        len(points) <= _MOST_POINTS
        and min(b - a for a, b in pairwise(points)) > _NARROWEST * form.length
        and singularities.reach > _THINNEST_LAYER * form.length
        and form.order >= _LOWEST_ORDER
        and singularities.amplification < _MOST_AMPLIFICATION
    )


def _powers(
    singularities: Singularities, outline: Outline, data: list[Resolved]
) -> list[list[float]]:
    """Left and right of each point; 1 where the solution is smooth."""
    form, local = singularities.form, singularities.test == "local"
    # The powers that the data hold. The plan's singularities add those that memory carries.
    rough = {(item.point, item.side): item.exponent for each in data for item in each.rough}
    powers = []
    for point, pair in zip(
        singularities.points.tolist(), singularities.exponents.tolist(), strict=True
    ):
        sides = zip((-1, 1), pair, strict=True)
        if local:
            powers.append([_collocation_power(form, e, rough.get((point, s))) for s, e in sides])
        else:
            powers.append([_power_for_steps(e) if e < math.inf else 1 for _, e in sides])
    reaches = form.length / form.reach
    layer = 1 + (reaches > _THIN_LAYER) + (reaches > _VERY_THIN_LAYER)
    exponents = (0.0, 0.0) if local else end_exponents(form, outline.coefficients)
    for end, inner, side in ((0, 1, "left"), (-1, 0, "right")):
        is_rough = (form.domain[end], 2 * inner - 1) in rough
        if local and side == form.facing:
            powers[end][inner] = _base_power(form, is_rough=is_rough)
        elif not local:
            powers[end][inner] = _end_power(form, exponents[end], is_rough=is_rough)
        powers[end][inner], powers[end][1 - inner] = max(powers[end][inner], layer), 1
    return powers


def _collocation_power(form: Form, exponent: float, in_data: float | None) -> float:
    """For ``u`` with this exponent. Its highest derivative has that of the data too."""
    least = min(exponent, math.inf if in_data is None else in_data + 1)
    return math.ceil(_ALGEBRAIC_RATE / least) if least < _ALGEBRAIC_RATE else 1 + (least < math.inf)


def _base_power(form: Form, *, is_rough: bool) -> float:
    lead, lower = lead_exponent(form), [p.order for p in form.parts if p.order < form.order]
    if lead < 1:  # a whole power of t then stands for the weight
        following = min(1, lead + form.order - max(lower))
        return math.ceil(_ALGEBRAIC_RATE * lead / following) / lead
    if not form.sides and not is_rough:
        return 1
    # The highest derivative has the powers of the lower terms, and u the order itself.
    least = 1 if is_rough else min(form.order, 1 + start_exponent(form) - max(lower, default=0))
    return math.ceil((_ALGEBRAIC_RATE + _EXTRA / least**4) / max(least, 1))


def _end_power(form: Form, exponent: float, *, is_rough: bool) -> float:
    if not form.sides and not is_rough:
        return 1
    step = min(1, *(form.order - part.order or 1 for part in form.parts))
    power = _power_for_steps(step, _ALGEBRAIC_RATE - exponent)
    return max(power, LEAST_LEAD / max(min(exponent, form.order - exponent), 1e-9))


def _power_for_steps(step: float, rate: float = _ALGEBRAIC_RATE) -> float:
    """Small exponents come in multiples, which are all polynomials in ``t`` if the first is."""
    if step < 1:
        return max(round(rate * step), 1) / step
    return max(math.ceil(rate / step), 2)


def _spans(
    singularities: Singularities, powers: list[list[float]], lobes: float, tol: float
) -> list[Span]:
    """Between two points, one element toward each side that needs it, and plain ones for waves."""
    form, points, spans = singularities.form, singularities.points.tolist(), []
    local, digits = singularities.test == "local", math.log10(_DIGITS_AHEAD / tol)
    plain = -1 if local and form.facing == "right" else 1
    for i, (start, stop) in enumerate(pairwise(points)):
        tips = [powers[i][1], -powers[i + 1][0]]
        # An end is a tip even without a map: both with continuous tests, else the base point.
        kept = [
            abs(tips[0]) > 1 or (i == 0 and plain > 0),
            abs(tips[1]) > 1 or (stop == points[-1] and (plain < 0 or not local)),
        ]
        own_lobes = lobes * (stop - start) / form.length
        maps = [tip for tip, keep in zip(tips, kept, strict=True) if keep] or [plain]
        while own_lobes > _LOBES_PER_ELEMENT * sum(abs(m) ** -0.5 for m in maps):
            maps.insert(int(kept[0]), plain)
        shares = [abs(m) ** -0.5 if len(maps) > sum(kept) else 1 for m in maps]
        edge = start
        for j, (power, share) in enumerate(zip(maps, shares, strict=True)):
            width = (stop - start) * share / sum(shares)
            reaches = abs(power) * min(width / form.reach, _MOST_REACHES)
            degree = digits * (_DEGREES_PER_DIGIT + _DEGREES_PER_ROOT_REACH * reaches**0.5)
            degree += _DEGREES_PER_LOBE * abs(power) ** 0.5 * lobes * width / form.length
            following = stop if j == len(maps) - 1 else edge + width
            spans.append(Span(edge, following, power, listed_degree(degree)))
            edge = following
    return spans


_EXTRA, _DIGITS_AHEAD = 2, 4
