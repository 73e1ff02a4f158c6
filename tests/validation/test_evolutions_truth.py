"""Each source of true evolutions, against published values, closed forms or another source."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc, erfcx

from validation.evolutions.data import STEADY, End, Frame, Onset, Shape
from validation.evolutions.equation import Equation, Space
from validation.evolutions.families import shapes, signals
from validation.evolutions.families.compose import compose
from validation.evolutions.truth import images
from validation.evolutions.truth.fourier import Fourier
from validation.evolutions.truth.one_sided import OneSided
from validation.evolutions.truth.sines import Sines
from validation.evolutions.truth.two_sided import TwoSided
from validation.plume import plume
from validation.problems.draw import Draw

UNIT, HEAT = Frame(), Space("riemann", 2.0)
ONE = shapes.level(UNIT, 1.0)
SINE = Shape("sin(pi x)", lambda x: np.sin(np.pi * x))
X = np.array([1e-8, 1e-4, *np.linspace(0.013, 0.987, 21), 1 - 1e-4, 1 - 1e-8])


def drawn(seed=0):
    return Draw(np.random.default_rng(seed))


def mass_at(at, frame=UNIT):
    return Shape("delta", None, (Onset(1 / frame.length, at, -1),), singular=(at,))


def profile(equation, t, start=None, x=X, **data):
    return compose(equation, (t,), start, **data).solution(np.array([t]), x, False)[0]


def assert_close(computed, exact, tol=1e-12):
    assert abs(computed - exact).max() <= tol * np.abs(exact).max()


@pytest.mark.parametrize(
    ("order", "memory", "data", "value"),
    [
        (1.5, ((1.0, 0.5),), {"start": ONE}, 0.204319888108),
        (1.5, ((1.0, 1.0), (1.0, 0.5)), {"start": ONE}, 0.346753790290),
        (1.8, ((1.0, 1.3),), {"source": ONE}, 0.185384360461),
    ],
)
def test_reference_values(order, memory, data, value):
    equation = Equation(UNIT, Space("riemann", order), memory)
    assert profile(equation, 0.5, x=np.array([0.5]), **data) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("order", [1.1, 1.37, 1.8])
def test_a_point_mass_under_drift_is_a_stable_density(order, side):
    frame, drift = Frame((0.0, 50.0), side), 400 ** (order - 1)
    equation, t = Equation(frame, Space("riemann", order, drift)), 0.4 / drift
    x = np.array([frame.place(y) for y in X[X < 0.9]])
    exact = plume(frame.y(x) - 0.25, t, order, 1, drift) / frame.length
    assert_close(profile(equation, t, mass_at(frame.place(0.25), frame), x), exact)


def test_an_inlet_gives_the_front_of_ogata_and_banks():
    v, t, x = 800.0, 5e-4, X[X < 0.9]
    ahead, behind = ((x + sign * v * t) / math.sqrt(4 * t) for sign in (-1, 1))
    exact = (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(behind)) / 2
    assert_close(
        profile(Equation(UNIT, Space("caputo", 2.0, v)), t, x=x, ends={End.BASE: STEADY}), exact
    )


@pytest.mark.parametrize("drift", [0.0, 4.0, -4.0])
def test_caputos_derivative_keeps_a_constant(drift):
    equation = Equation(UNIT, Space("caputo", 1.3, drift))
    assert_close(profile(equation, 0.1, ONE, ends=dict.fromkeys(End, STEADY)), 1)


@pytest.mark.parametrize(("form", "p"), [("riemann", 0.4), ("caputo", 1), ("caputo", 2.5)])
def test_the_one_sided_resolvent_inverts_the_image_of_a_power(form, p):
    space, z = Space(form, 1.4, 3.0), np.array([0.01j, 2 + 5j, -20 + 300j, 1e6j])
    known, solve = images.power(UNIT, space, p), OneSided(UNIT, space, z, X, True)

    def response(size, q):
        return solve(Shape("", None, (Onset(size * math.gamma(q + 1), 0.0, q),)))

    u = z * response(1, p) + response(3 * known.slope(1.0), p - 1) + solve(End.FAR)
    if known.image(1.0):
        u -= response(known.image(1.0), p - 1.4)
    assert_close(u, known.value(X)[:, None])


def test_the_two_sided_resolvent_inverts_the_image_of_a_jacobi_function():
    space = Space("skewed", 1.35, share=0.25)
    known, solve = images.jacobi(UNIT, space, 3), TwoSided(UNIT, space, np.zeros(1), X, False)
    assert_close(-solve(Shape("", known.image))[:, 0], known.value(X))
    inner, h = X[2:-2], 1e-6
    slope = (known.value(inner + h) - known.value(inner - h)) / (2 * h)
    assert_close(known.slope(inner), slope, 1e-7)


@pytest.mark.parametrize("start", [mass_at(0.3), shapes.box(drawn(), UNIT)], ids=["mass", "box"])
def test_a_rough_start_may_be_cut_off_once_it_is_damped(start):
    by_sinc = profile(Equation(UNIT, Space("laplacian", 2.0)), 4e-4, start)
    assert_close(by_sinc, profile(Equation(UNIT, HEAT), 4e-4, start))


def test_fouriers_integral_agrees_with_sines_and_with_the_stable_density():
    heat, times = Equation(UNIT, HEAT), np.array([1e-3])
    by_sines = profile(heat, 1e-3, shapes.gaussian(UNIT, 0.5, 0.01), resolvent=Sines)
    assert_close(Fourier(heat, 0.5, 0.01)(times, X, True)[0], by_sines)
    skew = Equation(UNIT, Space("riemann", 1.3, 100.0))
    density = Fourier(skew, 0.5, 1e-10)(times, X, True)[0] / (1e-10 * math.sqrt(math.pi))
    assert_close(density, plume(X - 0.5, 1e-3, 1.3, 1, 100))


def test_a_mode_follows_complex_coefficients_and_a_velocity():
    turned = Equation(UNIT, HEAT, pace=1 + 0.7j, rate=12 - 9j)
    growth = np.exp(0.3 * (turned.rate - np.pi**2 * turned.pace))
    assert_close(profile(turned, 0.3, SINE, resolvent=Sines), growth * SINE.function(X))
    wave = replace(Equation(UNIT, HEAT), memory=((1.0, 1.6),))
    height = 0.5 * sum((-(np.pi**2) * 0.5**1.6) ** k / math.gamma(1.6 * k + 2) for k in range(40))
    assert_close(profile(wave, 0.5, velocity=SINE, resolvent=Sines), height * SINE.function(X))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "course", [signals.switch, signals.pulse, signals.square_wave, signals.tone, signals.gradual]
)
def test_a_signal_drives_a_mode_as_duhamel_says(course, seed):
    signal = course(drawn(seed), 0.3)
    cuts = [switch.delay for switch in signal.switches]
    height = quad(
        lambda t: signal.function(t) * math.exp(np.pi**2 * (t - 0.3)),
        0,
        0.3,
        points=cuts,
        epsabs=1e-14,
        epsrel=1e-12,
        limit=200,
    )[0]
    u = profile(Equation(UNIT, HEAT), 0.3, source=SINE, signal=signal, resolvent=Sines)
    assert abs(u - height * SINE.function(X)).max() < 1e-13


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    "name", ["constant", "polynomial", "root", "box", "step", "tent", "samples"]
)
def test_a_shape_is_the_sum_of_its_onsets(name, side):
    frame, x = Frame((2.0, 5.0), side), 2 + 3 * X
    shape = getattr(shapes, name)(drawn(1), frame)
    total = sum(
        size * (frame.beyond(x, at) > 0) * abs(frame.beyond(x, at)) ** p / math.gamma(p + 1)
        for size, at, p in shape.onsets
    )
    assert_close(total, shape.function(x))
