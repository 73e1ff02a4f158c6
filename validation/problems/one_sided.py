"""Families with constant coefficients and one base point, where the load is chosen freely."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import fracsem as fs

from .. import exact
from . import forcing
from .draw import Draw
from .forcing import Forcing, Frame
from .problem import Statement

UNIT = Frame()


def state(
    alpha: float,
    lam: complex,
    load: Forcing,
    frame: Frame = UNIT,
    *,
    bc: tuple[complex, complex] = (0.0, 0.0),
    caputo: bool = False,
    beta: float = 0,
) -> Statement:
    """``D^alpha u - lam D^beta u = load``, with ``lam`` given as for a domain of length 1."""
    lam = lam / frame.length ** (alpha - beta)
    leading = (fs.Caputo if caputo else fs.RiemannLiouville)(alpha, frame.side)
    if beta == 0:
        op = leading - lam
    elif beta == 1:
        op = leading - lam * frame.direction * fs.Derivative(1)
    else:
        op = leading - lam * fs.RiemannLiouville(beta, frame.side)
    setting = {"domain": frame.domain, "bc": bc}
    solution = partial(
        exact.one_sided,
        alpha,
        lam,
        load.loads,
        side=frame.side,
        caputo=caputo,
        beta=beta,
        **setting,
    )
    return Statement(
        load.label, op, load.f, solution, singular=load.singular, pulses=load.pulses, **setting
    )


def ordinary(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.smooth(draw, UNIT))


def large_lam(draw: Draw) -> Statement:
    lam = 1e8 if draw.chance(0.2) else draw.log_uniform(1e2, 1e8)
    return state(draw.alpha(), lam, forcing.everyday(draw, UNIT))


def negative_lam(draw: Draw) -> Statement:
    lam = -1e3 if draw.chance(0.2) else -draw.log_uniform(3, 1e3)
    return state(draw.alpha(), lam, forcing.everyday(draw, UNIT))


def complex_lam(draw: Draw) -> Statement:
    lam = draw.complex(1, 1e3)
    if lam.real > 0 and draw.chance(0.4):
        lam *= 1e3
    return state(draw.alpha(), lam, forcing.everyday(draw, UNIT))


def jump(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.broken(draw, UNIT, 0))


def kink(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.broken(draw, UNIT, 1))


def box_pulse(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.pulse(draw, forcing.box))


def smooth_pulse(draw: Draw) -> Statement:
    if draw.chance(0.6):
        return state(draw.alpha(), _small_lam(draw), forcing.pulse(draw, forcing.gaussian))
    return state(draw.alpha(), draw.lam(), forcing.pulse(draw, forcing.spline_bump))


def unbounded_left(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.pole_at_left(_pole(draw, -0.9)))


def unbounded_right(draw: Draw) -> Statement:
    return state(draw.alpha(), _small_lam(draw), forcing.pole_at_right(_pole(draw, -0.7)))


def unbounded_inside(draw: Draw) -> Statement:
    b, before = draw.place(), draw.choice(0.0, 1.0, -1.0)
    load = forcing.pole_inside(b, _pole(draw, -0.7), before, 1.0)
    statement = state(draw.alpha(), _small_lam(draw) if before else draw.lam(), load)
    return replace(statement, breakpoints=(b,) if draw.chance() else ())


def oscillatory(draw: Draw) -> Statement:
    k = 200.0 if draw.chance(0.7) else draw.uniform(30, 200)
    return state(draw.alpha(), draw.lam(), forcing.wave(UNIT, k))


def zero_load(draw: Draw) -> Statement:
    zero = forcing.constant(0.0) if draw.chance() else forcing.polynomial(UNIT, [0.0])
    return state(draw.alpha(), draw.lam(), zero, bc=(0.0, draw.choice(0.0, 1.0)))


def samples(draw: Draw) -> Statement:
    count = round(draw.log_uniform(4, 200))
    lam = draw.lam() if count <= 40 else 0.0  # each sample costs a Mittag-Leffler function
    return state(draw.alpha(), lam, forcing.measured(draw, count))


def scalar_only(draw: Draw) -> Statement:
    return state(draw.alpha(), draw.lam(), forcing.scalar_only(draw))


def near_eigenvalue(draw: Draw) -> Statement:
    alpha = draw.alpha()
    lam = -exact.eigenvalue(alpha) * (1 + draw.signed(1e-7, 1e-2))
    return state(alpha, lam, forcing.smooth(draw, UNIT))


def odd_domain(draw: Draw) -> Statement:
    frame = Frame(draw.choice((0.0, 1e-6), (0.0, 1e6), (1000.0, 1001.0)))
    return state(draw.alpha(), draw.lam(), forcing.everyday(draw, frame), frame)


def odd_size(draw: Draw) -> Statement:
    load = forcing.everyday(draw, UNIT).times(draw.choice(1e-30, 1e30))
    return state(draw.alpha(), draw.lam(), load)


def right_sided(draw: Draw) -> Statement:
    frame = Frame(draw.domain(), "right")
    bc = (draw.choice(0.0, draw.signed()), 0.0)
    return state(draw.alpha(), _wide_lam(draw), forcing.everyday(draw, frame), frame, bc=bc)


def caputo_left(draw: Draw) -> Statement:
    return _caputo(draw, draw.alpha(), "left")


def caputo_right(draw: Draw) -> Statement:
    return _caputo(draw, draw.alpha(), "right")


def second_order(draw: Draw) -> Statement:
    """``u'' - lam u = f`` with end values, however the second derivative is spelt."""
    side = draw.side()
    statement = _caputo(draw, 2.0, side)
    spelling = draw.choice(fs.Derivative(2), fs.RiemannLiouville(2, side), fs.Caputo(2, side))
    return replace(statement, op=statement.op - fs.Caputo(2, side) + spelling)


def drift(draw: Draw) -> Statement:
    return _two_orders(draw, draw.uniform(1.1, 2), 1.0)


def lower_order(draw: Draw) -> Statement:
    alpha = draw.alpha()
    return _two_orders(draw, alpha, draw.choice(0.5, draw.uniform(0.05, alpha - 0.2)))


def faint_detail(draw: Draw) -> Statement:
    return state(draw.alpha(), 0.0, _with_faint_detail(draw))


def rough_coefficient(draw: Draw) -> Statement:
    """``D^alpha u / g = 1``, which has the solution of ``D^alpha u = g``."""
    g = _with_faint_detail(draw)
    statement = state(draw.alpha(), 0.0, g, caputo=draw.chance(0.3))
    op = (lambda x: 1 / g.f(x)) * statement.op
    return replace(statement, op=op, f=1.0, label=f"1, where 1/c = {g.label}")


def _with_faint_detail(draw: Draw) -> Forcing:
    """Structure that a coarse mesh is tempted to ignore, on a level of 1."""
    centre, width = draw.place(), draw.log_uniform(1e-3, 1e-2)
    detail = draw.choice(
        forcing.gaussian(centre, width),
        forcing.front(centre, width),
        forcing.wave(UNIT, draw.uniform(30, 200)),
        forcing.broken(draw, UNIT, 0).times(0.1),
    )
    return detail.times(draw.log_uniform(1e-3, 0.5)).plus(1.0)


def _two_orders(draw: Draw, alpha: float, beta: float) -> Statement:
    """The two terms balance over a distance from a thousandth of the domain to all of it."""
    frame = Frame(draw.domain(), draw.side())
    ratio = float(f"{draw.log_uniform(1, 1e3) ** (alpha - beta):.4g}")
    lam = draw.choice(-1, 1) * min(ratio, 1e3)
    return state(alpha, lam, forcing.everyday(draw, frame), frame, beta=beta)


def _caputo(draw: Draw, alpha: float, side: str) -> Statement:
    frame = Frame(draw.domain(), side)
    bc = (draw.choice(0.0, draw.signed(), draw.signed()), draw.signed())
    load = forcing.everyday(draw, frame)
    return state(alpha, _wide_lam(draw), load, frame, bc=bc, caputo=True)


def _wide_lam(draw: Draw) -> complex:
    if draw.chance(0.6):
        return draw.lam()
    return draw.choice(draw.log_uniform(1e2, 1e6), -draw.log_uniform(3, 100), draw.complex(1, 100))


def _small_lam(draw: Draw) -> float:
    """For loads whose exact response is a power series in ``lam``."""
    return draw.choice(0.0, 1.0, draw.uniform(-3, 3))


def _pole(draw: Draw, strongest: float) -> float:
    return draw.choice(-0.7, -0.5, draw.uniform(strongest, -0.1), draw.uniform(strongest, -0.1))


FAMILIES = (
    ordinary,
    large_lam,
    negative_lam,
    complex_lam,
    jump,
    kink,
    box_pulse,
    smooth_pulse,
    unbounded_left,
    unbounded_right,
    unbounded_inside,
    oscillatory,
    zero_load,
    samples,
    scalar_only,
    near_eigenvalue,
    odd_domain,
    odd_size,
    right_sided,
    caputo_left,
    caputo_right,
    second_order,
    drift,
    lower_order,
    faint_detail,
    rough_coefficient,
)
