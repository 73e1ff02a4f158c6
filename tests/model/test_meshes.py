"""Meshes: where their nodes lie, and that they behave as values."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fracsem import Mesh

LAYER = {"layer_length": 0.3, "layer_elements": 2}
KNOWN = [
    (Mesh([-1, 0.25, 7]), [-1, 0.25, 7]),
    (Mesh.uniform(1), [0, 1]),
    (Mesh.uniform(4, (-1, 1)), [-1, -0.5, 0, 0.5, 1]),
    (Mesh.kernel_based(3, 0.5, (0, 9)), [0, 1, 4, 9]),
    (Mesh.kernel_based(3, 0.5, (0, 9), side="right"), [0, 5, 8, 9]),
    (Mesh.kernel_based(4, 0.5, (0, 8), side="both"), [0, 1, 4, 7, 8]),
    (Mesh.kernel_based(2, 1), [0, 0.5, 1]),
    (Mesh.kernel_based(4, 0.5, **LAYER), [0, 0.075, 0.3, 0.65, 1]),
    (Mesh.geometric(1, 5, (2, 3)), [2, 3]),
    (Mesh.geometric(3, 2, (1, 8)), [1, 2, 4, 8]),
    (Mesh.geometric(3, 2, (1, 8), side="right"), [1, 5, 7, 8]),
    (Mesh.geometric(4, 2, (0, 6), side="both"), [0, 1, 3, 5, 6]),
    (Mesh.geometric(3, 2, (0, 6), side="both"), [0, 1, 3, 6]),
    (Mesh.geometric(4, 2, **LAYER), [0, 0.1, 0.3, 0.65, 1]),
    (Mesh.geometric(4, 2, side="right", **LAYER), [0, 0.35, 0.7, 0.9, 1]),
    (Mesh.geometric(6, 2, side="both", **LAYER), [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]),
    (Mesh.geometric(2, 2, (0, 0.3), **LAYER), [0, 0.1, 0.3]),
    (Mesh.geometric(4, 1 + 1e-15), [0, 0.25, 0.5, 0.75, 1]),
]


@pytest.mark.parametrize(("mesh", "nodes"), KNOWN)
def test_nodes_and_widths(mesh, nodes):
    assert_allclose(mesh.nodes, nodes, rtol=1e-14)
    assert_allclose(mesh.widths, np.diff(nodes), rtol=1e-14)
    assert mesh.domain == (nodes[0], nodes[-1])
    assert len(mesh) == mesh.elements == len(nodes) - 1


@pytest.mark.parametrize("domain", [(0, 1), (1000, 1001), (-1, 0)])
@pytest.mark.parametrize(("side", "step"), [("left", 1), ("right", -1)])
def test_layers_may_be_thinner_than_the_spacing_of_floats(domain, side, step):
    mesh = Mesh.geometric(60, 4, domain, side=side)
    assert_allclose(mesh.widths[::step], [3 * 4**e / (4**60 - 1) for e in range(60)], rtol=1e-14)
    assert mesh.domain == domain
    assert (np.diff(mesh.nodes) >= 0).all()
    assert mesh != Mesh.geometric(60, 4.000001, domain, side=side)


@pytest.mark.parametrize(
    "nodes",
    [(0, 1, 2), range(3), iter([0, 1, 2]), np.arange(3, dtype=np.float32), [0, Fraction(1), 2.0]],
    ids=["tuple", "range", "iterator", "single precision", "fraction"],
)
def test_nodes_may_be_any_list_of_numbers(nodes):
    assert Mesh(nodes) == Mesh.uniform(2, (0, 2))


def test_meshes_compare_and_hash_by_their_nodes():
    assert len({mesh for mesh, _ in KNOWN}) == len(KNOWN)
    assert len({Mesh([-0.0, 0.5, 1]), Mesh.uniform(2), Mesh.kernel_based(2, 1)}) == 1
    assert Mesh([0, 1]) != [0, 1]


@pytest.mark.parametrize("domain", [(0, 1), (1, 2), (-0.3, 0.9)])
def test_a_uniform_mesh_equals_the_mesh_of_its_nodes(domain):
    mesh = Mesh.uniform(10, domain)
    assert Mesh(mesh.nodes) == mesh


@pytest.mark.parametrize("mesh", [Mesh([0, 0.1, 1]), Mesh.geometric(50, 4, (1, 2), side="both")])
def test_a_mesh_pickles_and_stays_immutable(mesh):
    copy = pickle.loads(pickle.dumps(mesh))
    assert (copy, hash(copy)) == (mesh, hash(mesh))
    assert np.array_equal(copy.widths, mesh.widths)
    for array in (mesh.nodes, mesh.widths, copy.nodes, copy.widths):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5


def test_a_mesh_keeps_its_own_copy_of_the_nodes():
    nodes = np.array([0, 0.1, 1])
    mesh = Mesh(nodes)
    nodes[1] = 0.9
    assert mesh.nodes[1] == 0.1


def test_a_mesh_prints_in_one_line():
    assert repr(Mesh.uniform(2000)) == "<Mesh of 2,000 elements on (0.0, 1.0), width 0.0005>"
    assert repr(Mesh([0, 1, 4])) == "<Mesh of 2 elements on (0.0, 4.0), widths 1 to 3>"


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Mesh([0, 0.6, 0.4, 1]), ValueError, r"must increase.*nodes\[1\] = 0.6"),
        (lambda: Mesh([0, 0.5, 0.5, 1]), ValueError, "must increase"),
        (lambda: Mesh([]), ValueError, "both ends"),
        (lambda: Mesh(10), ValueError, "both ends"),
        (lambda: Mesh([0, np.nan, 1]), ValueError, r"finite, got nodes\[1\]"),
        (lambda: Mesh([0, np.inf]), ValueError, "finite"),
        (lambda: Mesh([0, 1j]), TypeError, "real numbers"),
        (lambda: Mesh([[0, 1], [2, 3]]), TypeError, "list of real numbers"),
        (lambda: Mesh("01"), TypeError, "real numbers"),
        (lambda: Mesh(None), TypeError, "real numbers"),
        (lambda: Mesh([0, 1e-200, 1]), ValueError, "width 1e-200"),
        (lambda: Mesh.uniform(0), ValueError, "n must be at least 1"),
        (lambda: Mesh.uniform(2.5), TypeError, "whole number"),
        (lambda: Mesh.uniform(True), TypeError, "whole number"),
        (lambda: Mesh.uniform(10**12), ValueError, "past the limit.*GB"),
        (lambda: Mesh.uniform(4, (1, 0)), ValueError, "left < right"),
        (lambda: Mesh.uniform(4, (0, np.inf)), ValueError, "finite"),
        (lambda: Mesh.uniform(4, (0, 1e200)), ValueError, "unit of x"),
        (lambda: Mesh.uniform(4, 3), ValueError, "pair"),
        (lambda: Mesh.kernel_based(4, 1.5), ValueError, "alpha - 1"),
        (lambda: Mesh.kernel_based(4, 0), ValueError, "0 < mu"),
        (lambda: Mesh.kernel_based(100, 0.001), ValueError, "less steeply"),
        (lambda: Mesh.geometric(4, 0.5), ValueError, "greater than 1"),
        (lambda: Mesh.geometric(4, 1), ValueError, "greater than 1"),
        (lambda: Mesh.geometric(1000, 4), ValueError, "less steeply"),
        (lambda: Mesh.geometric(4, 2, side="top"), ValueError, "side must be one of"),
        (lambda: Mesh.geometric(1, 2, side="both"), ValueError, "at least 2"),
        (lambda: Mesh.geometric(4, 2, layer_length=0.1), ValueError, "together"),
        (lambda: Mesh.geometric(2, 2, **LAYER), ValueError, "one more"),
        (lambda: Mesh.geometric(9, 2, (0, 0.5), side="both", **LAYER), ValueError, "0.25"),
    ],
)
def test_bad_meshes_are_refused(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize("domain", [(0.1, 0.4), (0.4, 0.7)])
def test_a_layer_may_fill_a_domain_whose_length_is_rounded(domain):
    assert_allclose(Mesh.geometric(2, 2, domain, **LAYER).widths, [0.1, 0.2], rtol=1e-14)
