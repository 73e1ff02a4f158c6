"""A first state left to itself, under a one-sided operator or the second derivative."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...problems.draw import Draw
from ..data import Frame, Shape
from ..equation import ORDINARY, Equation, Space
from ..problem import Statement
from ..truth.sines import Sines
from . import shapes
from .compose import compose, peaks
from .equations import equation, one_sided, slow, subdiffusive, times, usual_times, wavelike


def _released(draw: Draw, shape: Callable[[Draw, Frame], Shape], units: float = 0.15) -> Statement:
    law = equation(draw, one_sided(draw), units=units)
    return compose(law, usual_times(draw, law), shape(draw, law.frame))


def smooth_start(draw: Draw) -> Statement:
    return _released(draw, shapes.smooth)


def box_start(draw: Draw) -> Statement:
    return _released(draw, draw.choice(shapes.box, shapes.box, shapes.step))


def kink_start(draw: Draw) -> Statement:
    return _released(draw, draw.choice(shapes.tent, shapes.tent, shapes.root))


def sampled_start(draw: Draw) -> Statement:
    return _released(draw, shapes.samples)


def point_start(draw: Draw) -> Statement:
    return _released(draw, shapes.point)


def narrow_start(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw))
    last = law.period * draw.log_uniform(1e-4, 0.1)
    return compose(law, times(draw, last / 100, last), shapes.box(draw, law.frame, (3e-4, 5e-3)))


def gaussian_start(draw: Draw) -> Statement:
    space = Space("riemann", 2.0)
    law = equation(draw, space, draw.choice(ORDINARY, ORDINARY, slow(draw), wavelike(draw, space)))
    centre, width = law.frame.place(draw.uniform(0.3, 0.7)), draw.log_uniform(0.005, 0.05)
    start, when = shapes.gaussian(law.frame, centre, width), usual_times(draw, law)
    statement = compose(law, when, start, resolvent=Sines)
    return replace(statement, peaks=peaks(law, [centre], when, width))


def physical_units(draw: Draw) -> Statement:
    return _released(draw, shapes.any_function, units=1)


def many_decades(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw))
    when = decades(draw, law.period * draw.log_uniform(0.05, 2))
    return compose(law, when, shapes.any_function(draw, law.frame))


def decay(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw), draw.choice(ORDINARY, ORDINARY, slow(draw)))
    rate = draw.log_uniform(0.3, 1000)
    last = law.period * draw.log_uniform(0.3, 15) / (rate + 5)
    law, shape = replace(law, rate=-rate * law.pace), shapes.any_function(draw, law.frame)
    role = draw.choice("start", "start", "source")
    return compose(law, times(draw, last / 100, last), **{role: shape})


def growth(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw), draw.choice(ORDINARY, ORDINARY, subdiffusive(draw)))
    rate = draw.log_uniform(5, 100)
    last = law.period * draw.uniform(1, 5) / rate ** (1 / law.time_order)
    law = replace(law, rate=rate * law.pace)
    return compose(law, times(draw, last / 30, last), shapes.any_function(draw, law.frame))


def complex_coefficients(draw: Draw) -> Statement:
    law = equation(draw, one_sided(draw, 1.3), draw.choice(ORDINARY, ORDINARY, slow(draw)))
    law = _made_complex(draw, law)
    last = law.period * draw.log_uniform(0.02, 0.5)
    return compose(law, times(draw, last / 100, last), shapes.any_function(draw, law.frame))


def decades(draw: Draw, last: float) -> tuple[float, ...]:
    span = draw.integer(5, 8)
    return tuple(float(f"{t:.2g}") for t in last * np.logspace(-span, 0, draw.integer(3, span + 1)))


def _made_complex(draw: Draw, law: Equation) -> Equation:
    if draw.chance():
        return replace(law, rate=law.pace * complex(-draw.uniform(0, 5), draw.signed(1, 40)))
    # A larger turn would carry part of the spectrum into the right half-plane.
    turn = draw.signed(0.2, 0.75) * (law.space.order - 1) * math.pi / 2
    return replace(law, pace=cmath.rect(law.pace, turn))


FAMILIES = (
    smooth_start,
    box_start,
    kink_start,
    sampled_start,
    point_start,
    narrow_start,
    gaussian_start,
    physical_units,
    many_decades,
    decay,
    growth,
    complex_coefficients,
)
