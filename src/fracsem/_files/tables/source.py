"""From a path, an open file or the standard input to its content, within limits of size."""

import io
import os
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, TypeAlias

from ..paths import expanded

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

STANDARD_INPUT = "-"
WORKBOOK = "xl/workbook.xml"  # the member that makes a zip archive a workbook
MAX_BYTES = 32_000_000
MAX_UNPACKED_BYTES = 128_000_000  # tables of numbers pack to about a quarter
SHRINK_IT = "keep fewer rows or columns, or load it yourself and call Samples(x, y)"


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "the standard input" if source == STANDARD_INPUT else os.fspath(source)
    if not hasattr(source, "read"):
        raise TypeError(f"path must be the name of a file or an open file, got {source!r:.80}")
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the open file"


def read_content(source: Source) -> bytes | str:
    """An open file is read from where it stands, and stays open."""
    if source == STANDARD_INPUT:
        if sys.stdin is None:
            raise ValueError("it is closed; pipe a table into it, or name a file")
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if not isinstance(source, str | os.PathLike):
        return _read_all(source)
    try:
        with expanded(source).open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            return _read_all(file)
    except OSError as error:
        raise type(error)(f"cannot read {os.fspath(source)!r}: {error.strerror}") from None


def members(content: bytes) -> list[str]:
    """The names in a zip archive that is safe to unpack; none for any other content."""
    if not content.startswith(b"PK\x03\x04"):
        return []
    with unpacking("zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
    check_unpacked(sum(entry.file_size for entry in entries))  # zipfile stops at these sizes
    return [entry.filename for entry in entries]


class TooLargeError(ValueError):
    """A limit on size is passed, which is no sign of damage."""


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"the file unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB; "
            + SHRINK_IT
        )


@contextmanager
def unpacking(kind: str) -> Iterator[None]:
    """Libraries raise a dozen types on broken bytes."""
    try:
        yield
    except (MemoryError, TooLargeError):
        raise
    except Exception as error:
        raise ValueError(
            f"this {kind} cannot be read ({error!s:.100}); save it again, or save the table as CSV"
        ) from error


def _read_all(file: IO[str] | IO[bytes]) -> bytes | str:
    content: Any = file.read(MAX_BYTES + 1)
    parts, size = [content], len(content)
    # A pipe tells no size, and may hand over less than was asked for.
    while size <= MAX_BYTES and (more := file.read(MAX_BYTES + 1 - size)):
        parts.append(more)
        size += len(more)
    _check_size(size)
    whole: bytes | str = content[:0].join(parts)
    return whole


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLargeError(
            f"the file is larger than the limit of {MAX_BYTES / 1e6:g} MB; {SHRINK_IT}"
        )
