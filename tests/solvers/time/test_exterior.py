"""``exterior`` in ``evolve``, and the other data that drive the ends over time."""

from math import gamma, pi, sin

import numpy as np
import pytest
from scipy.special import betainc, erfcx

import fracsem as fs

from ..steady.test_exterior import BALL, L, X, assert_close, hump


def strength(s):
    """The integral of the Laplacian's kernel from the distance 1 on."""
    return gamma(2 * s) * sin(pi * s) / pi


def assert_agree(result, other, tol=1e-6):
    for u, v in zip(result, other, strict=True):
        assert abs(u(X) - v(X)).max() <= tol * abs(v(X)).max()


def test_the_probability_of_having_left_to_the_right_tends_to_its_limit():
    result = fs.evolve(-L(0.65), 0, [0, 40], domain=BALL, exterior=(0, 1), tol=1e-8)
    assert_close(result[1], betainc(0.65, 0.65, (1 + X) / 2))


def test_a_window_on_a_cauchy_plume():
    def plume(x, t):
        return (0.5 + t) / ((0.5 + t) ** 2 + (x - 0.8) ** 2)

    result = fs.evolve(-L(0.5), lambda x: plume(x, 0), [0.1, 1], domain=BALL, exterior=plume)
    for t, u in zip(result.times, result, strict=True):
        assert_close(u, plume(X, t), 1e-6)


@pytest.mark.slow
def test_a_wave_under_fractional_time_with_a_scale():
    def wave(x, t):
        return np.exp(2j * x) * erfcx(2**1.4 / 3 * np.sqrt(t))

    result = fs.evolve(
        -L(0.7),
        lambda x: wave(x, 0),
        [0.05, 2],
        domain=BALL,
        exterior=wave,
        time_operator=3 * fs.Caputo(0.5),
    )
    for t, u in zip(result.times, result, strict=True):
        assert_close(u, wave(X, t), 1e-6)


@pytest.mark.slow
def test_data_that_start_with_a_low_power_of_time():
    def u(x, t):
        return hump(x, 2) + t**0.12 * hump(x, 0.4)

    def source(x, t):
        return gamma(1.12) * hump(x, 0.4) + hump(x, 2, 1.4) + t**0.12 * hump(x, 0.4, 1.4)

    result = fs.evolve(
        -L(0.7),
        lambda x: u(x, 0),
        [10],
        domain=BALL,
        source=source,
        exterior=u,
        time_operator=fs.Caputo(0.12),
        tol=1e-7,
    )
    assert_close(result[0], u(X, 10), 1e-7)


def test_one_side_steady_and_one_a_pulse_that_starts_late():
    """Far targets act as sources that are known in closed form."""
    s, times = 0.4, [0.2, 0.6, 1]

    def target(x, t):
        return (x > 2) * (x < 2.5) * (t > 0.3) * (t < 0.7)

    def source(x, t):
        pulse = ((2 - x) ** (-2 * s) - (2.5 - x) ** (-2 * s)) * (t > 0.3) * (t < 0.7)
        return strength(s) * (pulse + 1e-3 * (x + 4) ** (-2 * s))

    outside = lambda x: 1e-3 * (x < -4), target
    result = fs.evolve(-L(s), 0, times, domain=BALL, exterior=outside)
    assert_agree(result, fs.evolve(-L(s), 0, times, domain=BALL, source=source, tol=1e-8))


def test_nothing_happens_before_the_data_start():
    result = fs.evolve(
        -L(0.7), 0, [0.5, 60], domain=BALL, exterior=(0, lambda x, t: np.arctan(x) * (t > 1))
    )
    assert not result[0](X).any()
    assert_agree(result[1:], [fs.solve(L(0.7), 0, domain=BALL, exterior=(0, np.arctan))])


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "marked"), [(302, []), (301.02, [301, 301.02])])
def test_a_target_between_the_first_places_that_are_watched(stop, marked):
    def source(x, t):
        return strength(0.6) * ((301 - x) ** -1.2 - (stop - x) ** -1.2) * t

    def outside(x, t):
        return (x > 301) * (x < stop) * t

    result = fs.evolve(-L(0.6), 0, [1], domain=BALL, exterior=outside, breakpoints=marked)
    assert_agree(result, fs.evolve(-L(0.6), 0, [1], domain=BALL, source=source, tol=1e-8))


@pytest.mark.slow
def test_an_edge_that_moves_less_than_the_watched_places_are_apart_takes_steps():
    speed = 1e-3

    def source(x, t):
        return strength(0.8) * (3 - speed * t - x) ** -1.6

    def front(x, t):
        return x > 3 - speed * t

    result = fs.evolve(-L(0.8), 0, [1], domain=BALL, exterior=(0, front))
    assert_agree(result, fs.evolve(-L(0.8), 0, [1], domain=BALL, source=source, tol=1e-8))


@pytest.mark.slow
def test_a_ramp_at_an_end_that_drift_leaves_free():
    def u(x, t):
        return t * hump(x, 0.4)

    def source(x, t):
        return hump(x, 0.4) + t * (hump(x, 0.4, 0.6) + hump(x, 0.4, 1, 1j))

    op = -L(0.3) - fs.Derivative()
    result = fs.evolve(op, 0, [1], domain=BALL, source=source, exterior=u, tol=1e-5)
    assert_close(result[0], u(X, 1), 1e-5)
    assert result[0].scheme.dofs < 600  # the ramp has no kinks to follow


@pytest.mark.slow
def test_a_half_line_with_a_source_and_an_exterior_that_vary():
    def u(x, t):
        return t * hump(x, 1.5)

    def source(x, t):
        return hump(x, 1.5) + t * hump(x, 1.5, 1.2)

    x = np.array([1e-5, 0.5, 3, 1e3])
    result = fs.evolve(-L(0.6), 0, [2], domain=(0, np.inf), source=source, exterior=u)
    assert_close(result[0], u(x, 2), 1e-6, x)


@pytest.mark.slow
def test_a_source_on_the_line_that_acts_in_a_tail_at_another_time():
    def u(x, t):
        return t * hump(x, 2) + t**3 * hump(x / 30 - 4, 2)

    def source(x, t):
        far = 3 * t**2 * hump(x / 30 - 4, 2) + t**3 * hump(x / 30 - 4, 2, 1.4) / 30**1.4
        return hump(x, 2) + t * hump(x, 2, 1.4) + far

    x = np.array([-50, 0.3, 2, 110, 1e4])
    result = fs.evolve(-L(0.7), 0, [1], domain=(-np.inf, np.inf), source=source)
    assert_close(result[0], u(x, 1), 1e-6, x)


@pytest.mark.parametrize(
    "bc",
    [
        (fs.Neumann(lambda t: t**2), fs.Robin(2, 1, lambda t: 3 * np.e * t**2)),
        (fs.Flux(lambda t: -0.3 * t**2), fs.Flux(lambda t: -2.3 * np.e * t**2, rate=2)),
    ],
    ids=["slopes", "fluxes"],
)
def test_conditions_whose_values_vary_under_a_scaled_fractional_time(bc):
    """``u = t^2 exp(x)``."""

    def source(x, t):
        return (5 * 2 * t**1.4 / gamma(2.4) - 0.3 * t**2) * np.exp(x)

    result = fs.evolve(
        0.3 * fs.Derivative(2), 0, [0.4, 1], source=source, bc=bc, time_operator=5 * fs.Caputo(0.6)
    )
    x = np.linspace(0, 1, 9)
    for t, u in zip(result.times, result, strict=True):
        assert_close(u, t**2 * np.exp(x), 1e-6, x)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"exterior": lambda x, u: u}, TypeError, "function of the unknown u"),
        ({"bc": (1, 0)}, ValueError, "varies in time; leave bc out"),
        ({"bc": (np.sin, 0)}, ValueError, "exterior sets the value there"),
        ({"exterior": lambda x, t: t * x**2}, ValueError, "exterior at t = .* grows like"),
        ({"exterior": lambda x, t, k: k}, TypeError, "exterior must be a function of x and t"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        fs.evolve(-L(0.8), 0, [1], **{"exterior": lambda x, t: t, **arguments})


@pytest.mark.slow
def test_a_moving_jump_outside_under_fractional_time():
    """It and its complement add up to data of 1, which keep u at 1."""
    given = {"domain": BALL, "time_operator": fs.Caputo(0.5), "tol": 1e-3}
    u = fs.evolve(-L(0.5), 0, [1], exterior=(0, lambda x, t: x > 3 - t), **given)[0]
    rest = fs.evolve(-L(0.5), 1, [1], exterior=(1, lambda x, t: x <= 3 - t), **given)[0]
    assert u(0.5) > 0.01
    assert abs(u(X) + rest(X) - 1).max() < 1e-3
