"""Stored files come back exactly, or not at all."""

import io
import json
import zipfile

import numpy as np
import pytest

from fracsem._files import archive
from fracsem._files.archive import read_archive, write_archive

ARRAYS = {
    "matrix": np.arange(6.0).reshape(2, 3).T,
    "complex": [1 + 2j, np.inf],
    "count": 3,
    "text": "größe",
    "empty": np.zeros((0, 2)),
}


@pytest.fixture
def path(tmp_path):
    write_archive(tmp_path / "stored", "solution", 2, ARRAYS)
    return tmp_path / "stored"


def assert_intact(stored):
    assert (stored.kind, stored.version) == ("solution", 2)
    assert stored.arrays.keys() == ARRAYS.keys()
    for name, value in ARRAYS.items():
        np.testing.assert_array_equal(stored.arrays[name], np.asarray(value), strict=True)


def write_by_hand(path, member, compression=zipfile.ZIP_STORED, version=1):
    with zipfile.ZipFile(path, "w", compression) as file:
        manifest = {"kind": "solution", "version": version, "arrays": ["a"]}
        file.writestr("fracsem.json", json.dumps(manifest))
        file.writestr("a.npy", member)


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_round_trip_under_the_name_given(path):
    assert_intact(read_archive(path, ["evolution", "solution"], 3))
    assert list(path.parent.iterdir()) == [path]


def test_numpy_opens_the_file(path):
    with np.load(path, allow_pickle=False) as file:
        np.testing.assert_array_equal(file["matrix"], ARRAYS["matrix"])


@pytest.mark.slow
def test_no_altered_byte_changes_what_is_read(path):
    original, refusals = path.read_bytes(), []
    for index in range(len(original)):
        altered = bytearray(original)
        altered[index] ^= 1 << index % 8
        path.write_bytes(altered)
        try:
            stored = read_archive(path, "solution", 2)
        except ValueError as error:
            refusals.append(str(error))
        else:
            assert_intact(stored)  # the byte was a date or the like
    assert len(refusals) > len(original) / 2
    assert all(repr(str(path)) in message for message in refusals)


def test_a_file_cut_short_is_damaged(path):
    original = path.read_bytes()
    for length in range(0, len(original), 37):
        path.write_bytes(original[:length])
        with pytest.raises(ValueError, match="damaged"):
            read_archive(path, "solution", 2)


def test_foreign_files(tmp_path):
    (tmp_path / "u.csv").write_text("x,u\n0,0\n")
    np.savez(tmp_path / "u.npz", u=[1.0])
    for name in ("u.csv", "u.npz"):
        with pytest.raises(ValueError, match=f"{name}' is not a fracsem solution file"):
            read_archive(tmp_path / name, "solution", 1)


def test_another_kind(path):
    with pytest.raises(ValueError, match="is a solution file; give the path of a history store"):
        read_archive(path, "history store", 2)


def test_newer_version(path):
    with pytest.raises(ValueError, match=r"version 2.*up to 1; upgrade fracsem"):
        read_archive(path, "solution", 1)


@pytest.mark.parametrize(
    ("member", "options", "reason"),
    [
        (npy(np.array([{}])), {}, "not a plain array"),
        (npy(np.zeros(2)).replace(b"(2,), }" + b" " * 12, b"(2000000000000,), }"), {}, "its size"),
        (npy(np.zeros(2)), {"compression": zipfile.ZIP_DEFLATED}, "compressed"),
        (npy(np.zeros(2)), {"version": "1"}, "manifest"),
    ],
    ids=["pickle", "false shape", "compressed", "bad version"],
)
def test_members_are_checked_before_use(path, member, options, reason):
    write_by_hand(path, member, **options)
    with pytest.raises(ValueError, match=f"is damaged .*{reason}"):
        read_archive(path, "solution", 1)


def test_the_size_limit_holds_both_ways(path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="past the limit"):
        read_archive(path, "solution", 2)
    with pytest.raises(ValueError, match="past the limit"):
        write_archive(path, "solution", 2, {"a": np.zeros(100)})


def test_objects_are_not_written(path):
    with pytest.raises(TypeError, match="numbers or strings"):
        write_archive(path, "solution", 2, {"a": [None]})
    assert_intact(read_archive(path, "solution", 2))


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(archive.npy, "write_array", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_archive(path, "solution", 2, {"a": 1})
    assert_intact(read_archive(path, "solution", 2))
    assert list(path.parent.iterdir()) == [path]
