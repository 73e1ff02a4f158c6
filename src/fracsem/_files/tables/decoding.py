"""From the content of a file to its text."""

import codecs

# The UTF-32 marks come first, because one of them begins with a UTF-16 mark.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
BINARY_FORMATS = {
    b"PK\x03\x04": "a zip archive, but no .xlsx workbook; save the table as CSV or .xlsx",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save the table as CSV or .xlsx",
    b"\x1f\x8b": "compressed; unpack it first",
}
INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
TELLING_BYTES = 65_536  # enough to tell UTF-16 by


def to_text(content: bytes | str, encoding: str | None) -> str:
    """The text, with plain line ends and without invisible characters."""
    if isinstance(content, str):
        if encoding is not None:
            raise ValueError("encoding has no effect on a file open as text; open it with 'rb'")
        text = content
    else:
        for signature, description in BINARY_FORMATS.items():
            if content.startswith(signature):
                raise ValueError(f"this is not a text table: it is {description}")
        text = _decode(content, encoding or _marked_encoding(content[:TELLING_BYTES]))
    if "\0" in text:
        raise ValueError(
            "this is not text, for it holds zero bytes; save the table as CSV, "
            "or name its encoding with encoding= (--encoding)"
        )
    for character in INVISIBLE:
        text = text.replace(character, "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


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
