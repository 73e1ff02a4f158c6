"""From a file to its lines of text."""

import codecs
import os
import re
from pathlib import Path

MAX_BYTES = 32_000_000

# The UTF-32 marks come first, because one of them begins with a UTF-16 mark.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
BINARY_FORMATS = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the table as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x93NUMPY": "a NumPy array; write it as text with numpy.savetxt",
}
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def read_lines(path: str | os.PathLike[str], encoding: str | None) -> list[str]:
    data = _read_bytes(path)
    for signature, description in BINARY_FORMATS.items():
        if data.startswith(signature):
            raise ValueError(f"this is not a text table: it is {description}")
    text = _decode(data, encoding or _marked_encoding(data))
    if "\0" in text:
        raise ValueError(
            "this is not text, for it holds zero bytes; save the table as CSV, "
            "or name its encoding with encoding= (--encoding)"
        )
    return re.split(r"\r*\n|\r", INVISIBLE.sub("", text))


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            if os.fstat(file.fileno()).st_size <= MAX_BYTES:
                data = file.read(MAX_BYTES + 1)  # a pipe does not tell its size
                if len(data) <= MAX_BYTES:
                    return data
    except OSError as error:
        raise type(error)(f"cannot read {os.fspath(path)!r}: {error.strerror}") from None
    raise ValueError(
        f"the file is larger than the limit of {MAX_BYTES / 1e6:g} MB; keep fewer rows or "
        "columns, or load it yourself and call Samples(x, y)"
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 every digit comes with a zero byte, always on the same side.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f"encoding (--encoding) must be a name such as 'utf-8' or 'cp1252', got {encoding!r}"
        ) from None
    except UnicodeDecodeError as error:
        if encoding is None:
            # Code pages agree on digits, so a wrong guess can garble a name but not a number.
            return data.decode("cp1252", errors="replace")
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise ValueError(
            f"line {line}: {error.object[error.start : error.end]!r} is not {encoding} text; "
            "name the right encoding with encoding= (--encoding), or save the file as UTF-8"
        ) from None
