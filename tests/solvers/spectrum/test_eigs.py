"""Eigenvalues and modes, with none spurious or missed."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import linalg, optimize, special

import fracsem as fs
from validation.mittag_leffler import mittag_leffler, mp

NEAR = np.geomspace(1.01e-8, 1e-2, 4)
X = np.concatenate([NEAR, np.linspace(0.037, 0.961, 11), 1 - NEAR])
N = np.arange(1, 7)
FREE = -fs.Derivative(2)


def distance(mode, shape):
    """From the nearest multiple of ``shape``, relative to the mode's largest value."""
    return abs(mode - shape * np.vdot(shape, mode) / np.vdot(shape, shape)).max() / abs(mode).max()


def zeros_within(radius, function):
    """By the argument principle on a half circle, for a function real on the real axis."""

    def phase(angle):
        return complex(mp.sign(function(radius * mp.expj(angle))))

    def turn(low, high):
        angle = np.angle(high[1] / low[1])
        if abs(angle) < 1.5:
            return angle
        middle = (low[0] + high[0]) / 2
        middle = middle, phase(middle)
        return turn(low, middle) + turn(middle, high)

    points = [(angle, phase(angle)) for angle in np.linspace(0, np.pi, 50)]
    return round(sum(turn(*pair) for pair in pairwise(points)) / np.pi)


def laplacian_values(s, size=250):
    """Rayleigh-Ritz on (-1, 1) in ``(1 - x^2)^s P_n^(s,s)``, where the operator is diagonal."""
    n = np.arange(size)
    x, weights = special.roots_jacobi(size, 2 * s, 2 * s)
    energies = 2 ** (2 * s + 1) * special.poch(n + 1, s) ** 2 / (2 * n + 2 * s + 1)
    basis = special.eval_jacobi(n[:, None], s, s, x) / np.sqrt(energies)[:, None]
    return 1 / linalg.eigvalsh(basis * weights @ basis.T)[::-1]


@pytest.mark.parametrize(
    ("op", "domain", "known"),
    [
        (-fs.RiemannLiouville(1.5), (0, 1), [5.0754300295434, 17.472015449822, 32.129476499286]),
        (-fs.RiemannLiouville(1.5, "right"), (2, 3), [5.0754300295434, 17.472015449822]),
        (-fs.Caputo(1.5), (0, 1), 11.146667587964 + 6.1222835580274j * np.array([1, -1])),
        (fs.FractionalLaplacian(0.75), (-1, 1), [1.597503545650, 5.059759928308, 9.594305767550]),
        (fs.FractionalLaplacian(0.5), (-1, 1), [1.157773883698, 2.754754742215]),
    ],
)
def test_known_values(op, domain, known):
    values, modes = fs.eigs(op, len(known), domain=domain, tol=1e-9)
    assert values == pytest.approx(known, rel=1e-9)
    assert np.iscomplexobj(values) == np.iscomplexobj(known)
    assert [mode.domain for mode in modes] == [domain] * len(known)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [fs.RiemannLiouville, fs.Caputo])
@pytest.mark.parametrize(
    ("alpha", "k"),
    [(1.05, 8), (1.2, 6), (1.34, 6), (1.5, 20), (1.6, 8), (1.8, 12), (1.95, 20), (2, 6)],
)
def test_values_are_all_the_zeros_of_a_mittag_leffler_function(kind, alpha, k):
    def shot(z):
        return mittag_leffler(alpha, 2 if kind is fs.Caputo else alpha, -z)

    values, _ = fs.eigs(-kind(alpha), k, tol=1e-8)
    for value in values[values.imag >= 0].tolist():
        here, beside = shot(value), shot(value * (1 + mp.mpf(1e-8)))
        assert abs(here) < abs(beside - here)  # Newton's step is below the tolerance
    sizes = abs(values)
    assert len(set(values.round(5))) == k
    assert np.all(np.diff(sizes) >= 0)
    inside = np.flatnonzero(np.diff(sizes))[-1] + 1  # a circle cannot part a conjugate pair
    assert zeros_within(sizes[inside - 1 : inside + 1].mean(), shot) == inside


@pytest.mark.parametrize("tol", [1e-4, 1e-10])
@pytest.mark.parametrize(
    ("op", "b"),
    [(fs.RiemannLiouville(1.2), 1.2), (fs.RiemannLiouville(1.7), 1.7), (fs.Caputo(1.5), 2)],
    ids=str,
)
def test_modes_meet_the_tolerance(op, b, tol):
    values, modes = fs.eigs(-op, 3, tol=tol)
    for value, mode in zip(values.tolist(), modes, strict=True):
        zero = mp.findroot(lambda z: mittag_leffler(op.alpha, b, -z), value, tol=1e-30)
        shape = [
            x ** (b - 1) * mittag_leffler(op.alpha, b, -zero * x**op.alpha) for x in X.tolist()
        ]
        error = distance(mode(X), np.array(shape, dtype=complex))
        assert abs(value / zero - 1) <= tol
        assert error <= min(tol, max(3 * mode.error_estimate, 1e-13))
        assert mode.l2_error(np.zeros_like) == pytest.approx(1, rel=1e-9)


def test_modes_have_unit_norm_and_a_positive_first_lobe():
    _, modes = fs.eigs(FREE, 6, domain=(0, 4), tol=1e-10)
    for n, mode in zip(N, modes, strict=True):
        assert mode(4 * X) == pytest.approx(np.sin(n * np.pi * X) / np.sqrt(2), abs=1e-10)


@pytest.mark.parametrize("v", [5, -20])
def test_order_two_with_drift(v):
    values, modes = fs.eigs(FREE + v * fs.Derivative(), 6, tol=1e-9)
    assert values == pytest.approx((N * np.pi) ** 2 + v**2 / 4, rel=1e-9)
    assert distance(modes[1](X), np.exp(v * X / 2) * np.sin(2 * np.pi * X)) < 1e-9


@pytest.mark.parametrize(
    ("op", "domain", "known"),
    [
        (FREE + np.square, (-10, 10), 2 * N - 1),
        (FREE + (lambda x: x), (0, 25), -special.ai_zeros(6)[0]),
        (FREE + (lambda x: 1j * x**2), (-10, 10), (2 * N - 1) * 1j**0.5),
        (np.square * FREE, (1, np.e), (N * np.pi) ** 2 + 0.25),
    ],
    ids=["oscillator", "Airy", "complex oscillator", "Euler"],
)
def test_order_two_with_variable_coefficients(op, domain, known):
    assert fs.eigs(op, 6, domain=domain, tol=1e-9)[0] == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize("height", [1e3, 1e4, 1e5])
def test_a_double_well_has_both_values_of_each_close_pair(height):
    def mismatch(k, odd):
        decay = np.sqrt(height - k**2)
        ratio = np.tanh(0.1 * decay) ** (-1 if odd else 1)
        return k * np.cos(0.4 * k) + decay * ratio * np.sin(0.4 * k)

    brackets = np.pi / 0.4 * np.array([[0.5, 1], [1.5, 2]])
    roots = [optimize.brentq(mismatch, *b, (odd,), 1e-14) for b in brackets for odd in (0, 1)]
    values, modes = fs.eigs(FREE + (lambda x: height * (abs(x - 0.5) < 0.1)), 4, tol=1e-8)
    assert values == pytest.approx(np.square(roots), rel=1e-8)
    x = np.linspace(0, 1, 101)
    assert np.linalg.cond([mode(x) for mode in modes]) < 10  # no mode comes twice


@pytest.mark.parametrize("shift", [1e3, -1e3, 1e3j, -(np.pi**2), -3 * np.pi**2])
def test_a_shift_gives_the_values_nearest_zero(shift):
    known = sorted((np.arange(1, 30) * np.pi) ** 2 + shift, key=abs)[:4]
    assert fs.eigs(FREE + shift, 4, tol=1e-9)[0] == pytest.approx(known, rel=1e-9, abs=1e-9)


def test_a_shifted_fractional_operator():
    values, _ = fs.eigs(fs.RiemannLiouville(1.5) + 20, 3, tol=1e-9)
    known = 20 - np.array([17.472015449822, 32.129476499286, 5.0754300295434])
    assert values == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize(
    ("domain", "size"), [((0, 1e-6), 1e30), ((0, 1e6), 1e-30), ((1000, 1001), 1)], ids=str
)
def test_any_units(domain, size):
    values, modes = fs.eigs(-size * fs.RiemannLiouville(1.5), 2, domain=domain, tol=1e-9)
    unit = size / (domain[1] - domain[0]) ** 1.5
    assert values / unit == pytest.approx([5.0754300295434, 17.472015449822], rel=1e-9)
    assert modes[0].l2_error(np.zeros_like) == pytest.approx(1, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("s", "tol"), [(0.02, 1e-6), (0.1, 1e-7), (0.25, 1e-9), (0.95, 1e-9)])
def test_the_laplacian_agrees_with_rayleigh_ritz(s, tol):
    values, _ = fs.eigs(fs.FractionalLaplacian(s), 3, domain=(-1, 1), tol=tol)
    assert values == pytest.approx(laplacian_values(s)[:3], rel=tol)


def test_the_phase_of_a_complex_mode_does_not_depend_on_the_mesh():
    x = np.linspace(0.01, 0.99, 99)
    loose, tight = (fs.eigs(-fs.Caputo(1.5), 3, tol=tol)[1] for tol in (1e-5, 1e-10))
    for u, v in zip(loose, tight, strict=True):
        assert u(x) == pytest.approx(v(x), abs=2e-5)


def test_strong_drift_gives_no_spurious_values():
    # The two terms balance over 1e-20 of the domain, so no eigenvalue is of an everyday size.
    with pytest.raises(fs.ToleranceError, match="rounding swamps"):
        fs.eigs(-fs.RiemannLiouville(1.1) + 100 * fs.Derivative(), 2, tol=1e-2)


def test_a_refusal_carries_values_and_modes_and_names_no_foreign_argument():
    with pytest.raises(fs.ToleranceError) as caught:
        fs.eigs(FREE + 60 * fs.Derivative(), 3, tol=1e-15)
    values, modes = caught.value.solution
    assert values == pytest.approx((N[:3] * np.pi) ** 2 + 900, rel=1e-4)
    assert max(mode.error_estimate for mode in modes) > 1e-15
    assert "breakpoints" not in str(caught.value)


@pytest.mark.parametrize(("k", "error"), [(0, ValueError), (10**6, ValueError), (2.5, TypeError)])
def test_a_bad_count(k, error):
    with pytest.raises(error, match="k must"):
        fs.eigs(FREE, k)
