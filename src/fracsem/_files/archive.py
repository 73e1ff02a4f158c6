"""Stored files: a zip of ``.npy`` arrays, with a manifest of their kind, version and names.

Each member carries the zip format's CRC-32. Nothing is compressed or pickled, and ``numpy.load``
opens the file too.
"""

import json
import math
import os
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from .atomic import atomic_write
from .paths import expanded

MAX_BYTES = 2 * 10**9
_MANIFEST = "fracsem.json"
_MAX_MANIFEST_BYTES = 10**7
_PLAIN_DTYPES = "biufcU"

StoredArray: TypeAlias = NDArray[Any]
"""Of whichever plain type the file names; its reader checks that."""


class Archive(NamedTuple):
    kind: str
    version: int
    arrays: dict[str, StoredArray]


def write_archive(
    path: str | os.PathLike[str], kind: str, version: int, arrays: Mapping[str, ArrayLike]
) -> None:
    """Write numbers, strings and arrays of them. ``kind`` is a noun, such as ``"solution"``."""
    plain = {name: np.asarray(value, order="C") for name, value in arrays.items()}
    for name, array in plain.items():
        if array.dtype.kind not in _PLAIN_DTYPES:
            raise TypeError(f"{name} must hold numbers or strings to be stored, got {array.dtype}")
    _check_size(path, sum(array.nbytes + 1024 for array in plain.values()))  # with the headers
    manifest = {"kind": kind, "version": version, "arrays": list(plain)}
    # A bare ZipInfo has a fixed date, so equal contents give equal files.
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), json.dumps(manifest))
        for name, array in plain.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                npy.write_array(member, array, version=(1, 0), allow_pickle=False)


def read_archive(
    path: str | os.PathLike[str], kinds: str | Collection[str], newest_version: int
) -> Archive:
    """The read-only arrays of a file of one of ``kinds``; any other file is a ``ValueError``."""
    name, kinds = os.fspath(path), [kinds] if isinstance(kinds, str) else kinds
    wanted = " or ".join(kinds)
    with expanded(path).open("rb") as file:
        if not _starts_with_manifest(file):
            raise ValueError(
                f"{name!r} is not a fracsem {wanted} file, or its start is damaged; "
                "give the path of a file that fracsem wrote"
            )
        with _decoding(path):
            archive = zipfile.ZipFile(file)
            kind, version, names = _manifest(archive)
        if kind not in kinds:
            raise ValueError(f"{name!r} is a {kind} file; give the path of a {wanted} file")
        if version > newest_version:
            raise ValueError(
                f"{name!r} has format version {version}, and this fracsem reads up to "
                f"{newest_version}; upgrade fracsem, or write the file again with this one"
            )
        _check_size(path, sum(member.file_size for member in archive.infolist()))
        with _decoding(path):
            return Archive(kind, version, {key: _array(archive, key) for key in set(names)})


def is_archive(path: str | os.PathLike[str]) -> bool:
    """Tell whether ``path`` starts like a stored file, rather than like a table."""
    if not expanded(path).is_file():  # a pipe can be read only once
        return False
    with expanded(path).open("rb") as file:
        return _starts_with_manifest(file)


def _starts_with_manifest(file: BinaryIO) -> bool:
    start = file.read(30 + len(_MANIFEST))  # up to the end of the first member's name
    return start.startswith(b"PK") and start.endswith(_MANIFEST.encode())


def damaged(path: str | os.PathLike[str], reason: str) -> ValueError:
    """The error for a file whose contents make no sense."""
    return ValueError(
        f"{os.fspath(path)!r} is damaged ({reason}); restore it from a copy or write it again"
    )


def _check_size(path: str | os.PathLike[str], size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{os.fspath(path)!r} comes to {size / 1e9:,.1f} GB, past the limit of "
            f"{MAX_BYTES / 1e9:g} GB for a stored file; store less in one file"
        )


@contextmanager
def _decoding(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy raise a dozen types on broken bytes
        reason = f"{error}" if isinstance(error, ValueError) else "cut short or altered"
        raise damaged(path, reason) from error


def _manifest(archive: zipfile.ZipFile) -> tuple[str, int, list[str]]:
    if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
        raise ValueError("it holds compressed data")  # whose true size cannot be known ahead
    if archive.getinfo(_MANIFEST).file_size > _MAX_MANIFEST_BYTES:
        raise ValueError("its manifest is too long")
    match json.loads(archive.read(_MANIFEST)):
        case {"kind": str(kind), "version": int(version), "arrays": list(names)} if version > 0:
            return kind, version, names
    raise ValueError("its manifest lacks a kind, a version or the names of its arrays")


def _array(archive: zipfile.ZipFile, name: str) -> StoredArray:
    info = archive.getinfo(f"{name}.npy")
    # Reading the whole member verifies its checksum before any of it is interpreted.
    with archive.open(info) as member:
        data = member.read(info.file_size)
        member.seek(0)
        npy.read_magic(member)
        shape, fortran_order, dtype = npy.read_array_header_1_0(member)
        start = member.tell()
    if dtype.kind not in _PLAIN_DTYPES or fortran_order:
        raise ValueError(f"{name} is not a plain array of numbers or strings")
    if math.prod(shape) * dtype.itemsize != len(data) - start:
        raise ValueError(f"the shape of {name} does not match its size")
    return np.frombuffer(data, dtype, offset=start).reshape(shape)
