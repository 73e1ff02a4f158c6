"""From the content of a file to its text."""

from json import detect_encoding  # of any Unicode text, by its mark or its first bytes

BINARY_FORMATS = {
    b"PK\x03\x04": "a zip archive, but no .xlsx workbook; save the table as CSV or .xlsx",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save the table as CSV or .xlsx",
    b"\x1f\x8b": "compressed; unpack it first",
}
INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"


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
        text = _decode(content, encoding)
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


def _decode(data: bytes, encoding: str | None) -> str:
    codec = encoding or detect_encoding(data)
    try:
        return data.decode(codec)
    except LookupError:
        raise ValueError(
            f"encoding (--encoding) must be a name such as 'utf-8' or 'cp1252', got {encoding!r}"
        ) from None
    except UnicodeDecodeError as error:
        if encoding is None and codec == "utf-8":
            # Code pages agree on digits, so a wrong guess can garble a name but not a number.
            return data.decode("cp1252", errors="replace")
        line = data[: error.start].decode(codec, errors="replace").count("\n") + 1
        raise ValueError(
            f"line {line}: {error.object[error.start : error.end]!r} is not {codec} text; "
            "name the right encoding with encoding= (--encoding), or save the file as UTF-8"
        ) from None
