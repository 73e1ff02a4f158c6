"""What ``solve_ivp`` refuses, and what it hands over when it cannot finish."""

import math
import re

import numpy as np
import pytest

import fracsem as fs

C, D, Integral = fs.Caputo, fs.Derivative, fs.Integral


def refused(*arguments, match, **settings):
    with pytest.raises(fs.ToleranceError, match=match) as caught:
        fs.solve_ivp(*arguments, **settings)
    return caught.value


@pytest.mark.parametrize(
    ("f", "y0", "time", "exact"),
    [
        (lambda t, y: y**2, 0.5, 2, lambda t: 1 / (2 - t)),
        (lambda t, y: math.exp(y), 0, 1, lambda t: -np.log(1 - t)),
        (lambda t, y: (1.5 - t) ** -2, 2 / 3, 1.5, lambda t: 1 / (1.5 - t)),
    ],
)
def test_a_blow_up_says_when_and_carries_the_solution(f, y0, time, exact):
    error = refused(D(), f, (0, 3), y0, match="blows up")
    said = float(re.search(r"at t = ([\d.]+)", str(error))[1])
    assert [said, error.solution.domain[1]] == pytest.approx([time, time], abs=1e-6)
    assert error.solution(0.9 * time) == pytest.approx(exact(0.9 * time), rel=1e-8)


def test_no_element_steps_over_a_blow_up():
    """Far from the root, ``exp`` is so steep that any error could pass for rounding."""
    error = refused(C(0.5), lambda t, y: np.exp(y), (0, 20), 0, match="blows up")
    assert error.solution(error.solution.domain[1]) > 10


def test_a_fractional_blow_up_in_a_system():
    """``C^0.5 y = y^2`` ends like ``1 / sqrt(pi (T - t))``."""
    error = refused(C(0.5), lambda t, u: [u[0] ** 2, -u[1]], (0, 1), [1, 1], match="blows up")
    y, _ = error.solution
    t = y.domain[1] - 1e-4
    assert (y(t) / y(t - 3e-4)) == pytest.approx(2, rel=0.05)


def test_growth_beyond_floats():
    error = refused(D(), lambda t, y: y, (0, 1000), 1e240, match="outgrows floats", tol=1e-6)
    assert error.solution(100) == pytest.approx(1e240 * math.exp(100), rel=1e-6)


@pytest.mark.slow
def test_a_solution_that_ends_with_an_infinite_slope():
    error = refused(D(), lambda t, y: -1 / y, (0, 1), 1, match=r"continued past t = 0\.(5|49999)")
    assert error.solution(0.32) == pytest.approx(0.6, abs=1e-8)


def test_amplified_rounding_is_not_passed_off_as_an_answer():
    error = refused(D(), lambda t, y: 9 * (y - t) + 1, (0, 10), 0, match="small errors grow")
    end = error.solution.domain[1]
    assert 1 < end < 3
    assert error.solution(end) == pytest.approx(end, rel=1e-8)


@pytest.mark.slow
def test_chaos_carries_the_part_that_meets_tol():
    def lorenz(t, u):
        return [10 * (u[1] - u[0]), u[0] * (28 - u[2]) - u[1], u[0] * u[1] - 8 / 3 * u[2]]

    x, _, _ = refused(D(), lorenz, (0, 1e4), [-8, 7, 27], match="chaos").solution
    assert 5 < x.domain[1] < 40
    assert x.error_estimate <= 1e-8


def test_a_tolerance_below_rounding():
    error = refused(C(0.5), 1, (0, 1), 0, match="level of rounding", tol=1e-17)
    assert error.solution(1) == pytest.approx(2 / math.sqrt(math.pi), abs=1e-14)


def test_a_pole_that_floats_cannot_follow():
    refused(D(), lambda t, y: abs(t - 1) ** -0.8, (0, 2), 0, match="floats in t")
    refused(D(), lambda t, y: abs(t - 1) ** -0.95, (0, 2), 0, match="floats in t", tol=1e-3)


@pytest.mark.slow
def test_sliding_along_a_jump_in_y():
    error = refused(
        D(), lambda t, y: -np.sign(y), (0, 2), 1, match=r"past t = (1|0\.9999)", tol=1e-6
    )
    assert error.solution(0.5) == pytest.approx(0.5)


BAD = [
    ({"f": lambda t, y: [1, 2]}, ValueError, r"expected shape \(1,\), got \(2,\)"),
    ({"y0": [1, 2], "f": lambda t, y: -y[0]}, ValueError, r"expected shape \(2,\), got \(\)"),
    ({"y0": [1, 2], "f": lambda t, y: [y[2], y[0]]}, TypeError, "out of bounds"),
    ({"f": lambda z: z}, TypeError, "function of t and y"),
    ({"f": lambda t, y: None}, TypeError, "returned None"),
    ({"f": C(0.5)}, TypeError, "a number, Samples"),
    ({"f": "y"}, TypeError, "f must be a function"),
    ({"f": fs.PointMass(0.5)}, TypeError, "f must be a function"),
    ({"f": lambda t, y: np.nan if t > 0.6 else -y}, ValueError, r"returned nan at t = 0\.6,"),
    ({"f": lambda t, y: math.sqrt(-y)}, ValueError, r"raised ValueError: \w.* at t = "),
    ({"f": lambda t, y: t**-0.7}, ValueError, "y is unbounded"),
    ({"f": fs.Samples([0, 0.5], [1, 2])}, ValueError, "cover"),
    ({"derivatives": [0]}, ValueError, "too many initial values"),
    ({"op": C(2), "derivatives": [1, 2]}, ValueError, "too many initial values"),
    ({"op": [C(1.5), C(0.5)], "y0": [1, 1], "derivatives": [[1, 1]]}, ValueError, "component 1"),
    ({"op": [C(0.5), C(0.5)]}, ValueError, "one for each"),
    ({"op": 0.5}, TypeError, "op must be an operator"),
    ({"op": C(0.5, "right")}, ValueError, "right-sided"),
    ({"op": D() + Integral(0.5, "right")}, ValueError, "right-sided"),
    ({"op": fs.FractionalLaplacian(0.3)}, ValueError, "two-sided"),
    ({"op": fs.RiemannLiouville(0.5)}, ValueError, "takes no value of y"),
    ({"op": D() @ C(0.5)}, ValueError, "conservation form"),
    ({"op": Integral(0.5) + 1}, ValueError, "must hold a Caputo or Derivative"),
    ({"op": (lambda t: t - 0.3) * C(0.5)}, ValueError, r"vanishes near t = 0\.3"),
    ({"op": (lambda t: t) * D() + 1}, ValueError, "vanishes near t = "),
    ({"t_span": (1, 0)}, ValueError, "start < end"),
    ({"t_span": np.linspace(0, 1, 5)}, ValueError, "must be a pair"),
    ({"t_span": (0, np.inf)}, ValueError, "t_span must be finite"),
    ({"y0": []}, ValueError, "y0 must hold"),
    ({"y0": [1, np.nan]}, ValueError, r"y0\[1\] must be finite"),
    ({"y0": None}, TypeError, "y0 must be a number or a list"),
    ({"jac": lambda t, y: [1, 2]}, ValueError, r"expected shape \(1, 1\)"),
    ({"jac": lambda z: 1}, TypeError, "jac must be a function of t and y"),
    ({"f": 1, "jac": 1}, ValueError, "leave jac out"),
    ({"breakpoints": [2]}, ValueError, "breakpoints must lie"),
    ({"tol": 0}, ValueError, "tol must satisfy"),
]


@pytest.mark.parametrize(("change", "kind", "message"), BAD, ids=[case[2] for case in BAD])
def test_bad_input_is_named(change, kind, message):
    good = {"op": C(0.5), "f": lambda t, y: -y, "t_span": (0, 1), "y0": 1}
    with pytest.raises(kind, match=message):
        fs.solve_ivp(**good | change)
