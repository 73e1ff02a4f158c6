"""Measured data as a function of ``x``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._drawing.canvas import draw_curve, line_style, name_axes, scaled_axes
from .._drawing.thumbnail import thumbnail
from .._files.tables import Request, Source, read_points
from .._files.tables.points import first_misplaced
from .._model import checks
from .._model.not_an_array import NotAnArray
from .._reference.intervals import is_interval, lifted, like, piecewise_monotone
from .._types import Indices, Mask, Reals, Values

if TYPE_CHECKING:
    from .._drawing.canvas import Axes

INTERPOLATIONS = ("linear", "pchip", "cubic")
FORGIVEN_ULPS = 8
_MOST_MARKERS, _CURVE_POINTS = 200, 2000  # more markers would hide the curve


class _Unchosen(str):
    __slots__ = ()


UNCHOSEN: str = _Unchosen("linear")
"""The default ``interpolation``, which unlike ``"linear"`` shows that the caller did not choose."""


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Samples(NotAnArray):
    """The function through the points ``(x[i], y[i])``, defined from the least to the greatest x.

    ``x`` increases or decreases throughout, and ``y`` is real or complex. ``interpolation`` is
    ``"linear"``, ``"pchip"`` (one continuous derivative, no overshoot) or ``"cubic"`` (a
    not-a-knot spline). An ``x`` that is given twice marks a jump: each side has its own curve,
    and the jump itself has the value on its left. The attributes ``x`` and ``y`` are read-only,
    in order of increasing ``x``.

    If ``interpolation`` is left out, the function is linear between the points, but ``apply``
    takes a :ref:`curve that suits the order <apply:Samples>`. The attribute is then ``"linear"``,
    and ``==``, which compares the functions, does not tell the two apart.
    """

    x: Reals
    y: Values
    interpolation: str

    def __init__(self, x: ArrayLike, y: ArrayLike, interpolation: str = UNCHOSEN) -> None:
        checks.choice("interpolation", interpolation, INTERPOLATIONS)
        places, values = checks.reals("x", _as_vector("x", x)), _values(_as_vector("y", y))
        if len(places) != len(values):
            raise ValueError(
                f"x and y must have the same length, got {len(places)} and {len(values)}"
            )
        if len(places) < 2:
            raise ValueError(f"x and y must hold at least 2 points, got {len(places)}")
        if (i := first_misplaced(places)) is not None:
            raise ValueError(
                f"x must increase or decrease throughout, got x[{i - 1}] = {places[i - 1]} and "
                f"then x[{i}] = {places[i]}; sort the points by x, and let only the two sides of "
                "a jump share an x"
            )
        if places[0] > places[-1]:
            places, values = places[::-1], values[::-1]
        object.__setattr__(self, "x", _frozen(places))
        object.__setattr__(self, "y", _frozen(values))
        object.__setattr__(self, "interpolation", interpolation)

    @classmethod
    def read(
        cls,
        path: Source,
        *,
        columns: int | str | Sequence[int | str] | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        interpolation: str = UNCHOSEN,
        sheet: int | str | None = None,
        time_unit: str | None = None,
        date_order: str | None = None,
        skip_missing: bool = False,
        sort: bool = False,
    ) -> Samples:
        """Read two columns of a text table, or of an .xlsx, .mat, .npy or .npz file, up to 32 MB.

        ``path`` may also be an open file, or ``"-"`` for the standard input.
        ``columns`` is the pair ``(x, y)``, or ``y`` alone when ``x`` is the first column. Each is
        a name from the header or a position counted from 1. ``header`` says whether a row of
        names tops the data, ``delimiter`` what separates the cells, and ``decimal`` whether a
        half is ``0.5`` or ``0,5``. What is left at ``None`` is found from the file; where the
        file can be read in two ways, a ``ValueError`` names the argument that settles it.

        ``sheet`` is a name or a position in a workbook. Dates and clock times in ``x`` become the
        time since the earliest, in ``time_unit``: by default ``"days"``, or ``"hours"`` without
        dates. ``date_order`` is ``"dmy"``, ``"mdy"`` or ``"ymd"``. ``skip_missing`` leaves out the
        rows that lack ``x`` or ``y``, and ``sort`` puts the rows in order of ``x``.

        ``encoding`` is that of the text, and ``interpolation`` is as for ``Samples``.
        :ref:`data:Data files` says what each layout needs.
        """
        checks.choice("interpolation", interpolation, INTERPOLATIONS)
        request = Request(
            columns, header, delimiter, decimal, encoding,
            sheet, time_unit, date_order, skip_missing, sort,
        )  # fmt: skip
        points = read_points(path, request)
        return cls(points.x, points.y, interpolation)

    @property
    def domain(self) -> tuple[float, float]:
        """The least and the greatest ``x``, as a solver's ``domain`` takes them."""
        return float(self.x[0]), float(self.x[-1])

    def plot(
        self,
        ax: Axes | None = None,
        *,
        xscale: str | None = None,
        yscale: str | None = None,
        **style: Any,
    ) -> Axes:
        """Draw the interpolant, with a dot on each of up to 200 points, and return the axes.

        Parameters
        ----------
        ax
            Matplotlib axes. By default a new figure is made.
        xscale, yscale
            ``"linear"`` or ``"log"``, or by default that of ``ax``. A log scale leaves out what
            is not positive, and shows the size of complex values.
        style
            Goes to ``Axes.plot``. ``linestyle=""`` leaves only the dots, however many.
        """
        ax, log_x, log_y = scaled_axes(ax, xscale, yscale)
        style = line_style(style)
        x, y, given = self._curve(log_x)
        if log_y:
            y = np.abs(y) if np.iscomplexobj(y) else y
            y = np.where(y > 0, y, np.nan)
        if log_x:
            y = np.where(x > 0, y, np.nan)
        if np.isnan(y).all():
            raise ValueError("a log scale would show nothing, since no point is positive on it")
        wants_dots = "marker" in style or style.get("linestyle") in ("", "none", "None")
        if wants_dots or self.x.size <= _MOST_MARKERS:
            style = {"marker": "o", "markersize": 3.5, "markevery": given} | style
        draw_curve(ax, x, y, style, name_parts="label" in style)
        parts = "|y|" if log_y else "Re y (solid), Im y (dashed)"
        name_axes(ax, "x", parts if np.iscomplexobj(self.y) else "y")
        return ax

    def _curve(self, log: bool) -> tuple[Reals, Values, Mask]:
        """Points on the interpolant, and which of them are the given ones."""
        first, last = self.domain
        between = np.linspace(first, last, _CURVE_POINTS)
        if log and last > 0:
            between = np.geomspace(self.x[self.x > 0][0], last, _CURVE_POINTS)
        between = np.setdiff1d(between, self.x)
        x, y = np.append(self.x, between), np.append(self.y, self(between))
        order = np.argsort(x, kind="stable")
        return x[order], y[order], order < self.x.size

    def _repr_png_(self) -> bytes | None:
        return thumbnail(self.plot, repr(self))

    def __call__(self, x: ArrayLike) -> Any:
        """The values at ``x``, in its shape."""
        if is_interval(x):
            return like(x, piecewise_monotone(self, self._turns, lifted(x), self._knots))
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
        points = np.clip(points, self.x[0], self.x[-1])
        return np.asarray(self._on_intervals(self._interval_of(points), points))[()]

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
        chosen = (self.interpolation,) if self._is_chosen else ()
        return type(self), (self.x, self.y, *chosen)

    @property
    def _is_chosen(self) -> bool:
        """Tell whether the user named the interpolation."""
        return not isinstance(self.interpolation, _Unchosen)

    def _key(self) -> tuple[bytes, bytes, str]:
        return self.x.tobytes(), self.y.tobytes(), self.interpolation

    def _range(self) -> str:
        return f"{self.x[0]} <= x <= {self.x[-1]}"

    def _reaches(self, points: Reals) -> Mask:
        first, last = self.x[0], self.x[-1]
        slack = FORGIVEN_ULPS * np.spacing(max(abs(first), abs(last)))
        return np.asarray((points >= first - slack) & (points <= last + slack))

    def _interval_of(self, points: Reals) -> Indices:
        """For each point ``i`` with ``x[i] < point <= x[i + 1]``; at the left end, the first."""
        first = int(self.x[0] == self.x[1])
        return np.maximum(np.searchsorted(self.x, points) - 1, first)

    def _on_intervals(self, i: Indices, points: Reals) -> Values:
        """The polynomials of the intervals ``i``, which are not jumps, at ``points``."""
        width = self.x[i + 1] - self.x[i]
        t = (points - self.x[i]) / width
        left, right = self.y[i], self.y[i + 1]
        rise = right - left
        line = np.where(t == 1, right, left + t * rise)
        if self.interpolation == "linear":
            return line
        leaving, arriving = self._slopes[i] * width - rise, self._slopes[i + 1] * width - rise
        return np.asarray(line + t * (1 - t) * ((1 - t) * leaving - t * arriving))

    @cached_property
    def _knots(self) -> Reals:
        """The points at which the polynomial may change, with each jump twice."""
        with np.errstate(all="ignore"):
            slopes = np.diff(self.y) / np.diff(self.x)
        is_straight = slopes[1:] == slopes[:-1]
        if self.interpolation != "linear":
            is_straight &= (slopes[1:] == 0) & (self.interpolation == "pchip")
        return np.asarray(self.x[1:-1][~is_straight])

    @cached_property
    def _turns(self) -> Reals:
        """The points and the extremes of a spline, between which the function is monotone."""
        beyond_jumps = np.nextafter(self.x[1:][self.x[1:] == self.x[:-1]], self.x[-1])
        places = np.union1d(self.x, beyond_jumps)
        if self.interpolation != "cubic":
            return places
        width, rise = np.diff(self.x), np.diff(self.y).real
        leaving, arriving = self._slopes[:-1].real * width, self._slopes[1:].real * width
        a, b = 3 * (leaving + arriving - 2 * rise), 2 * (3 * rise - 2 * leaving - arriving)
        with np.errstate(all="ignore"):  # the roots of a t^2 + b t + leaving
            q = -(b + np.copysign(np.sqrt(b * b - 4 * a * leaving), b)) / 2
            t = np.array([q / a, leaving / q])
            return np.union1d(places, (self.x[:-1] + t * width)[(t > 0) & (t < 1)])

    @cached_property
    def _slopes(self) -> Values:
        """The cubics' derivative at each point, fitted to one stretch between jumps at a time."""
        from scipy.interpolate import CubicSpline, PchipInterpolator

        fit = CubicSpline if self.interpolation == "cubic" else PchipInterpolator
        parts = self.y.view(float).reshape(len(self.y), -1)  # PCHIP takes real values only
        slopes = np.zeros_like(parts)
        cuts = np.flatnonzero(self.x[1:] == self.x[:-1]) + 1
        for start, stop in pairwise([0, *cuts.tolist(), len(self.x)]):
            x, y = self.x[start:stop], parts[start:stop]
            if x.size > 2:
                slopes[start:stop] = fit(x, y)(x, 1)
            elif x.size == 2:  # a staircase has thousands of these
                slopes[start:stop] = (y[1] - y[0]) / (x[1] - x[0])
        return slopes.view(self.y.dtype)[:, 0]


def _as_vector(name: str, values: ArrayLike) -> ArrayLike:
    """A single column or row, as MATLAB and data frames give it, is a list."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; drop those points from both x and y")
    try:
        shape = np.shape(values)
    except ValueError:  # rows of unequal length, which the check of the numbers refuses
        return values
    return np.asarray(values).ravel() if len(shape) == 2 and 1 in shape else values


def _values(y: Any) -> Values:
    try:
        given = np.atleast_1d(y if np.ndim(y) or checks.is_number(y) else list(y))
        if given.dtype.kind not in "biufcO" or given.ndim != 1:
            raise TypeError
        values = given.astype(complex if given.dtype.kind in "cO" else float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"y must be a list of real or complex numbers, got {y!r:.80}") from None
    if not np.isfinite(values).all():
        i = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"y must be finite, got y[{i}] = {given[i]}; drop that point")
    return values.real if values.dtype == complex and not values.imag.any() else values


def _frozen(values: Values) -> Values:
    # Bytes cannot be made writable again. Adding zero turns -0.0 into 0.0, so that equal
    # values have equal bytes.
    return np.frombuffer((values + 0.0).tobytes(), values.dtype)
