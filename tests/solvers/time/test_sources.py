"""Sources of every signature, short events, and errors that outgrow the solution."""

from functools import partial

import numpy as np
import pytest
from scipy import interpolate, special, stats

import fracsem as fs

HEAT, X = fs.Derivative(2), np.linspace(0, 1, 41)


@pytest.mark.parametrize(
    "source",
    [
        interpolate.CubicSpline(X, X * (1 - X)),
        interpolate.make_interp_spline(X, X * (1 - X)),
        np.poly1d([-1, 1, 0]),
        np.vectorize(lambda x: x * (1 - x)),
        partial(lambda x, scale: scale * x * (1 - x), scale=1),
        lambda x, scale=1: scale * x * (1 - x),
        lambda *given: (lambda x: x * (1 - x))(*given),
        lambda x, *shape: stats.beta.pdf(x, 2, 2, *shape) / 6,
    ],
)
def test_a_function_that_needs_one_argument_is_steady(source):
    assert fs.evolve(HEAT, 0, [1.5], source=source)[0](0.5) == pytest.approx(5 / 192, rel=2e-6)


@pytest.mark.parametrize(
    "source", [lambda x, t=0: x**2 - 2 * t, lambda x, *rest: x**2 - 2 * rest[0]], ids=["t", "rest"]
)
def test_an_optional_time_is_still_passed(source):
    result = fs.evolve(HEAT, 0, [0.5], source=source, bc=(0, lambda t: t), tol=1e-3)
    assert result[0](0.5) == pytest.approx(0.125, abs=1e-3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"source": lambda x, y, t: 1}, "source must be a function of x and t"),
        ({"source": lambda: 1}, "source must be a function of x and t"),
        ({"bc": (lambda x, t: 1, 0)}, "bc must be a function of t alone"),
        ({"u0": np.add}, "u0 must be a function of x alone"),
        ({"op": HEAT + (lambda x, k: 1)}, "a coefficient must be a function of x alone"),
    ],
)
def test_a_function_with_the_wrong_arguments_is_named(given, message):
    with pytest.raises(TypeError, match=message):
        fs.evolve(**{"op": HEAT, "u0": 0, "times": [1]} | given)


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "marks"), [(28_000, ()), (27_210, [27_200, 27_210])])
def test_a_short_injection_between_marked_places(stop, marks):
    def source(x, t):
        return 1.0 * ((x > 1000) & (x < 1001)) * (27_200 < t < stop)

    places = {"domain": (0, 5000), "breakpoints": [1000, 1001]}
    result = fs.evolve(1e-3 * HEAT, 0, [1e5], source=source, time_breakpoints=marks, **places)
    assert result.mass() == pytest.approx([stop - 27_200], rel=1e-6)


@pytest.mark.parametrize(
    ("times", "marks"), [([1e-3, 1e5], ()), ([1e-3], [2e-4])], ids=["early", "marked"]
)
def test_a_short_pulse_at_an_end(times, marks):
    start, stop = 2e-4, 2e-4 + (1e-8 if marks else 1e-4)
    inlet = lambda t: 1.0 * (start < t < stop)  # noqa: E731
    known = -np.diff(special.erfc(X / 2 / np.sqrt(1e-3 - np.array([[start], [stop]]))), axis=0)[0]
    atol = 1e-4 * known.max()
    result = fs.evolve(HEAT, 0, times, bc=(inlet, 0), time_breakpoints=marks, tol=1e-4, atol=atol)
    assert result[0](X) == pytest.approx(known, abs=atol)


def test_backward_diffusion_between_marked_places_is_seen():
    op = (lambda x: np.where(abs(x - 0.3) < 1e-5, -1, 1)) * HEAT
    with pytest.raises(ValueError, match="backward diffusion"):
        fs.evolve(op, 1, [1], breakpoints=[0.29999, 0.30001])


def test_bad_time_breakpoints():
    with pytest.raises(ValueError, match="time_breakpoints must lie in"):
        fs.evolve(HEAT, 1, [1], time_breakpoints=[-1])


def test_rounding_that_a_growing_mode_amplifies_is_counted():
    def error(result):
        known = np.sin(2 * np.pi * X) * np.exp((50 - 4 * np.pi**2) * result.times[0])
        return abs(result[0](X) - known).max() / abs(known).max()

    early = fs.evolve(HEAT + 50, lambda x: np.sin(2 * np.pi * x), [0.5])
    assert error(early) <= early.error_estimate <= 1e-6
    with pytest.raises(fs.ToleranceError, match="grows faster than the solution") as caught:
        fs.evolve(HEAT + 50, lambda x: np.sin(2 * np.pi * x), [0.7])
    assert error(caught.value.solution) <= caught.value.solution.error_estimate


def test_a_faint_growing_mode_under_a_steady_one_is_followed():
    def u(x, t=0):
        return np.sin(2 * np.pi * x) + 1e-7 * np.exp(3 * np.pi**2 * t) * np.sin(np.pi * x)

    assert fs.evolve(HEAT + 4 * np.pi**2, u, [3])[0](X) == pytest.approx(
        u(X, 3), abs=1e-6 * u(0.5, 3)
    )
