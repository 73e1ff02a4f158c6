"""The sweep's problems are reproducible, and their solutions solve what the solver is given."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gamma

import fracsem as fs
from validation.problems import KINDS, forcing, problem_at, problems
from validation.problems.draw import Draw
from validation.problems.one_sided import state
from validation.sweep import keeps_promise, relative_error

# A tanh-sinh rule on (0, 1), with each node's distance from both ends.
_STEPS = np.arange(-24, 25) / 8
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi / 8 * np.cosh(_STEPS) * _NODES * _NODES[::-1]


def integral(order, u, base, x):
    """The fractional integral from ``base`` to ``x``, with ``u(x)`` taken out of the kernel."""
    here = u(np.array([x]))[0]
    rest = _WEIGHTS * _NODES[::-1] ** (order - 1) @ (u(base + (x - base) * _NODES) - here)
    return abs(x - base) ** order * (rest / gamma(order) + here / gamma(order + 1))


def difference(n, function, x, h):
    stencil = {1: [1, -8, 0, 8, -1], 2: [-1, 16, -30, 16, -1]}[n]
    return sum(c * function(x + (k - 2) * h) for k, c in enumerate(stencil)) / (12 * h**n)


def apply(derivative, u, domain, x):
    """A derivative from its definition, by quadrature and differences."""
    h = 1e-3 * (domain[1] - domain[0])
    if derivative is None:
        return u(np.array([x]))[0]
    if isinstance(derivative, fs.Derivative):
        return difference(derivative.n, lambda y: apply(None, u, domain, y), x, h)
    if isinstance(derivative, fs.FractionalLaplacian):
        order = 2 * derivative.s
        sides = (apply(fs.RiemannLiouville(order, s), u, domain, x) for s in ("left", "right"))
        return sum(sides) / (2 * np.cos(np.pi * derivative.s))
    base, sign = (domain[0], 1) if derivative.side == "left" else (domain[1], -1)
    n = int(derivative.alpha) + 1
    if derivative.alpha == 2:
        return apply(fs.Derivative(2), u, domain, x)
    return sign**n * difference(n, lambda y: integral(n - derivative.alpha, u, base, y), x, h)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*KINDS[KINDS.index("drift") :], "ordinary", "right_sided"])
def test_the_solution_satisfies_the_equation(kind):
    candidates = (problem_at(KINDS.index(kind) + k * len(KINDS)) for k in range(20))
    problem = next(p for p in candidates if not p.singular and "(-Δ)^0.5 " not in p.label)
    a, b = problem.domain
    x = a + 0.43 * (b - a)
    terms = [
        term.scale
        * np.prod([c(x) for c in term.functions])
        * apply(term.derivative, problem.solution, problem.domain, x)
        for term in problem.op._terms
    ]
    f = problem.f(x) if callable(problem.f) else problem.f
    assert abs(sum(terms) - f) < 1e-5 * max(map(abs, terms))
    assert problem.solution(np.array([a, b])) == pytest.approx(problem.bc, abs=1e-14)


ROUGH_LOADS = {
    "jumps": lambda draw, frame: forcing.broken(draw, frame, 0),
    "kinks": lambda draw, frame: forcing.broken(draw, frame, 1).times(1e30),
    "box": lambda draw, _: forcing.pulse(draw, forcing.box),
    "gaussian": lambda draw, _: forcing.pulse(draw, forcing.gaussian),
    "spline": lambda draw, _: forcing.pulse(draw, forcing.spline_bump),
    "left pole": lambda *_: forcing.pole_at_left(-0.7),
    "right pole": lambda *_: forcing.pole_at_right(-0.7),
    "inner pole": lambda *_: forcing.pole_inside(0.3, -0.3, -1, 1),
    "samples": lambda draw, _: forcing.measured(draw, 6),
    "scalar": lambda draw, _: forcing.scalar_only(draw),
}


@pytest.mark.parametrize("name", ROUGH_LOADS)
@pytest.mark.parametrize("seed", range(3))
def test_a_rough_load_and_its_exact_twin_are_one_function(name, seed):
    frame = forcing.Frame((2.0, 5.0), "right") if name in ("jumps", "kinks") else forcing.Frame()
    load = ROUGH_LOADS[name](Draw(np.random.default_rng(seed)), frame)
    a, b = frame.domain
    x = frame.x(0.43)
    near_pulses = [np.linspace(2 * lo - hi, 2 * hi - lo, 31) for lo, hi in load.pulses]
    cuts = np.unique(np.concatenate([[a, x, b], load.singular, *near_pulses]))

    def green_times_load(y):
        return (min(x, y) - a) * (max(x, y) - b) / (b - a) * load.f(y)

    pieces = [piece for piece in pairwise(cuts) if piece[1] - piece[0] > 1e-14]
    expected = sum(quad(green_times_load, *piece, epsrel=1e-10)[0] for piece in pieces)
    assert state(2, 0, load, frame).solution(x) == pytest.approx(expected, rel=1e-6)


def test_a_problem_depends_only_on_seed_and_index():
    alone, in_turn = problem_at(4, seed=7), list(problems(5, seed=7))[4]
    assert (alone.label, alone.tol) == (in_turn.label, in_turn.tol)
    assert np.array_equal(alone.points, in_turn.points)
    assert not np.array_equal(alone.points, problem_at(4, seed=8).points)


@pytest.mark.parametrize("kind", KINDS)
def test_points_keep_clear_of_ends_and_singular_points(kind):
    problem = problem_at(KINDS.index(kind))
    a, b = problem.domain
    distances = np.abs(problem.points[:, None] - [a, b, *problem.singular]) / (b - a)
    assert problem.kind == kind
    assert 60 <= len(problem.points) <= 100
    assert 1e-8 <= distances.min() < 2e-8


@pytest.mark.parametrize(
    ("error", "estimate", "kept"),
    [(2e-9, 1e-9, True), (4e-9, 1e-9, False), (2e-8, 1e-8, False), (5e-14, 0, True)],
)
def test_what_counts_as_a_miss(error, estimate, kept):
    assert keeps_promise(error, estimate, tol=1e-8) == kept


def test_a_solution_with_a_nan_is_a_miss():
    error = relative_error(np.array([1, np.nan]), np.ones(2))
    assert not keeps_promise(error, 1e-9, tol=1e-8)
