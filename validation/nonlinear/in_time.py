"""``time_operator u = op u + nonlinear(x, u) + source``."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

import fracsem as fs

from .. import evolutions
from ..evolutions.data import Shape
from ..evolutions.equation import ORDINARY, Space
from ..evolutions.families import equations, manufactured
from ..evolutions.problem import Problem, Statement
from ..problems.draw import Draw
from .terms import BISTABLE, FISHER, KERR, KINKED, SMOOTH, Term, scaled, unit
from .truth import Inverse, cosine_modes
from .unstable import broken_symmetry, pulled_front, unstable_rest

_LINE, _SECOND = (-math.inf, math.inf), fs.Derivative(2)
_LOOSE = 1e-4  # a kink that moves leaves u rough all along its path


def _reacting(draw: Draw, memory: Any, term: Term, k: complex, phase: complex = 1) -> Statement:
    """From cosines between zero slopes, so that ``u`` holds the powers of ``t`` of its own."""
    law = equations.equation(draw, Space("riemann", 2.0), memory, units=0.25)
    frame, size, n, diffusion = law.frame, unit(draw), draw.integer(1, 2), draw.log_uniform(0.02, 1)
    mean, wave = draw.uniform(0.3, 0.6), draw.choice(0, 0.25, 0.25, 0.25)
    last = law.period * draw.log_uniform(0.2, 2)
    when = equations.times(draw, last / draw.log_uniform(5, 300), last)
    diffusion /= 10 if law.time_order > 1 else 1

    def start(y: NDArray) -> NDArray:
        return mean + phase * wave * np.cos(n * np.pi * y)

    def solution(times: NDArray, x: NDArray, fine: bool) -> NDArray:
        own = [(c / (law.pace * last**b), b) for c, b in law.memory]
        forces = lambda u: k * term.of(u)  # noqa: E731
        return size * cosine_modes(own, diffusion, forces, start, times / last, frame.y(x), fine)

    return Statement(
        f"{law} times {diffusion}, with {k} ({term.text}) from {mean} + {phase * wave} "
        f"cos({n} pi y), unit {size:g}, t = {list(when)}",
        diffusion * law.diffusion,
        when,
        solution,
        frame.domain,
        start=Shape("cosine", lambda x: size * start(frame.y(x))),
        bc=(fs.Neumann(), fs.Neumann()),
        time_operator=law.time_operator,
        nonlinear=scaled(term, k * law.pace, size),
    )


def _reaction(draw: Draw) -> tuple[Term, float]:
    term = draw.choice(FISHER, BISTABLE, draw.choice(*SMOOTH))
    return term, draw.log_uniform(0.3, 1.5) * (-0.4 if term in SMOOTH else 1)


def reaction(draw: Draw) -> Statement:
    return _reacting(draw, ORDINARY, *_reaction(draw))


def reaction_memory(draw: Draw) -> Statement:
    term, k = _reaction(draw)
    memory = equations.slow(draw)
    return _reacting(draw, memory, term, k * min(1, 0.3 + memory[0][1]))


def reaction_wave(draw: Draw) -> Statement:
    memory = ((1.0, draw.choice(2.0, *(round(draw.uniform(1.05, 1.95), 2) for _ in range(3)))),)
    memory = equations.with_lower_orders(draw, memory) if draw.chance(0.3) else memory
    return _reacting(draw, memory, *_reaction(draw))


def ginzburg_landau(draw: Draw) -> Statement:
    memory, k = draw.choice(ORDINARY, equations.slow(draw)), complex(-0.4, draw.uniform(-0.5, 0.5))
    return _reacting(draw, memory, KERR, k, phase=1j)


def settling(draw: Draw) -> Statement:
    """Long enough to reach the steady state, which has the powers of its own at the ends."""
    space = draw.choice(
        Space("riemann", equations.order(draw, 1.3)), equations.two_sided(draw, 0.6, 2)
    )
    law, term, k = equations.equation(draw, space), draw.choice(*SMOOTH), draw.log_uniform(0.3, 10)
    frame, size, height, inverse = law.frame, unit(draw), draw.signed(1, 5), Inverse(space)

    def solution(times: NDArray, x: NDArray, fine: bool) -> NDArray:
        u = inverse.solve(lambda y, u: height - k * term.of(u))
        return size * inverse.at(height - k * term.of(u), frame.y(x), frame.rest(x))[None]

    return Statement(
        f"{law} + {height} - {k} ({term.text}), unit {size:g}",
        law.op,
        (100 * law.period,),
        solution,
        frame.domain,
        source=Shape("constant", None, stated=lambda: height * size * law.pace),
        nonlinear=scaled(term, -k * law.pace, size),
    )


def _wave(
    draw: Draw, text: str, u: Callable[..., Any], term: Term, last: float, **changes: Any
) -> Statement:
    size, when = unit(draw), equations.times(draw, last / 10, last)
    domain = changes.pop("domain")
    ends = [(lambda t, x=x: size * u(x, t)) if math.isfinite(x) else 0 for x in domain]
    if speed := changes.pop("speed", None):
        changes["velocity"] = Shape("u_t", lambda x: size * speed(x))
    return Statement(
        f"{text} under {term.text} on {domain}, unit {size:g}, t = {list(when)}",
        changes.pop("op", _SECOND),
        when,
        lambda times, x, fine: size * np.array([u(x, t) for t in times]),
        domain,
        start=Shape("u(x, 0)", lambda x: size * u(x, 0.0)),
        bc=tuple(ends),
        nonlinear=scaled(term, 1, size),
        **changes,
    )


def front(draw: Draw) -> Statement:
    a, last = draw.uniform(0.1, 0.45), draw.log_uniform(1, 12)
    term, u = draw.choice(
        (FISHER, lambda x, t: (1 + np.exp(x / 6**0.5 - 5 * t / 6)) ** -2),
        (
            Term(f"u (1 - u) (u - {a})", lambda u: u * (1 - u) * (u - a)),
            lambda x, t: 1 / (1 + np.exp(x / 2**0.5 - (0.5 - a) * t)),
        ),
    )
    return _wave(draw, "a front", u, term, last, domain=(-10.0, draw.uniform(10, 40)))


def kinked_front(draw: Draw) -> Statement:
    """Exponentials on both sides of the place where ``u = 1/2``."""
    c = draw.uniform(2.1, 3)
    behind, (fast, slow) = (math.hypot(c, 2) - c) / 2, sorted(np.roots([1, c, 1]))
    share = (-behind - slow) / (fast - slow)

    def u(x: Any, t: float) -> Any:
        z = x - c * t
        ahead = share * np.exp(fast * abs(z)) + (1 - share) * np.exp(slow * abs(z))
        return np.where(z < 0, 1 - np.exp(behind * z) / 2, ahead / 2)

    term = Term("min(u, 1 - u)", lambda u: np.minimum(u, 1 - u))
    return _wave(draw, f"a front of speed {c}", u, term, draw.uniform(0.3, 2), domain=(-8.0, 12.0))


def kink_in_time(draw: Draw) -> Statement:
    """A uniform ``u`` falls through a kink of the term."""
    term, k, size = draw.choice(*KINKED), draw.log_uniform(0.5, 20), unit(draw)
    when = equations.times(draw, 0.1, draw.uniform(1.5, 3))

    def solution(times: NDArray, x: NDArray, fine: bool) -> NDArray:
        rates = lambda t, u: -1 - k * abs(term.of(u)) / (1 + u * u)  # noqa: E731
        accuracy = {"rtol": 3e-14 if fine else 1e-12, "atol": 1e-15}
        run = solve_ivp(rates, (0, times[-1]), [1.0], "DOP853", times, **accuracy)
        return size * run.y.T + 0 * x

    return Statement(
        f"u_t = u'' - 1 - {k} |{term.text}| / (1 + u^2) from 1, unit {size:g}, t = {list(when)}",
        _SECOND,
        when,
        solution,
        start=Shape("1", lambda x: size + 0 * x),
        bc=(fs.Neumann(), fs.Neumann()),
        nonlinear=scaled(Term("", lambda u: -1 - k * abs(term.of(u)) / (1 + u * u)), 1, size),
    )


def soliton(draw: Draw) -> Statement:
    v, last, sech = draw.uniform(0.2, 0.8), draw.log_uniform(0.5, 4), lambda z: 1 / np.cosh(z)
    where = {"domain": _LINE, "core": (-6.0, 12.0)} if draw.chance() else {"domain": (-8.0, 12.0)}
    if draw.chance():

        def bright(x: Any, t: float) -> Any:
            phase = v * x + (1 - v * v) * t
            return 2**0.5 * sech(np.clip(x - 2 * v * t, -300, 300)) * np.exp(1j * phase)

        term = Term("i |u|^2 u", lambda u: 1j * KERR.of(u))
        return _wave(
            draw, f"a soliton of speed {2 * v}", bright, term, last, op=1j * _SECOND, **where
        )
    root = math.sqrt(1 - v * v)

    def height(x: Any) -> Any:
        return root / v * sech(np.clip(root * x, -300, 300))

    return _wave(
        draw,
        f"a breather of frequency {v}",
        lambda x, t: 4 * np.arctan(height(x) * np.sin(v * t + 1)),
        Term("-sin(u)", lambda u: -np.sin(u)),
        last,
        speed=lambda x: 4 * v * np.cos(1) * height(x) / (1 + (height(x) * np.sin(1)) ** 2),
        time_operator=_SECOND,
        **where,
    )


def accelerating(draw: Draw) -> Statement:
    """Under ``(-Δ)^(1/2)`` and a quadratic term, ``b / (a^2 + x^2)`` keeps its form."""
    last, height = draw.uniform(1, 10), draw.log_uniform(0.01, 1)

    def rates(t: float, z: NDArray) -> list[float]:
        return [1 + z[1] / (2 * z[0]), z[1] / z[0] + z[1]]

    path = solve_ivp(
        rates, (0, 1.01 * last), [1, height], "DOP853", dense_output=True, rtol=3e-14, atol=0
    ).sol
    width = float(f"{path(last)[0]:.3g}")
    return _wave(
        draw,
        f"a bell of height {height}",
        lambda x, t: path(t)[1] / (path(t)[0] ** 2 + x * x),
        FISHER,
        last,
        op=-fs.FractionalLaplacian(0.5),
        domain=_LINE,
        core=(-width, width),
        peaks=((0.0, 2.0),),
    )


def _made(draw: Draw, k: float) -> Statement:
    linear = draw.choice(*manufactured.FAMILIES[:3])(draw)
    term, source, times = draw.choice(*SMOOTH), linear.source.given(), np.array(linear.times)
    exact = lambda x, t: linear.solution([t], x, True)[0]  # noqa: E731
    size = abs(linear.solution([0, *times], np.linspace(*linear.domain, 20), True)).max()
    order = max(getattr(t.derivative, "alpha", 1) for t in (linear.time_operator or _FIRST)._terms)
    nonlinear = scaled(term, -k / times[-1] ** order, size)
    return replace(
        linear,
        label=f"{linear.label}, less {k} ({term.text})",
        source=Shape(
            "", None, stated=lambda: lambda x, t: source(x, t) - nonlinear(x, exact(x, t))
        ),
        nonlinear=nonlinear,
    )


_FIRST = fs.Derivative()


def made(draw: Draw) -> Statement:
    return _made(draw, draw.log_uniform(0.3, 5))


def stiff(draw: Draw) -> Statement:
    return _made(draw, draw.log_uniform(30, 1e4))


def _moved(draw: Draw, linear: Problem) -> Problem:
    """A term ``c u`` is taken from ``op`` and given back as ``nonlinear``."""
    terms = (linear.time_operator or _FIRST)._terms
    order = max(getattr(term.derivative, "alpha", 1) for term in terms)
    c = draw.uniform(-1, 1) / linear.times[-1] ** order
    return replace(linear, op=linear.op - c, nonlinear=lambda x, u: c * u)


_OWN = (
    reaction, reaction_memory, reaction_wave, ginzburg_landau, settling, front, kinked_front,
    kink_in_time, soliton, accelerating, made, stiff,
)  # fmt: skip
_UNSTABLE = (pulled_front, unstable_rest, broken_symmetry)
_FAMILIES = {family.__name__: family for family in _OWN + _UNSTABLE}
_BORROWED = {"moved": evolutions.KINDS, "moved_ends": evolutions.END_KINDS}
STABLE_KINDS = (*(family.__name__ for family in _OWN), *_BORROWED)
KINDS = (*STABLE_KINDS, *(family.__name__ for family in _UNSTABLE))


def problem_at(index: int, seed: int = 0, among: tuple[str, ...] = KINDS) -> Problem:
    kind, draw = among[index % len(among)], Draw(np.random.default_rng([seed, index, 1]))
    if kind not in _BORROWED:
        problem = evolutions.drawn(_FAMILIES[kind], draw, index)
        return replace(problem, tol=max(problem.tol, _LOOSE)) if kind == "kinked_front" else problem
    while True:
        kinds = _BORROWED[kind]
        linear = evolutions.problem_at(draw.integer(0, 12 * len(kinds) - 1), seed, kinds)
        starts = (shape.given() for shape in (linear.start, linear.velocity) if shape)
        if not any(isinstance(start, fs.PointMass) for start in starts):
            return replace(_moved(draw, linear), index=index, kind=kind, mass=None)
