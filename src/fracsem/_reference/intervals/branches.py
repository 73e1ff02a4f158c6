"""A function's bounds on many cells, gathered over all the branches that those cells take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from ..._types import Indices, Reals
from .interval import Interval, lifted
from .path import MOST_OPEN, PATH, AbandonedError, Path
from .real_rules import least_size

_ROUNDING = float(np.finfo(float).eps)
_UNDERFLOW = 1e-280


class Enclosure(NamedTuple):
    """A function's bounds by cell, with the places that its operations reported as in ``Path``."""

    low: Reals
    """Of the real part of the first component, as is ``high``."""
    high: Reals
    hidden: Reals
    """The largest among the components, or zero if it is lost in the rounding of each."""
    switches: Reals
    cuts: Reals
    knots: Reals


def enclose(
    function: Callable[..., Any], arguments: Sequence[Any], count: int, deadline: float
) -> Enclosure | None:
    """Call ``function`` with ``arguments``, some of which are intervals on ``count`` cells.

    The result is ``None`` if the function takes no intervals. Cells on which it is still branching
    at the ``deadline``, which is in the thread's time, may hide anything.
    """
    low, high, hidden = np.full(count, np.nan), np.full(count, np.nan), np.zeros(count)
    pending: list[tuple[Indices, tuple[bool, ...]]] = [(np.arange(count), ())]
    paths: list[Path] = []
    while pending:
        cells, choices = pending.pop()
        paths.append(path := Path(cells.size, choices, deadline))
        token = PATH.set(path)
        try:
            with np.errstate(all="ignore"):
                own = [_on(cells, count, argument) for argument in arguments]
                rows = _components(
                    _restored(_called(function, own, path), path, own[0]), cells.size
                )
        except AbandonedError:
            pass
        except Exception:  # a real fault shows again when the function is called with numbers
            return None
        else:
            taken, (lows, highs, _, parts) = cells[path.active], rows[..., path.active]
            low[taken], high[taken] = np.fmin(low[taken], lows[0]), np.fmax(high[taken], highs[0])
            counts = parts > np.fmax(_ROUNDING * least_size(lows, highs), _UNDERFLOW)
            hidden[taken] = np.maximum(hidden[taken], np.where(counts, parts, 0).max(axis=0))
        finally:
            PATH.reset(token)
        hidden[cells[path.torn]] = np.inf
        pending += [(cells[mask], choices) for mask, choices in path.forks]
        if thread_time() > deadline:
            while pending:
                hidden[pending.pop()[0]] = np.inf
        if len(paths) > count + MOST_OPEN:
            return None
    reports = ([p.switches for p in paths], [p.cuts for p in paths], [p.knots for p in paths])
    return Enclosure(low, high, hidden, *map(_joined, reports))


def _on(cells: Indices, count: int, argument: Any) -> Any:
    if not isinstance(argument, Interval):
        return argument
    is_whole = cells.size == count or argument.bounds.shape[-1] == 1
    return Interval(argument.bounds if is_whole else argument.bounds[..., cells], argument.line)


def _called(function: Callable[..., Any], arguments: list[Any], path: Path) -> Any:
    """Call it with the intervals, or if it needs true arrays, with arrays that hold them."""
    arrays = [a.copy() if isinstance(a, Interval) else a for a in arguments]
    try:
        return function(*arguments)
    except Exception:
        if path.stand_ins:  # it wants floats
            raise
    return function(*(np.atleast_1d(a.objects()) if isinstance(a, Interval) else a for a in arrays))


def _restored(result: Any, path: Path, variable: Any) -> Interval:
    """Undo the conversions in ``out[i] = ...``. Any other, as in ``math.exp``, loses the bounds."""
    if not path.stand_ins:
        return lifted(result)
    numbers = result.ravel().tolist()
    if path.stand_ins.keys() - numbers or any(own is variable for own in path.stand_ins.values()):
        raise TypeError("the function computes with floats")
    return lifted([path.stand_ins.get(number, number) for number in numbers])


def _components(result: Interval, count: int) -> Reals:
    """Arrange the bounds as ``(4, components, count)``, with imaginary parts as further ones."""
    bounds = result.bounds.reshape(-1, *result.bounds.shape[-2:])
    if bounds.dtype.kind == "c":
        bounds = np.concatenate([bounds.real, bounds.imag])
    if bounds.shape[-1] != count:
        bounds = bounds.repeat(count, axis=-1)
    return np.asarray(bounds.swapaxes(0, 1))


def _joined(groups: list[list[Reals]]) -> Reals:
    parts = [places for group in groups for places in group]
    return np.concatenate(parts) if parts else np.empty(0)
