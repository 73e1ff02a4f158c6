"""The judge of ``evolve`` passes the truth and knows each kind of miss."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from validation.evolutions import KINDS, problem_at
from validation.evolutions.judge import judge


@dataclass
class Profile:
    values: np.ndarray
    error_estimate: float

    def __call__(self, x):
        return self.values


def decaying(*times):
    """A problem whose truth is ``exp(-t)``."""

    def solution(times, x, fine):
        return np.outer(np.exp(-times), np.ones_like(x))

    return replace(problem_at(0), times=times, solution=solution, start=None, tol=1e-6)


def broken_parts(problem, last_error, estimate):
    problem, truth = problem.with_truth()
    profiles = [Profile(values, estimate) for values in truth.values]
    profiles[-1] = Profile(truth.values[-1] + last_error, estimate)
    return [fault.split(":")[0] for fault in judge(problem, truth, profiles).faults]


@pytest.mark.parametrize(
    ("error", "estimate", "parts"),
    [
        (9e-7, 4e-7, []),
        (5e-13, 0, []),
        (2e-6, 1e-6, ["tol"]),
        (4e-8, 1e-8, ["estimate"]),
        (1e-8, np.nan, ["estimate"]),
        (np.nan, 1e-8, ["finite"]),
    ],
)
def test_each_time_is_judged_by_its_own_size(error, estimate, parts):
    assert broken_parts(decaying(0.1, 5.0), error * np.exp(-5), estimate) == parts


def test_atol_is_given_only_once_the_solution_has_drained():
    assert "atol" not in decaying(0.01, 5.0).with_truth()[0].arguments()
    drained = decaying(0.01, 30.0)
    assert drained.with_truth()[0].arguments()["atol"] == 1e-10
    assert broken_parts(drained, 9e-11, 1e-6) == []
    assert broken_parts(drained, 2e-10, 1e-6) == ["tol"]


def test_a_missing_profile_is_a_miss():
    problem, truth = decaying(1.0, 2.0).with_truth()
    assert judge(problem, truth, [Profile(truth.values[0], 0)]).faults[0].startswith("count")


def test_tol_is_raised_to_what_the_truth_can_judge():
    def solution(times, x, fine):
        return np.full((times.size, x.size), 1 + 5e-7 * fine)

    assert replace(decaying(1.0), solution=solution).with_truth()[0].tol == 1e-4


def test_problems_depend_on_their_index_and_seed_alone():
    for index in range(len(KINDS)):
        problem, again = problem_at(index), problem_at(index)
        assert problem.label == again.label != problem_at(index, seed=1).label
        assert np.array_equal(problem.points, again.points)
