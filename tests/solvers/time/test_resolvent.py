"""Shifted solves with a reduced matrix, against dense ones."""

import numpy as np
import pytest

from fracsem._linalg.resolvent import Reduced


@pytest.mark.parametrize("coupling", [1, 1j, 1e-28])
def test_solutions_for_many_shifts_however_weakly_rows_are_coupled(coupling):
    rng, size = np.random.default_rng(0), 40
    matrix = np.triu(rng.random((size, size))) / size + coupling / size * np.eye(size, k=-1)
    start, p = np.eye(size)[0], 2 + np.geomspace(1e-3, 1e3, 500) * 1j
    reduced = Reduced.of(None, matrix, start, 2.0)
    known = [np.linalg.solve(np.eye(size) + (own - 2) * matrix, start) for own in p]
    assert pytest.approx(np.array(known), abs=1e-9) == (reduced.basis @ reduced.coordinates(p)).T
