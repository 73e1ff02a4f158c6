"""The start of the seeded sweep; ``python -m validation.sweep eigs`` runs all of it."""

import pytest

from validation.spectra import KINDS, kind_of, problem_at, run

SLOW = {"fractional_drift", "mathieu", "wide_domain"}  # these can take over a second


def case(index):
    kind = kind_of(index)
    return pytest.param(index, id=f"{index}-{kind}", marks=pytest.mark.slow if kind in SLOW else ())


@pytest.mark.parametrize("index", [case(index) for index in range(len(KINDS))])
def test_the_promise_is_kept(index):
    outcome = run(problem_at(index))
    assert outcome.status == "met", str(outcome)
