"""``evolve`` where errors grow: at unstable states, and ahead of fronts that invade them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracsem as fs
from validation.evolutions import run
from validation.nonlinear.in_time import KINDS, problem_at
from validation.nonlinear.terms import FISHER
from validation.nonlinear.unstable import by_differences

SECOND, SLOPES = fs.Derivative(2), (fs.Neumann(), fs.Neumann())
LAPLACIAN = fs.FractionalLaplacian(0.6)
MASS = 62.37815  # of the textbook front at t = 30, by finite differences


def bistable(x, u):
    return u - u**3


def cosine(x):
    return np.cos(np.pi * x)


def step(x):
    return 1.0 * (x < 10)


def allen_cahn(u0, times, op=SECOND, **options):
    return fs.evolve(op, u0, times, **{"bc": SLOPES, "nonlinear": bistable} | options)


def fisher(u0=step, times=(30,), op=SECOND, **options):
    setting = {"domain": (0, 100), "bc": SLOPES, "nonlinear": lambda x, u: u * (1 - u)}
    return fs.evolve(op, u0, times, **setting | options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("u0", "times", "options"),
    [
        (cosine, [50], {}),
        (cosine, [25], {}),
        (cosine, [1, 1e4], {"tol": 1e-3, "atol": 1e-3}),
        (cosine, [100], {"time_operator": fs.Caputo(0.7)}),
        (cosine, [100], {"time_operator": fs.Caputo(1.3)}),
        (cosine, [70], {"op": SECOND + 1, "nonlinear": lambda x, u: -(u**3)}),
        (cosine, [200], {"op": SECOND / 20}),
        (cosine, [60], {"nonlinear": lambda x, u: u + u**3}),
        (lambda x: 1e4 * cosine(x), [70], {}),
        (lambda x: np.sin(2 * np.pi * x), [300], {"op": -LAPLACIAN / 6, "bc": (0, 0)}),
        (
            lambda x: 300 + cosine(x) / 100,
            [100],
            {"nonlinear": lambda x, u: bistable(x, 100 * (u - 300)) / 100},
        ),
    ],
    ids=[
        "saturated", "still growing", "long after", "memory", "wave", "growth in op", "interface",
        "no blow-up", "tall start", "long jumps", "far from zero",
    ],
)  # fmt: skip
def test_a_symmetry_that_only_errors_can_break_is_refused(u0, times, options):
    """The true solution stays odd about the middle, and every stable state is even."""
    with pytest.raises(fs.ToleranceError, match=r"unstable or chaotic.*earlier times"):
        allen_cahn(u0, times, **options)


def test_the_symmetry_holds_at_an_earlier_time():
    assert abs(allen_cahn(cosine, [10], atol=1e-7)[0](0.5)) < 1e-7


@pytest.mark.parametrize("seed", [1e-8, -1e-8])
def test_a_seed_well_above_rounding_decides_the_state(seed):
    u = allen_cahn(lambda x: cosine(x) + seed, [50])[0]
    assert u(0.5) == pytest.approx(np.sign(seed), abs=1e-6)


@pytest.mark.slow
def test_a_faint_seed_keeps_its_own_digits_beside_a_state_that_hardly_moves():
    """The check marches the odd and the even cosine modes apart."""
    u = allen_cahn(lambda x: 1e-7 + 1.25 * cosine(x), [20, 140], 0.096 * SECOND, tol=1e-5)[0]
    assert abs(u(0.5) - 0.3712880955) < u.error_estimate * u(0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("u0", "options", "copies"),
    [
        (step, {}, 1),
        (lambda x: step(100 - x), {}, 1),
        (step, {"domain": (0, 1000)}, 1),
        (step, {"op": SECOND + 1, "nonlinear": lambda x, u: -u * u}, 1),
        (lambda x: step(abs(x)), {"domain": (-np.inf, np.inf), "bc": (0, 0)}, 2),
    ],
    ids=["textbook", "leftward", "long domain", "growth in op", "line"],
)
def test_the_fisher_front(u0, options, copies):
    assert fisher(u0, **options).mass()[0] == pytest.approx(copies * MASS, rel=2e-7)


@pytest.mark.slow
def test_the_fisher_front_in_physical_units():
    def growth(x, u):
        return 1e-3 * u * (1 - u / 5e4)

    front = fisher(
        lambda x: 5e4 * (x < 0.01), [3e4], 1e-9 * SECOND, domain=(0, 0.1), nonlinear=growth
    )
    assert front.mass()[0] == pytest.approx(50 * MASS, rel=2e-7)


@pytest.mark.slow
def test_the_fisher_front_on_polynomial_elements(monkeypatch):
    monkeypatch.setattr("fracsem._refinement.loop.first_mapped_plan", lambda *_: None)
    x = np.linspace(1, 99, 99)
    exact = by_differences(FISHER, 10, 100, np.array([30]), 8)(x)[0]
    assert_allclose(fisher(tol=1e-4)[0](x), exact, atol=1e-4, rtol=0)


@pytest.mark.slow
def test_a_front_that_the_far_tail_of_u0_pulls():
    """This wave runs at 5 / sqrt(6). By t = 40 it is where ``u0`` was 1e-29."""

    def wave(x, t):
        return (1 + np.exp(x / 6**0.5 - 5 * t / 6)) ** -2

    ends, x = (lambda t: wave(-10, t), lambda t: wave(150, t)), np.linspace(-9, 149, 159)
    u = fisher(lambda x: wave(x, 0), [40], domain=(-10, 150), bc=ends)[0]
    assert_allclose(u(x), wave(x, 40), atol=1e-6, rtol=0)


@pytest.mark.slow
def test_a_front_that_the_rounding_of_u0_pulls_is_refused():
    """This formula has no digits left beyond x = 85."""
    with pytest.raises(fs.ToleranceError, match="unstable or chaotic"):
        fisher(lambda x: 0.5 - 0.5 * np.tanh((x - 10) / 4), [45], domain=(0, 150))


@pytest.mark.slow
def test_a_front_into_a_state_that_floats_cannot_hold_does_not_blow_up():
    with pytest.raises(fs.ToleranceError, match="unstable or chaotic"):
        fisher(lambda x: 1 - step(x), [40], nonlinear=lambda x, u: u * (u - 1), tol=1e-3)


def test_a_front_that_runs_too_far_is_refused_before_any_step():
    with pytest.raises(fs.ToleranceError, match=r"a front invades.*earlier times"):
        fisher(times=[5000], domain=(0, 1e4))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "seed"), [(14, 0), (48, 0), (15, 0), (49, 0), (101, 0), (118, 0), (16, 52)]
)
def test_the_promise_is_kept(index, seed):
    problem = problem_at(index, seed)
    assert problem.kind in KINDS[-3:]
    outcome = run(problem)
    assert outcome.status == "met", str(outcome)
