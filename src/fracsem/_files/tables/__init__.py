"""Two columns of numbers from a table, as people, spreadsheets and programs save it.

A ``source`` gives bytes. Text becomes rows of cells (``decoding``, ``rows``), as does a
``workbook``. The data are told from what stands around them (``layout``, ``headings``,
``number_header``), two columns are picked (``choice``), and their ``cells`` become numbers
(``numerals``, ``moments``). NumPy reads the bulk of a long ``text``. Binary files hold named
``arrays`` instead. All end as ``points``. A step that could read its input in two ways raises.
"""

from collections.abc import Sequence

from . import arrays, matlab
from .decoding import to_text
from .points import Points, arranged
from .request import Curve, Request
from .source import WORKBOOK, Source, members, read_content, source_name
from .text import read_text

__all__ = ["Curve", "Points", "Request", "Source", "read_columns", "read_points", "source_name"]

TEXT_OPTIONS = ("delimiter", "encoding")
CELL_OPTIONS = ("header", "decimal", "time_unit", "date_order")


def read_points(source: Source, request: Request) -> Points:
    """Points that ``Samples`` accepts. The format is told from the content, not from the name."""
    return read_columns(source, [request])[0]


def read_columns(source: Source, requests: Sequence[Request]) -> list[Points]:
    """Several readings of one source, which a pipe gives only once."""
    name = source_name(source)
    try:
        contents = [read_content(source)] * len(requests)  # the last reading lets them go
        return [arranged(_read(contents.pop(), request), request) for request in requests]
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _read(content: bytes | str, request: Request) -> Points:
    if isinstance(content, bytes):
        names = members(content)
        if WORKBOOK in names:
            from .workbook import read_workbook  # its libraries are loaded only when needed

            request.refuse(TEXT_OPTIONS, "a workbook")
            return read_workbook(content, request)
        if matlab.is_matlab(content) or arrays.is_numpy(content, names):
            request.refuse((*TEXT_OPTIONS, *CELL_OPTIONS, "sheet"), "a file of arrays")
            load = matlab.variables if matlab.is_matlab(content) else arrays.variables
            return arrays.choose_vectors(load(content), request)
    request.refuse(("sheet",), "a text file")
    content = to_text(content, request.encoding)  # the bytes are let go
    return read_text(content, request)
