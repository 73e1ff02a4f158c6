"""A history store gives the on-line answer or a clear error."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import fracsem as fs
from fracsem._cli.app import app
from fracsem._discrete import history_store as store_module
from fracsem._files.archive import write_archive

D = fs.RiemannLiouville(1.5)
ELEMENTS, DEGREE = 7, 5


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "history"
    fs.HistoryStore.build(path, 1.5, ELEMENTS, DEGREE)
    return fs.HistoryStore(path)


def assert_serves(store, op, mesh, degree, **options):
    online = fs.assemble(op, fs.Scheme(mesh, degree, **options)).toarray()
    stored = fs.assemble(op, fs.Scheme(mesh, degree, history=store, **options)).toarray()
    np.testing.assert_allclose(stored, online, rtol=0, atol=1e-13 * abs(online).max(initial=0))


@pytest.mark.parametrize("elements", range(1, ELEMENTS + 1))
def test_every_smaller_count_and_degree(store, elements):
    for degree in range(1, DEGREE + 1):
        assert_serves(store, D - 3, fs.Mesh.uniform(elements), degree)


def test_mixed_degrees(store):
    assert_serves(store, D, fs.Mesh.uniform(6), [4, 1, 3, 2, 4, 2])


@pytest.mark.parametrize("domain", [(-3, 40), (1000, 1001), (0, 1e-6)])
def test_other_domains(store, domain):
    assert_serves(store, D, fs.Mesh.uniform(5, domain), 4)


@pytest.mark.parametrize(
    "op", [(2 - 1j) * D - np.cos, fs.RiemannLiouville(1.5, "right"), fs.Caputo(1.5)], ids=str
)
def test_other_operators_of_that_order(store, op):
    assert_serves(store, op, fs.Mesh.uniform(5), [3, 5, 2, 4, 4])


def test_with_fading(store):
    assert_serves(store, D, fs.Mesh.uniform(7), 4, fading=fs.Fading(3))
    assert_serves(store, D, fs.Mesh.uniform(7), 4, fading=fs.Fading(3, "border"))


@pytest.mark.parametrize("alpha", [1.01, 1.9, 2])
def test_other_orders_built_in_batches(tmp_path, monkeypatch, alpha):
    monkeypatch.setattr(store_module, "_BATCH", 4)
    store = fs.HistoryStore.build(tmp_path / "history", alpha, 11, 20)
    assert_serves(store, fs.RiemannLiouville(alpha), fs.Mesh.uniform(11), 20)


def test_a_version_1_file_still_solves():
    store = fs.HistoryStore(Path(__file__).parents[1] / "data" / "history-v1.npz")
    scheme = fs.Scheme(fs.Mesh.uniform(6), 3, history=store)
    u = fs.solve(D, lambda x: (8 * x**1.5 - 4 * x**0.5) / np.sqrt(np.pi), scheme=scheme)
    assert u.l2_error(lambda x: x**3 - x**2) < 1e-13


def test_a_store_is_a_value(store, tmp_path):
    twin = fs.HistoryStore.build(tmp_path / "twin", 1.5, ELEMENTS, DEGREE)
    assert (twin.alpha, twin.elements, twin.degree, twin.path) == (1.5, 7, 5, tmp_path / "twin")
    assert twin == store != fs.HistoryStore.build(tmp_path / "other", 1.6, ELEMENTS, DEGREE)
    assert hash(twin) == hash(store)
    assert "alpha 1.5, up to 7 elements of degree 5" in repr(twin)
    twin.path.unlink()
    copy = pickle.loads(pickle.dumps(twin))
    assert copy == store
    with pytest.raises(AttributeError):
        twin.alpha = 1.6
    for each in (store, twin, copy):
        assert not each._blocks_for(1.5, 3, 2).flags.writeable


@pytest.mark.parametrize(
    ("op", "mesh", "degree", "message"),
    [
        (fs.RiemannLiouville(1.5 + 1e-9), fs.Mesh.uniform(4), 3, "is for alpha = 1.5, and"),
        (D, fs.Mesh.uniform(8), 3, "up to 7 elements of degree 5, and the scheme has 8"),
        (D, fs.Mesh.uniform(3), [2, 6, 2], "has 3 of degree 6; build a larger store"),
        (D, fs.Mesh.geometric(4, 2), 3, "uniform meshes only"),
        (D + fs.RiemannLiouville(1.2), fs.Mesh.uniform(4), 3, "one fractional derivative"),
        (np.exp * D, fs.Mesh.uniform(4), 3, "constant coefficient"),
    ],
)
def test_what_a_store_cannot_serve(store, op, mesh, degree, message):
    with pytest.raises(ValueError, match=message):
        fs.solve(op, 1, scheme=fs.Scheme(mesh, degree, history=store))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((0.5, 4, 3), ValueError, "1 < alpha <= 2, got 0.5"),
        ((1.5, 0, 3), ValueError, "elements must be at least 1"),
        ((1.5, 4, 2.5), TypeError, "degree must be a whole number"),
        ((1.5, 10**6, 50), ValueError, "20.40 GB, past the limit of 1 GB"),
    ],
)
def test_bad_arguments_write_nothing(tmp_path, arguments, error, message):
    with pytest.raises(error, match=message):
        fs.HistoryStore.build(tmp_path / "history", *arguments)
    assert not list(tmp_path.iterdir())


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match="create the folder"):
        fs.HistoryStore.build(tmp_path / "missing" / "history", 1.5, 4, 3)
    with pytest.raises(TypeError, match="path must be the name of a file"):
        fs.HistoryStore(1.5)


def test_an_altered_block_is_noticed(store, tmp_path):
    content = bytearray(store.path.read_bytes())
    content[content.index(store._blocks_for(1.5, 2, DEGREE).tobytes())] ^= 1
    (tmp_path / "altered").write_bytes(content)
    with pytest.raises(ValueError, match="altered' is damaged"):
        fs.HistoryStore(tmp_path / "altered")


@pytest.mark.parametrize(
    ("version", "arrays", "message"),
    [
        (2, {}, "upgrade fracsem"),
        (1, {"alpha": 1.5}, "must hold alpha and blocks"),
        (1, {"alpha": 2.5, "blocks": np.ones((2, 3, 2))}, "its order"),
        (1, {"alpha": 1.5, "blocks": np.ones((2, 3, 3))}, "shape"),
        (1, {"alpha": 1.5, "blocks": np.full((2, 3, 2), np.nan)}, "not finite"),
    ],
)
def test_contents_that_make_no_sense(tmp_path, version, arrays, message):
    write_archive(tmp_path / "history", "history store", version, arrays)
    with pytest.raises(ValueError, match=message):
        fs.HistoryStore(tmp_path / "history")


def test_the_history_command(store, tmp_path):
    path, runner = str(tmp_path / "history"), CliRunner()
    sizes = ["--alpha", "1.5", "--elements", "7", "--degree", "5"]
    assert runner.invoke(app, ["history", "build", path, *sizes]).exit_code == 0
    assert fs.HistoryStore(path) == store
    assert "up to 7, uniform" in runner.invoke(app, ["history", "info", path]).output
    refused = runner.invoke(app, ["history", "info", __file__])
    assert refused.exit_code == 2
    assert "not a fracsem history store" in refused.output
