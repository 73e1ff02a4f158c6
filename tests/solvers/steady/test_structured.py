"""The linear-time path, against the dense one and against exact solutions."""

import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import linalg

import fracsem as fs
from fracsem._discrete import chunks

D = fs.RiemannLiouville(1.5)
X = np.linspace(0, 1, 201)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=30)

orders = st.one_of(st.floats(1.01, 2), st.sampled_from([1.01, 1.5, 2]))
sides = st.sampled_from(["left", "right"])
lambdas = st.sampled_from([0, 1, 1e4, 1e8, -3, -70, -1e3, 40j, -500 + 20j, 1e6 - 1e6j])


@st.composite
def schemes(draw, test):
    count = draw(st.sampled_from([1, 2, 7, 33, 64, 90]))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    kind = draw(st.sampled_from(["random", "uniform", "geometric", "kernel-based"]))
    side = draw(st.sampled_from(["left", "right", "both"][: count + 1]))
    if kind == "random":
        ends = np.cumsum(10 ** rng.uniform(-draw(st.integers(1, 6)), 0, count))
        mesh = fs.Mesh([0, *ends / ends[-1]])
    elif kind == "uniform":
        mesh = fs.Mesh.uniform(count)
    elif kind == "geometric":
        mesh = fs.Mesh.geometric(count, draw(st.floats(1.01, 1.6)), side=side)
    else:
        mesh = fs.Mesh.kernel_based(count, draw(st.floats(0.2, 1)), side=side)
    degrees = draw(st.sampled_from([rng.integers(1, 9, count).tolist(), 2, 5]))
    return fs.Scheme(mesh, np.maximum(degrees, 2 if count == 1 else 1), test)


def wavy(x):
    return 2 + np.sin(5 * x)


@st.composite
def one_sided(draw):
    kind, side = draw(st.sampled_from([fs.RiemannLiouville, fs.Caputo])), draw(sides)
    op = draw(st.sampled_from([1, wavy])) * kind(draw(orders), side)
    lower = draw(st.sampled_from([0, wavy, fs.Derivative() / 4, -kind(0.5, side)]))
    test = draw(st.sampled_from(["local", "continuous"]))
    return op + lower - draw(lambdas), draw(schemes(test))


@st.composite
def two_sided(draw):
    alpha, kind = draw(orders), draw(st.sampled_from([fs.RiemannLiouville, fs.Caputo]))
    op = draw(st.sampled_from([0.3, 1, wavy])) * kind(alpha) + kind(alpha, "right")
    op = draw(st.sampled_from([op, op, -fs.FractionalLaplacian(draw(st.floats(0.1, 0.99)))]))
    return op - draw(lambdas), draw(schemes("continuous"))


def disagreement(op, scheme, **problem):
    dense, structured = (
        fs.solve(op, np.exp, scheme=scheme, solver=solver, **problem)(X)
        for solver in ("dense", "structured")
    )
    return abs(structured - dense).max() / abs(dense).max()


@pytest.mark.slow
@seeded
@given(one_sided())
def test_one_sided_solves_agree(problem):
    assert disagreement(*problem) < 1e-9


@settings(seeded, max_examples=20)
@given(two_sided())
def test_two_sided_solves_agree(problem):
    assert disagreement(*problem) < 1e-9


@settings(seeded, max_examples=15)
@given(orders, sides, lambdas, schemes("local"))
def test_solves_with_end_values_agree(alpha, side, lam, scheme):
    assert disagreement(fs.Caputo(alpha, side) - lam, scheme, bc=(1, -2j)) < 1e-9


@settings(seeded, max_examples=25)
@given(st.one_of(one_sided(), two_sided()))
def test_products_and_adjoints_agree_with_the_matrix(problem):
    matrix = fs.assemble(*problem, solver="dense").toarray()
    operator = fs.assemble(*problem, solver="structured")
    real = np.random.default_rng(0).standard_normal((len(matrix), 3))
    assert (operator.shape, operator.dtype) == (matrix.shape, matrix.dtype)
    for ours, theirs in ((operator, matrix), (operator.H, matrix.conj().T)):
        for x in (real, real @ [1, 1j, 0]):
            product = ours @ x
            assert product.shape == x.shape
            assert (abs(product - theirs @ x) <= 1e-11 * (abs(theirs) @ abs(x))).all()


@pytest.mark.parametrize("op", [D, fs.RiemannLiouville(1.99)], ids=str)
@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize(("start", "stop"), [(0, 12), (0, 24), (12, 24), (36, 41)])
def test_a_part_may_be_singular_when_the_whole_is_not(op, uniform, start, stop):
    """At degree 4 a chunk has 12 elements."""
    mesh = fs.Mesh.uniform(41) if uniform else fs.Mesh.geometric(41, 1.01)
    scheme, part = fs.Scheme(mesh, 4), slice(4 * start, 4 * stop - 1)
    stiffness, shifted = (fs.assemble(A, scheme).toarray()[part, part] for A in (op, op + 1))
    inverses = np.linalg.eigvals(np.linalg.solve(stiffness, shifted - stiffness))
    assert disagreement(op - 1 / max(inverses, key=abs), scheme) < 1e-9


@pytest.mark.parametrize(
    ("method", "test", "op"),
    [
        (linalg.gmres, "local", D - 1e3j),
        (linalg.qmr, "local", D - 1),
        (linalg.bicg, "continuous", fs.Caputo(1.5) - 1j),
        (linalg.cg, "continuous", fs.FractionalLaplacian(0.6)),
    ],
    ids=["gmres", "qmr", "bicg", "cg"],
)
def test_scipys_iterative_solvers(method, test, op):
    scheme = fs.Scheme(fs.Mesh.uniform(30), 2, test)
    exact = np.cos(np.arange(scheme.dofs))
    load = fs.assemble(op, scheme, solver="dense").toarray() @ exact
    found, failed = method(fs.assemble(op, scheme, solver="structured"), load, rtol=1e-11)
    assert not failed
    assert abs(found - exact).max() < 1e-7


@pytest.mark.parametrize(("elements", "solver"), [(10, "dense"), (1000, "structured")])
def test_the_path_is_chosen_by_size_and_can_be_inspected(elements, solver):
    scheme = fs.Scheme(fs.Mesh.uniform(elements), 4)
    made = fs.solve(D, 1, scheme=scheme), fs.Factorization(D, scheme), fs.assemble(D, scheme)
    assert {item.solver for item in made} == {solver}


def test_a_large_system_is_never_dense():
    scheme = fs.Scheme(fs.Mesh.uniform(20_000), 4)
    tracemalloc.start()
    try:
        operator = fs.assemble(D, scheme)
        with pytest.raises(ValueError, match=r"79,999 unknowns would need 51\.2 GB"):
            operator.toarray()
        with pytest.raises(ValueError, match=r"GB of memory.*structured"):
            fs.solve(D, 1, scheme=scheme, solver="dense")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1000 * scheme.dofs


def test_the_structured_path_names_what_it_cannot_take():
    with pytest.raises(ValueError, match="global test functions"):
        fs.solve(D, 1, scheme=fs.Scheme(fs.Mesh.uniform(3), 2, "global"), solver="structured")


@pytest.mark.parametrize("kind", [fs.RiemannLiouville, fs.Caputo])
def test_a_long_two_sided_chain_of_mixed_degrees(kind):
    def left(x):
        """The derivative of order 1.5 of ``x^2 (1 - x)^2``."""
        terms = {2: 2, 3: -12, 4: 24}
        return sum(c * x ** (n - 1.5) / math.gamma(n - 0.5) for n, c in terms.items())

    def f(x):
        return wavy(x) * left(x) + left(1 - x)

    degrees = np.random.default_rng(0).choice([4, 5, 12], 400, p=[0.6, 0.39, 0.01])
    scheme = fs.Scheme(fs.Mesh.kernel_based(400, 0.7, side="both"), degrees, "continuous")
    u = fs.solve(wavy * kind(1.5) + kind(1.5, "right"), f, scheme=scheme, solver="structured")
    assert abs(u(X) - X**2 * (1 - X) ** 2).max() < 1e-11


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "alpha", "lam"), [("uniform", 1.5, 1e4), ("uniform", 2, -50), ("random", 1.3, 3)]
)
def test_twenty_thousand_elements(kind, alpha, lam):
    def f(x):
        derivative = 6 * x ** (3 - alpha) * (1 - 4 * x / (4 - alpha)) / math.gamma(4 - alpha)
        return derivative - lam * (x**3 - x**4)

    inner = np.sort(np.random.default_rng(0).random(19_999))
    mesh = fs.Mesh.uniform(20_000) if kind == "uniform" else fs.Mesh([0, *inner, 1])
    u = fs.solve(fs.RiemannLiouville(alpha) - lam, f, scheme=fs.Scheme(mesh, 4))
    x = np.linspace(0, 1, 100_003)
    assert abs(u(x) - (x**3 - x**4)).max() < 1e-11
    assert u.l2_error(lambda x: x**3 - x**4) < 1e-11


@pytest.mark.parametrize(
    "op",
    [
        D - 40j,
        wavy * fs.Caputo(1.7, "right") - fs.Caputo(0.5, "right"),
        D + fs.Caputo(1.5, "right") - 1,
    ],
    ids=["complex", "right", "two-sided"],
)
def test_a_packed_chain_agrees_with_the_matrix(op, monkeypatch):
    monkeypatch.setattr(chunks, "_PACKED_BYTES", 0)
    rng = np.random.default_rng(0)
    mesh = fs.Mesh([0, *np.sort(rng.random(60)), 1])
    assert disagreement(op, fs.Scheme(mesh, rng.integers(1, 7, 61), "continuous")) < 1e-9


@pytest.mark.parametrize("packed", [True, False])
def test_the_memory_estimate_is_true(packed, monkeypatch):
    estimates = []
    monkeypatch.setattr(chunks, "_PACKED_BYTES", 0 if packed else np.inf)
    monkeypatch.setattr(chunks, "require_memory", lambda needed, *_: estimates.append(needed))
    scheme = fs.Scheme(fs.Mesh([0, *np.sort(np.random.default_rng(0).random(9999)), 1]), 4)
    tracemalloc.start()
    try:
        fs.solve(D - 1, 1, scheme=scheme)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0.8 < estimates[0] / peak < 1.25
    assert peak < (9000 if packed else 20_000) * scheme.mesh.elements


@pytest.mark.parametrize("op", [D - 1, D + fs.Caputo(1.5, "right")], ids=str)
@pytest.mark.parametrize("bow", [0, 1e-9])
def test_an_even_stretch_shares_its_matrices_but_a_nearly_even_one_does_not(op, bow):
    even = np.linspace(0.1, 0.9, 151)
    mesh = fs.Mesh([0, 0.01, *(even + bow * even**2), 0.97, 1])
    scheme = fs.Scheme(mesh, [6, 5, *[2] * 150, 3, 4], "continuous")
    plan = fs.Factorization(op, scheme, solver="structured")._layered.system._plan
    assert any(run.common_width for run in plan) == (not bow)
    assert disagreement(op, scheme) < 1e-11
