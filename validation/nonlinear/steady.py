"""``op u + nonlinear(x, u) = f``. In labels ``u`` is in its own unit, and ``y`` spans (0, 1)."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

import fracsem as fs

from .. import problems
from ..evolutions.data import Frame
from ..evolutions.equation import Equation, Space
from ..evolutions.families.equations import equation, order, two_sided
from ..evolutions.truth import images
from ..problems.draw import Draw
from ..problems.problem import Problem, Statement, comparison_points, window
from .terms import BISTABLE, KERR, KINKED, SMOOTH, Term, scaled, unit
from .truth import Inverse, Load

_LINE = (-math.inf, math.inf)
_SLACK = 2e-12  # of the collocation, against one with a finer step


def _law(draw: Draw, lowest: float = 0.5) -> Equation:
    space = Space("riemann", order(draw)) if draw.chance() else two_sided(draw, lowest, 1.95)
    return equation(draw, space, units=0.25)


def _collocated(
    law: Equation, inverse: Inverse, text: str, size: float, load: Load, start: Any = 0.0
) -> Statement:
    """``-space u = load(y, u)``, whose part at ``u = 0`` is given as ``f``."""
    frame, factor = law.frame, law.pace * size

    def f(x: NDArray) -> NDArray:
        return factor * load(frame.y(x), 0 * x)

    def solution(x: NDArray) -> NDArray:
        forces = load(inverse.grid.t, inverse.solve(load, start))
        return size * inverse.at(forces, frame.y(x), frame.rest(x))

    return Statement(
        f"{text}, unit {size:g}",
        -law.diffusion,
        f if load(inverse.grid.t, 0 * inverse.grid.t).any() else 0,
        solution,
        frame.domain,
        slack=_SLACK,
        nonlinear=lambda x, u: f(x) - factor * load(frame.y(x), u / size),
    )


def _loaded(draw: Draw, term: Term, k: complex, height: complex) -> Statement:
    law, n, c = _law(draw), draw.integer(0, 9), draw.choice(0, draw.uniform(0.2, 0.9))
    text = f"{height:.4g} cos({n} y + 1) - {k} (1 + {c} sin(5 y)) ({term.text})"

    def load(y: NDArray, u: NDArray) -> NDArray:
        return height * np.cos(n * y + 1) - k * (1 + c * np.sin(5 * y)) * term.of(u)

    return _collocated(law, Inverse(law.space), text, unit(draw), load)


def absorbing(draw: Draw) -> Statement:
    return _loaded(draw, draw.choice(*SMOOTH), draw.log_uniform(0.1, 5), draw.signed(1, 5))


def complex_term(draw: Draw) -> Statement:
    k = complex(draw.uniform(0.3, 2), draw.uniform(-1, 1))
    return _loaded(draw, draw.choice(KERR, KERR, SMOOTH[2]), k, draw.complex(1, 3))


def _bratu(draw: Draw, pick: Any) -> Statement:
    """At low one-sided orders ``u(1/2)`` stops rising along the branch, and gives no truth."""
    while True:
        with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            return _bratu_by_height(draw, pick)


def _bratu_by_height(draw: Draw, pick: Any) -> Statement:
    """``pick`` takes the height at the fold to the height wanted."""
    law = _law(draw, lowest=0.9)
    inverse, heights = Inverse(law.space), np.array([0.6, 0.9, 1.2])
    for _ in range(2):
        curve = np.polyfit(heights, [inverse.with_height(np.exp, h)[0] for h in heights], 2)
        heights = -curve[1] / (2 * curve[0]) + np.array([-0.02, 0, 0.02])
    height, size = round(pick(heights[1]), 4), unit(draw)
    factor, u = inverse.with_height(np.exp, height)
    text = f"{factor:.12g} exp(u), with u(1/2) = {height} and the fold at {heights[1]:.4f}"
    statement = _collocated(law, inverse, text, size, lambda y, u: factor * np.exp(u), u)
    frame, forces, error = law.frame, factor * np.exp(u), draw.uniform(1, 1.2)

    def guess(x: NDArray) -> NDArray:
        y = np.clip(frame.y(x), 1e-9, 1 - 1e-9)
        return error * size * inverse.at(forces, y, 1 - y)

    return replace(
        statement,
        f=0,
        nonlinear=scaled(Term("", np.exp), -factor * law.pace, size),
        guess=guess if height > heights[1] else None,
        slack=_SLACK / min(abs(height - heights[1]), 1),
    )


def near_fold(draw: Draw) -> Statement:
    return _bratu(draw, lambda fold: fold - draw.log_uniform(0.003, 0.5))


def upper_branch(draw: Draw) -> Statement:
    return _bratu(draw, lambda fold: fold + draw.log_uniform(0.01, 0.5))


def allen_cahn(draw: Draw) -> Statement:
    law, size = _law(draw), unit(draw)
    inverse = Inverse(law.space)
    k = float(f"{draw.log_uniform(1.05, 4) / abs(np.linalg.eigvals(inverse.matrix)).max():.4g}")
    statement = _collocated(law, inverse, f"{k} (u - u^3)", size, lambda y, u: k * (u - u**3), 1.0)
    return replace(statement, guess=size, slack=10 * _SLACK)


def _shot(draw: Draw, term: Term, jump: float) -> Statement:
    """``u''`` is integrated from the left, and the conditions are read off the result."""
    k, height, n, size = draw.log_uniform(1, 8), draw.signed(5, 30), draw.integer(3, 12), unit(draw)
    place, state, pieces = draw.place(), [draw.uniform(-0.3, 0.3), draw.uniform(-1, 1)], []
    ends = [state]
    for span, own in zip(pairwise([0, place, 1]), (k, k * jump), strict=True):

        def rates(x: float, z: NDArray, own: float = own) -> list[float]:
            return [z[1], own * np.tanh(term.of(z[0])) - height * np.cos(n * x)]

        run = solve_ivp(rates, span, state, "DOP853", dense_output=True, rtol=3e-14, atol=1e-15)
        state = run.y[:, -1]
        pieces.append(run.sol)
    (value, _), (last, slope) = size * np.array([*ends, state])
    return Statement(
        f"{height} cos({n} x) - {k} tanh({term.text}), times {jump} past {place}, unit {size:g}",
        -fs.Derivative(2),
        lambda x: size * height * np.cos(n * x),
        lambda x: size * np.where(x < place, pieces[0](x)[0], pieces[1](x)[0]),
        bc=(value, draw.choice(last, fs.Neumann(slope), fs.Robin(2, 1, 2 * last + slope))),
        slack=1e-10,
        nonlinear=lambda x, u: size * k * np.where(x < place, 1, jump) * np.tanh(term.of(u / size)),
    )


def kink_in_u(draw: Draw) -> Statement:
    return _shot(draw, draw.choice(*KINKED), 1)


def jump_in_x(draw: Draw) -> Statement:
    return _shot(draw, draw.choice(*SMOOTH), draw.choice(0, 0.2, 3))


def _made(draw: Draw, term: Term, k: float, law: Equation, shape: images.Known) -> Statement:
    size = unit(draw)
    return Statement(
        f"what u = {shape.text} needs with {k} ({term.text}), unit {size:g}",
        -law.diffusion,
        lambda x: size * law.pace * (k * term.of(shape.value(x)) - shape.image(x)),
        lambda x: size * shape.value(x),
        law.frame.domain,
        nonlinear=scaled(term, k * law.pace, size),
    )


def stiff(draw: Draw) -> Statement:
    law = equation(draw, two_sided(draw, 0.5, 1.95))
    shape = images.jacobi(law.frame, law.space, draw.integer(0, 3))
    return _made(draw, draw.choice(*SMOOTH), draw.log_uniform(1e2, 1e6), law, shape)


def line_load(draw: Draw) -> Statement:
    law = Equation(Frame(), two_sided(draw, 0.5, 1.95))
    centre, width = draw.uniform(-3, 3), draw.log_uniform(0.3, 5)
    shape = images.lorentzian(law.frame, law.space, centre, width)
    statement = _made(draw, draw.choice(*SMOOTH[1:]), draw.log_uniform(0.3, 5), law, shape)
    return replace(statement, domain=_LINE, focus=(centre - 3 * width, centre + 3 * width))


def soliton(draw: Draw) -> Statement:
    """The guess is even about the centre, which settles the shift."""
    centre, width = draw.choice(0, draw.uniform(-30, 30)), draw.log_uniform(0.1, 10)
    p, size, tall, wide = draw.integer(2, 5), unit(draw), *(draw.uniform(0.9, 1.2) for _ in "ab")
    if draw.chance():
        p, op, height = 2, width * fs.FractionalLaplacian(0.5), 2.0
        shape = lambda z: 1 / (1 + z * z)  # noqa: E731
    else:
        op, height = (
            -((width * (p - 1) / 2) ** 2) * fs.Derivative(2),
            ((p + 1) / 2) ** (1 / (p - 1)),
        )
        shape = lambda z: np.cosh(np.clip(z, -300, 300)) ** (-2 / (p - 1))  # noqa: E731
    inside, spread = (
        draw.chance(),
        width * wide * (2 / (p - 1)) ** -0.5 * (2 if p == 2 else 1) ** 0.5,
    )
    return Statement(
        f"u^{p} - u about {centre}, unit {size:g}, guess {tall} as tall and {wide} as wide",
        op if inside else op + 1,
        0,
        lambda x: size * height * shape((x - centre) / width),
        _LINE,
        focus=(centre - 4 * width, centre + 4 * width),
        slack=1e-10,
        nonlinear=lambda x, u: inside * u - size * (u / size) ** p,
        guess=lambda x: tall * size * height * np.exp(-(((x - centre) / spread) ** 2) / 2),
    )


def _broken_line_front(z: NDArray) -> NDArray:
    outer = np.sign(z) * (1 - np.exp(np.pi / 4 - abs(z)) / 2)
    return np.where(abs(z) < np.pi / 4, np.sin(z) / 2**0.5, outer)


def lone_front(draw: Draw) -> Statement:
    """Only the ends hold the front, and its Jacobian nears singularity like ``exp(-length)``.

    The end values are odd about the middle, even as floats, so that is where the front lies.
    """
    term, front = draw.choice(
        (BISTABLE, lambda z: np.tanh(z / 2**0.5)),
        (Term("sin(u)", np.sin), lambda z: 2 * np.arctan(np.sinh(z))),
        (Term("clip(2u, -1, 1) - u", lambda u: np.clip(2 * u, -1, 1) - u), _broken_line_front),
    )
    half, width, size = round(draw.log_uniform(2, 25), 2), draw.choice(1.0, 0.02, 300.0), unit(draw)
    shift, steepness = round(half * draw.uniform(-0.2, 0.2), 2), round(draw.uniform(0.8, 1.4), 2)
    end = size * float(front(np.array(half)))
    return Statement(
        f"-({term.text}), unit {size:g}, guess {shift} widths off and {steepness} as steep",
        width**2 * fs.Derivative(2),
        0,
        lambda x: size * front(x / width - half),
        (0.0, 2 * half * width),
        bc=(-end, end),
        nonlinear=scaled(term, 1, size),
        guess=lambda x: size * front(steepness * (x / width - half - shift)),
    )


def _rate(problem: Problem) -> float:
    """A slope that is as strong as the slowest decay, with the sign that damps."""
    a, b = window(problem)
    middle = partial(np.interp, xp=[a, (a + b) / 2, b], fp=[0, 1, 0])
    ends = tuple(replace(end, value=0) if hasattr(end, "value") else 0 for end in problem.bc)
    u = fs.solve(problem.op, middle, domain=problem.domain, bc=ends, tol=1e-3)
    return float(f"{0.3 / complex(u((a + b) / 2)).real:.3g}")


def moved(draw: Draw, linear: Problem) -> Problem:
    """A term ``c u`` is taken from ``op`` and given back as ``nonlinear``."""
    # Where nothing absorbs far out, the rounding of c u - c u would outweigh op.
    is_bare = linear.focus and all(term.derivative for term in linear.op._terms)
    c = 0.0 if is_bare else draw.uniform(-1, 1) * _rate(linear)
    return replace(linear, op=linear.op - c, nonlinear=lambda x, u: c * u)


def vanishing(draw: Draw, linear: Problem) -> Problem:
    """A term is added that is zero along the solution, to 1e-11: a linear solve places it."""
    if any(linear.poles) or linear.focus:
        return moved(draw, linear)
    exterior = {} if linear.exterior is None else {"exterior": linear.exterior}
    setting = {"domain": linear.domain, "bc": linear.bc, "breakpoints": linear.breakpoints}
    try:
        near = fs.solve(linear.op, linear.f, tol=1e-10, **setting, **exterior)
    except fs.ToleranceError:
        return moved(draw, linear)
    size, rate = abs(near(linear.points)).max() or 1, _rate(linear)
    return replace(linear, nonlinear=lambda x, u: rate * size * ((u - near(x)) / size) ** 3)


_OWN = (
    absorbing, complex_term, near_fold, upper_branch, allen_cahn, kink_in_u, jump_in_x, stiff,
    line_load, soliton,
)  # fmt: skip
_BORROWED = {
    "moved": (moved, problems.KINDS),
    "moved_ends": (moved, problems.END_KINDS),
    "vanishing_ends": (vanishing, problems.END_KINDS),
}
_FAMILIES = {family.__name__: family for family in (*_OWN, lone_front)}
KINDS = (*(family.__name__ for family in _OWN), *_BORROWED, lone_front.__name__)


def problem_at(index: int, seed: int = 0) -> Problem:
    rng = np.random.default_rng([seed, index, 1])
    kind, draw = KINDS[index % len(KINDS)], Draw(rng)
    if kind in _BORROWED:
        change, kinds = _BORROWED[kind]
        linear = problems.problem_at(index // len(KINDS) + 12 * (change is vanishing), seed, kinds)
        return replace(change(draw, linear), index=index, kind=kind, tol=max(linear.tol, 1e-10))
    tol, statement = float(f"1e-{draw.integer(3, 10)}"), _FAMILIES[kind](draw)
    label = "({}) u = {} on ({:g}, {:g})".format(statement.op, statement.label, *statement.domain)
    fields, points = vars(statement) | {"label": label}, comparison_points(statement, rng)
    return Problem(**fields, index=index, kind=kind, tol=tol, points=points)
