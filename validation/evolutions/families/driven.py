"""Sources and end values, steady or changing, under a one-sided operator."""

from __future__ import annotations

from collections.abc import Callable

from ...problems.draw import Draw
from ..data import STEADY, End, Signal
from ..equation import Equation
from ..problem import Statement
from . import shapes, signals
from .compose import compose
from .equations import equation, one_sided, times, usual_times

Course = Callable[[Draw, float], Signal]


def by_source(draw: Draw, law: Equation, course: Course) -> Statement:
    last = usual_times(draw, law)[-1]
    source, signal = shapes.any_function(draw, law.frame), course(draw, last)
    start = shapes.polynomial(draw, law.frame) if law.period == 1 and draw.chance(0.25) else None
    return compose(law, times(draw, last / 10, last), start, source=source, signal=signal)


def by_ends(draw: Draw, law: Equation, course: Course) -> Statement:
    last = usual_times(draw, law)[-1]
    # The Riemann-Liouville derivative takes no value but zero at its base.
    is_free = law.space.form == "caputo" or law.space.order == 2
    chosen = draw.choice([End.BASE], [End.FAR], list(End)) if is_free else [End.FAR]
    ends = {end: course(draw, last) for end in chosen}
    start = shapes.polynomial(draw, law.frame) if draw.chance(0.25) else None
    return compose(law, times(draw, last / 10, last), start, ends=ends)


def steady_source(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw))
    source = draw.choice(shapes.any_function, shapes.any_function, shapes.samples)(draw, law.frame)
    last = law.period * draw.log_uniform(0.01, 100)
    return compose(law, times(draw, last / 1000, last), source=source)


def point_source(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw))
    return compose(law, usual_times(draw, law), source=shapes.point(draw, law.frame))


def switched_source(draw: Draw) -> Statement:
    course = draw.choice(signals.switch, signals.square_wave)
    return by_source(draw, equation(draw, one_sided(draw)), course)


def pulsed_source(draw: Draw) -> Statement:
    return by_source(draw, equation(draw, one_sided(draw)), signals.pulse)


def varying_source(draw: Draw) -> Statement:
    course = draw.choice(signals.tone, signals.tone, signals.gradual)
    return by_source(draw, equation(draw, one_sided(draw)), course)


def steady_ends(draw: Draw) -> Statement:
    return by_ends(draw, equation(draw, one_sided(draw)), lambda *_: STEADY)


def switched_ends(draw: Draw) -> Statement:
    course = draw.choice(signals.switch, signals.pulse, signals.square_wave)
    return by_ends(draw, equation(draw, one_sided(draw)), course)


def varying_ends(draw: Draw) -> Statement:
    course = draw.choice(signals.tone, signals.tone, signals.gradual)
    return by_ends(draw, equation(draw, one_sided(draw)), course)


FAMILIES = (
    steady_source,
    point_source,
    switched_source,
    pulsed_source,
    varying_source,
    steady_ends,
    switched_ends,
    varying_ends,
)
