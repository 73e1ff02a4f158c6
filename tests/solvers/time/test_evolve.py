"""``evolve`` against exact solutions: every profile meets ``tol`` and its own estimate."""

from math import gamma

import numpy as np
import pytest
from scipy.special import erfc, erfcx

import fracsem as fs
from validation import exact
from validation.plume import plume
from validation.sweep import keeps_promise, relative_error

D = fs.RiemannLiouville
SLOPE, HEAT = fs.Derivative(1), fs.Derivative(2)
NEAR_ENDS = np.geomspace(1.01e-8, 1e-2, 25)
X = np.concatenate([NEAR_ENDS, np.linspace(0.011, 0.989, 600), 1 - NEAR_ENDS])


def check(result, solution, tol, x=X):
    assert result.error_estimate <= tol
    for t, u in zip(result.times, result, strict=True):
        error = relative_error(u(x), solution(x, t))
        assert keeps_promise(error, u.error_estimate, tol), (t, error, u.error_estimate)


def sine_series(coefficient):
    """Heat flow on (0, 1) from the state with these sine coefficients."""
    k = np.pi * np.arange(1, 4001)

    def solution(x, t):
        return np.sin(np.outer(x, k)) @ (coefficient(k) * np.exp(-(k**2) * t))

    return solution


def box(a, b):
    return (
        lambda x: 1.0 * ((a < x) & (x < b)),
        sine_series(lambda k: 2 * (np.cos(k * a) - np.cos(k * b)) / k),
    )


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "sign"), [(1.4, 1), (1.4, -1), (1.1, 1), (1.8, 1)])
def test_the_stable_plume(alpha, sign):
    def solution(x, t):
        return plume(sign * x, 1 + t, alpha, 0.3, 1)

    op = 0.3 * D(alpha, "left" if sign > 0 else "right") - sign * SLOPE
    domain = tuple(sorted((-5 * sign, 25 * sign)))
    result = fs.evolve(op, lambda x: solution(x, 0), [0.5, 1.7, 3], domain=domain)
    check(result, solution, 1e-6, sign * np.linspace(-3, 15, 3001))


def test_the_two_sided_problem_of_meerschaert_and_tadjeran():
    def solution(x, t):
        return 4 * np.exp(-t) * x**2 * (2 - x) ** 2

    def source(x, t):
        y = 2 - x
        flux = x**2 + y**2 - 2.5 * (x**3 + y**3) + 25 / 22 * (x**4 + y**4)
        return -32 * np.exp(-t) * flux - solution(x, t)

    op = (lambda x: gamma(1.2) * x**1.8) * D(1.8)
    op += (lambda x: gamma(1.2) * (2 - x) ** 1.8) * D(1.8, "right")
    result = fs.evolve(op, lambda x: solution(x, 0), [1], source=source, domain=(0, 2), tol=1e-8)
    check(result, solution, 1e-8, 2 * X)


def test_a_vanishing_coefficient_and_a_moving_end_value():
    result = fs.evolve(
        (lambda x: gamma(2.2) * x**2.8 / 6) * D(1.8),
        lambda x: x**3,
        [0.3, 1],
        source=lambda x, t: -(1 + x) * np.exp(-t) * x**3,
        bc=(0, lambda t: np.exp(-t)),
        tol=1e-8,
    )
    check(result, lambda x, t: np.exp(-t) * x**3, 1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(("s", "value"), [(0.5, 1.157773883698), (0.75, 1.597503545650)])
def test_the_first_mode_of_the_laplacian_decays_at_its_eigenvalue(s, value):
    op = fs.FractionalLaplacian(s)
    mode = fs.eigs(op, 1, domain=(-1, 1), tol=1e-11)[1][0]
    result = fs.evolve(-op, mode, [0.1, 2], domain=(-1, 1), tol=1e-8)
    check(result, lambda x, t: np.exp(-value * t) * mode(x), 1e-8, 2 * X - 1)


@pytest.mark.parametrize("alpha", [1.3, 1.7])
def test_a_mode_that_is_singular_at_the_base_point(alpha):
    value = exact.eigenvalue(alpha)

    def mode(x):
        series = sum((-value * x**alpha) ** n / gamma(alpha * (n + 1)) for n in range(60))
        return x ** (alpha - 1) * series

    check(fs.evolve(D(alpha), mode, [0.2, 1]), lambda x, t: np.exp(-value * t) * mode(x), 1e-6)


@pytest.mark.parametrize("op", [HEAT, D(2), fs.Caputo(2, "right")], ids=str)
def test_the_heat_equation(op):
    result = fs.evolve(op, lambda x: x * (1 - x), [1e-3, 0.1, 1], tol=1e-9)
    check(result, sine_series(lambda k: 4 * (1 - np.cos(k)) / k**3), 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("edges", [(0, 1), (0, 0.37), (0.3, 0.6), (0.4137, 0.4148)])
def test_steps_and_pulses_that_need_not_match_the_ends(edges):
    u0, solution = box(*edges)
    check(fs.evolve(HEAT, u0, [1e-4, 1e-2, 0.3]), solution, 1e-6)


def test_a_breakpoint_reveals_a_pulse_below_the_limit():
    edges = (0.4137, 0.41371)
    u0, solution = box(*edges)
    check(fs.evolve(HEAT, u0, [1e-3], breakpoints=edges), solution, 1e-6)


def test_a_box_under_the_cauchy_semigroup():
    # So few particles jump out of this domain and back that the whole line stands for it.
    def solution(x, t):
        return (np.arctan((x + 1) / t) - np.arctan((x - 1) / t)) / np.pi

    op = -fs.FractionalLaplacian(0.5)
    result = fs.evolve(op, lambda x: 1.0 * (abs(x) < 1), [0.5], domain=(-200, 200), tol=1e-5)
    check(result, solution, 1e-5, np.linspace(-20, 20, 2001))


def test_samples_as_the_first_state():
    hat = fs.Samples([0, 0.25, 0.5, 0.75, 1], [0, 0, 1, 0, 0])
    solution = sine_series(
        lambda k: 8 * (2 * np.sin(k / 2) - np.sin(k / 4) - np.sin(3 * k / 4)) / k**2
    )
    check(fs.evolve(HEAT, hat, [1e-3, 0.1]), solution, 1e-6)


@pytest.mark.slow
def test_a_front_under_dominant_drift():
    """The solution of Ogata and Banks, at a Peclet number of 1000."""
    d = 1e-3

    def solution(x, t):
        behind, ahead = ((x + sign * t) / np.sqrt(4 * d * t) for sign in (-1, 1))
        return (erfc(behind) + np.exp(-(behind**2)) * erfcx(ahead)) / 2

    check(fs.evolve(d * HEAT - SLOPE, 0, [0.1, 0.6], bc=(1, 0)), solution, 1e-6)


def test_a_short_pulse_at_the_inlet_is_not_stepped_over():
    def opened(x, t):
        return 1 - x - sine_series(lambda k: 2 / k)(x, t)

    result = fs.evolve(HEAT, 0, [1], bc=(lambda t: 1.0 * (0.61 < t < 0.62), 0))
    check(result, lambda x, t: opened(x, t - 0.61) - opened(x, t - 0.62), 1e-6)


def test_a_source_that_is_switched_off():
    def source(x, t):
        return np.sin(np.pi * x) * (t < 0.3)

    def solution(x, t):
        on, rate = min(t, 0.3), np.pi**2
        return np.sin(np.pi * x) * -np.expm1(-rate * on) / rate * np.exp(-rate * (t - on))

    check(fs.evolve(HEAT, 0, [0.2, 0.3, 0.5], source=source), solution, 1e-6)


def test_caputo_with_both_end_values_moving():
    def solution(x, t):
        return np.cos(3 * t) * (1 + x + x**2)

    def source(x, t):
        return -3 * np.sin(3 * t) * (1 + x + x**2) - np.cos(3 * t) * 2 * x**0.4 / gamma(1.4)

    bc = (lambda t: solution(0, t), lambda t: solution(1, t))
    result = fs.evolve(fs.Caputo(1.6), lambda x: solution(x, 0), [0.2, 1], source=source, bc=bc)
    check(result, solution, 1e-6)


def test_a_steady_source_leads_to_the_steady_solution():
    steady = exact.one_sided(1.5, 1, [exact.Power()], X)
    check(fs.evolve(D(1.5) - 1, 0, [10], source=-1), lambda x, t: steady, 1e-6)


@pytest.mark.parametrize(("diffusion", "growth"), [(1j, 0), (1, 30), (1 + 1j, -2j)])
def test_waves_that_turn_or_grow(diffusion, growth):
    def solution(x, t):
        return sum(
            np.exp((growth - diffusion * k**2) * t) * np.sin(k * x) for k in (np.pi, 2 * np.pi)
        )

    check(fs.evolve(diffusion * HEAT + growth, lambda x: solution(x, 0), [0.1, 1]), solution, 1e-6)


@pytest.mark.parametrize(("length", "size"), [(1e-6, 1e30), (1e6, 1e-30)])
def test_any_units(length, size):
    u0, solution = box(0.3, 0.6)
    result = fs.evolve(
        length**2 * 1e-9 * HEAT, lambda x: size * u0(x / length), [1e7], domain=(0, length)
    )
    check(result, lambda x, t: size * solution(x / length, 1e-9 * t), 1e-6, length * X)


def test_the_tolerance_follows_a_long_decay():
    check(fs.evolve(HEAT, 1, [5]), box(0, 1)[1], 1e-6)


def test_breakthrough_and_mass():
    def solution(x, t):
        return np.exp(-((x - t) ** 2) / (1 + 0.4 * t)) / np.sqrt(1 + 0.4 * t)

    times = np.linspace(0, 4, 41)
    result = fs.evolve(0.1 * HEAT - SLOPE, lambda x: solution(x, 0), times, domain=(-8, 14))
    assert result.breakthrough(2.0) == pytest.approx(solution(2.0, times), abs=1e-6)
    assert result.breakthrough([1, 2, 3]).shape == (41, 3)
    assert result.mass() == pytest.approx(np.sqrt(np.pi), rel=1e-6)


def test_time_zero_is_the_first_state():
    for times in ([0], [0, 0.1]):
        assert fs.evolve(D(1.5), np.cos, times)[0](X) == pytest.approx(np.cos(X), abs=1e-6)


def test_nothing_stays_nothing():
    assert not fs.evolve(D(1.5), 0, [1])[0](X).any()


def test_a_state_that_washes_out_needs_atol():
    op, pulse = 1e-3 * HEAT - SLOPE, lambda x: np.exp(-200 * (x - 0.3) ** 2)
    with pytest.raises(fs.ToleranceError, match="atol"):
        fs.evolve(op, pulse, [3])
    assert abs(fs.evolve(op, pulse, [3], atol=1e-8)[0](X)).max() < 1e-8


@pytest.mark.slow
def test_growth_past_the_range_of_floats():
    with pytest.raises(fs.FracsemError, match="range of floats"):
        fs.evolve(HEAT + 1000, 1, [1], tol=1e-3)


def test_a_refusal_carries_the_best_profiles():
    u0, solution = box(0, 1)
    with pytest.raises(fs.ToleranceError) as caught:
        fs.evolve(HEAT, u0, [0.1], tol=1e-15)
    check(caught.value.solution, solution, 1e-9)


@pytest.mark.parametrize(
    "op",
    [-HEAT, -D(1.5), fs.FractionalLaplacian(0.3), (lambda x: x - 0.5) * fs.Caputo(1.7)],
    ids=str,
)
def test_backward_diffusion_is_refused(op):
    with pytest.raises(ValueError, match="backward diffusion"):
        fs.evolve(op, 1, [1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"times": []}, "times must hold"),
        ({"times": [-1, 1]}, "negative"),
        ({"times": [2, 1]}, "times"),
        ({"times": [np.nan]}, "times"),
        ({"u0": lambda x: np.nan * x}, "u0"),
        ({"u0": fs.Samples([0, 0.5], [1, 1]), "domain": (0, 1)}, "u0"),
        ({"source": lambda x, t: np.ones(3)}, "source"),
        ({"bc": (np.sin, 0)}, "Caputo"),
        ({"bc": (0, lambda t: np.nan * t)}, "bc"),
        ({"atol": -1}, "atol"),
        ({"tol": 0}, "tol"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        fs.evolve(**{"op": D(1.5), "u0": 1, "times": [1]} | changes)
