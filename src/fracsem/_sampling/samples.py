"""Measured data as a function of ``x``."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._files.tables import read_columns
from .._model import checks
from .._types import Array

INTERPOLATIONS = ("linear", "pchip", "cubic")
FORGIVEN_ULPS = 8


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Samples:
    """The function through the points ``(x[i], y[i])``, defined from the least to the greatest x.

    ``x`` increases or decreases throughout, and ``y`` is real or complex. ``interpolation`` is
    ``"linear"``, ``"pchip"`` (one continuous derivative, no overshoot) or ``"cubic"`` (a
    not-a-knot spline). The attributes ``x`` and ``y`` are read-only, in order of increasing ``x``.
    """

    x: Array
    y: Array
    interpolation: str

    def __init__(self, x: ArrayLike, y: ArrayLike, interpolation: str = "linear") -> None:
        checks.choice("interpolation", interpolation, INTERPOLATIONS)
        places, values = checks.reals("x", x), _values(y)
        if len(places) != len(values):
            raise ValueError(
                f"x and y must have the same length, got {len(places)} and {len(values)}"
            )
        if len(places) < 2:
            raise ValueError(f"x and y must hold at least 2 points, got {len(places)}")
        if (i := checks.first_out_of_order(places)) is not None:
            raise ValueError(
                f"x must increase or decrease throughout, got x[{i - 1}] = {places[i - 1]} and "
                f"then x[{i}] = {places[i]}; sort the points by x and merge those that share an x"
            )
        if places[0] > places[-1]:
            places, values = places[::-1], values[::-1]
        object.__setattr__(self, "x", _frozen(places))
        object.__setattr__(self, "y", _frozen(values))
        object.__setattr__(self, "interpolation", interpolation)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        columns: int | str | Sequence[int | str] | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        interpolation: str = "linear",
    ) -> Samples:
        """Read two columns of a text table, such as a CSV file, of up to 32 MB.

        ``columns`` is the pair ``(x, y)``, or ``y`` alone when ``x`` is the first column. Each is
        a name from the header or a position counted from 1. ``header`` says whether a row of
        names tops the data, ``delimiter`` what separates the cells, and ``decimal`` whether a
        half is ``0.5`` or ``0,5``. What is left at ``None`` is found from the file; where the
        file can be read in two ways, a ``ValueError`` names the argument that settles it.
        """
        checks.choice("interpolation", interpolation, INTERPOLATIONS)
        x, y = read_columns(
            path,
            columns=columns,
            header=header,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
        )
        return cls(x, y, interpolation)

    def __call__(self, x: ArrayLike) -> Any:
        """The values at ``x``, in its shape."""
        points = np.asarray(x)
        if points.dtype.kind not in "iuf":
            raise TypeError(f"x must be a real number or an array of them, got {x!r:.80}")
        points = points.astype(float)
        outside = ~self._reaches(points)
        if outside.any():
            raise ValueError(
                f"x = {points[outside][0]} is outside the data, which cover {self._range()}; "
                "stay within that range or add points"
            )
        return np.asarray(self._interpolant(np.clip(points, self.x[0], self.x[-1])))[()]

    def _require_cover(self, domain: tuple[float, float], name: str) -> None:
        """Raise unless the data, passed as the argument ``name``, span the whole domain."""
        left, right = map(float, domain)
        if not self._reaches(np.array([left, right])).all():
            first, last = self.x[0], self.x[-1]
            raise ValueError(
                f"the data for {name} cover {self._range()}, but the domain is ({left}, {right}); "
                f"set domain=({first}, {last}) (--domain on the command line) or a part of it, "
                "or add points that reach both ends"
            )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Samples) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"Samples({len(self.x)} points, {self._range()}, {self.interpolation})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.x, self.y, self.interpolation)

    def _key(self) -> tuple[bytes, bytes, str]:
        return self.x.tobytes(), self.y.tobytes(), self.interpolation

    def _range(self) -> str:
        return f"{self.x[0]} <= x <= {self.x[-1]}"

    def _reaches(self, points: Array) -> Array:
        first, last = self.x[0], self.x[-1]
        slack = FORGIVEN_ULPS * np.spacing(max(abs(first), abs(last)))
        return np.asarray((points >= first - slack) & (points <= last + slack))

    @cached_property
    def _interpolant(self) -> Callable[[Array], Any]:
        if self.interpolation == "linear":
            return partial(np.interp, xp=self.x, fp=self.y)
        from scipy.interpolate import CubicSpline, PchipInterpolator

        fit = CubicSpline if self.interpolation == "cubic" else PchipInterpolator
        real: Callable[[Array], Any] = fit(self.x, self.y.real)
        if np.isrealobj(self.y):
            return real
        imaginary = fit(self.x, self.y.imag)  # PCHIP takes real values only
        return lambda points: real(points) + 1j * imaginary(points)


def _values(y: Any) -> Array:
    if np.ma.is_masked(y):
        raise ValueError("y has masked values; drop those points from both x and y")
    try:
        given = np.atleast_1d(y if np.ndim(y) or checks.is_number(y) else list(y))
        if given.dtype.kind not in "biufcO" or given.ndim != 1:
            raise TypeError
        values = given.astype(complex)
    except (TypeError, ValueError):
        raise TypeError(f"y must be a list of real or complex numbers, got {y!r:.80}") from None
    if not np.isfinite(values).all():
        i = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"y must be finite, got y[{i}] = {given[i]}; drop that point")
    return values if values.imag.any() else values.real


def _frozen(values: Array) -> Array:
    # Bytes cannot be made writable again. Adding zero turns -0.0 into 0.0, so that equal
    # values have equal bytes.
    return np.frombuffer((values + 0.0).tobytes(), values.dtype)
