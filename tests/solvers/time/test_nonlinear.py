"""``evolve`` with a nonlinear term, and the steps that it takes."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import fracsem as fs
from validation.evolutions import run
from validation.nonlinear.in_time import STABLE_KINDS, problem_at

D, C, FIRST, SECOND = fs.RiemannLiouville, fs.Caputo, fs.Derivative(), fs.Derivative(2)
SLOPES, X = (fs.Neumann(), fs.Neumann()), np.linspace(0.01, 0.99, 9)


def logistic(x, u):
    return u * (1 - u)


def uniform(u0, times, term, **options):
    return fs.evolve(SECOND, u0, times, bc=SLOPES, nonlinear=term, **options)


def test_a_fisher_front():
    def front(x, t):
        return (1 + np.exp(x / 6**0.5 - 5 * t / 6)) ** -2

    ends, x = (lambda t: front(-8, t), lambda t: front(12, t)), np.linspace(-7, 11, 19)
    u = fs.evolve(SECOND, lambda x: front(x, 0), [3], domain=(-8, 12), bc=ends, nonlinear=logistic)
    assert_allclose(u[0](x), front(x, 3), atol=1e-6, rtol=0)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_logistic_growth_with_memory(unit):
    u = uniform(0.1 * unit, [5], lambda x, u: u * (1 - u / unit), time_operator=C(0.5))[0]
    assert abs(u(0.3) / unit - 0.672227376625) < u.error_estimate < 1e-6


def test_a_start_from_zero_tells_no_unit():
    u = uniform(0, [2], lambda x, u: 1e-9 * np.exp(-u / 1e-9))[0]
    assert abs(u(0.5) / 1e-9 / math.log(3) - 1) < u.error_estimate


@pytest.mark.parametrize(
    ("op", "u0", "options", "value"),
    [
        (D(1.5), 1, {"time_operator": C(0.5)}, 0.204319888108),
        (D(1.5), 1, {"time_operator": FIRST + C(0.5)}, 0.346753790290),
        (D(1.8), 0, {"time_operator": C(1.3), "source": 1}, 0.185384360461),
    ],
)
def test_a_linear_term_given_as_nonlinear(op, u0, options, value):
    u = fs.evolve(op + 2, u0, [0.5], nonlinear=lambda x, u: -2 * u, tol=1e-5, **options)[0]
    assert u(0.5) == pytest.approx(value, rel=1e-5)


def test_a_kink_that_u_falls_through():
    """It reaches 0 at ``t = log(2)``, and then falls at the rate 1."""
    u = uniform(1, [2], lambda x, u: -1 - np.maximum(u, 0))[0]
    assert abs(u(0.5) / (math.log(2) - 2) - 1) < u.error_estimate


def test_a_phase_that_turns_with_the_modulus():
    u = uniform(1 + 1j, [3], lambda x, u: 1j * abs(u) ** 2 * u)[0]
    assert u(0.5) == pytest.approx((1 + 1j) * np.exp(6j), rel=1e-6)


@pytest.mark.parametrize("in_time", [FIRST, C(0.6)])
def test_the_flux_counts_the_term(in_time):
    """The steady ``u = 6 / (1 + x)^2`` has the flux ``-u'``."""
    options = {"bc": (6, 1.5), "nonlinear": lambda x, u: -u * u, "time_operator": in_time}
    run = fs.evolve(SECOND, lambda x: 6 / (1 + x) ** 2, [0.3], **options)
    assert_allclose(run.flux(), [[12, 1.5]], rtol=1e-6)


@pytest.mark.slow
def test_a_blow_up_says_when_and_keeps_what_came_before():
    with pytest.raises(fs.ToleranceError, match=r"blows up near t = 0\.5;") as refusal:
        uniform(2, [0.25, 1], lambda x, u: u * u, tol=1e-4)
    assert refusal.value.solution[0](0.5) == pytest.approx(4, rel=1e-4)


def test_nan_on_the_way_is_named():
    with pytest.raises(fs.ToleranceError, match="beyond t = 1, where nonlinear returned nan at x"):
        uniform(1, [2], lambda x, u: 0 * np.sqrt(u) - 1)


@pytest.mark.slow
def test_a_jump_that_traps_u_is_named():
    with pytest.raises(fs.ToleranceError, match="beyond t = 1, where nonlinear is not continuous"):
        uniform(1, [2], lambda x, u: -np.sign(u))


@pytest.mark.slow
@pytest.mark.parametrize("order", [0.3, 0.6])
def test_a_blow_up_under_a_memory_that_the_richer_scheme_meets_first(order):
    with pytest.raises(fs.ToleranceError, match="blows up near"):
        fs.evolve(
            SECOND,
            lambda x: 50 * np.sin(np.pi * x),
            [1],
            nonlinear=lambda x, u: u * u,
            time_operator=C(order),
        )


def test_a_term_without_an_integral_at_a_wall():
    with pytest.raises(fs.ToleranceError, match=r"distance\^-0.6.* u\^1.67"):
        fs.evolve(D(1.4), 0.5, [1], bc=(fs.Flux(), fs.Flux()), nonlinear=logistic)


def test_a_narrow_band_that_a_uniform_state_falls_through():
    def fall(x, u):
        return -0.7 + 0.4 * np.exp(-(((u - 0.42) / 0.01) ** 2))

    end = quad(lambda u: -1 / fall(0, u), 0.3, 1, points=[0.4, 0.44])[0]
    assert uniform(1, [end], fall, tol=1e-3)[0](0.5) == pytest.approx(0.3, rel=1e-3)


@pytest.mark.slow
def test_instability_that_amplifies_rounding():
    with pytest.raises(fs.ToleranceError, match="unstable or chaotic"):
        uniform(1 + 1e-13, [26], lambda x, u: np.sin(u - 1))


@pytest.mark.parametrize(
    ("u0", "term", "message"),
    [
        (fs.PointMass(0.5), logistic, "no value at a PointMass"),
        (-1, lambda x, u: np.sqrt(u), "returned nan .* must be finite at u0"),
        (np.sin, lambda x, u: u - u.max(), "at that x alone"),
    ],
)
def test_bad_input(u0, term, message):
    with pytest.raises(ValueError, match=message):
        fs.evolve(D(1.7), u0, [1], nonlinear=term)


@pytest.mark.slow
def test_a_source_that_does_not_separate_under_fractional_time(monkeypatch):
    monkeypatch.setattr("fracsem._solvers.time.separation.MAX_SHAPES", 2)

    def source(x, t):
        rates = sum(x**n * t ** (n - 0.6) / math.gamma(n + 0.4) for n in (1, 2, 3))
        return rates - t**2 - t**3 * x

    def exact(x, t):
        return sum((t * x) ** n / math.factorial(n) for n in range(4))

    ends = (1, lambda t: exact(1, t))
    u = fs.evolve(SECOND, 1, [2], source=source, bc=ends, time_operator=C(0.6), tol=1e-5)[0]
    assert_allclose(u(X), exact(X, 2), rtol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "seed"),
    [(94, 0), (156, 0), (119, 8), (125, 8)],
    ids=["a power of t in the first step", "noisy stages", "close kinks", "steps to blame late"],
)
def test_hard_runs(index, seed):
    outcome = run(problem_at(index, seed, STABLE_KINDS))
    assert outcome.status == "met", str(outcome)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [k for k in STABLE_KINDS if k not in ("kinked_front", "made", "moved")]
)
def test_the_promise_is_kept(kind):
    outcome = run(problem_at(STABLE_KINDS.index(kind)))
    assert outcome.status == "met", str(outcome)


@pytest.mark.slow
def test_a_pulse_whose_first_step_would_fall_below_the_spacing_of_floats():
    outcome = run(problem_at(97, 52))
    assert outcome.status == "met", str(outcome)
