"""Schemes and fadings as values."""

import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from fracsem import Fading, Mesh, Scheme

MESH = Mesh.uniform(3)
SCHEMES = [
    Scheme(MESH, 4),
    Scheme(MESH, 5),
    Scheme(MESH, [4, 4, 5]),
    Scheme(MESH, 4, "global"),
    Scheme(MESH, 4, "continuous"),
    Scheme(MESH, 4, fading=Fading(1)),
    Scheme(MESH, 4, fading=Fading(1, "border")),
    Scheme(Mesh.geometric(3, 2), 4),
]


@pytest.mark.parametrize(
    ("degree", "degrees", "dofs"),
    [(4, [4, 4, 4], 11), ([1, 100, 2], [1, 100, 2], 102), (range(1, 4), [1, 2, 3], 5)],
)
def test_degrees_and_unknowns(degree, degrees, dofs):
    scheme = Scheme(MESH, degree)
    assert (scheme.degrees.tolist(), scheme.dofs) == (degrees, dofs)


@pytest.mark.parametrize("degree", [np.int8(4), [4, 4, 4], np.full(3, 4, np.uint8), np.array(4)])
def test_the_spelling_of_the_degree_does_not_matter(degree):
    assert len({Scheme(Mesh.uniform(3), degree, test="local"), SCHEMES[0]}) == 1


def test_schemes_compare_and_pickle():
    copies = pickle.loads(pickle.dumps(SCHEMES))
    assert copies == SCHEMES
    assert len({*copies, *SCHEMES}) == len(SCHEMES)


def test_a_scheme_is_immutable():
    degrees = np.array([1, 2, 3])
    scheme = Scheme(MESH, degrees)
    degrees[0] = 9
    assert scheme.degree == (1, 2, 3)
    assert replace(scheme, degree=4) == SCHEMES[0]
    with pytest.raises(FrozenInstanceError):
        scheme.degree = 4
    with pytest.raises(ValueError, match="read-only"):
        scheme.degrees[0] = 4


def test_a_scheme_prints_its_choices():
    assert repr(SCHEMES[2]) == f"Scheme({MESH!r}, degree=4 to 5, test='local')"
    assert repr(SCHEMES[6]).endswith("degree=4, test='local', Fading(faded=1, keep='border'))")


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Scheme([0, 1], 4), TypeError, r"Mesh\(nodes\)"),
        (lambda: Scheme(4, MESH), TypeError, "must be a Mesh"),
        (lambda: Scheme(MESH, 0), ValueError, "at least 1"),
        (lambda: Scheme(MESH, [2, -1, 2]), ValueError, "at least 1, got -1"),
        (lambda: Scheme(MESH, 101), ValueError, "at most 100"),
        (lambda: Scheme(MESH, 2.5), TypeError, "whole number"),
        (lambda: Scheme(MESH, True), TypeError, "whole number"),
        (lambda: Scheme(MESH, None), TypeError, "whole number"),
        (lambda: Scheme(MESH, [2, 3]), ValueError, r"3 \(one per element\), got 2"),
        (lambda: Scheme(MESH, [[2, 3, 4]]), ValueError, r"got.*\(1, 3\)"),
        (lambda: Scheme(MESH, 4, "galerkin"), ValueError, "'local', 'global', 'continuous'"),
        (lambda: Scheme(MESH, 4, fading=1), TypeError, "must be a Fading"),
        (lambda: Scheme(MESH, 4, fading=Fading(3)), ValueError, "at most 2 on 3 elements"),
        (lambda: Scheme(MESH, 4, "global", Fading(1)), ValueError, "no history to fade"),
        (lambda: Scheme(MESH, 4, history="blocks.npz"), TypeError, r"HistoryStore\(path\)"),
        (lambda: Scheme(Mesh.uniform(300_000), 100), ValueError, "past the limit.*GB"),
        (lambda: Fading(-1), ValueError, "at least 0"),
        (lambda: Fading(0.5), TypeError, "whole number"),
        (lambda: Fading(1, "edges"), ValueError, "keep must be one of"),
    ],
)
def test_bad_schemes_are_refused(make, error, message):
    with pytest.raises(error, match=message):
        make()
