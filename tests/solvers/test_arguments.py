"""What every solver does with its domain and with the functions that it is given."""

import numpy as np
import pytest
from scipy import special

import fracsem as fs

HEAT = fs.Derivative(2)
WIDE = fs.Samples([0, 200], [2, 2])
X = np.concatenate([[2e-8], np.linspace(0.01, 0.99, 15), [1 - 2e-8]])


def _parabola(x):
    """It has ``u'' = 2``, and is zero at 0 and 200."""
    return x * (x - 200)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: fs.solve(HEAT, WIDE), _parabola(50)),
        (lambda: fs.solve(WIDE * HEAT, 4), _parabola(50)),
        (lambda: fs.solve(fs.Derivative() @ (WIDE * fs.Derivative()), 4), _parabola(50)),
        (lambda: fs.solve(HEAT, 2, nonlinear=lambda x, u: 0 * u, guess=WIDE), _parabola(50)),
        (lambda: fs.solve(HEAT, fs.solve(HEAT, 0, domain=(0, 200), bc=(2, 2))), _parabola(50)),
        (lambda: fs.eigs(HEAT, 1, weight=WIDE)[1][0], 0.05),
        (lambda: fs.evolve(HEAT, WIDE, [1])[0], 2),
        (lambda: fs.evolve(HEAT, 0, [1], source=WIDE)[0], 2),
        (lambda: fs.apply(WIDE * HEAT, _parabola), 4),
    ],
)
def test_a_domain_that_is_left_out_is_that_of_the_data(call, expected):
    u = call()
    assert u.domain == (0, 200)
    assert u(50) == pytest.approx(expected, rel=1e-5)


def test_a_solution_on_the_line_brings_the_line():
    """``(1 - d^2/dx^2)^2 u`` is twice a unit mass at 0 for ``u = (1 + |x|) exp(-|x|) / 2``."""
    load = fs.solve(1 - HEAT, fs.PointMass(0, 2), domain=(-np.inf, np.inf))
    assert fs.solve(1 - HEAT, load)(-3) == pytest.approx(2 * np.exp(-3), abs=1e-7)


def test_data_that_disagree_ask_for_a_domain_that_works():
    op = fs.Samples([-50, 100], [1, 1]) * HEAT
    with pytest.raises(ValueError, match=r"f is given on .* a coeff.* domain=\(0.0, 100.0\)"):
        fs.solve(op, WIDE)
    assert fs.solve(op, WIDE, domain=(0, 100))(50) == pytest.approx(-2500)
    with pytest.raises(ValueError, match="no interval in common"):
        fs.evolve(HEAT, WIDE, [1], source=fs.Samples([300, 400], [1, 1]))


def test_ends_that_differ_by_rounding_agree():
    short = fs.Samples([0, np.nextafter(200, 0)], [1, 1])
    u = fs.solve(short * HEAT, WIDE, breakpoints=[200])
    assert u([50, 200]) == pytest.approx([_parabola(50), 0], abs=1e-6)


def test_data_outside_the_domain_or_in_time_do_not_set_it():
    assert fs.evolve(HEAT, 2, [1], bc=(WIDE, WIDE)).domain == (0, 1)
    outside = fs.Samples([-5, 5], [1, 1])
    assert fs.solve(fs.FractionalLaplacian(0.5), 0, exterior=outside).domain == (0, 1)


def test_an_explicit_unit_interval_may_not_contradict_a_scheme():
    scheme = fs.Scheme(fs.Mesh.uniform(2, (0, 2)), 2)
    assert fs.solve(HEAT, WIDE, scheme=scheme)(1) == pytest.approx(-1)
    with pytest.raises(ValueError, match="differs from that of the scheme"):
        fs.solve(HEAT, 2, domain=(0, 1), scheme=scheme)


@pytest.mark.parametrize("reduction", [np.max, np.min, np.argmax, np.sum, np.imag])
def test_numpy_does_not_take_a_function_for_its_values(reduction):
    u = fs.solve(HEAT, 1)
    for function in (u, WIDE, fs.Evolution([0], [u])):
        with pytest.raises(TypeError, match="evaluate it first"):
            reduction(function)
    assert np.array([u, u])[np.ndim(u)] is u


def test_a_poly1d_is_a_coefficient_wherever_it_stands():
    p, drift = np.poly1d([1, 0, 2]), fs.Derivative()

    def load(x):
        return -2 * p(x) + p(x) * (1 - 2 * x) - x * (1 - x)

    for op in (
        p * HEAT + p * drift - 1,
        p * (HEAT + drift) - 1,
        -1 + p * HEAT + drift + (p - 1) * drift,
    ):
        assert fs.solve(op, load)(X) == pytest.approx(X * (1 - X), abs=1e-9)
    assert fs.solve(p + HEAT, 1)(X) == pytest.approx(fs.solve(HEAT + p, 1)(X), abs=1e-12)


@pytest.mark.parametrize("tol", [1e-6, 1e-10])
def test_a_special_function_that_overflows_beside_its_poles(tol):
    def load(x):
        return 1.2741859432918647 * special.hyp2f1(1.25, 0.05, 0.5, x * x)

    u, x = fs.solve(fs.FractionalLaplacian(0.75), load, domain=(-1, 1), tol=tol), 2 * X - 1
    assert u(x) == pytest.approx(((1 - x) * (1 + x)) ** 0.7, abs=tol)


@pytest.mark.parametrize("marks", [(), [0.3]])
def test_a_function_that_overflows_around_a_pole_inside(marks):
    def load(x):
        return np.where(abs(x - 0.3) < 1e-13, np.inf, 0.75 * abs(x - 0.3) ** -0.5)

    u = fs.solve(HEAT, load, bc=(0.3**1.5, 0.7**1.5), breakpoints=marks)
    assert u(X) == pytest.approx(abs(X - 0.3) ** 1.5, abs=1e-8)


def test_a_coefficient_that_overflows_beside_an_end():
    def potential(x):
        return np.where(x < 1e-13, np.inf, x**-0.5)

    u = fs.solve(HEAT - potential, lambda x: -2 - x**0.5 * (1 - x))
    assert u(X) == pytest.approx(X * (1 - X), abs=1e-9)


def test_a_potential_that_is_not_integrable_needs_a_zero_end():
    op = fs.RiemannLiouville(1.6, "right") - (lambda x: 1 / (1 - x))
    u = fs.solve(op, lambda x: 2 * (1 - x) ** 0.4 / special.gamma(1.4) - (1 - x), bc=(1, 0))
    assert u(X) == pytest.approx((1 - X) ** 2, abs=1e-8)
    with pytest.raises(ValueError, match=r"not integrable.*unless bc is zero"):
        fs.solve(HEAT - (lambda x: 1 / x), 1, bc=(1, 0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("f", lambda wave: fs.solve(HEAT, wave)),
        ("a coefficient", lambda wave: fs.eigs(HEAT + wave, 1)),
        ("u0", lambda wave: fs.evolve(HEAT, wave, 1)),
        ("source", lambda wave: fs.evolve(HEAT, 0, 1, source=wave)),
        ("bc", lambda wave: fs.evolve(HEAT, 0, 1, bc=(wave, 0))),
    ],
)
def test_data_too_fast_to_resolve_are_blamed(name, call):
    with pytest.raises(fs.ToleranceError, match=f"{name} is noisy, or varies too fast"):
        call(lambda x: np.sin(1e7 * x))
