"""The measured curves of a fit, from one file or from a file for each."""

import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._files.tables import Curve, Points, Request, read_columns, source_name
from .._files.tables.source import read_content
from .._fitting.misfit import usable
from .._types import Reals, Values
from . import values
from .fit_columns import are_counted, gives_place, sign_of_swap

Labels: TypeAlias = tuple[float | str, ...]
"""The place, the time or the name of each curve."""


@dataclass(frozen=True, eq=False)
class Measured:
    name: str
    """Of the curve, such as ``x=12``."""
    source: str
    points: Points
    weights: str

    @property
    def x(self) -> Reals:
        return self.points.x.real

    @property
    def y(self) -> Values:
        y = self.points.y
        return y if y.imag.any() else y.real

    @property
    def used(self) -> NDArray[np.bool_]:
        """Which values the weights can take."""
        return usable(self.y, self.weights)


def read_measured(
    paths: Sequence[str],
    request: Request,
    headers: Sequence[tuple[str, float | None]],
    variable: str,
    weights: str,
) -> list[Measured]:
    names = [name for name, _ in headers]
    labels = tuple(name if label is None else label for name, label in headers)
    if len(paths) == 1:
        read = _of_one_file(paths[0], request, labels, variable)
    elif len(paths) == len(names):
        pairs = zip(paths, labels, strict=True)
        read = [_of_one_file(path, request, (label,), variable)[0] for path, label in pairs]
    else:
        raise ValueError(
            f"--data has {len(paths)} files for {len(names)} curve(s), {', '.join(names):.200}; "
            "give one file, or one for each"
        )
    if len({points.elapsed and points.elapsed.origin for points in read}) > 1:
        raise ValueError(
            "dates count from each file's first row, and these differ; put the curves in one "
            "file, with --skip-missing for the gaps, or give times as numbers"
        )
    sources = [source_name(path) for path in paths] * (len(read) // len(paths))
    curves = [
        Measured(name, source, points, weights)
        for name, source, points in zip(names, sources, read, strict=True)
    ]
    for curve in curves:
        if not curve.used.any():
            raise ValueError(
                f"{curve.source}: {curve.points.y_name} has no value above zero, and --weights "
                f"{weights} takes no others; leave that curve out, or use --weights plain"
            )
    return curves


def _of_one_file(path: str, request: Request, labels: Labels, variable: str) -> list[Points]:
    """Read a column for each label. Without ``--columns``, refuse those whose role is in doubt."""
    file = _File(path)
    if request.columns is not None:
        return file.read(request, labels)
    try:
        found = _matched(file, request, labels, variable)
    except ValueError:
        # Disorder may come from swapped columns, and to sort them is then the wrong advice.
        found = []
        with suppress(ValueError):
            found = _matched(file, replace(request, sort=True), labels, variable)
        _refuse_swap(file, found, variable)
        raise
    _refuse_swap(file, found, variable)
    return found


class _File:
    """The content is kept, since a pipe gives it only once."""

    def __init__(self, path: str) -> None:
        self.name = source_name(path)
        try:
            self._content = read_content(path)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    def read(self, request: Request, labels: Labels) -> list[Points]:
        content = self._content
        stream = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
        stream.name = self.name
        return read_columns(stream, _requests(request, labels))


def _matched(file: _File, request: Request, labels: Labels, variable: str) -> list[Points]:
    """Go by the numbers in the headers only where they are places or times."""
    if all(isinstance(label, str) for label in labels):
        return file.read(request, labels)
    letter = "x" if variable == "t" else "t"

    def names_among(found: list[Points]) -> list[str]:
        titles = (points.titles[1] for points in found)
        return [own for own in titles if re.search(r"\d", own) and not gives_place(own, letter)]

    by_number: list[Points] = []
    try:
        by_number = file.read(request, labels)
    except ValueError as error:
        doubt = error
    else:
        if not (names := names_among(by_number)):
            return by_number
        doubt = ValueError(
            f"{file.name}: the number in the header {names[0]!r:.60} may be {letter}, or only part "
            f"of a name; list a column for each curve in --columns, by header or by position"
        )
    with suppress(ValueError):
        in_order = file.read(request, (math.nan,) * len(labels))  # which no header shows
        names = names_among(in_order)
        is_same = [own.y_name for own in in_order] == [own.y_name for own in by_number]
        if is_same or (len(names) == len(labels) and are_counted(names)):
            return in_order
    raise doubt


def _refuse_swap(file: _File, found: list[Points], variable: str) -> None:
    for points in found:
        if sign := sign_of_swap(points, variable):
            remedy = (
                "give --columns 2 1 if so, or else --columns 1 2"
                if len(found) == 1 and re.match(r"column 2\b", points.y_name)
                else f"name {variable} and then each curve in --columns"
            )
            raise ValueError(
                f"{file.name}: the columns may be swapped: {points.y_name} looks more like "
                f"{variable} than {points.x_name} does, {sign}; {remedy}"
            ) from None


def _requests(request: Request, labels: Labels) -> list[Request]:
    count = len(labels)
    requests = [replace(request, curve=Curve(labels, i)) for i in range(count)]
    if count > 1 and isinstance(request.columns, str):
        chosen = values.items(request.columns)
        if len(chosen) not in (count, count + 1):
            raise ValueError(
                f"--columns must name {count} columns, one for each curve, and may name x first; "
                f"got {len(chosen)}. Give positions in place of names that hold commas"
            )
        x, ys = chosen[:-count], chosen[-count:]
        requests = [replace(own, columns=[*x, y]) for own, y in zip(requests, ys, strict=True)]
    return requests
