"""History blocks and whole systems, against an assembly in powers of x at high precision.

A trial function is a sum of truncated powers ``(x - c)_+^j``, whose fractional derivatives are
powers again. Against a test function these give incomplete beta functions. The sums cancel
hundreds of digits, and share nothing with the library's mixture of exponentials.
"""

from functools import cache
from itertools import accumulate, product
from math import comb

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import eval_jacobi

import fracsem as fs
from fracsem._discrete.form import Form
from fracsem._discrete.system import System

mp = mpmath.MPContext()
mp.dps = 70


@cache
def trial(p, degree):
    """``psi_p`` in powers of ``t = (1 + z) / 2``."""
    if p in (0, degree):
        return [0, 1] if p else [1, -1]
    slope = [(-1) ** (p + j + 1) * p * comb(p, j) * comb(p + j, j) for j in range(p + 1)]
    return [0, *(c // (j + 1) for j, c in enumerate(slope))]


def about_one(series, sign=1):
    """From powers of ``t`` to powers of ``sign * (t - 1)``."""
    return [sign**j * sum(c * comb(n, j) for n, c in enumerate(series)) for j in range(len(series))]


def local(k, mu):
    """``v_k`` in the powers ``(1 - t)^(mu + m)``."""
    return [(-1) ** m * 2**mu * mp.binomial(k + mu, k - m) * comb(k + m, m) for m in range(k + 1)]


def power_moments(test, mu, gap, exponent, count):
    """``int_0^1 v(t) (t + gap)^(exponent + j) dt`` for ``j < count``, by two recurrences."""
    reach, last = 1 + gap, mu + len(test) + count
    row = [mp.betainc(last, exponent + 1, 0, 1 / reach) * reach ** (last + exponent)]
    edge = gap ** (exponent + 1)
    for m in range(len(test) + count - 1, 0, -1):
        row.append((edge + (mu + m + 1 + exponent) * row[-1]) / ((mu + m) * reach))
    row, moments = np.array(row[::-1]), []
    for _ in range(count):
        moments.append(mp.fdot(test, row[: len(test)]))
        row = reach * row[:-1] - row[1:]
    return moments


def derivative_row(order, test, mu, element, source, trials):
    """``(D^order psi, v)`` for the ``trials`` on ``source``, without their jumps at its ends."""
    width, count = element[1] - element[0], max(map(len, trials)) - 1
    ratio, row = width / (source[1] - source[0]), np.zeros(len(trials), object)
    for corner, sign, series in zip(source, (1, -1), (trials, map(about_one, trials)), strict=True):
        if corner <= element[0]:
            moments = power_moments(test, mu, (element[0] - corner) / width, 1 - order, count)
            factor, powers = sign * width ** (1 - order) * ratio * mp.rgamma(2 - order), []
            for j, moment in enumerate(moments, 1):
                powers.append(factor * moment)
                factor *= ratio * (j + 1) / (j + 1 - order)
            row += [mp.fdot(own[1:], powers[: len(own) - 1]) for own in series]
    return row


def short_of_two(alpha):
    return min(mp.mpf(alpha), 2 - mp.mpf("1e-25"))


def exact_block(alpha, mesh, test, source, degree, rows, columns):
    alpha, nodes = short_of_two(alpha), [0, *accumulate(map(mp.mpf, mesh.widths))]
    pair, trials = (nodes[test : test + 2], nodes[source:][:2]), [trial(p, degree) for p in columns]
    block = [derivative_row(alpha, local(k, alpha - 1), alpha - 1, *pair, trials) for k in rows]
    return np.array(block, float)


def computed_block(alpha, mesh, test, source, degree, solver="dense"):
    """Column 0 belongs to a constant, and so holds zeros; the others belong to ``psi_p``."""
    form, size = Form.of(fs.RiemannLiouville(alpha), mesh.domain), degree + 1
    matrix = System(form, fs.Scheme(mesh, degree), solver)._matrix
    return (matrix @ np.eye(len(mesh) * size, size, -source * size))[test * size :][:size]


def block_error(alpha, mesh, test, source, degree, solver="dense"):
    rows = sorted({0, degree // 2, degree})
    columns = sorted({1, max(1, degree // 2), max(1, degree - 1), degree})
    with mp.workdps(60 + degree * (3 + np.ptp(np.log10(mesh.widths[[test, source]])))):
        exact = exact_block(alpha, mesh, test, source, degree, rows, columns)
    computed = computed_block(alpha, mesh, test, source, degree, solver)[np.ix_(rows, columns)]
    return abs(computed - exact).max() / abs(exact).max()


def exact_matrix(order, nodes, degrees, mu=None, caputo=False):
    """The left derivative, or the mass at order 0, with both ends' rows and columns.

    ``mu`` is that of local tests; without it they are continuous. Caputo's slope is a last column.
    """
    order, nodes = short_of_two(order), list(map(mp.mpf, nodes))
    first, weight = [0, *accumulate(degrees)], mp.mpf(mu or 0)
    matrix = np.zeros((first[-1] + 1, first[-1] + 1 + caputo), object)
    for i, degree in enumerate(degrees):
        element, width = nodes[i : i + 2], nodes[i + 1] - nodes[i]
        for k in range(degree + 1):
            test = local(k, weight) if mu else about_one(trial(k, degree), -1)
            for e in range(i + 1) if order else [i]:
                trials = [trial(p, degrees[e]) for p in range(degrees[e] + 1)]
                if order:
                    row = derivative_row(order, test, weight, element, nodes[e : e + 2], trials)
                else:
                    moments = power_moments(test, weight, mp.zero, 0, degree + 1)
                    row = [width * mp.fdot(own, moments[: len(own)]) for own in trials]
                matrix[first[i] + k, first[e] : first[e + 1] + 1] += row
            if caputo:
                (moment,) = power_moments(test, weight, (nodes[i] - nodes[0]) / width, 1 - order, 1)
                matrix[first[i] + k, -1] -= moment * width ** (2 - order) * mp.rgamma(2 - order)
    return matrix.astype(float)


def exact_right_matrix(order, nodes, degrees, mu=None):
    """The mirror image. Mirroring reverses the elements, and flips every second bubble."""
    mirrored = exact_matrix(order, [-x for x in nodes[::-1]], degrees[::-1], mu)
    ends, places, signs = accumulate(degrees), [sum(degrees)], [1]
    for end, degree in zip(ends, degrees, strict=True):
        places += [sum(degrees) - end + p % degree for p in range(1, degree + 1)]
        signs += [*((-1) ** (p - 1) for p in range(1, degree)), 1]
    return mirrored[np.ix_(places, places)] * (signs if mu else np.outer(signs, signs))


def assert_assembles_to(op, scheme, exact):
    for solver in ("dense", "structured"):
        errors = abs(fs.assemble(op, scheme, solver=solver).toarray() - exact)
        assert (errors.max(axis=1) / abs(exact).max(axis=1)).max() < 2e-13


@pytest.mark.parametrize("alpha", [1.01, 1.5, 1.9, 1.999, 2])
@pytest.mark.parametrize("widths", [(1, 1), (1, 3), (1, 1e6), (1, 1e-6)], ids=str)
@pytest.mark.parametrize("degree", [1, 6])
def test_neighbours(alpha, widths, degree):
    assert block_error(alpha, fs.Mesh([-widths[0], 0, widths[1]]), 1, 0, degree) < 1e-13


@pytest.mark.parametrize("alpha", [1.01, 1.5, 1.99])
@pytest.mark.parametrize(
    "widths", [(1, 1, 1), (1, 1e-6, 1), (1, 1e6, 1), (1e-6, 1, 1e6), (1e6, 1, 1e-6)], ids=str
)
def test_pairs_with_an_element_between(alpha, widths):
    assert block_error(alpha, fs.Mesh(np.cumsum([0, *widths])), 2, 0, 5) < 1e-13


@pytest.mark.slow
@pytest.mark.parametrize(
    ("alpha", "nodes"),
    [(1.5, (-1, 0, 1)), (1.99, (-1, 0, 1e-6)), (1.01, (-1e-6, 0, 1)), (1.9, (0, 1, 1.01, 2))],
    ids=str,
)
def test_degree_forty(alpha, nodes):
    assert block_error(alpha, fs.Mesh(nodes), len(nodes) - 2, 0, 40) < 1e-12


@pytest.mark.parametrize("solver", ["dense", "structured"])
@pytest.mark.parametrize(
    "mesh",
    [
        fs.Mesh.uniform(60, (-3, 4)),
        fs.Mesh.geometric(60, 1.5),
        fs.Mesh.geometric(60, 1.5, side="right"),
        fs.Mesh.kernel_based(60, 0.3, side="both"),
    ],
    ids=["uniform", "geometric", "geometric to the right", "kernel-based"],
)
@pytest.mark.parametrize(("test", "source"), [(59, 0), (40, 13), (15, 14)])
def test_pairs_on_long_meshes(mesh, test, source, solver):
    assert block_error(1.3, mesh, test, source, 3, solver) < 1e-13


def test_the_entry_that_gauss_quadrature_misses():
    mesh = fs.Mesh([0, 2, 4])
    for entry in (
        computed_block(1.9, mesh, 1, 0, 4)[0, 4],
        exact_block(1.9, mesh, 1, 0, 4, [0], [4])[0, 0],
    ):
        assert entry == pytest.approx(-0.9182659852838707, rel=1e-14)


def test_the_memory_mode_integrates_to_its_entry():
    def mode(xi):
        c = 3 - xi
        return 2**1.5 / 1.5 * c**-1.5 * mpmath.hyp2f1(1.5, 1.5, 2.5, 2 / c)

    assert mode(0.3) == pytest.approx(1.3074764544601, rel=1e-13)
    entry = computed_block(1.5, fs.Mesh([0, 2, 4, 6]), 2, 0, 2)[0, 2]
    integral = mpmath.quad(lambda xi: mode(xi - 2), [-1, 1])
    assert entry == pytest.approx(float(-0.5 / mpmath.gamma(0.5) * integral / 2), rel=1e-13)


@pytest.mark.parametrize(("alpha", "tol"), [(2, 1e-13), (2 - 1e-10, 1e-8)])
def test_at_order_two_only_the_neighbours_slope_remains(alpha, tol):
    mesh, p = fs.Mesh([0, 0.5, 0.6, 2]), np.arange(6)
    test_at_left = 2 * eval_jacobi(p, 1, -1 + 1e-15, -1)
    slope_at_right = np.append(-p[:-1] / 2, 0.5) * 2 / 0.5
    limit = -np.outer(test_at_left, slope_at_right)
    assert_allclose(computed_block(alpha, mesh, 1, 0, 5), limit, atol=tol * abs(limit).max())
    assert_allclose(computed_block(alpha, mesh, 2, 0, 5), 0, atol=tol * abs(limit).max())


NODES, DEGREES = [-1, -0.999, -0.5, 1.25, 1.5], [2, 4, 1, 3]
INNER = np.s_[1:-1, 1:-1]


@pytest.mark.parametrize(
    ("nodes", "degrees"),
    [(NODES, DEGREES), ([0, 1, 2, 3], [3, 3, 3]), ([0, 3], [5])],
    ids=["mixed", "uniform", "one element"],
)
@pytest.mark.parametrize(
    ("alpha", "test"), list(product([1.01, 1.6, 2], ["local", "continuous"])), ids=str
)
def test_the_system_in_the_papers_ordering_and_scaling(alpha, test, nodes, degrees):
    mu, lam = alpha - 1 if test == "local" else None, 3 - 2j
    exact = exact_matrix(alpha, nodes, degrees, mu) - lam * exact_matrix(0, nodes, degrees, mu)
    scheme = fs.Scheme(fs.Mesh(nodes), degrees, test)
    assert_assembles_to(fs.RiemannLiouville(alpha) - lam, scheme, exact[INNER])


@pytest.mark.parametrize("mu", [0.75, None])
def test_a_sum_of_orders(mu):
    terms = {1.75: 2, 1.2: -3, 1: 0.5, 0.4: 7}
    op = sum(c * fs.RiemannLiouville(order) for order, c in terms.items())
    exact = sum(c * exact_matrix(order, NODES, DEGREES, mu) for order, c in terms.items())
    scheme = fs.Scheme(fs.Mesh(NODES), DEGREES, "local" if mu else "continuous")
    assert_assembles_to(op, scheme, exact[INNER])


@pytest.mark.parametrize("alpha", [0.6, 1.5])
def test_two_sided_systems(alpha):
    left, right = exact_matrix(alpha, NODES, DEGREES), exact_right_matrix(alpha, NODES, DEGREES)
    scheme = fs.Scheme(fs.Mesh(NODES), DEGREES, "continuous")
    laplacian = (left + right) / (2 * np.cos(np.pi * alpha / 2))
    op = fs.FractionalLaplacian(alpha / 2)
    assert_assembles_to(op, scheme, laplacian[INNER])
    assert_assembles_to(
        op - fs.RiemannLiouville(alpha, "right"), scheme, (laplacian - right)[INNER]
    )


def test_a_right_derivative_has_mirrored_local_tests():
    exact = exact_right_matrix(1.5, NODES, DEGREES, 0.5)
    scheme = fs.Scheme(fs.Mesh(NODES), DEGREES)
    assert_assembles_to(fs.RiemannLiouville(1.5, "right"), scheme, exact[INNER])


def test_caputos_slope_is_eliminated_with_the_first_row():
    full = exact_matrix(1.5, NODES, DEGREES, 0.5, caputo=True)
    exact = full - np.outer(full[:, -1], full[0]) / full[0, -1]
    assert_assembles_to(fs.Caputo(1.5), fs.Scheme(fs.Mesh(NODES), DEGREES), exact[1:-1, 1:-2])
