import errno
import io
import os
from pathlib import Path

import pytest

from fracsem._files.atomic import all_or_nothing, atomic_write, check_writable, same_file

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def write(path, data=b"new", then=None):
    with atomic_write(path) as file:
        file.write(data)
        if then:
            raise then


def test_the_file_changes_only_at_the_end(tmp_path):
    path = tmp_path / ("u" * 240 + ".csv")
    path.write_bytes(b"old")
    with atomic_write(path) as file:
        file.write(b"new")
        file.flush()
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    assert list(tmp_path.iterdir()) == [path]


def test_a_text_wrapper_may_close_the_file(tmp_path):
    with atomic_write(tmp_path / "u") as file, io.TextIOWrapper(file, "utf-8") as text:
        text.write("x,u")
    assert (tmp_path / "u").read_bytes() == b"x,u"


@pytest.mark.parametrize(
    "failure", [ValueError(), KeyboardInterrupt(), FileNotFoundError(errno.ENOENT, "no", "other")]
)
def test_a_failure_passes_through_and_leaves_no_trace(tmp_path, failure):
    old = tmp_path / "old"
    old.write_bytes(b"old")
    for path in (old, tmp_path / "new"):
        with pytest.raises(type(failure)) as caught:
            write(path, then=failure)
        assert caught.value is failure
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_bytes() == b"old"


def test_a_full_disk_is_reported_with_the_path(tmp_path):
    with pytest.raises(OSError, match=r"u.csv': the disk is full"):
        write(tmp_path / "u.csv", then=OSError(errno.ENOSPC, "No space"))


@pytest.mark.parametrize("attempt", [write, check_writable])
def test_an_unwritable_path_is_named_with_the_reason(tmp_path, attempt, monkeypatch):
    with pytest.raises(FileNotFoundError, match=r"u.csv': its folder does not exist"):
        attempt(tmp_path / "missing" / "u.csv")
    for folder in (tmp_path, f"{tmp_path}/results/"):
        with pytest.raises(IsADirectoryError, match="add a file name"):
            attempt(folder)
    (tmp_path / "protected").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # chmod would not stop an administrator
    with pytest.raises(PermissionError, match="protected': permission is denied"):
        attempt(tmp_path / "protected")


@pytest.mark.parametrize("held", ["a", "b", "c"])
def test_a_file_that_cannot_be_replaced_leaves_the_others_alone(tmp_path, monkeypatch, held):
    def replace(draft, target):
        if target.name == held:
            raise PermissionError(errno.EACCES, "held open", str(draft))
        os.replace(draft, target)  # noqa: PTH105

    def write_all():
        with all_or_nothing():
            for name in ("new", *"abc"):
                write(tmp_path / name)

    for name in "abc":
        (tmp_path / name).write_text(name)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(PermissionError, match=f"{held}': .*holds it open"):
        write_all()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {n: n for n in "abc"}


def test_files_are_compared_and_not_their_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").touch()
    os.link("a", "b")
    assert same_file("a", "b")
    assert same_file("new", "./new")
    assert not same_file("a", "new")
    assert same_file("new", "NEW") == Path("A").exists()
    assert len(list(tmp_path.iterdir())) == 2


def test_checking_creates_nothing(tmp_path):
    check_writable(tmp_path / "u.csv")
    assert not list(tmp_path.iterdir())


@posix_only
def test_permissions_are_the_ordinary_ones_or_those_it_had(tmp_path):
    plain, path = tmp_path / "plain", tmp_path / "u"
    plain.touch()
    write(path)
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o640)
    write(path)
    assert path.stat().st_mode & 0o777 == 0o640


@posix_only
def test_a_link_is_followed(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(pipe)
        write(pipe)
        assert reader.read() == b"new"
    assert pipe.is_fifo()


@posix_only
@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_an_open_descriptor_is_written_in_its_turn(tmp_path, mode):
    log, link = tmp_path / "log", tmp_path / "link"
    log.touch()
    with log.open(mode, buffering=0) as file:
        name = f"/dev/fd/{file.fileno()}"
        link.symlink_to(name)
        file.write(b"before ")
        check_writable(name)
        write(name, b"one ")
        with pytest.raises(KeyboardInterrupt):
            write(name, b"half ", then=KeyboardInterrupt)
        write(link, b"two ")
        file.write(b"after")
    assert log.read_bytes() == b"before one two after"


@posix_only
def test_a_descriptor_that_is_open_for_reading_is_refused(tmp_path):
    path = tmp_path / "input"
    path.write_bytes(b"old")
    with path.open() as file:
        for attempt in (check_writable, write):
            with pytest.raises(OSError, match="not open for writing"):
                attempt(f"/dev/fd/{file.fileno()}")
    assert path.read_bytes() == b"old"
