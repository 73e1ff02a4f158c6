"""From lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from .moments import is_moment
from .numerals import is_numeral

DELIMITERS = ("\t", ";", "|", ",", " ")  # in order of preference; " " is any run of blanks
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SAMPLED_LINES = 200

# A spreadsheet's error value, such as #N/A or #DIV/0!, is a bad cell and not a comment.
HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?])"
COMMENT = re.compile(rf"\s*(?:{HASH}|[%!]|//|```)[#%!/ \t]*")
NUMBERED_LABEL = re.compile(r"\s*#\d\w*")  # of a well or a sample, as "#2" and "#2b"
COMMENT_MARKS = ("#", "%", "!", "//", "```")
TRAILING_COMMENT = re.compile(r'(?<=[\d.])[ \t]+[#!] [^"]*$')
# Without its blank the mark must follow two numbers, since "Well 1 #2" is a name.
TIGHT_COMMENT = re.compile(rf'(\d"?[ \t,;|]++[-+]?[\d.][\d.eE+-]*+)[ \t]*+{HASH}[^"]*$')
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+(?:[ \t]\([^()\d][^()]*\)|[ \t]\[[^\[\]]*\])?)')


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""

    def __str__(self) -> str:
        more = ", ..." if len(self.cells) > 4 else ""
        return f"line {self.line} ({', '.join(f'{cell!r:.30}' for cell in self.cells[:4])}{more})"

    @property
    def length(self) -> int:
        """The number of cells, without the empty ones at the end."""
        length = len(self.cells)
        while not self.cells[length - 1]:
            length -= 1
        return length

    @property
    def numerals(self) -> int:
        return sum(map(is_numeral, self.cells))

    @property
    def value_columns(self) -> tuple[int, ...]:
        """These columns hold a number or a date."""
        return tuple(i for i, cell in enumerate(self.cells) if is_numeral(cell) or is_moment(cell))

    @property
    def holds_a_point(self) -> bool:
        """Whether it has two numbers, or a number and a date."""
        numerals = self.numerals
        return numerals >= 2 or (numerals == 1 and any(map(is_moment, self.cells)))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Grid(NamedTuple):
    rows: list[Row]
    """Those that are not empty."""
    comments: list[Row]
    delimiter: str
    """Empty for a workbook."""


def as_delimiter(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    character = DELIMITER_NAMES.get(str(delimiter), str(delimiter))
    if len(character) != 1 or character.isalnum() or character in '.+-"\r\n':
        raise ValueError(
            "delimiter (--delimiter) must be 'tab', 'space' or one character that is no part of "
            f"a number, such as ';', got {delimiter!r}"
        )
    return character


def split_lines(lines: Iterable[tuple[int, str]], delimiter: str | None) -> Grid:
    """Each line comes with its number."""
    numbered = list(lines)
    if numbered and (declared := DECLARED_DELIMITER.fullmatch(numbered[0][1])):
        delimiter, numbered = delimiter or declared[1], numbered[1:]
    delimiter = delimiter or _find_delimiter([line for _, line in numbered])
    grid, rest = Grid([], [], delimiter), iter(numbered)
    for number, line in rest:
        if marker := _comment_marker(line):
            text, kept = line[marker.end() :], grid.comments
        else:
            text, kept = _without_remark(line), grid.rows
            if _has_odd_quotes(text):
                text = _record(number, text, (more for _, more in rest), delimiter)
        if any(cells := _cells(text, delimiter)):
            kept.append(Row(number, cells, text))
    return without_comments(grid)


def without_comments(grid: Grid) -> Grid:
    """Move to the comments each row whose first cell starts with their mark and is no label."""
    marked = {row.line: marker for row in grid.rows if (marker := COMMENT.match(row.cells[0]))}
    if not marked:
        return grid
    others = [row for row in grid.rows if row.line not in marked]
    models = [row for row in others[spread(len(others))] if row.holds_a_point]
    columns = {column for row in models for column in row.value_columns}
    has_labels = all(row.cells[0][:1].isalpha() for row in models)
    rows, comments = [], list(grid.comments)
    for row in grid.rows:
        if row.line not in marked or _is_labelled(row, columns, has_labels, grid.delimiter):
            rows.append(row)
        elif any(cells := [row.cells[0][marked[row.line].end() :], *row.cells[1:]]):
            comments.append(row._replace(cells=cells))
    return Grid(rows, comments, grid.delimiter)


def _has_odd_quotes(line: str) -> bool:
    """Tell whether a quoted cell may run over an end of this line."""
    return line.count('"') % 2 == 1


def spread(count: int) -> slice:
    """Enough of ``count`` lines to judge a table by, taken from all along it."""
    return slice(None, None, 1 + count // SAMPLED_LINES)


def _comment_marker(line: str) -> re.Match[str] | None:
    """Return the mark of a line that is a comment whatever the other rows hold."""
    marker = COMMENT.match(line)
    return None if marker and NUMBERED_LABEL.match(line) else marker


def _without_remark(line: str) -> str:
    if "#" in line or "!" in line:
        return TIGHT_COMMENT.sub(r"\1", TRAILING_COMMENT.sub("", line))
    return line


def _is_labelled(row: Row, columns: set[int], has_labels: bool, delimiter: str) -> bool:
    """Tell whether the mark in front of ``row`` belongs to a label.

    The unmarked rows have their values in ``columns``, and start with words if ``has_labels``.
    """
    if row.text.lstrip().startswith('"'):
        return row.length > 1  # a spreadsheet also quotes a comment that holds its delimiter
    own = set(row.value_columns)
    if not (NUMBERED_LABEL.fullmatch(row.cells[0]) and own and own <= (columns or own)):
        return False
    if not (has_labels or delimiter) and row.holds_a_point:  # a sheet has no quotes to tell by
        raise ValueError(
            f"{row} may be data or a comment; put a blank after the # if it is a comment, or "
            "else delete the #"
        )
    return has_labels


def _record(number: int, first: str, following: Iterator[str], delimiter: str) -> str:
    """Join to ``first`` the lines that its quoted cell runs over."""
    taken = []

    def feed() -> Iterator[str]:
        for line in chain([first], following):
            taken.append(line)
            yield line.replace("\t", " ") if delimiter == " " else line

    try:
        next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True))
        is_sound = not _holds_rows(taken, delimiter)
    except csv.Error:
        is_sound = not any(line.strip() for line in taken[1:])
    if not is_sound:
        raise ValueError(
            f'line {number} opens a quote (") that takes in the rows below it; close the quote on '
            "that line, or delete it"
        )
    return "\n".join(taken)


def _holds_rows(lines: list[str], delimiter: str) -> bool:
    """Tell whether two lines are rows of one layout, which two stray quotes would join."""
    rows = (Row(0, _cells(line.replace('"', ""), delimiter)) for line in lines)
    layouts = [row.value_columns for row in rows if row.holds_a_point]
    return len(set(layouts)) < len(layouts)


def _find_delimiter(lines: list[str]) -> str:
    content = [line for line in lines if line.strip() and not _comment_marker(line)]
    # A line that a quoted cell runs over is judged without its quotes.
    sample = [
        line.replace('"', "") if _has_odd_quotes(line) else line
        for line in map(_without_remark, content[spread(len(content))])
    ]

    def merit(delimiter: str) -> tuple[int, int]:
        """How many equally long rows of numbers it gives, then how few other cells in them."""
        rows: Counter[int] = Counter()
        others = 0
        for row in (Row(0, _cells(line, delimiter)) for line in sample):
            if row.holds_a_point:
                values = row.value_columns
                rows[values[-1]] += 1  # a remark may follow
                others += sum(map(bool, row.cells)) - len(values)
        return max(rows.values(), default=0), -others

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    # Commas and blanks also occur within numbers, so they yield to any rival that fits.
    for delimiter in (";", "|"):
        if 2 * merits[delimiter][0] > max(merits.values())[0]:
            return delimiter
    return max(DELIMITERS, key=merits.__getitem__)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets stays with the name before it
        cells = [quoted.replace('""', '"') or bare for quoted, bare in WORD.findall(line)]
        if len(cells) > 1 and is_numeral(cells[-2]) and is_numeral(cells[-1].split(" ")[0]):
            cells[-1:] = re.split(r" (?=[(\[])", cells[-1])  # but among numbers it is a remark
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
