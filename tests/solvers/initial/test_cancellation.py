"""Components that are zero but for rounding, beside those that are truly small."""

import numpy as np
import pytest
from scipy.special import erfcx

import fracsem as fs

C, D = fs.Caputo, fs.Derivative
T = np.linspace(0, 5, 21)
DECAYS = [(D(), np.exp(-T)), (C(0.5), erfcx(T**0.5))]


def second_differences(y):
    return np.diff(y, 2, axis=0, prepend=0, append=0)


@pytest.mark.parametrize(("op", "decay"), DECAYS)
@pytest.mark.parametrize(
    "rate",
    [
        lambda y: y[0] - y[1],
        lambda y: 1e4 * (y[0] - y[1]),
        lambda y: 0.1 * y[0] * 3 - 0.3 * y[0],
    ],
)
def test_a_component_that_is_only_rounding(op, decay, rate):
    y = fs.solve_ivp(op, lambda t, y: [-y[0], -y[1], rate(y)], (0, 5), [1, 1, 0])
    assert y[0](T) == pytest.approx(decay, abs=1e-8)
    assert abs(y[2](T)).max() < 1e-9
    assert y[2].error_estimate <= 1e-8


@pytest.mark.parametrize("tol", [1e-3, 1e-8, 1e-11])
@pytest.mark.parametrize(("op", "decay"), DECAYS)
def test_the_middle_of_an_odd_chain(op, decay, tol):
    mode, rate = np.sin(np.arange(1, 12) * np.pi / 6), 2 - 3**0.5
    y = fs.solve_ivp(op, lambda t, y: second_differences(y) / rate, (0, 5), mode, tol=tol)
    assert np.array([each(T) for each in y]) == pytest.approx(np.outer(mode, decay), abs=tol)


def test_a_component_that_only_such_a_one_drives():
    """The middle mass of a chain of springs has neither a speed nor a displacement."""
    mode = np.sin(np.arange(1, 6) * np.pi / 3)

    def f(t, u):
        return np.concatenate([u[5:], second_differences(u[:5])])

    u, t = fs.solve_ivp(D(), f, (0, 50), [*mode, *(0 * mode)]), 10 * T
    assert np.array([x(t) for x in u[:5]]) == pytest.approx(np.outer(mode, np.cos(t)), abs=1e-8)


def test_the_drift_of_an_invariant(tmp_path):
    def f(t, y):
        return [y[1], -y[0], y[0] ** 2 + y[1] ** 2 - 1]

    drift = fs.solve_ivp(D(), f, (0, 50), [1, 0, 0])[2]
    drift.save(tmp_path / "drift.npz")
    assert abs(fs.load(tmp_path / "drift.npz")(10 * T)).max() < 1e-9


@pytest.mark.parametrize("size", [1e-12, 1e-30])
def test_a_small_component_keeps_its_own_digits(size):
    def f(t, y):
        return [-y[0], -2 * y[1], size * (y[0] - y[1]), 1e6 * (size * y[0] - y[3])]

    y = fs.solve_ivp(D(), f, (0, 5), [1, 1, 0, 0])
    t = np.append(T, np.geomspace(1e-8, 1e-4, 9))
    assert y[2](t) / size == pytest.approx(np.expm1(-t) ** 2 / 2, abs=5e-9)
    assert y[3](t) / size == pytest.approx((np.exp(-t) - np.exp(-1e6 * t)) / (1 - 1e-6), abs=1e-8)


@pytest.mark.parametrize("tol", [1e-4, 1e-8, 1e-11])
def test_a_switch_does_not_make_a_small_component_pass_for_zero(tol):
    def f(t, y):
        return [-y[0], 1e-20 * (1 + (y[0] < 0.5) * np.cos(9 * t))]

    on = np.maximum(T, np.log(2))
    exact = T + (np.sin(9 * on) - np.sin(9 * on[0])) / 9
    y = fs.solve_ivp(D(), f, (0, 5), [1, 0], tol=tol)[1]
    assert y(T) * 1e20 == pytest.approx(exact, abs=5 * tol)


def test_a_small_difference_is_not_taken_for_zero():
    def solved(tol):
        return fs.solve_ivp(
            D(), lambda t, y: [-y[0], -y[1], y[0] - y[1]], (0, 5), [1 + 2**-33, 1, 0], tol=tol
        )

    with pytest.raises(fs.ToleranceError, match=r"rounding in component 2.*ask for tol"):
        solved(1e-8)
    assert solved(1e-4)[2](T) * 2**33 == pytest.approx(-np.expm1(-T), abs=1e-4)


@pytest.mark.parametrize("tol", [1e-3, 1e-8])
@pytest.mark.parametrize("op", [D(), C(0.8)])
def test_an_instability_out_of_rounding_is_not_followed(op, tol):
    """The last component is zero, but starts at 6e-17 in floats, and any seed grows to 1."""

    def f(t, y):
        return [0 * y[0], 0 * y[1], (y[0] + y[1]) + y[2] - y[2] ** 3]

    with pytest.raises(fs.ToleranceError, match="unstable state"):
        fs.solve_ivp(op, f, (0, 100), [1, -1, np.cos(np.pi / 2)], tol=tol)


def test_a_pendulum_on_its_head_does_not_fall_by_rounding():
    with pytest.raises(fs.ToleranceError, match="unstable state"):
        fs.solve_ivp(D(), lambda t, y: -0.5957 * np.sin(y), (0, 58.08), np.pi, tol=1e-4)
    assert fs.solve_ivp(D(), lambda t, y: y * (y - 1), (0, 100), 1)(100) == 1
