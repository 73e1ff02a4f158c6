"""From a MATLAB file, of versions 5 to 7, to named arrays."""

import io
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .arrays import Variables
from .source import MAX_UNPACKED_BYTES, check_unpacked, unpacking

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # kinds of element
_SPARSE, _OPAQUE = 5, 17  # classes of matrix whose size does not follow from their dimensions


def is_matlab(content: bytes) -> bool:
    """The header ends with a version and a mark of the byte order."""
    return content[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def variables(content: bytes) -> Variables:
    from scipy.io import loadmat
    from scipy.io.matlab import varmats_from_mat

    if 2 in content[124:126]:
        raise ValueError("this is a MATLAB 7.3 file; save it again with save(name, '-v7')")
    order = "<" if content[126:_HEADER_BYTES] == b"IM" else ">"
    with unpacking("MATLAB file"):
        _check_sizes(memoryview(content)[_HEADER_BYTES:], order)
        loaded: dict[str, object] = {}
        # Read together, MATLAB's strings and tables would share one name, of which SciPy warns.
        for _, variable in varmats_from_mat(io.BytesIO(content)):
            loaded |= loadmat(variable)
        return dict(_flattened({k: v for k, v in loaded.items() if not k.startswith("__")}))


def _flattened(values: dict[str, object]) -> Iterator[tuple[str, NDArray[np.generic]]]:
    for name, value in values.items():
        if not isinstance(value, np.ndarray):
            continue
        if value.dtype.names and value.size == 1:
            yield from _flattened({f"{name}.{f}": value[f].item() for f in value.dtype.names})
        else:
            yield name, value


def _check_sizes(data: memoryview, order: str) -> None:
    """SciPy trusts the sizes that a file declares, and allocates them."""
    total = 0
    for kind, body in _elements(data, order):
        variable = [(kind, body)]
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, MAX_UNPACKED_BYTES + 1 - total)
            check_unpacked(total := total + len(inflated))
            variable = list(_elements(memoryview(inflated), order))
        for _, matrix in variable:
            _check_matrix(matrix, order)


def _check_matrix(body: memoryview, order: str) -> None:
    """Every entry takes a byte or more of the file."""
    sized = False
    for index, (kind, part) in enumerate(_elements(body, order)):
        if index == 0:
            sized = struct.unpack_from(f"{order}I", part)[0] & 0xFF not in (_SPARSE, _OPAQUE)
        elif index == 1 and sized:
            if math.prod(np.frombuffer(part, f"{order}u4").tolist()) > len(body):
                raise ValueError("an array is cut short")
        elif kind == _MATRIX:
            _check_matrix(part, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # up to four bytes, packed into their tag
            yield kind & 0xFFFF, data[start + 4 : start + 4 + (kind >> 16)]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
