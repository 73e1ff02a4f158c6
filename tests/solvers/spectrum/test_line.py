"""``eigs`` on the line and on half lines, against closed forms."""

import numpy as np
import pytest
from scipy.special import ai_zeros

import fracsem as fs

LINE, HALF_LINE = (-np.inf, np.inf), (0, np.inf)
Dx, Dxx, Laplacian = fs.Derivative(), fs.Derivative(2), fs.FractionalLaplacian


def well(states):
    """Pöschl and Teller's, with the values ``-(states - n)^2`` for whole ``n < states``."""
    return lambda x: -states * (states + 1) / np.cosh(x) ** 2


def test_the_oscillator_of_order_one_has_the_zeros_of_airy():
    values = fs.eigs(Laplacian(0.5) + np.square, 4, domain=LINE)[0]
    assert values == pytest.approx(np.sort(-np.concatenate(ai_zeros(2)[:2])), rel=1e-8)


@pytest.mark.parametrize(("centre", "length", "energy"), [(3000, 1, -1), (0, 2e-10, 3e-19)])
def test_a_well_may_lie_anywhere_in_any_unit(centre, length, energy):
    op = energy * (-(length**2) * Dxx + (lambda x: ((x - centre) / length) ** 2))
    values, modes = fs.eigs(op, 2, domain=LINE)
    assert values / energy == pytest.approx([1, 3], rel=1e-8)
    y = np.array([0, 1.5, 4, 1e9])
    ground = modes[0](centre + length * y) * length**0.5
    assert ground == pytest.approx(np.exp(-(y**2) / 2) / np.pi**0.25, abs=1e-8)


@pytest.mark.parametrize("shift", [0, 0.2, 2, -5])
@pytest.mark.parametrize("k", [1, 2])
def test_only_bound_states_are_returned_deepest_first(shift, k):
    values = fs.eigs(-Dxx + well(1.3) + shift, k, domain=LINE, tol=1e-6)[0]
    assert values == pytest.approx(shift - np.array([1.69, 0.09])[:k], rel=1e-6)


@pytest.mark.parametrize(
    ("op", "settings", "expected"),
    [
        (-Dxx + well(3), {}, [-9]),
        (Dxx - well(3), {}, [9, 4]),
        (-Dxx + well(3), {"weight": -2}, [4.5, 2]),
        (-Dxx + well(400), {}, [-(400**2), -(399**2)]),
        (-Dxx + well(3 + 0.3j), {}, [-((3 + 0.3j) ** 2), -((2 + 0.3j) ** 2)]),
        (-Dxx + Dx + well(3), {}, [-8.75, -3.75]),
        (-Dxx + np.square - 4.5, {}, [-3.5, -1.5, 0.5]),
        (Laplacian(0.5) + np.square - 4, {}, [-ai_zeros(1)[1][0] - 4]),
        (-Dxx - Dx @ (lambda x: 2 * x) + (lambda x: x) * Dx - 0.25, {}, [-1.25, -0.25]),
        (-Dxx + well(5), {"domain": HALF_LINE}, [-16, -4]),
        (-1e-30 * Dxx + (lambda x: well(5)(1e15 * x)), {"domain": HALF_LINE}, [-16]),
        (-Dxx + well(5), {"domain": (-np.inf, 0), "bc": (0, fs.Neumann())}, [-25, -9]),
        (
            -Dxx + (lambda x: well(2)(x - 30)),
            {"domain": HALF_LINE, "bc": (fs.Robin(7, 1), 0)},
            [-49, -4],
        ),
    ],
)
def test_the_deepest_come_first_for_any_operator(op, settings, expected):
    values = fs.eigs(op, len(expected), tol=1e-6, **{"domain": LINE} | settings)[0]
    assert values == pytest.approx(expected, rel=1e-6)


def test_between_two_ends_they_are_still_those_nearest_zero():
    assert fs.eigs(-Dxx - 9.5, 2, domain=(0, np.pi))[0] == pytest.approx([-0.5, -5.5], rel=1e-8)


def test_a_weak_well_binds_a_state_far_wider_than_itself():
    values = fs.eigs(-Dxx + well(0.01), 1, domain=LINE, tol=1e-5)[0]
    assert values == pytest.approx([-1e-4], rel=1e-5)


@pytest.mark.parametrize(
    ("op", "message"),
    [
        (-Dxx + well(2), "only 2 bound states"),
        (Laplacian(0.7) + 1, "no bound state .* starts at 1 "),
        (-Dxx + (lambda x: np.exp(-(x**2))), "no bound state"),
        (-Dxx - np.square, "falls without bound"),
        (-Dxx + np.cos + 2, "keeps oscillating"),
    ],
)
def test_the_states_of_a_box_are_never_passed_off_as_modes(op, message):
    with pytest.raises(ValueError, match=message):
        fs.eigs(op, 3, domain=LINE, tol=1e-4)


@pytest.mark.parametrize("shift", [0, 2])
def test_hydrogen(shift):
    values = fs.eigs(-Dxx - (lambda x: 2 / x) + shift, 3, domain=HALF_LINE, tol=1e-6)[0]
    assert values == pytest.approx(shift - 1 / np.array([1, 4, 9]), rel=1e-6)


@pytest.mark.slow
def test_an_attraction_below_hardys_limit_lowers_the_values():
    op = -Dxx + (lambda x: x**2 - 0.09 / x**2 - 5)
    assert fs.eigs(op, 2, domain=HALF_LINE, tol=1e-4)[0] == pytest.approx([-2.2, 1.8], rel=1e-4)


def test_a_fall_to_the_centre_has_no_deepest_state():
    with pytest.raises(ValueError, match="none is the deepest"):
        fs.eigs(-Dxx - (lambda x: 2 / x**2), 1, domain=HALF_LINE)


@pytest.mark.slow
def test_morse_has_a_wall_on_one_side_and_a_continuum_on_the_other():
    values = fs.eigs(-Dxx + (lambda x: 25 * (1 - np.exp(-x)) ** 2), 5, domain=LINE)[0]
    assert values == pytest.approx(25 - (4.5 - np.arange(5)) ** 2, rel=1e-8)


def test_an_end_can_bind_a_state():
    values = fs.eigs(-Dxx, 1, domain=HALF_LINE, bc=(fs.Robin(3, 1), 0))[0]
    assert values == pytest.approx([-9], rel=1e-8)


def test_a_weight_that_decays_confines():
    values = fs.eigs(1 - Dxx, 3, domain=LINE, weight=lambda x: np.cosh(x) ** -2, tol=1e-6)[0]
    assert values == pytest.approx([2, 6, 12], rel=1e-6)


@pytest.mark.parametrize(
    ("op", "expected"),
    [
        (-Dxx + (lambda x: 1j * x**2), np.array([1, 3]) * 1j**0.5),
        (Dxx + Dx @ (lambda x: x) - 1, [-1, -2]),
    ],
)
def test_absorption_and_drift_confine_too(op, expected):
    assert fs.eigs(op, 2, domain=LINE, tol=1e-6)[0] == pytest.approx(expected, rel=1e-6)
