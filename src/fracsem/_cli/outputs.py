"""The files of one run: checked before the work, and written together after it."""

import io
import os
import sys
import textwrap
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._files.atomic import atomic_write, check_writable
from .._results.evolution import Evolution
from .._results.plots import require_matplotlib
from .._results.solution import Solution
from .tables import Table, write_csv

STANDARD_OUTPUT = "-"
PICTURE_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")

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
        taken = {_identity(path): flag for flag, path in _given(inputs or {}).items()}
        for flag, path in self.paths.items():
            if not path or (path == STANDARD_OUTPUT and flag not in self._tables):
                raise ValueError(f"{flag} needs the name of a file, got {path!r}")
            if (other := taken.setdefault(_identity(path), flag)) != flag:
                raise ValueError(f"{other} and {flag} both name {path!r}; choose another path")
            if flag in self._plots:
                _picture_format(flag, path)
                require_matplotlib()
            if path != STANDARD_OUTPUT:
                check_writable(path)

    def write(
        self,
        tables: Mapping[str, Callable[[], Table]],
        plots: Mapping[str, Callable[[Any], object]],
        title: str,
        result: Solution | Evolution | None = None,
    ) -> None:
        """Make what was asked for, by flag. No file appears until all of them are complete."""
        with ExitStack() as drafts:
            for flag, path in (self._tables | self._plots).items():
                if path == STANDARD_OUTPUT:
                    continue
                file = drafts.enter_context(atomic_write(path))
                if flag in self._tables:
                    write_csv(tables[flag](), file)
                else:
                    file.write(_picture(plots[flag], title, _picture_format(flag, path)))
                file.flush()
            if self._save is not None and result is not None:
                result.save(self._save)

    def report(self, summary: str, tables: Mapping[str, Callable[[], Table]]) -> None:
        """Print ``summary``, on standard error if a table takes the standard output."""
        piped = [flag for flag, path in self._tables.items() if path == STANDARD_OUTPUT]
        for flag in piped:
            write_csv(tables[flag](), sys.stdout.buffer)
            sys.stdout.buffer.flush()
        if written := [path for path in self.paths.values() if path != STANDARD_OUTPUT]:
            summary += "\nWrote " + ", ".join(written)
        stream = sys.stderr if piped else sys.stdout
        # A legacy console has no letter for the Laplacian, which is no reason to fail.
        encoding = stream.encoding or "utf-8"
        print(summary.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def _given(paths: Paths) -> dict[str, str]:
    return {flag: path for flag, path in paths.items() if path is not None}


def _identity(path: str) -> str:
    return os.path.normcase(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111


def _picture_format(flag: str, path: str) -> str:
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in PICTURE_FORMATS:
        endings = ", ".join(f".{known}" for known in PICTURE_FORMATS)
        raise ValueError(f"{flag} {path!r} names no picture format; end it in one of {endings}")
    return ending


def _picture(draw: Callable[[Any], object], title: str, ending: str) -> bytes:
    from matplotlib.figure import Figure  # unlike pyplot, it never looks for a display

    figure, data = Figure(figsize=(7, 4.5), layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    lines = textwrap.fill(title, 80, max_lines=2, placeholder=" ...")
    figure.suptitle(lines, parse_math=False, usetex=False, fontsize="medium")
    figure.savefig(data, format=ending, dpi=150)
    return data.getvalue()
