"""``time_operator`` and ``velocity``, against inverse Laplace transforms by mpmath."""

from math import gamma

import mpmath as mp
import numpy as np
import pytest
from scipy.special import erfcx

import fracsem as fs

C, D, DT, HEAT = fs.Caputo, fs.RiemannLiouville, fs.Derivative(), fs.Derivative(2)
X = np.linspace(0, 1, 33)


def sine(x):
    return np.sin(np.pi * x)


def inverse(transform, times):
    with mp.workdps(40):
        return [float(mp.invertlaplace(transform, t, degree=90)) for t in times]


def assert_amplitudes(result, known, tol):
    for u, amplitude in zip(result, known, strict=True):
        error = abs(u(X) / amplitude - sine(X)).max()
        assert error <= max(3 * u.error_estimate, 1e-12)
        assert u.error_estimate <= tol


@pytest.mark.parametrize(
    ("time_operator", "op", "u0", "source", "known"),
    [
        (C(0.5), D(1.5), 1, 0, 0.204319888108),
        (DT + C(0.5), D(1.5), 1, 0, 0.346753790290),
        (C(1.3), D(1.8), 0, 1, 0.185384360461),
    ],
    ids=["subdiffusion", "mobile-immobile", "diffusion-wave"],
)
def test_solutions_with_the_power_at_the_base_point(time_operator, op, u0, source, known):
    result = fs.evolve(op, u0, [0.5], source=source, time_operator=time_operator, tol=1e-9)
    assert result[0](0.5) == pytest.approx(known, abs=3e-10)


def test_from_the_start_to_the_tail_twenty_decades_later():
    times = np.geomspace(1e-10, 1e10, 41)
    result = fs.evolve(HEAT, sine, times, time_operator=C(0.5), tol=1e-8)
    assert_amplitudes(result, erfcx(np.pi**2 * np.sqrt(times)), 1e-8)


@pytest.mark.parametrize(
    "terms",
    [{0.23: 1}, {1.6: 1}, {1: 1, 0.7: 3}, {1.8: 2, 0.3: 40}, {2: 1, 1: 1, 0.5: 0.2}],
    ids=str,
)
def test_sums_of_orders_with_a_velocity(terms):
    time_operator = sum((c * C(b) for b, c in terms.items()), 0 * DT)
    speed, times = 2.0 * (max(terms) > 1), [0.01, 0.4, 2.5]

    def transform(z):
        data = sum(c * z ** (b - 1) * (1 + speed / z * (b > 1)) for b, c in terms.items())
        return data / (sum(c * z**b for b, c in terms.items()) + mp.pi**2)

    result = fs.evolve(
        HEAT, sine, times, time_operator=time_operator, velocity=lambda x: speed * sine(x)
    )
    assert_amplitudes(result, inverse(transform, times), 1e-6)


def test_a_loose_tolerance_where_the_sum_over_the_contour_cancels():
    start = fs.Samples([0, 0.2, 0.35, 0.7, 1], [1.1, 1.3, 0.7, 1.9, 0.6])
    options = {"time_operator": DT + 0.1 * C(0.88), "times": np.linspace(0.05, 14, 30)}
    loose, tight = (fs.evolve(D(1.77), start, tol=tol, **options) for tol in (1e-3, 1e-7))
    assert loose.breakthrough(0.4) / tight.breakthrough(0.4) == pytest.approx(1, abs=1e-3)


def test_growth_with_memory():
    times = [0.1, 3]
    result = fs.evolve(HEAT + np.pi**2 + 2, sine, times, time_operator=C(0.5))
    assert_amplitudes(result, erfcx(-2 * np.sqrt(times)), 1e-6)


def test_the_wave_equation():
    times = np.array([0.3, 1.3, 20.2])
    result = fs.evolve(HEAT, sine, times, time_operator=HEAT, velocity=sine)
    assert_amplitudes(result, np.cos(np.pi * times) + np.sin(np.pi * times) / np.pi, 1e-6)


def test_a_faint_short_wave_that_nothing_damps_is_kept():
    def u(x, t=0):
        return sum(
            a * np.sin(k * np.pi * x) * np.cos(k * np.pi * t) for a, k in ((1, 1), (1e-4, 31))
        )

    assert fs.evolve(HEAT, u, [1.7], time_operator=HEAT)[0](X) == pytest.approx(u(X, 1.7), abs=6e-7)


def test_a_complex_factor_in_time():
    result = fs.evolve(-HEAT, sine, [0.7], source=0, time_operator=1j * DT)
    assert result[0](X) == pytest.approx(np.exp(-0.7j * np.pi**2) * sine(X), abs=1e-6)


def test_a_switched_source_in_physical_units():
    length, rate, order, stop = 300.0, 2e-4, 0.6, 4e5

    def on(t):
        return inverse(lambda z: 1 / z / (5 * z**order + rate), [t])[0]

    result = fs.evolve(
        rate * (length / np.pi) ** 2 * HEAT,
        0,
        [1e5, stop, 1e7],
        source=lambda x, t: sine(x / length) * (t < stop),
        domain=(0, length),
        time_operator=5 * C(order),
    )
    known = [on(1e5), on(stop), on(1e7) - on(1e7 - stop)]
    assert result.breakthrough(length / 2) == pytest.approx(known, rel=1e-6)


def test_data_that_are_singular_at_the_start():
    def source(x, t):
        return gamma(1.2) / gamma(0.8) * t**-0.2 * x**0.7 * (1 + x) - t**0.2 * gamma(2.7)

    times, bc = [1e-3, 2], (0, lambda t: 2 * t**0.2)
    result = fs.evolve(D(1.7), 0, times, source=source, bc=bc, time_operator=C(0.4))
    for t, u in zip(times, result, strict=True):
        assert u(X) == pytest.approx(t**0.2 * X**0.7 * (1 + X), abs=2e-6 * t**0.2)


def test_a_point_mass_keeps_its_kink():
    def transform(z):
        root = z**0.35
        return z**-0.3 * mp.sinh(0.3 * root) * mp.sinh(0.5 * root) / (root * mp.sinh(root))

    times = [1e-2, 1, 1e4]
    result = fs.evolve(HEAT, fs.PointMass(0.3), times, time_operator=C(0.7), tol=1e-8)
    assert result.breakthrough(0.5) == pytest.approx(inverse(transform, times), rel=5e-8)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"time_operator": C(1.6)}, ValueError, "ill posed.*above 1.5"),
        ({"op": HEAT, "time_operator": -C(0.5)}, ValueError, "backward diffusion"),
        ({"time_operator": D(0.5)}, ValueError, "time_operator must be a sum of left Caputo"),
        ({"time_operator": np.exp * C(0.5)}, ValueError, "constant"),
        ({"time_operator": DT + 1}, ValueError, "move c u into op"),
        ({"time_operator": DT - C(0.5)}, ValueError, "one sign"),
        ({"time_operator": DT - DT}, ValueError, "order"),
        ({"time_operator": 0.5}, TypeError, "such as Caputo"),
        ({"velocity": 1}, ValueError, "velocity needs"),
        ({"time_operator": C(1.2), "velocity": "fast"}, TypeError, "velocity"),
        ({"op": HEAT, "time_operator": HEAT}, fs.ToleranceError, "stays discontinuous"),
        (
            {"op": -fs.FractionalLaplacian(0.4), "u0": fs.PointMass(0.5), "time_operator": C(0.5)},
            ValueError,
            "unbounded",
        ),
    ],
)
def test_refusals_give_the_reason(changes, error, message):
    with pytest.raises(error, match=message):
        fs.evolve(**{"op": D(1.5), "u0": 1, "times": [1]} | changes)
