"""Minima that do not explain the data are left behind, or are no result."""

from dataclasses import replace

import numpy as np
import pytest

from fracsem._fitting.fit import fit
from fracsem._fitting.misfit import WEIGHTS, Misfit

from .test_search import TRUTH, T, decay, noisy, problem_of


def scatter(size, level):
    return level * np.random.default_rng(0).standard_normal(size)


@pytest.mark.parametrize(
    ("guess", "size", "step"), [(0.5, 12, 0.37), (0.5, 3000, 0.1), (4, 3000, 0.1), (100, 3000, 0.1)]
)
def test_the_frequency_of_a_short_or_a_long_record(guess, size, step):
    t = step * np.arange(size)[::-1] ** 1.01
    data = np.cos(3 * t) + scatter(size, 0.02)
    problem = problem_of(lambda p: np.cos(np.sqrt(p[0] + 0j) * t).real, data, [guess])
    result = fit(replace(problem, places=t))
    assert not result.failed
    assert result.best.point == pytest.approx([9], rel=0.01)


@pytest.mark.parametrize(
    ("model", "truth", "guess"),
    [
        (lambda t, w, c: c * np.cos(w * t), [3, 2], [2, 1]),
        (lambda t, w, b: np.exp(-b * t) * np.cos(w * t), [3, 0.05], [1.5, 0.1]),
        (lambda t, w, b: b * t + np.cos(w * t), [3, 0.5], [2, 1]),
        (lambda t, v, m: m * np.exp(-((12 - v * t) ** 2)), [0.9, 40], [0.1, 1]),
    ],
    ids=["fading amplitude", "heavy damping", "a trend that explains most", "a pulse out of sight"],
)
def test_false_minima_that_do_as_well_as_a_constant(model, truth, guess):
    t = np.linspace(0, 30, 200)
    result = fit(problem_of(lambda p: model(t, *p), model(t, *truth), guess))
    assert not result.failed
    assert abs(result.best.point) == pytest.approx(truth)


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (lambda p: np.exp(-p[0] * T), np.cos(3 * T)),
        (lambda p: p[0] + 0 * T, 280 + np.cos(3 * T)),
        (lambda p: 1 + p[0] ** 2 + 0 * T, scatter(T.size, 1)),
    ],
)
def test_a_model_that_misses_the_data_fails_and_gets_no_bootstrap(model, data):
    result = fit(problem_of(model, data, [1]), bootstrap=5)
    assert (result.failed, result.verdict.missed, len(result.replicates)) == (True, True, 0)


@pytest.mark.parametrize("level", [0, 0.1])
def test_flat_data_are_no_failure(level):
    result = fit(problem_of(lambda p: 5 * np.exp(-p[0] * T), 5 + scatter(T.size, level), [0.1]))
    assert not result.failed
    assert result.best.point == pytest.approx([0], abs=3 * result.errors[0] + 1e-8)


def test_a_weak_signal_and_a_rough_model_are_no_failures():
    weak = decay(TRUTH) + scatter(T.size, 2)
    assert not fit(problem_of(lambda p: decay([p[0], 0.8, 1.3]), weak, [1])).failed
    assert not fit(problem_of(lambda p: p[0] + p[1] * T, decay(TRUTH), [1, 1])).failed


def test_a_good_fit_costs_no_further_search():
    result = fit(problem_of(decay, noisy("plain", np.random.default_rng(1)), [1, 1, 1]))
    assert result.tally.solves <= result.best.tally.solves + 2 * TRUTH.size + 1


@pytest.mark.parametrize("weights", WEIGHTS)
def test_no_constant_beats_the_best_one(weights):
    misfit = Misfit.of(decay(TRUTH), weights, 1e-8)
    best, *others = (misfit.squares(misfit.best_constant * f) for f in (1, 0.99, 1.01))
    assert best < min(others)
