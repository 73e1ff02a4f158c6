"""The files of one run: checked before the work, and written together after it."""

import io
import sys
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from .._files.atomic import all_or_nothing, atomic_write, check_writable, same_file
from .._files.paths import own_descriptor
from .._files.tables.source import STANDARD_INPUT
from .._files.tables.writing import SHEET_COLUMNS, SHEET_ROWS, has_room, writer_for
from .._results.evolution import Evolution
from .._results.plots import require_matplotlib
from .._results.solution import Solution
from .._results.storage import save as save_system
from . import endings
from .messages import say
from .tables import Table, real_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STANDARD_OUTPUT = "-"

Drawing: TypeAlias = Callable[["Axes"], object]
Paths = Mapping[str, str | None]
"""From flags to the paths given with them."""


class Outputs:
    def __init__(
        self, tables: Paths, plots: Paths, save: str | None = None, inputs: Paths | None = None
    ) -> None:
        self._tables = {
            flag: STANDARD_OUTPUT if path == "/dev/stdout" else path
            for flag, path in _given(tables).items()
        }
        self._plots, self._save = _given(plots), save
        self.paths = self._tables | self._plots | _given({"--save": save})
        taken = {flag: _file_behind(path) for flag, path in _given(inputs or {}).items()}
        for flag, path in self.paths.items():
            if not path or (path == STANDARD_OUTPUT and flag not in self._tables):
                raise ValueError(f"{flag} needs the name of a file, got {path!r}")
            for other, known in taken.items():
                if known and same_file(path, known):
                    raise ValueError(f"{other} and {flag} both name {path!r}; choose another path")
            taken[flag] = path
            if flag in self._plots:
                endings.check_picture(flag, path)
                require_matplotlib()
            elif flag in self._tables:
                endings.check_table(flag, path)
            else:
                endings.check_archive(flag, path)
            if path != STANDARD_OUTPUT:
                check_writable(path)
        self._writers = {flag: writer_for(path) for flag, path in self._tables.items()}

    def has_room(self, flag: str, rows: int, columns: int) -> bool:
        """Tell whether a table of this size, without its header, fits the file of ``flag``."""
        return flag not in self._tables or has_room(self._tables[flag], rows, columns)

    def require_room(self, flag: str, rows: int, columns: int) -> None:
        """Refuse a table that is too large for its format. Call this before the work."""
        if not self.has_room(flag, rows, columns):
            raise ValueError(
                f"{flag} {self._tables[flag]!r} would have {rows:,} rows and {columns:,} columns, "
                f"but a sheet holds {SHEET_ROWS - 1:,} and {SHEET_COLUMNS:,}; ask for fewer, or "
                "write a .csv file"
            )

    def write(
        self,
        tables: Mapping[str, Callable[[], Table]],
        plots: Mapping[str, Drawing],
        title: str,
        result: Solution | Evolution | tuple[Solution, ...] | None = None,
    ) -> None:
        """Make what was asked for, by flag. Either every file changes or none does."""
        with all_or_nothing():
            for flag, path in (self._tables | self._plots).items():
                if path == STANDARD_OUTPUT:
                    continue
                with atomic_write(path) as file:
                    if flag in self._tables:
                        columns = real_columns(tables[flag]())
                        self.require_room(flag, len(columns[0][1]), len(columns))
                        self._writers[flag](columns, file)
                    else:
                        file.write(_picture(plots[flag], title, endings.ending(path)))
            if self._save is not None and isinstance(result, tuple):
                save_system(result, self._save)
            elif self._save is not None and isinstance(result, Solution | Evolution):
                result.save(self._save)

    def report(self, summary: str, tables: Mapping[str, Callable[[], Table]]) -> None:
        """Print ``summary``, on standard error if an output takes the standard output."""
        piped = [flag for flag, path in self._tables.items() if path == STANDARD_OUTPUT]
        for flag in piped:
            self._writers[flag](real_columns(tables[flag]()), sys.stdout.buffer)
            sys.stdout.buffer.flush()
        if written := [path for path in self.paths.values() if path != STANDARD_OUTPUT]:
            summary += "\nWrote " + ", ".join(written)
        is_taken = piped or 1 in map(own_descriptor, written)
        say(summary, sys.stderr if is_taken else sys.stdout)


def _given(paths: Paths) -> dict[str, str]:
    return {flag: path for flag, path in paths.items() if path is not None}


def _file_behind(source: str) -> str | None:
    """A shell may have put a file on the standard input."""
    if source != STANDARD_INPUT:
        return source
    return "/dev/stdin" if Path("/dev/stdin").is_file() else None


def _picture(draw: Drawing, title: str, ending: str) -> bytes:
    from matplotlib.figure import Figure  # unlike pyplot, it never looks for a display

    figure, data = Figure(figsize=(7, 4.5), layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    lines = textwrap.fill(title, 80, max_lines=2, placeholder=" ...")
    figure.suptitle(lines, parse_math=False, usetex=False, fontsize="medium")
    figure.savefig(data, format=ending, dpi=150)
    return data.getvalue()
