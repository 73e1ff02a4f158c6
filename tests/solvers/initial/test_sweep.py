"""The start of the seeded sweep; ``python -m validation.sweep ivp`` runs all of it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfcx

from validation.initial import KINDS, problem_at, run
from validation.initial.linear import inverted


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_promise_is_kept(kind):
    outcome = run(problem_at(KINDS.index(kind)))
    assert outcome.status in ("met", "refusal" if kind == "unstable" else "met"), str(outcome)


def test_the_judge_sees_an_error_just_above_tol():
    problem = replace(problem_at(KINDS.index("series")), tol=1e-8)
    wrong = replace(problem, exact=lambda t: problem.exact(t) * [[1], [1 + 2e-8]])
    assert [run(each).status for each in (problem, wrong)] == ["met", "miss"]


def test_the_inverse_transform_reaches_rounding():
    t = np.geomspace(1e-9, 1e9, 19)
    assert abs(inverted(lambda s: 1 / (s + s**0.5), t) - erfcx(t**0.5)).max() < 1e-14


@pytest.mark.parametrize(("index", "seed"), [(21, 1), (277, 10)])
def test_the_estimate_covers_rounding_that_an_odd_pulse_magnifies(index, seed):
    outcome = run(problem_at(index, seed, "pulse"))
    assert outcome.status == "met", str(outcome)
