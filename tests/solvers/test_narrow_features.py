"""Features that lie between all the usual probes, which no solver is told about."""

import math

import numpy as np
import pytest
from scipy import special
from scipy.interpolate import interp1d

import fracsem as fs
from validation import narrow

Dx, Dxx = fs.Derivative(), fs.Derivative(2)
LINE, WALLS = (-np.inf, np.inf), (fs.Flux(), fs.Flux())
A, W = 0.3712, 1e-7
SCREENED = 0.5456413608  # u(0) for u - u'' = exp(-x^2)


def box(x, at=A, width=W):
    return ((x > at) & (x < at + width)) / width


def bell(x, at=A, width=W):
    return np.exp(-(((x - at) / width) ** 2)) / width / math.sqrt(math.pi)


def assigned(x):
    out = np.zeros(len(x))
    out[(x > A) & (x < A + W)] = 1 / W
    return out


def accumulated(x):
    total = np.zeros_like(x)
    for at in (A, 0.6):
        total += bell(x, at) / 2
    return total


TENT = fs.Samples([0, A, A + W, A + 2 * W, 1], [0, 0, 1 / W, 0, 0])
STEPS = fs.Samples([0, A, A, A + W, A + W, 1], [0, 0, 1 / W, 1 / W, 0, 0])
UNIT_MASSES = {
    "mask": box,
    "assigned": assigned,
    "accumulated": accumulated,
    "broadcast": lambda x: bell(x[:, None], np.array([A, 0.6])).mean(axis=1),
    "if": lambda x: 1 / W if A <= x < A + W else 0,
    "max": lambda x: max(0, 1 - abs(x - A) / W) / W,
    "generator": lambda x: sum(0.2 / W for at in (0.3, 0.4, 0.5, 0.6, 0.7) if at <= x < at + W),
    "vectorize": np.vectorize(lambda x: 1 / W if A < x < A + W else 0.0),
    "piecewise": lambda x: np.piecewise(x, [(x > A) & (x < A + W)], [1 / W, 0]),
    "searchsorted": lambda x: np.array([0, 1 / W, 0])[np.searchsorted([A, A + W], x)],
    "square": lambda x: ((x - A) ** 2 < W * W / 4) / W,
    "erf": lambda x: (special.erf((x - A) / W) - special.erf((x - A - W) / W)) / W / 2,
    "complex": lambda x: bell(x) * np.exp(1j * (x - A)),
    "Bessel": lambda x: bell(x) * special.j0(x - A),
    "record": lambda x: 1 * TENT(x),
    "record with jumps": lambda x: 1 * STEPS(x),
    "math": lambda x: math.exp(-(((x - A) / 1e-5) ** 2)) / 1e-5 / math.sqrt(math.pi),
    "SciPy": interp1d([0, A, A + 2e-5, A + 4e-5, 1], [0, 0, 5e4, 0, 0]),
}


def mass_of(load):
    """Left of a load, the slope of u is its mass."""
    return fs.solve(-Dxx, load, bc=(0, fs.Neumann()))(0.2) / 0.2


@pytest.mark.parametrize("name", UNIT_MASSES)
def test_a_load_is_seen_however_it_is_written(name):
    assert mass_of(UNIT_MASSES[name]) == pytest.approx(1, rel=1e-7)


@pytest.mark.parametrize("feature", [box, bell])
def test_a_feature_far_lower_than_the_rest(feature):
    def load(x):
        return 1e3 * x + 1e-4 * feature(x, width=1e-4)

    assert mass_of(load) - 1e3 * (1 / 2 - 0.2**2 / 6) == pytest.approx(1e-4, rel=1e-2)


def test_a_metre_in_five_kilometres():
    def metre(x):
        return 1.0 * ((x > 1200) & (x < 1201))

    assert fs.solve(-Dxx, metre, domain=(0, 5000))(1202) == pytest.approx(911.8998, rel=1e-8)
    op = Dx @ ((lambda x: np.where(metre(x), 1e-4, 1)) * Dx)
    u = fs.solve(op, 0, domain=(0, 5000), bc=(1, 0))
    assert u(2500) == pytest.approx(2500 / 14999, rel=1e-7)


def test_a_dose_of_ten_minutes_in_a_month():
    y = fs.solve_ivp(Dx, lambda t, y: -0.1 * y + 144 * (5 < t < 5 + 1 / 144), (0, 30), 0)
    assert y(6) == pytest.approx(0.9051516704, rel=1e-8)


def test_a_dose_that_acts_only_at_later_values_of_y():
    def f(t, y):
        return np.array([1, box(t, 13.3, 1e-5) * (y[0] > 5)])

    assert fs.solve_ivp(Dx, f, (0, 20), [0, 0])[1](20) == pytest.approx(1, rel=1e-8)


def test_a_smooth_dose_that_acts_only_at_later_values_of_y():
    def f(t, y):
        return np.array([1, bell(t, 13.3, 1e-5) * np.maximum(y[0] - 5, 0)])

    assert fs.solve_ivp(Dx, f, (0, 20), [0, 0])[1](20) == pytest.approx(8.3, rel=1e-8)


@pytest.mark.slow
def test_a_long_schedule_of_doses_written_with_if():
    times = np.linspace(0.3, 1, 100, endpoint=False).tolist()
    y = fs.solve_ivp(Dx, lambda t, y: sum(1e5 for s in times if s <= t < s + 1e-7), (0, 1), 0)
    assert y(1) == pytest.approx(1, rel=1e-7)


def test_a_dose_in_a_right_side_that_fills_an_array():
    def f(t, y):
        slopes = np.zeros(2)
        slopes[0], slopes[1] = -y[0], box(t, 3.3, 1e-6)
        return slopes

    assert fs.solve_ivp(Dx, f, (0, 20), [1, 0])[1](20) == pytest.approx(1, rel=1e-8)


def test_daily_doses_through_an_end():
    bc = fs.Flux(lambda t: 144 * (t % 1 < 1 / 144)), fs.Flux()
    assert fs.evolve(Dxx, 0, [30], bc=bc).mass() == pytest.approx([30], rel=1e-6)


def test_a_record_inside_a_function():
    days = np.arange(3651)
    rain = fs.Samples(days, 50 * np.isin(days, [400, 1234, 2000, 3100]))
    bc = fs.Flux(lambda t: 2 * rain(t)), fs.Flux()
    assert fs.evolve(Dxx, 0, [3650], bc=bc).mass() == pytest.approx([400], rel=1e-6)


def test_a_noisy_record_inside_a_function_serves_every_solver():
    record = fs.Samples(np.linspace(0, 1, 41), np.random.default_rng(0).random(41))
    mass = pytest.approx(2 * np.trapezoid(record.y, record.x), rel=1e-6)
    assert fs.apply(fs.Integral(1), lambda x: 2 * record(x))(1) == mass
    assert fs.solve_ivp(Dx, lambda t, y: 2 * record(t), (0, 1), 0)(1) == mass
    assert fs.evolve(Dxx, lambda x: 2 * record(x), [1], bc=WALLS).mass()[0] == mass
    assert fs.evolve(Dxx, 0, [1], source=lambda x, t: 4 * x * record(t), bc=WALLS).mass()[0] == mass


def test_a_record_that_is_too_long_for_a_function_is_refused():
    x = np.linspace(0, 1, 250_000)
    record = fs.Samples(x, np.arange(x.size) % 2)
    with pytest.raises(ValueError, match=r"f holds a table .* as Samples"):
        fs.solve(-Dxx, lambda x: 2 * record(x))


def test_a_solution_inside_a_function():
    peak = fs.solve(1 - 1e-12 * Dxx, fs.PointMass(A), tol=1e-6)
    assert mass_of(lambda x: 1 * peak(x)) == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    ("source", "mass"),
    [
        (lambda x, t: 1 + box(x) * box(t, 0.4321, 1e-6), 2),
        (lambda x, t: np.exp(-(((x - A) * 1e5) ** 2) - ((t - 0.43) * 1e5) ** 2) * 1e10, np.pi),
        (lambda x, t: np.sin(2 * np.pi * (x - t)) + bell(x) * box(t, 0.4321, 1e-6), 1),
    ],
)
@pytest.mark.slow
def test_a_source_that_is_both_narrow_and_short(source, mass):
    assert fs.evolve(Dxx, 0, [1], source=source, bc=WALLS).mass() == pytest.approx([mass], rel=1e-6)


def test_a_narrow_source_that_moves_is_not_taken_for_none():
    with pytest.raises(fs.ToleranceError, match="jump that moves"):
        fs.evolve(Dxx, 0, [1], source=lambda x, t: box(x, 0.3 + 0.2 * t, 1e-5))


@pytest.mark.parametrize("exp", [np.exp, math.exp])
def test_a_second_load_far_out_on_the_line(exp):
    u = fs.solve(1 - Dxx, lambda x: exp(-(x**2)) + exp(-((x - 2000) ** 2)), domain=LINE)
    assert u([0, 2000]) == pytest.approx([SCREENED] * 2, rel=1e-8)


def test_a_second_plume_far_out_on_the_line():
    run = fs.evolve(Dxx, lambda x: box(x, 0, 1) + box(x, 300, 1), [100], domain=LINE)
    assert run.mass() == pytest.approx([2], rel=1e-5)


def test_a_narrow_well_far_out_on_the_line():
    op = -Dxx + (lambda x: -2 / np.cosh(x) ** 2 - 6 / np.cosh(x - 7313.0) ** 2)
    assert fs.eigs(op, 1, domain=LINE)[0] == pytest.approx([-4], rel=1e-8)


def test_a_narrow_feature_outside_the_domain():
    op = fs.FractionalLaplacian(0.5)
    u = fs.solve(op, 0, domain=(-1, 1), exterior=lambda x: bell(x, 30, 1e-4), tol=1e-6)
    assert u(0) == pytest.approx(1 / (30 * np.pi * math.sqrt(899)), rel=1e-6)


@pytest.mark.slow
def test_a_narrow_band_of_y():
    y = fs.solve_ivp(Dx, lambda t, y: np.where((y > 273.15) & (y < 273.25), 0.1, 10), (0, 20), 250)
    assert y(20) == pytest.approx(440.1, rel=1e-8)


@pytest.mark.slow
def test_a_band_that_is_narrower_than_the_tolerance():
    y = fs.solve_ivp(Dx, lambda t, y: 10 / (1 + bell(y, 273.2, 1e-3)), (0, 20), 250, tol=1e-4)
    assert y(20) == pytest.approx(449, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("band", [bell, box])
def test_a_narrow_band_of_u_in_time(band):
    def heating(u):
        return 10 / (1 + 0.1 * band(u, 273.2, 1e-2))

    run = fs.evolve(Dxx, 250, [20], bc=WALLS, nonlinear=heating, tol=1e-5)
    assert run[0](0.5) == pytest.approx(449.9, rel=1e-5)


def test_a_removable_singularity_in_y_is_no_band():
    y = fs.solve_ivp(Dx, lambda t, y: y / (1 - np.exp(-y)), (0, 1), -0.5)
    # t is the integral of (1 - exp(-y)) / y.
    time = special.exp1(y(1)) + np.log(y(1) / 0.5) + special.expi(0.5)
    assert time == pytest.approx(1, rel=1e-7)
    assert y.dofs < 300


def test_a_narrow_coefficient_of_a_nonlinear_term():
    u = fs.solve(-Dxx, 0, bc=(1, fs.Neumann()), nonlinear=lambda x, u: box(x, 0.5) * u**2)
    assert u(0.7) == pytest.approx(math.sqrt(3) - 1, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("index", range(2 * len(narrow.KINDS)))
def test_the_promise_is_kept(index):
    outcome = narrow.run(narrow.problem_at(index, seed=1))
    assert outcome.status == "met", str(outcome)
