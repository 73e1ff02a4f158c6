"""The search and its standard errors, on models that cost nothing."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from fracsem import FracsemError, ToleranceError
from fracsem._fitting.fit import fit
from fracsem._fitting.misfit import WEIGHTS, Misfit
from fracsem._fitting.problem import Parameter, Problem
from fracsem._fitting.resampling import other_starts
from fracsem._fitting.search import descend

T = np.linspace(0.2, 4, 25)
TRUTH = np.array([3.0, 0.8, 1.3])


def decay(p):
    return p[0] * np.exp(-p[1] * T ** p[2])


def problem_of(model, data, guess, weights="plain", bounds=None):
    ranges = bounds or {}
    parameters = [Parameter(f"p{i}", value, *ranges.get(i, ())) for i, value in enumerate(guess)]
    return Problem(model, tuple(parameters), Misfit.of(data, weights, 1e-8), 1e-8, 100)


def noisy(weights, random, level=0.03):
    """With the scatter that these weights assume."""
    clean, noise = decay(TRUTH), level * random.standard_normal(T.size)
    power = {"plain": 0, "sqrt": 0.5, "relative": 1}.get(weights)
    return clean * np.exp(noise) if power is None else clean + noise * clean**power / 2


@pytest.mark.parametrize("weights", WEIGHTS)
def test_values_and_errors_are_those_of_curve_fit(weights):
    data = noisy(weights, np.random.default_rng(1))
    result = fit(problem_of(decay, data, [1, 1, 1], weights))
    form = np.log if weights == "log" else np.asarray
    sigma = {"sqrt": np.sqrt(abs(data)), "relative": data}.get(weights)
    best, covariance = optimize.curve_fit(lambda _, *p: form(decay(p)), T, form(data), TRUTH, sigma)
    assert result.best.converged
    assert result.best.point == pytest.approx(best, rel=1e-5)
    assert result.errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert not result.uncertainty.tangled
    assert not result.best.at_bound.any()


@pytest.mark.slow
@pytest.mark.parametrize("weights", WEIGHTS)
def test_standard_errors_cover_the_truth_as_often_as_they_claim(weights):
    random, runs = np.random.default_rng(2), 200
    fits = [
        fit(problem_of(decay, noisy(weights, random, 0.02), TRUTH, weights)) for _ in range(runs)
    ]
    misses = np.array([abs(own.best.point - TRUTH) / own.errors for own in fits])
    for share in (0.68, 0.95):
        covered = (misses < stats.t.ppf((1 + share) / 2, T.size - 3)).mean(axis=0)
        assert covered == pytest.approx([share] * 3, abs=3 * np.sqrt(share * (1 - share) / runs))


@pytest.mark.slow
def test_the_bootstrap_sees_scatter_that_the_weights_do_not():
    x = np.linspace(0, 1, 400)
    line, scatter = np.stack([x**0, x], axis=1), 0.1 * x**3
    data = line @ [1, 2] + scatter * np.random.default_rng(3).standard_normal(x.size)
    result = fit(problem_of(line.__matmul__, data, [1, 1]), bootstrap=200)
    true = np.linalg.norm(np.linalg.pinv(line) * scatter, axis=1)
    assert result.errors == pytest.approx(true, rel=0.2)
    assert result.uncertainty.errors[0] > 1.3 * true[0]


@pytest.mark.parametrize("units", [(1e-12, 1, 1), (1e9, 1e-7, 1e5)])
@pytest.mark.parametrize("mass", [1, 1e-7, 1e7])
def test_units_and_a_wrong_mass_do_not_matter(units, mass):
    problem = problem_of(lambda p: decay(p / units), decay(TRUTH), np.multiply([mass, 2, 1], units))
    best = fit(problem).best
    assert best.converged
    assert best.point / units == pytest.approx(TRUTH, rel=1e-6)
    assert best.steps < 15


def test_a_place_far_from_the_origin_and_a_value_of_zero():
    def pulse(p):
        return np.exp(-((T + 1e6 - p[0]) ** 2)) + p[1]

    best = fit(problem_of(pulse, pulse([1e6 + 2, 0]), [1e6 + 2.6, 0.1])).best
    assert best.converged
    assert best.point - [1e6, 0] == pytest.approx([2, 0], abs=1e-6)


@pytest.mark.parametrize("failure", [ToleranceError("no"), IndexError(), np.nan])
def test_points_that_fail_are_stepped_around(failure):
    calls = []

    def fickle(p):
        calls.append(p)
        if len(calls) % 5 or len(calls) > 40:
            return decay(p)
        if isinstance(failure, Exception):
            raise failure
        return failure * T

    result = fit(problem_of(fickle, decay(TRUTH), [2, 2, 1]))
    assert result.tally.failures > 3
    assert result.best.converged
    assert result.best.point == pytest.approx(TRUTH, rel=1e-6)


def walled(p):
    if p[2] > 1.1:
        raise ValueError("too steep")
    return decay(p)


def test_a_search_that_ends_at_failing_points_has_not_converged():
    best = fit(problem_of(walled, decay(TRUTH), [2, 1, 1])).best
    assert (best.converged, best.tally.reason) == (False, "too steep")
    with pytest.raises(ValueError, match="fails at the guess: too steep"):
        fit(problem_of(walled, decay(TRUTH), [2, 1, 1.2]))
    with pytest.raises(FracsemError, match="not finite"):
        fit(problem_of(lambda p: np.inf * T, decay(TRUTH), [1]))


def test_a_bound_holds_and_is_reported():
    best = fit(problem_of(walled, decay(TRUTH), [2, 1, 1], bounds={2: (0.5, 1.1)})).best
    held, _ = optimize.curve_fit(lambda _, *p: decay([*p, 1.1]), T, decay(TRUTH), [3, 1])
    assert (best.converged, best.tally.failures) == (True, 0)
    assert best.point == pytest.approx([*held, 1.1], rel=1e-3)
    assert best.at_bound.tolist() == [False, False, True]


def test_a_guess_on_a_bound_can_leave_it():
    best = fit(problem_of(decay, decay(TRUTH), [2, 1, 2], bounds={2: (1, 2)})).best
    assert best.point == pytest.approx(TRUTH, rel=1e-6)
    assert not best.at_bound.any()


def test_too_few_steps_are_no_convergence():
    problem = replace(problem_of(decay, decay(TRUTH), [2, 3, 0.5]), most_steps=2)
    assert not fit(problem).best.converged


def test_what_the_data_do_not_see_has_no_standard_error():
    data = noisy("plain", np.random.default_rng(4))
    plain = fit(problem_of(decay, data, [1, 1, 1]))
    problem = problem_of(lambda p: decay([p[0], p[1] / p[3], p[2]]), data, [1, 1, 1, 2, 5])
    result = fit(problem)
    assert result.best.converged
    assert [group.tolist() for group in result.uncertainty.tangled] == [[1, 3]]
    assert result.uncertainty.idle.tolist() == [4]
    expected = [plain.errors[0], np.inf, plain.errors[2], np.inf, np.inf]
    assert result.errors == pytest.approx(expected, rel=1e-3)
    assert np.isinf(fit(problem, bootstrap=3).errors).tolist() == np.isinf(expected).tolist()


def test_more_starts_find_a_deeper_minimum():
    problem = problem_of(lambda p: np.sin(p[0] * T), np.sin(7 * T), [2], bounds={0: (1, 9)})
    assert abs(descend(problem, problem.guess).point[0] - 7) > 1
    result = fit(problem, starts=10)
    assert result.best.point == pytest.approx([7])
    assert 1 <= result.agreeing < 10


def test_starts_spread_within_the_bounds():
    bounds = {0: (1.01, 2), 1: (1e-6, 1), 3: (0, np.inf)}
    problem = problem_of(decay, T, [2, 0.1, -3, 0], bounds=bounds)
    order, rate, speed, zero = other_starts(problem, 50, np.random.default_rng(0)).T
    assert 1.01 < order.min() < 1.1 < 1.9 < order.max() < 2
    assert 1e-6 < rate.min() < 1e-5 < 0.1 < rate.max() < 1
    assert -15 < speed.min() < -10 < -1 < speed.max() < -0.6
    assert 0 < zero.min() < zero.max() < 1


def test_complex_data_and_too_few_data():
    def wave(p):
        return p[0] * np.exp(1j * p[1] * T)

    best = fit(problem_of(wave, wave([2, 0.7]), [1, 0.5], "relative")).best
    assert best.point == pytest.approx([2, 0.7])
    with pytest.raises(ValueError, match="model is complex but the data are real"):
        fit(problem_of(wave, T, [1, 1]))
    with pytest.raises(ValueError, match="3 values cannot fix 3 parameters"):
        fit(problem_of(decay, T[:3], TRUTH))
