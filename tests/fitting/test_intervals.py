"""The bootstrap's 95% interval."""

import numpy as np
import pytest
from scipy import stats

from fracsem._fitting.fit import fit
from fracsem._fitting.intervals import critical_factor
from validation.coverage import CASES, coverage

from .files import STEADY, X, fitted, steady, write
from .test_search import problem_of

S = np.linspace(0, 1, 9)


@pytest.mark.parametrize("size", [2, 4, 9, 200])
def test_the_interval_of_a_mean_is_students(size):
    data = 50 + np.random.default_rng(0).standard_normal(size)
    result = fit(problem_of(lambda p: np.full(size, p[0]), data, [40]), bootstrap=40)
    expected = stats.t.interval(0.95, size - 1, data.mean(), stats.sem(data))
    assert result.intervals[0] - data.mean() == pytest.approx(expected - data.mean(), rel=5e-3)


def test_the_critical_factor_is_that_of_a_simulation():
    powers, random = np.vander(S, 3), np.random.default_rng(1)
    linear = fit(problem_of(powers.__matmul__, powers @ [1, 2, 3], [1, 1, 1])).uncertainty
    inverse, errors = np.linalg.pinv(powers), random.standard_normal((9, 200_000))
    maker = np.eye(9) - powers @ inverse
    spreads = np.sqrt(inverse**2 / np.diag(maker) @ (maker @ errors) ** 2)
    expected = np.quantile(abs(inverse @ errors) / spreads, 0.95, axis=1)
    found = [critical_factor(row, linear) for row in linear.influences]
    assert found == pytest.approx(expected, rel=0.01)


def test_replicates_can_leave_a_bound_of_zero():
    data = 1 - 0.02 * S + 0.1 * (-1) ** np.arange(9)
    problem = problem_of(lambda p: p[0] + p[1] * S, data, [1, 0.1], bounds={1: (0, np.inf)})
    result = fit(problem, bootstrap=40)
    assert result.best.at_bound.tolist() == [False, True]
    assert result.errors[1] > 0.3 * result.uncertainty.errors[1]
    assert result.intervals[1] == pytest.approx(
        [0, 2.5 * result.uncertainty.errors[1]], rel=0.3, abs=1e-6
    )


@pytest.mark.slow
def test_the_truth_is_covered_on_nine_points():
    runs = 200
    shares = coverage(CASES["relaxation"], 9, runs, seed=7)
    assert shares == pytest.approx([0.95] * 2, abs=3 * np.sqrt(0.95 * 0.05 / runs))


@pytest.mark.slow
def test_the_summary_shows_a_narrow_interval_with_enough_digits():
    write("x,u", X, steady(noise=1e-5))
    values, errors, result = fitted(f"{STEADY} --guess alpha=1.6 d=0.5 --bootstrap 40")
    *_, low, _, high = result.stdout.splitlines()[-3].split()
    distances = (np.array([low, high], float) - values["alpha"]) / errors["alpha"]
    assert distances == pytest.approx([-2.2, 2.2], rel=0.3)
