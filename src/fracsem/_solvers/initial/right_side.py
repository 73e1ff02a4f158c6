"""Calling ``f(t, y)`` and its Jacobian, and checking what comes back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from ..._model import checks
from ..._model.operators import Coefficient, Function
from ..._reference.intervals import Interval
from ..._reference.unit_rules import Nodes
from ..._sampling.calls import StateFunction, WrongCallError, evaluate
from ..._sampling.signatures import RIGHT_SIDE, in_order
from ..._types import Reals, Values

# A difference quotient moves a value by the first share of itself, counting it as no less than
# the second share of its component's size.
_STEP, _LEAST_SHARE = 2.0**-26, 1e-3
_MOST_AT_ONCE = 1 << 20  # numbers in one call
# With more components, or four times as many if f takes arrays, a Jacobian is interpolated from a
# few nodes.
_FEW_COMPONENTS, _SAMPLED_NODES = 4, 4


class Data:
    """A right side that does not depend on ``y``: a number or a function of ``t`` for each."""

    fault, slowdown = "", 0.0

    def __init__(self, parts: Sequence[Coefficient]) -> None:
        self.parts = parts

    def __call__(self, t: Reals, y: Values) -> Values:
        return np.array(
            [
                evaluate(part, t, "f", variable="t") if callable(part) else np.full(t.size, part)
                for part in self.parts
            ]
        )

    def jacobian(self, t: Reals, y: Values, *_: object) -> Values:
        return np.zeros((1 + np.iscomplexobj(y), t.size, len(y), len(y)))

    def confirms(self, *_: object) -> bool:
        return True


class _OfState:
    """A user's function of ``(t, y)``, to which a lone component may be a number or ``y[0]``.

    Its branches need not agree on that, so a call that fails one way is tried the other way.
    """

    def __init__(self, function: Function, name: str, is_scalar: bool) -> None:
        self._function = in_order(function, name, RIGHT_SIDE)
        self._is_scalar = self.takes_number = is_scalar

    def __call__(self, t: Any, y: Any) -> Any:
        try:
            return self._function(t, y[0] if self.takes_number else y.copy())
        except (TypeError, IndexError, AttributeError, ValueError) as error:
            if not self._is_scalar or isinstance(t, np.ndarray):
                raise
            try:
                result = self._function(t, y.copy() if self.takes_number else y[0])
            except Exception:
                raise error from None
        self.takes_number ^= not isinstance(t, Interval) and not isinstance(y, Interval)
        return result


class RightSide(StateFunction):
    """The function ``f(t, y)``, whose ``y`` and values are ``(components, points)``.

    It is called with all points at once for as long as that agrees with single calls.
    """

    def __init__(self, f: Function, jac: Any, size: int, is_scalar: bool) -> None:
        self._f, self._size = _OfState(f, "f", is_scalar), size
        super().__init__(self._f, "f", RIGHT_SIDE.variables)
        self.doubtful: Reals = np.array([[-np.inf, np.inf]])
        """The sorted stretches of time in which it may have a narrow band of ``t`` or ``y``."""
        self.slowdown = 0.0
        """The largest factor by which a narrow band has been seen to slow a component."""
        self._jac: Any = None
        if jac is not None:
            self._jac = _OfState(jac, "jac", is_scalar) if callable(jac) else self._matrix(jac)

    @property
    def fault(self) -> str:
        """What ``f`` raised in its last call, if anything."""
        return f"{type(self.error).__name__}: {self.error}" if self.error else ""

    def __call__(self, t: Reals, y: Values) -> Values:
        if y.size > _MOST_AT_ONCE and t.size > 1:
            half = t.size // 2
            return np.hstack([self(t[:half], y[:, :half]), self(t[half:], y[:, half:])])
        return super().__call__(t, y)

    def confirms(self, t: Reals, y: Values, values: Values, slack: Reals) -> bool:
        """Whether single calls give some of the values. If not, all calls become single.

        A function with ``sum(y)`` in it, say, takes arrays without meaning them.
        """
        if self.takes_arrays:
            some = slice(1, None, t.size - 4)
            single = self._one_by_one((t[some], y[:, some]))
            agree = np.abs(single - values[:, some]) <= slack[:, some]
            self.takes_arrays = bool(agree.all() or (agree | ~np.isfinite(single)).all())
            return self.takes_arrays
        return True

    def jacobian(self, t: Reals, y: Values, values: Values, sizes: Reals, careful: bool) -> Values:
        """``(directions, points, components, components)``; complex ``y`` has two directions."""
        directions = np.array([1, 1j] if y.dtype.kind == "c" else [1])
        if self._jac is not None:
            return np.asarray(np.multiply.outer(directions, self._given(t, y)))
        is_sampled = not careful and self._size > _FEW_COMPONENTS * (4 if self.takes_arrays else 1)
        count, chosen = t.size, np.arange(_SAMPLED_NODES) * (t.size - 1) // (_SAMPLED_NODES - 1)
        if is_sampled:
            t, y, values = t[chosen], y[:, chosen], values[:, chosen]
        steps = _STEP * np.maximum(np.abs(y), _LEAST_SHARE * sizes[:, None])
        if self.slowdown:  # a step across the edge of the band would stall Newton's method
            steps, careful = steps * _STEP**0.5, True
        quotients = self._quotients(t, y, values, steps, directions)
        if careful or not np.isfinite(quotients).all():
            # A step may have crossed a jump in f, or the edge of where it is defined.
            backward = self._quotients(t, y, values, -steps, directions)
            is_gentler = np.isnan(quotients) | (np.abs(backward) < np.abs(quotients))
            quotients = np.nan_to_num(np.where(is_gentler, backward, quotients), posinf=0, neginf=0)
        if is_sampled:
            spread = Nodes(chosen / count).lagrange(np.arange(count) / count)
            return np.asarray(np.einsum("pk,dkij->dpij", spread, quotients))
        return quotients

    def _quotients(
        self, t: Reals, y: Values, values: Values, steps: Reals, directions: Values
    ) -> Values:
        size = self._size
        moves = np.eye(size)[:, None, :, None] * directions[:, None, None] * steps
        times = np.concatenate([t] * (size * directions.size))
        moved = self(times, (y[:, None, None] + moves).reshape(size, -1)).reshape(moves.shape)
        return np.asarray(((moved - values[:, None, None]) / steps).transpose(1, 3, 0, 2))

    def _given(self, t: Reals, y: Values) -> Values:
        if not callable(self._jac):
            return np.broadcast_to(self._jac, (t.size, self._size, self._size))
        try:
            found = [self._jac(s, v) for s, v in zip(t, y.T, strict=True)]
        except (ArithmeticError, ValueError):
            return np.full((t.size, self._size, self._size), np.nan)
        except (TypeError, IndexError) as error:
            raise TypeError(f"jac must be a function of t and y, as f is: {error}") from error
        return np.array([self._matrix(matrix) for matrix in found])

    def _matrix(self, given: Any) -> Values:
        matrix, size = np.asarray(given.toarray() if sparse.issparse(given) else given), self._size
        if matrix.dtype.kind not in "iufc":
            raise TypeError(f"jac must give a matrix of numbers, got {given!r:.80}")
        if matrix.shape != (size, size) and not matrix.size == size == 1:
            raise ValueError(
                f"jac must give df[i]/dy[j] for {size} component(s): expected shape "
                f"{(size, size)}, got {matrix.shape}"
            )
        return np.asarray(matrix.reshape(size, size) * 1.0)

    def _gathered(self, result: Any, last: Values) -> Values | None:
        count = last.shape[1]
        if isinstance(result, list | tuple) and len(result) == self._size:
            result = [part if np.ndim(part) else np.full(count, part) for part in result]
        elif self._f.takes_number and checks.is_number(result):
            result = np.full(count, result)
        values = np.asarray(result)
        fits = values.shape == last.shape or (self._size == 1 and values.shape == (count,))
        return values.reshape(last.shape) * 1.0 if fits and values.dtype.kind in "biufc" else None

    def _checked(self, values: Values, shape: tuple[int, ...]) -> Values:
        return values

    def _at_point(self, *point: Any) -> Any:
        try:
            result = super()._at_point(*point)
        except IndexError as error:
            raise self._wrong_call(point, error) from error
        if isinstance(result, float) and (self._size == 1 or result is self.undefined):
            return [result] * self._size
        try:
            values = np.asarray(result)
        except ValueError:
            values = np.asarray(None)
        if values.dtype.kind not in "biufc":
            raise self._wrong_call(point, TypeError(f"it returned {result!r:.80}"))
        if values.shape != (self._size,):
            if (
                values.size != self._size
                or values.ndim > 2
                or values.size not in (1, *values.shape)
            ):
                raise ValueError(
                    f"f must return {self._wanted}: expected shape {(self._size,)}, got "
                    f"{values.shape} at t = {point[0]:g}"
                )
            values = values.ravel()
        return np.asarray(values * 1.0)

    def _wrong_call(self, point: Sequence[Any], error: Exception) -> WrongCallError:
        return WrongCallError(
            f"f must be a function of t and y, as in lambda t, y: -y, that returns "
            f"{self._wanted}; calling it at t = {point[0]:g} failed: {error}"
        )

    @property
    def _wanted(self) -> str:
        return "one number" if self._size == 1 else "one number for each component of y0"


Forcing: TypeAlias = RightSide | Data
