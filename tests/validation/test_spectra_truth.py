"""The sources of true eigenpairs agree with each other and with special functions."""

from decimal import Decimal

import numpy as np
import pytest
from scipy import linalg, optimize, special

from validation.mittag_leffler import mittag_leffler, mp
from validation.spectra.truth.closed_forms import Bessel, Euler, Hermite, Jacobi, Sines
from validation.spectra.truth.green import Green
from validation.spectra.truth.series import Series
from validation.spectra.truth.spectrum import discrepancy, distance
from validation.spectra.truth.sturm_liouville import SturmLiouville
from validation.spectra.truth.zeros import Polynomial, count_within, zeros_within

NEAR = np.geomspace(1e-8, 1e-2, 4)
T = np.concatenate([NEAR, np.linspace(0.037, 0.961, 23), 1 - NEAR])
UNIT = (0.0, 1.0)


def lowest(source, count, domain=UNIT):
    return source.spectrum(count, domain[0] + (domain[1] - domain[0]) * T)[0].by_size()[:count]


def pair(name, first, second, domain=UNIT):
    return pytest.param(first, second, domain, id=name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "domain"),
    [
        pair("sines", Sines(), SturmLiouville(UNIT)),
        pair("drift", Sines(drift=3), Series(2, c=3, drift=True)),
        pair("drift from the right", Sines(drift=-3), Series(2, True, "right", c=3, drift=True)),
        pair("power weight", Bessel(b=-0.5), Series(2, b=-0.5)),
        pair("power potential", Series(2, c=9, p=2), SturmLiouville(UNIT, lambda x: 9 * x**2)),
        pair(
            "Bessel",
            Bessel(6, 1, 2),
            SturmLiouville((0, 2), lambda x: 6 / x**2, weight=lambda x: x),
            (0, 2),
        ),
        pair("Euler", Euler((1, 5)), SturmLiouville((1, 5), weight=lambda x: x**-2), (1, 5)),
        pair("oscillator", Hermite(), SturmLiouville((-10, 10), np.square), (-10, 10)),
        pair(
            "complex oscillator",
            Hermite(1 + 1j),
            SturmLiouville((-10, 10), lambda x: (1 + 1j) * x**2, elements=6),
            (-10, 10),
        ),
        pair("one side", Series(1.5), Green(0.5, 1, UNIT)),
        pair("the other side", Series(1.7, side="right"), Green.two_sided(1.7, 1e-18, UNIT)),
        pair(
            "fractional weight and potential",
            Series(1.6, b=0.7, c=5, p=0.5),
            Green(0.6, 1, UNIT, potential=lambda x: 5 * x**0.5, weight=lambda x: x**0.7),
        ),
    ],
)
def test_two_sources_agree(first, second, domain):
    fine, other = lowest(first, 5, domain), lowest(second, 7, domain)
    assert discrepancy(fine, other, tol=1e-8, unit=0) < 1e-13
    assert abs(fine.values) == pytest.approx(abs(other.values[:5]), rel=1e-13)


@pytest.mark.parametrize(("alpha", "caputo"), [(1.05, False), (1.5, False), (1.5, True)])
def test_series_are_mittag_leffler_functions(alpha, caputo):
    b, found = 2 if caputo else alpha, lowest(Series(alpha, caputo), 6)
    for value in found.values.tolist():
        zero = mp.findroot(lambda z: mittag_leffler(alpha, b, -z), value, tol=1e-40)
        assert abs(value / zero - 1) < 1e-15
    shape = [t ** (b - 1) * mittag_leffler(alpha, b, -zero * mp.mpf(t) ** alpha) for t in T]
    mode = found.modes[-1]
    assert distance(mode, np.array([shape], dtype=complex)) < 1e-14 * abs(mode).max()


def test_all_zeros_in_a_disc_are_found():
    inside = [-3, 1, 1.25, 2 - 5j, 2 + 5j]
    f = Polynomial([Decimal(c) for c in np.poly([*inside, 6.5])[::-1]])
    assert [count_within(f, radius) for radius in (0.5, 1.1, 5, 6, 7)] == [0, 1, 3, 5, 6]
    assert np.sort_complex(zeros_within(f, 6)) == pytest.approx(inside, rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("s", [0.3, 0.5, 0.95])
def test_the_laplacian_agrees_with_rayleigh_ritz(s):
    n = np.arange(250)
    x, weights = special.roots_jacobi(n.size, 2 * s, 2 * s)
    energies = 2 ** (2 * s + 1) * special.poch(n + 1, s) ** 2 / (2 * n + 2 * s + 1)
    basis = special.eval_jacobi(n[:, None], s, s, x) / np.sqrt(energies)[:, None]
    known = 1 / linalg.eigvalsh(basis * weights @ basis.T)[:-5:-1]
    assert lowest(Green(s, s), 4, (-1, 1)).values == pytest.approx(known, rel=1e-10)


@pytest.mark.parametrize("s", [0.1, 0.5, 0.9])
def test_the_weighted_laplacian_agrees_with_the_closed_form(s):
    # Floats cannot resolve the weight's poles. The cut spoils the modes, but not the values.
    def weight(x):
        return np.maximum((1 - x) * (1 + x), 1e-16) ** -s

    exact, found = (
        lowest(source, 4, (-1, 1)) for source in (Jacobi(s), Green(s, s, weight=weight))
    )
    assert found.values == pytest.approx(exact.values, rel=1e-13)


def test_an_even_two_sided_sum_is_the_laplacian():
    source = Green.two_sided(1.5, 0.5, UNIT)
    assert (source.a, source.b, source.scale) == pytest.approx((0.75, 0.75, -np.cos(0.75 * np.pi)))


N = np.arange(4)


@pytest.mark.parametrize(
    ("cuts", "potential", "known"),
    [
        ((0, 25), lambda x: x, [-float(mp.airyaizero(n + 1)) for n in range(4)]),
        ((0, 3, 15, 200), lambda x: 1.5 - 2 / x, 1.5 - 1 / (N + 1) ** 2),
        ((-15, -3, -1, 0, 1, 3, 15), lambda x: 42 * np.tanh(x) ** 2, 42 - (6 - N) ** 2),
        ((-3, -1, 1, 15), lambda x: 100 * np.expm1(-x) ** 2, 100 - (9.5 - N) ** 2),
        ((0, np.pi), lambda x: 10 * np.cos(2 * x), special.mathieu_b(N + 1, 5)),
    ],
    ids=["Airy", "Coulomb", "Pöschl-Teller", "Morse", "Mathieu"],
)
def test_galerkin_values_are_the_classical_ones(cuts, potential, known):
    found = lowest(SturmLiouville(cuts, potential), 4, (cuts[0], cuts[-1]))
    assert np.sort(found.values) == pytest.approx(known, rel=1e-13)


@pytest.mark.parametrize(("height", "half"), [(1e3, 0.1), (1e5, 0.1), (1e7, 2.0**-20)])
def test_galerkin_values_for_a_barrier_solve_the_matching_condition(height, half):
    def mismatch(k, odd):
        decay, side = np.sqrt(height - k**2), 0.5 - half
        ratio = np.tanh(half * decay) ** (-1 if odd else 1)
        return k * np.cos(side * k) + decay * ratio * np.sin(side * k)

    bracket = np.pi / (0.5 - half) * np.array([0.5, 1])
    known = [optimize.brentq(mismatch, *bracket, (odd,), 1e-15) ** 2 for odd in (0, 1)]
    source = SturmLiouville(
        (0, 0.5 - half, 0.5 + half, 1), lambda x: height * (abs(x - 0.5) < half)
    )
    found = lowest(source, 2)
    assert found.values == pytest.approx(known, rel=1e-13)
    assert np.linalg.cond(found.modes) < 10
