"""Which variable each argument of a user's function stands for.

The names ``x``, ``y``, ``t``, ``u`` and ``ux`` decide. An argument of any other name takes the
first variable that is left. A dependence that a call cannot take is refused.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from .._model.operators import Function

_TIME = dict.fromkeys(("t", "time"), "t")
_UNKNOWN = {"u": "u", "ux": "ux"}
_WORDS = {"t": "the time t", "u": "the unknown u", "ux": "the slope ux", "y": "the unknown y"}


class Role(NamedTuple):
    """The ``variables`` of a kind of function in their usual order, and what names mean there."""

    variables: tuple[str, ...]
    meanings: Mapping[str, str]
    hint: str = ""
    """What to do with a function of the unknown."""


_AS_NONLINEAR = "; a term that depends on u goes in nonlinear, as a function of x and u"
IN_SPACE = Role(("x",), _UNKNOWN, _AS_NONLINEAR)
"""A load or a coefficient of a steady problem, where the coordinate may be called ``t``."""
COEFFICIENT_IN_TIME = Role(("x",), _TIME | _UNKNOWN)
"""A coefficient in ``evolve``."""
COEFFICIENT = Role(("x",), _UNKNOWN)
IN_TIME = Role(("t",), _UNKNOWN)
"""The datum of a condition."""
INITIAL_COEFFICIENT = Role(("t",), _UNKNOWN | {"y": "y"})
SOURCE = Role(("x", "t"), _TIME | _UNKNOWN | {"x": "x", "y": "x"}, _AS_NONLINEAR)
STEADY_TERM = Role(("x", "u"), _UNKNOWN | {"x": "x", "t": "x"})
TERM_IN_TIME = Role(("x", "u"), _TIME | _UNKNOWN | {"x": "x"})
RIGHT_SIDE = Role(("t", "y"), _TIME | {"y": "y", "u": "y", "ux": "ux"})


@dataclass(frozen=True)
class _Reordered:
    """A function that takes all of a role's variables, and passes on those at ``places``."""

    function: Function
    places: tuple[int, ...]

    def __call__(self, *arguments: Any) -> Any:
        result = self.function(*[arguments[i] for i in self.places])
        if self.places == (1,) and not np.ndim(result) and np.ndim(arguments[0]):
            return result + np.zeros(np.shape(arguments[0]))
        return result


def check(given: object, name: str, role: Role) -> None:
    """Refuse a function of one variable whose argument names another."""
    if callable(given):
        _meanings(_parameters(given)[0], name, role)


def in_order(function: Function, name: str, role: Role) -> Function:
    """Give the function as one of all the variables of a ``role`` with two, in their order."""
    required, optional = _parameters(function)
    meant = _meanings(required, name, role)
    if len(meant) > len(role.variables):
        return function  # the first call says what is wrong
    for later in optional[: len(role.variables) - len(meant)]:
        own = role.meanings.get(later)
        meant.append(own if own in role.variables and own not in meant else None)
    if not any(meant):
        return function
    others = (own for own in role.variables if own not in meant)
    places = tuple(role.variables.index(own or next(others)) for own in meant)
    return function if places == (0, 1) else _Reordered(function, places)


def over_time(given: Any, name: str, x: float, t: float) -> Any:
    """Give a source or exterior data as a function of ``x`` and ``t``, or ``None`` if it is steady.

    An optional argument is the time only by its name, since the second argument of a spline is a
    derivative, and that of a distribution a shift. A function that hides its arguments is tried
    at ``x`` and ``t``.
    """
    if not callable(given):
        return None
    required, optional = _parameters(given)
    names = [*required, *optional][:2]
    if len(required) > 1 or "t" in map(SOURCE.meanings.get, names):
        is_alone = len(required) < 2 and SOURCE.meanings.get(names[-1]) is None
        return _Reordered(given, (1,)) if is_alone else in_order(given, name, SOURCE)
    check(given, name, SOURCE)
    if required:
        varies = not _accepts(given, x) and _accepts(given, x, t)
    else:
        varies = _accepts(given, x, t) or not _accepts(given, x)
    return given if varies else None


def _meanings(names: Sequence[str], name: str, role: Role) -> list[str | None]:
    meant = [role.meanings.get(own) for own in names]
    wanted = " and ".join(role.variables)
    for own in filter(None, meant):
        if own not in role.variables:
            raise TypeError(
                f"{name} is a function of {_WORDS[own]}, going by the name of its argument, and "
                f"here it can depend on {wanted} only{role.hint * (own == 'u')}. If the argument "
                f"means {' or '.join(role.variables)}, call it that"
            )
        if meant.count(own) > 1:
            raise TypeError(
                f"{name} must be a function of {wanted}, but two of its arguments, "
                f"{', '.join(names)}, name {own}; write lambda {', '.join(role.variables)}: ..."
            )
    return meant


def _parameters(function: Function) -> tuple[Sequence[str], Sequence[str]]:
    """Give the names of the positional arguments that it needs, and of those that it may take."""
    function = getattr(function, "pyfunc", function)  # of np.vectorize
    if type(function) is FunctionType and not vars(function):  # as below, in a tenth of the time
        code = function.__code__
        needed = code.co_argcount - len(function.__defaults__ or ())
        return code.co_varnames[:needed], code.co_varnames[needed : code.co_argcount]
    if isinstance(function, np.ufunc):
        return [""] * function.nin, []
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return [], []
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    names, needed = [p.name for p in positional], sum(p.default is p.empty for p in positional)
    return names[:needed], names[needed:]


def _accepts(function: Function, x: float, *rest: float) -> bool:
    for place in (np.full(2, x), x):
        with suppress(Exception), np.errstate(all="ignore"):  # any fault shows again in use
            function(place, *rest)
            return True
    return False
