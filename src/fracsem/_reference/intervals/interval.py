"""The ``Interval``, and the tables through which NumPy reaches its rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..._types import Reals, Values
from .path import PATH

Line: TypeAlias = tuple[Any, Any]
"""The slope and the offset of an affine function, each a number or one for every cell."""

RULES: dict[Any, Callable[..., Any]] = {}
"""By NumPy function. The key ``np.ufunc`` holds the rule through which all ufuncs pass."""

_IS_BOUND = np.array([[1.0], [1.0], [0.0], [0.0]])
_EVERYTHING = (slice(None), slice(None))


class Interval(NDArrayOperatorsMixin):
    """A number or an array that is known by its bounds on each of many cells.

    ``bounds`` has the shape ``(*shape, 4, cells)``. Its four rows are:

    - ``low`` and ``high``, which enclose the values on the cell;
    - ``spread``, a bound on how much the value changes across the cell. It is less than
      ``high - low`` if the value also depends on a parameter that is known only by its range;
    - ``hidden``, a bound on the part of that change which is not smooth on the scale of the cell.

    The real and imaginary parts of complex ``bounds`` describe those of the value. ``line`` is
    given if the value is an affine function of the cells' variable.

    A function may keep an interval beyond the call, as a progress bar keeps the last time. From
    then on the interval acts as one of the values within it.
    """

    __slots__ = ("bounds", "line")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, bounds: Values, line: Line | None = None) -> None:
        self.bounds, self.line = bounds, line

    @classmethod
    def of(cls, low: Any, high: Any, spread: Any = 0.0, hidden: Any = 0.0) -> Interval:
        """Make one from its rows. As they default, it is a parameter that lies in a range."""
        shape = np.shape(low) or (1,)
        bounds = np.empty((*shape[:-1], 4, shape[-1]))
        bounds[..., 0, :], bounds[..., 1, :] = low, high
        bounds[..., 2, :], bounds[..., 3, :] = spread, hidden
        return cls(bounds)

    @classmethod
    def across(cls, low: Reals, high: Reals, line: Line | None = None) -> Interval:
        """Make a smooth value that runs through the whole of its range on each cell."""
        return cls(cls.of(low, high, high - low).bounds, line)

    @property
    def rows(self) -> tuple[Any, Any, Any, Any]:
        """The arrays ``low``, ``high``, ``spread`` and ``hidden``."""
        own = self.bounds
        return own[..., 0, :], own[..., 1, :], own[..., 2, :], own[..., 3, :]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.bounds.shape[:-2]

    @property
    def ndim(self) -> int:
        return self.bounds.ndim - 2

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.bounds.dtype

    @property
    def real(self) -> Interval:
        return Interval(self.bounds.real, self.line)

    @property
    def imag(self) -> Interval:
        return Interval(self.bounds.imag)

    def astype(self, dtype: Any, **_: object) -> Any:
        kind = np.dtype(dtype).kind
        return self != 0 if kind == "b" else np.trunc(self) if kind in "iu" else self

    def copy(self) -> Interval:
        return Interval(self.bounds, self.line)

    def objects(self) -> Any:
        """Give an array of single intervals, on which NumPy's own code runs entry by entry."""
        array = np.empty(self.shape, object)
        for index in np.ndindex(self.shape):
            array[index] = self[index]
        return array

    def __len__(self) -> int:
        return len(np.empty(self.shape))

    def __iter__(self) -> Iterator[Interval]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Interval:
        if isinstance(index, Interval):  # a mask, which the assignment that follows repeats
            return self
        index = index if isinstance(index, tuple) else (index,)
        return Interval(self.bounds[(*index, *_EVERYTHING)], None if self.ndim else self.line)

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, Interval):
            self.bounds, self.line = RULES[np.where](index, value, self).bounds, None
            return
        index = index if isinstance(index, tuple) else (index,)
        own, new = self.bounds, lifted(value).bounds
        shape = (*own.shape[:-1], max(own.shape[-1], new.shape[-1]))
        self.bounds, self.line = np.broadcast_to(own, shape).astype(np.result_type(own, new)), None
        self.bounds[(*index, *_EVERYTHING)] = new

    def __bool__(self) -> bool:
        if PATH.get(None) is None:
            return bool(_value_of(self))
        low, high, spread, _ = self.bounds.reshape(4, -1)
        holds, fails = (low > 0) | (high < 0), (low == 0) & (high == 0)
        return PATH.get().branch(holds, fails, (spread > 0) & ~holds & ~fails)

    def __float__(self) -> float:
        value, path = float(_value_of(self).real.item()), PATH.get(None)
        return path.stand_in(self, value) if path else value

    def __getattr__(self, name: str) -> Any:
        """Serve ``x.sum()``, and the ``x.exp()`` by which NumPy handles an array of objects."""
        if name.startswith("_") or not callable(function := vars(np).get(name)):
            raise AttributeError(name)
        return partial(function, self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        options.pop("out", None)  # Python rebinds the target of += to the result
        if method != "__call__" or options or PATH.get(None) is None:
            return _without_rule(getattr(ufunc, method), inputs, options)
        return RULES[np.ufunc](ufunc, *inputs)

    def __array_function__(self, function: Any, _: object, inputs: Any, options: Any) -> Any:
        if function in RULES and PATH.get(None) is not None:
            return RULES[function](*inputs, **options)
        return _without_rule(function, inputs, options)


def is_interval(value: object) -> bool:
    """Tell whether a value is an interval, or an array of them."""
    if isinstance(value, np.ndarray) and value.dtype == object and value.size:
        value = value.flat[0]
    return isinstance(value, Interval) and PATH.get(None) is not None


def like(argument: object, result: Interval) -> Any:
    """Give the ``result`` in the form of the ``argument``: an interval, or an array of them."""
    return result if isinstance(argument, Interval) else result.objects()


def lifted(value: Any) -> Interval:
    """Take a number, an array or a nested list as an interval. Its entries may be intervals."""
    if isinstance(value, Interval):
        return value
    if type(value) in (int, float):
        return Interval(np.array([[value], [value], [0.0], [0.0]]), (0.0, float(value)))
    if isinstance(value, list | tuple) or (array := np.asarray(value)).dtype == object:
        if isinstance(value, np.ndarray) and not value.ndim:
            return lifted(value.item())
        return Interval(np.array(np.broadcast_arrays(*(lifted(each).bounds for each in value))))
    bounds = array[..., None, None] * _IS_BOUND
    bounds[..., 2:, :] = 0  # also of an infinite number
    return Interval(bounds, None if array.ndim or array.dtype.kind == "c" else (0.0, value * 1.0))


def _value_of(interval: Interval) -> Any:
    return np.nan_to_num(interval.bounds[..., 0, 0], posinf=0, neginf=0)


def _without_rule(function: Any, inputs: Any, options: Any) -> Any:
    """Run NumPy's own code: on single intervals during a call, and on values after it."""
    convert = Interval.objects if PATH.get(None) else _value_of

    def unpacked(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return type(value)(map(unpacked, value))
        return convert(value) if isinstance(value, Interval) else value

    result = function(*unpacked(inputs), **{key: unpacked(v) for key, v in options.items()})
    return lifted(result) if isinstance(result, np.ndarray) and result.dtype == object else result
