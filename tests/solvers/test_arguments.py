"""What every solver does with its domain and with the functions that it is given."""

import numpy as np
import pytest
from scipy import special

import fracsem as fs

HEAT = fs.Derivative(2)
WIDE = fs.Samples([0, 200], [2, 2])
X = np.concatenate([[2e-8], np.linspace(0.01, 0.99, 15), [1 - 2e-8]])


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("f", lambda **domain: fs.solve(HEAT, WIDE, **domain)),
        ("f", lambda **domain: fs.solve(HEAT, fs.solve(HEAT, 1, domain=(-1, 1)), **domain)),
        ("a coefficient", lambda **domain: fs.solve(HEAT - WIDE, 1, **domain)),
        ("weight", lambda **domain: fs.eigs(HEAT, 1, weight=WIDE, **domain)[1][0]),
        ("u0", lambda **domain: fs.evolve(HEAT, WIDE, [0.1], **domain)[0]),
        ("source", lambda **domain: fs.evolve(HEAT, 0, [0.1], source=WIDE, **domain)[0]),
    ],
)
def test_data_that_a_default_domain_cuts_off_give_a_warning(name, call):
    with pytest.warns(UserWarning, match=f"^{name} is given on.*domain was left out") as caught:
        u = call()
    assert caught[0].filename == __file__
    assert u(0.5) == call(domain=(0, 1))(0.5)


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
