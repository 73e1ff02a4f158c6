"""From lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .moments import is_moment
from .numerals import is_numeral

DELIMITERS = ("\t", ";", "|", ",", " ")  # in order of preference; " " is any run of blanks
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SAMPLED_LINES = 200

# A spreadsheet's error value, such as #N/A or #DIV/0!, is a bad cell and not a comment.
HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?])"
COMMENT = re.compile(rf'\s*"?(?:{HASH}|[%!]|//|```)[#%!/ \t]*')
COMMENT_MARKS = ("#", "%", "!", "//", "```")
TRAILING_COMMENT = re.compile(r'(?<=[\d.])[ \t]+[#!] [^"]*$')
# Without its blank the mark must follow two numbers, since "Well 1 #2" is a name.
TIGHT_COMMENT = re.compile(rf'(\d"?[ \t,;|]++[-+]?[\d.][\d.eE+-]*+)[ \t]*+{HASH}[^"]*$')
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
WORD = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t]\([^()\d][^()]*\)|[ \t]\[[^\[\]]*\])?)')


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
    content: dict[int, str] = {}
    comments: dict[int, str] = {}
    for number, line in lines:
        if number == 1 and (declared := DECLARED_DELIMITER.fullmatch(line)):
            delimiter = delimiter or declared[1]
        elif marker := COMMENT.match(line):
            comments[number] = line[marker.end() :]
        elif "#" in line or "!" in line:
            content[number] = TIGHT_COMMENT.sub(r"\1", TRAILING_COMMENT.sub("", line))
        elif line.strip():
            content[number] = line
    delimiter = delimiter or _find_delimiter(content)
    return Grid(_rows(content, delimiter), _rows(comments, delimiter), delimiter)


def spread(count: int) -> slice:
    """Enough of ``count`` lines to judge a table by, taken from all along it."""
    return slice(None, None, 1 + count // SAMPLED_LINES)


def _find_delimiter(lines: dict[int, str]) -> str:
    sample = dict(list(lines.items())[spread(len(lines))])

    def merit(delimiter: str) -> tuple[int, int]:
        """How many equally long rows of numbers it gives, then how few other cells in them."""
        rows: Counter[int] = Counter()
        others = 0
        for row in _rows(sample, delimiter):
            if row.holds_a_point:
                values = [i for i, c in enumerate(row.cells) if is_numeral(c) or is_moment(c)]
                rows[values[-1]] += 1  # a remark may follow
                others += sum(map(bool, row.cells)) - len(values)
        return max(rows.values(), default=0), -others

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    # Commas and blanks also occur within numbers, so they yield to any rival that fits.
    for delimiter in (";", "|"):
        if 2 * merits[delimiter][0] > max(merits.values())[0]:
            return delimiter
    return max(DELIMITERS, key=merits.__getitem__)


def _rows(lines: dict[int, str], delimiter: str) -> list[Row]:
    rows = (Row(number, _cells(line, delimiter), line) for number, line in lines.items())
    return [row for row in rows if any(row.cells)]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets stays with the name before it
        cells = [quoted or bare for quoted, bare in WORD.findall(line)]
        if len(cells) > 1 and is_numeral(cells[-2]) and is_numeral(cells[-1].split(" ")[0]):
            cells[-1:] = re.split(r" (?=[(\[])", cells[-1])  # but among numbers it is a remark
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
