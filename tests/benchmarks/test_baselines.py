"""A comparison is only fair if each baseline converges as it should."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from benchmarks import baselines
from benchmarks.hessenberg import HessenbergToeplitz
from validation.exact import Power, one_sided
from validation.plume import plume
from validation.sweep import relative_error


def ramp_error(method, alpha, lam, n, pick=slice(None)):
    x, u = method(alpha, lam, lambda x: 1 + 2 * x, n)
    return relative_error(u[pick], one_sided(alpha, lam, [Power(), Power(2, 0, 1)], x[pick]))


def plume_run(alpha, cells, steps, domain=(-5, 25)):
    start = partial(plume, t=1, alpha=alpha, d=0.3, v=1)
    x, u = baselines.crank_nicolson(alpha, 0.3, 1, start, domain, 3, cells, steps)
    window = (x > -3.0001) & (x < 15.0001)
    return x[window], u[window]


@pytest.mark.parametrize("above", [0.9, 0, -0.9])
def test_structured_solve_equals_a_dense_one(above):
    rng = np.random.default_rng(0)
    c = np.concatenate([[above, -3], rng.random(49) / np.arange(1, 50) ** 2])
    f = rng.standard_normal(50)
    dense = toeplitz(c[1:], np.pad(c[1::-1], (0, 48)))
    assert_allclose(dense @ HessenbergToeplitz(c).solve(f), f, rtol=0, atol=1e-13)


def test_pycaputo_route_reaches_eight_digits_at_its_nodes():
    pytest.importorskip("pycaputo")
    x, u = baselines.pycaputo_route(1.5, 1, 1.0, 96)
    assert relative_error(u, one_sided(1.5, 1, [Power()], x)) < 2e-8


def test_both_pycaputo_routes_agree():
    pytest.importorskip("pycaputo")
    problem = (1.3, 5, np.cos, 24)
    by_columns, by_modes = baselines.pycaputo_route, baselines.pycaputo_modal_route
    # They scale the highest mode slightly differently.
    assert_allclose(by_modes(*problem), by_columns(*problem), rtol=0, atol=1e-8)


@pytest.mark.parametrize("lam", [0, 1, -2, 3 + 4j])
def test_grunwald_is_of_first_order_away_from_the_ends(lam):
    coarse, fine = (
        ramp_error(baselines.shifted_grunwald, 1.5, lam, n, pick=[n // 4, n // 2])
        for n in (1000, 2000)
    )
    assert fine < 2e-3
    assert coarse / fine == pytest.approx(2, rel=0.1)


def test_grunwald_stays_stable_through_a_boundary_layer():
    layer = [50_000, 99_500, 99_800, 99_950]
    assert ramp_error(baselines.shifted_grunwald, 1.5, 1e4, 100_000, pick=layer) < 1e-3


@pytest.mark.parametrize("alpha", [1.1, 1.5, 2])
def test_polyfractonomials_hold_the_solution_without_reaction(alpha):
    assert ramp_error(baselines.polyfractonomial, alpha, 0, 4) < 1e-14


@pytest.mark.parametrize("lam", [1, -20, 3 + 4j])
def test_polyfractonomials_converge_at_a_high_algebraic_rate(lam):
    coarse, fine = (ramp_error(baselines.polyfractonomial, 1.5, lam, n) for n in (24, 48))
    assert fine < 1e-5
    assert coarse / fine > 10


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "cells"), [(1.1, 6000), (1.4, 1500), (1.8, 1500)])
def test_crank_nicolson_is_of_second_order(alpha, cells):
    runs = (plume_run(alpha, n, n // 15) for n in (cells, 2 * cells))
    coarse, fine = (relative_error(u, plume(x, 4, alpha, 0.3, 1)) for x, u in runs)
    assert fine < 2e-3
    assert coarse / fine == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("alpha", [1.1, 1.4, 1.8])
def test_the_ends_do_not_reach_the_window(alpha):
    _, bounded = plume_run(alpha, 3000, 100)
    _, wider = plume_run(alpha, 6000, 100, domain=(-15, 45))
    assert relative_error(bounded, wider) < 1e-10
