"""The one way in for a user's function: calling it, bounding it, and checking what comes back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from .._errors import ToleranceError
from .._model.operators import Function
from .._reference.intervals import Enclosure, Interval, enclose, is_interval
from .._types import Reals, Values

SECONDS = 0.5
"""The time for bounding a function, which long loops or very many branches can use up."""

_SAME_VALUE = 1e-9  # of a function's size: an iteration within it may start from its last result
_KEPT_POINTS = 64  # of a function that is called point by point
_ARRAY_STRIDE, _LARGEST_KEPT = 8, 1 << 16  # of calls with arrays, each power of 8 is kept


class NotFiniteError(ValueError):
    """A function is infinite, or not defined, at ``point``."""

    def __init__(self, message: str, point: float = np.nan) -> None:
        super().__init__(message)
        self.point = point


class WrongCallError(TypeError):
    """A function cannot be called with the arguments that it has to take."""


class UserFunction:
    """A function of the named ``variables``, called on arrays whose last axis runs over points.

    It gets whole arrays for as long as it takes them, and else one point at a time. Where it
    raises ``ArithmeticError`` or ``ValueError``, its value is ``undefined``. The numbers in
    ``fixed`` stand for the last variables.
    """

    undefined = np.inf

    def __init__(
        self,
        function: Function,
        name: str,
        variables: Sequence[str] = ("x",),
        fixed: tuple[float, ...] = (),
    ) -> None:
        self.function, self.name, self.variables, self._fixed = function, name, variables, fixed
        self.takes_arrays = True
        self.is_plain = False
        """Whether it is known to have nothing narrow in its first variable, and needs no search."""
        self.error: Exception | None = None
        """The first that the function raised in the last call."""

    @classmethod
    def of(cls, given: Function, name: str, variable: str = "x") -> UserFunction:
        """Take a function of one variable, which may be wrapped already."""
        return given if isinstance(given, UserFunction) else cls(given, name, (variable,))

    def at(self, t: float) -> UserFunction:
        """Fix the last variable, which is the time."""
        fixed = UserFunction(self.function, self.name, self.variables, (t,))
        fixed.is_plain = self.is_plain
        return fixed

    def __call__(self, *arguments: Any) -> Values:
        self.error = None
        with np.errstate(all="ignore"):
            if self.takes_arrays and arguments[0].size > 1:
                if (values := self._at_once(arguments)) is not None:
                    return values
                self.takes_arrays = False
            return self._one_by_one(arguments)

    def values(self, x: Reals, *, finite: bool = False) -> Values:
        """Evaluate a function of one variable at points of any shape.

        Intervals pass through, so that a function which is built on this one can be bounded too.
        """
        if is_interval(x):
            return self.invoke(x)  # type: ignore[no-any-return]
        values = self(flat := x.ravel())
        if finite and not np.isfinite(values).all():
            where = int(np.argmin(np.isfinite(values)))
            point = float(flat[where])
            if self.error:  # which may be that of a later point
                self(flat[where : where + 1])
            name = f"{self.name} at t = {self._fixed[0]:g}" if self._fixed else self.name
            if self.error:
                raise NotFiniteError(f"{name} failed at {point!r}: {self.error}", point)
            listed = "time_breakpoints" if self.variables[0] == "t" else "breakpoints"
            raise NotFiniteError(
                f"{name} returned {values[where]} at {point!r}; it must be finite inside "
                f"the domain, except at points listed in {listed}",
                point,
            )
        return values.reshape(x.shape)

    def bounds(self, arguments: Sequence[Any], count: int, deadline: float) -> Enclosure | None:
        """Bound the function as ``enclose`` does."""
        return enclose(self.invoke, arguments, count, deadline)

    def invoke(self, *arguments: Any) -> Any:
        """Call the function as it is."""
        return self.function(*arguments, *self._fixed)

    def require_same(
        self, arguments: Sequence[Any], first: Values, again: Values, size: Any, noise: Any = 0.0
    ) -> None:
        """Refuse the function if two calls with the same ``arguments`` gave different values."""
        with np.errstate(all="ignore"):
            differs = np.abs(again - first) > _SAME_VALUE * size + noise
        if differs.any():
            index = np.unravel_index(differs.argmax(), differs.shape)
            raise ValueError(
                f"{self.name} does not repeat its values: at {self.variables[0]} = "
                f"{arguments[0][index[-1]]:.6g} it gave {first[index]:.9g}, and later "
                f"{again[index]:.9g} for the same arguments. It is called in any order, and often "
                "off the solution, so it may keep no flag, counter or random generator. Draw noise "
                "once and give it as Samples, or solve from each switch of a flag to the next"
            )

    def _at_once(self, arguments: Sequence[Any]) -> Values | None:
        try:
            values = self._gathered(self.invoke(*[own.copy() for own in arguments]), arguments[-1])
        except Exception:  # a function of single numbers; a real fault shows again point by point
            return None
        return None if values is None else self._checked(values, arguments[-1].shape)

    def _gathered(self, result: Any, last: Values) -> Values | None:
        """Read the result of a call with arrays, or give ``None`` if it is that for one point."""
        values = result if type(result) is np.ndarray else np.ma.filled(result, np.nan)
        return np.asarray(values) if np.ndim(values) else None

    def _one_by_one(self, arguments: Sequence[Any]) -> Values:
        if len(arguments) == 1 and not self._fixed:  # dense probes gain from the shortest way
            with suppress(ArithmeticError, ValueError, TypeError):
                values = np.asarray(list(map(self.function, arguments[0].tolist())))
                return self._checked(values, arguments[0].shape)
        results = [self._at_point(*point) for point in self._points(arguments)]
        return self._checked(np.asarray(results).T, arguments[-1].shape)

    def _points(self, arguments: Sequence[Any]) -> Any:
        return zip(*(own.tolist() for own in arguments), strict=True)

    def _at_point(self, *point: Any) -> Any:
        try:
            return self.invoke(*point)
        except (ArithmeticError, ValueError) as error:
            self.error = self.error or error
            return self.undefined
        except WrongCallError:  # an inner function has named the fault already
            raise
        except TypeError as error:
            raise self._wrong_call((*point, *self._fixed), error) from error

    def _wrong_call(self, point: Sequence[Any], error: Exception) -> WrongCallError:
        names = self.variables
        shown = (f"{n} = {v:g}" for n, v in zip(names, point, strict=True) if not np.ndim(v))
        return WrongCallError(
            f"{self.name} must be a function of {' and '.join(names)}"
            f"{' alone' * (len(names) == 1)}, as in lambda {', '.join(names)}: ..., but calling it "
            f"with {' and '.join(shown)} failed: {error}"
        )

    def _checked(self, values: Values, shape: tuple[int, ...]) -> Values:
        if values.shape != shape:
            raise ValueError(
                f"{self.name} must return one value per point: expected shape {shape}, "
                f"got {values.shape}"
            )
        if values.dtype.kind in "biuf":
            return values.astype(float, copy=False)
        if values.dtype.kind == "c" or all(hasattr(v, "real") for v in values.tolist()):
            values = values.astype(complex)
            return values if values.imag.any() else values.real
        raise TypeError(f"{self.name} must return numbers, got {values.tolist()[0]!r:.60}")


class _Call(NamedTuple):
    method: Callable[[Sequence[Any]], Values | None]
    arguments: list[Any]
    values: Values


class StateFunction(UserFunction):
    """A function that also takes the unknown, as its last variable.

    Newton's method may stray from where it is defined. So it is NaN there, and it gets NumPy's
    numbers, whose roots do not turn complex. Some calls are kept for ``require_repeatable``.
    """

    undefined = np.nan

    def __init__(self, function: Function, name: str, variables: Sequence[str]) -> None:
        super().__init__(function, name, variables)
        self._with_arrays: list[_Call] = []
        self._single: list[_Call] = []
        self._count, self._stride = 0, 1

    def __call__(self, *arguments: Any) -> Values:
        values = super().__call__(*arguments)
        self._count += 1
        if self.takes_arrays and arguments[0].size > 1:
            is_due = self._count >= _ARRAY_STRIDE ** len(self._with_arrays)
            if is_due and values.size <= _LARGEST_KEPT:
                copies = [own.copy() for own in arguments]
                self._with_arrays.append(_Call(self._at_once, copies, values.copy()))
        elif not self._single or self._count % self._stride == 0:
            i = self._count % arguments[0].size
            copies = [own[..., i : i + 1].copy() for own in (*arguments, values)]
            self._single.append(_Call(self._one_by_one, copies[:-1], copies[-1]))
            if len(self._single) > _KEPT_POINTS:
                self.require_repeatable()
                self._single, self._stride = self._single[::2], 2 * self._stride
        return values

    def is_smooth(self, first: Any, shape: tuple[int, ...]) -> bool | None:
        """Tell whether it hides nothing, at any state; ``None`` if that cannot be told.

        The ``first`` variable is a number, a range of them, or runs across some cells.
        """
        ends = np.full((*shape, 1), np.inf)
        count = first.bounds.shape[-1] if isinstance(first, Interval) else 1
        own = self.bounds([first, Interval.across(-ends, ends)], count, thread_time() + SECONDS)
        return own and not own.hidden.any()

    def require_repeatable(self) -> None:
        """Repeat the kept calls in both orders, which leaves a flag in different states."""
        calls, error = self._with_arrays + self._single, self.error
        sizes = [np.where(np.isfinite(c.values), np.abs(c.values), 0).max(axis=-1) for c in calls]
        size = np.max(sizes, axis=0)[..., None] if calls else 0.0
        with np.errstate(all="ignore"):
            for call in self._single[::-1] + calls:
                again = call.method([own.copy() for own in call.arguments])
                if again is not None and again.tobytes() != call.values.tobytes():
                    self.require_same(call.arguments, call.values, again, size)
        self.error = error

    def _points(self, arguments: Sequence[Any]) -> Any:
        return zip(*(own.T for own in arguments), strict=True)


@contextmanager
def repeatable(function: object) -> Iterator[None]:
    """Check a ``StateFunction`` after the work, whose failure a hidden state would explain too."""
    try:
        yield
    except ToleranceError:
        if isinstance(function, StateFunction):
            function.require_repeatable()
        raise
    if isinstance(function, StateFunction):
        function.require_repeatable()


def evaluate(
    function: Function, x: Reals, name: str, *, finite: bool = True, variable: str = "x"
) -> Values:
    """Evaluate ``function`` once, at the points ``x``.

    With ``finite=False`` infinities and NaN are returned, for the search for a singular point.
    """
    return UserFunction.of(function, name, variable).values(x, finite=finite)
