"""Writing a file, or several, so that they appear whole or not at all."""

import errno
import os
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .paths import expanded, is_stream, own_descriptor

REMEDIES = {
    errno.ENOENT: "its folder does not exist; create the folder or choose another path",
    errno.ENOTDIR: "a part of the path is a file, not a folder; choose another path",
    errno.EISDIR: "it names a folder; add a file name",
    errno.EACCES: (
        "permission is denied; close any program that holds it open, change the permissions or "
        "choose another path"
    ),
    errno.EROFS: "the disk is read-only; choose another path",
    errno.ENOSPC: "the disk is full; free some space or choose another path",
    errno.EBADF: "it is not open for writing; redirect it with > or >>, or choose another path",
}


class _Draft(NamedTuple):
    path: str | os.PathLike[str]
    """As the user named it."""
    target: Path | None
    """The file to replace, which a stream lacks."""
    file: Path


_waiting: ContextVar[list[_Draft] | None] = ContextVar("waiting drafts", default=None)


@contextmanager
def all_or_nothing() -> Iterator[list[_Draft]]:
    """Each ``atomic_write`` in the block takes effect at its end, and then all do or none."""
    if (drafts := _waiting.get()) is not None:
        yield drafts
        return
    drafts = []
    token = _waiting.set(drafts)
    try:
        yield drafts
        _publish(drafts)
    finally:
        _waiting.reset(token)
        for draft in drafts:
            _discard(draft.file)


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` when the block ends without an exception.

    A symbolic link is followed, and a file that is replaced keeps its permissions. A stream,
    such as a pipe or ``/dev/stderr``, gets the bytes then, after whatever it already holds.
    """
    with all_or_nothing() as drafts, _blaming(path):
        target = None if is_stream(path) else _target(path)
        with ExitStack() as on_failure:
            draft = _name_beside(target or Path(tempfile.gettempdir(), "stream"))
            on_failure.callback(_discard, draft)
            with draft.open("xb") as file:
                with suppress(OSError):  # a new file, or a disk without permissions
                    draft.chmod(target.stat().st_mode if target else 0o600)
                yield file
                if not file.closed:  # a text wrapper closes the file under it
                    file.flush()
                    os.fsync(file.fileno())
            drafts.append(_Draft(path, target, draft))
            on_failure.pop_all()


def _publish(drafts: list[_Draft]) -> None:
    """Replace the targets in turn. If one fails, put back those that went before it."""
    drafts = sorted(drafts, key=lambda draft: draft.target is None)  # a stream has no way back
    with ExitStack() as copies, ExitStack() as undo:
        for draft in drafts:
            with _blaming(draft.path):
                if draft.target is None:
                    _append(draft)
                    continue
                # A copy, since a second link to a file that is held open may not be removable.
                old = None
                if draft is not drafts[-1] and draft.target.exists():
                    old = copies.enter_context(_draft_beside(draft.target))
                    shutil.copyfile(draft.target, old)
                    with suppress(OSError):
                        shutil.copystat(draft.target, old)
                draft.file.replace(draft.target)
            undo.callback(partial(old.replace, draft.target) if old else draft.target.unlink)
        undo.pop_all()


def _append(draft: _Draft) -> None:
    # Opened anew, a descriptor's file would get a second position, and the two would overwrite
    # each other's bytes.
    number = own_descriptor(draft.path)
    stream = expanded(draft.path).open("ab") if number is None else os.fdopen(os.dup(number), "wb")
    with stream, draft.file.open("rb") as file:
        shutil.copyfileobj(file, stream)


def same_file(first: str, second: str) -> bool:
    """Whether both name one file, or will once it is written, however they are spelled."""
    one, other = (Path(os.path.realpath(expanded(path))) for path in (first, second))
    with suppress(OSError):
        return one.samefile(other)
    if one == other:
        return True
    with suppress(OSError):
        if _folded(one.name) == _folded(other.name) and one.parent.samefile(other.parent):
            with _draft_beside(one) as probe:  # only the disk knows whether it minds the case
                probe.touch(exist_ok=False)
                return probe.with_name(probe.name.upper()).exists()
    return False


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the ``OSError`` that ``atomic_write(path)`` would raise, and change nothing."""
    with _blaming(path):
        if (number := own_descriptor(path)) is not None:
            os.write(number, b"")
        elif not is_stream(path):
            with _draft_beside(_target(path)) as draft:
                draft.touch(exist_ok=False)


def _target(path: str | os.PathLike[str]) -> Path:
    target = Path(os.path.realpath(expanded(path)))
    if os.fspath(path).endswith(("/", os.sep)) or target.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if target.is_symlink():  # only a loop of links is left unresolved
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    if target.exists() and not os.access(target, os.W_OK):  # renaming would ignore the protection
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return target


def _name_beside(target: Path) -> Path:
    # Not from tempfile, whose files only their owner may read.
    return target.with_name(f".fracsem-{os.urandom(8).hex()}.tmp")


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = _name_beside(target)
    try:
        yield draft
    finally:
        _discard(draft)


def _discard(draft: Path) -> None:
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
