"""Writing a file so that it appears whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

REMEDIES = {
    errno.ENOENT: "its folder does not exist; create the folder or choose another path",
    errno.ENOTDIR: "a part of the path is a file, not a folder; choose another path",
    errno.EISDIR: "it names a folder; add a file name",
    errno.EACCES: "permission is denied; change the permissions or choose another path",
    errno.EROFS: "the disk is read-only; choose another path",
    errno.ENOSPC: "the disk is full; free some space or choose another path",
}


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` when the block ends without an exception.

    A symbolic link is followed, and a file that is replaced keeps its permissions.
    """
    with _blaming(path):
        if _is_stream(path):
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = _target(path)
        with _draft_beside(target) as draft:
            with draft.open("xb") as file:
                with suppress(OSError):  # a new file, or a disk without permissions
                    shutil.copymode(target, draft)
                yield file
                if not file.closed:  # a text wrapper closes the file under it
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(target)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the ``OSError`` that ``atomic_write(path)`` would raise, and change nothing."""
    with _blaming(path):
        if not _is_stream(path):
            with _draft_beside(_target(path)) as draft:
                draft.touch(exist_ok=False)


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Pipes and devices must be written to, not replaced."""
    return Path(path).is_fifo() or Path(path).is_char_device()


def _target(path: str | os.PathLike[str]) -> Path:
    target = Path(os.path.realpath(Path(path).expanduser()))
    if os.fspath(path).endswith(("/", os.sep)) or target.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if target.is_symlink():  # only a loop of links is left unresolved
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    if target.exists() and not os.access(target, os.W_OK):  # renaming would ignore the protection
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return target


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    # Not from tempfile, whose files only their owner may read.
    draft = target.with_name(f".fracsem-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Reword the system's errors so that they name ``path`` and not the draft."""
    try:
        yield
    except OSError as error:
        name = Path(str(error.filename)).name
        ours = error.filename is None or name == Path(path).name or name.startswith(".fracsem-")
        if error.errno is None or not ours:
            raise
        reason = REMEDIES.get(error.errno, error.strerror)
        reworded = type(error)(f"cannot write {os.fspath(path)!r}: {reason}")
        raise reworded from error
