"""An operator's functions, resolved, and which of their poles an equation can take."""

from dataclasses import replace

import numpy as np

from .._discrete.form import Form
from .._discrete.parts import SIDES
from .._model import positions
from .._model.extent import after_rungs, rungs_until
from .._model.operators import Function
from .._model.piecewise import as_coefficients
from .._sampling.calls import evaluate
from .._sampling.from_function import NotIntegrableError
from .._sampling.in_box import in_box
from .._sampling.panels import Accuracy
from .._sampling.resolution import resolve
from .._sampling.resolved import Resolved, Roughness
from .._sampling.samples import Samples
from .._types import Reals, Values

# Beyond so many rungs of a tail, or where it has grown so much, only the difference of the two
# schemes shows what they miss of a coefficient.
_MOST_RUNGS, _WALL = 5, 1e8
_EXPONENT_DIGITS = 6  # a fitted exponent is rounded, so that taming 1/x leaves no trace of a root


def resolve_coefficients(
    form: Form, tol: float, *, nonzero_ends: tuple[str, ...] = ()
) -> dict[int, Resolved]:
    """By the identity of each function.

    A pole inside is refused, since every mesh would miss its mass.
    """
    return {
        key: resolve_coefficient(form, function, name, tol, nonzero_ends)
        for key, (function, name) in form.functions.items()
    }


def resolve_coefficient(
    form: Form,
    function: Function,
    name: str,
    tol: float,
    nonzero_ends: tuple[str, ...] = (),
) -> Resolved:
    nonzero_ends += tuple(side for side in SIDES if not form.end(side).is_held)
    data = _tamed(form, function, name, Accuracy(tol, form.reach, core=form.core), nonzero_ends)
    is_outer = any(id(function) in map(id, part.outside.functions) for part in form.parts)
    for item in data.rough:
        if is_outer and item.exponent <= 0 and item.point not in form.domain:
            raise ValueError(
                f"the coefficient before Derivative() @ jumps at {item.point!r}, and must be "
                "continuous there; divide the equation by it"
            )
        if item.unbounded and item.point not in form.domain:
            raise ValueError(
                f"{name} is unbounded at {item.point!r}; coefficients must be bounded "
                "inside the domain, so multiply the equation by a factor that vanishes there"
            )
    return data


def snapshot(form: Form, resolved: dict[int, Resolved]) -> Form:
    """The form with interpolants in place of the user's functions, which may change later."""

    def interpolant(function: Function) -> Function:
        data = resolved[id(function)]
        poles = [item for item in data.rough if not item.integrable]
        return (lambda x: data.function(x) / _taming(form, poles, x)) if poles else data.function

    parts = (replace(p, functions=tuple(map(interpolant, p.functions))) for p in form.parts)
    return replace(form, parts=tuple(parts))


def _tamed(
    form: Form, function: Function, name: str, accuracy: Accuracy, nonzero_ends: tuple[str, ...]
) -> Resolved:
    """A potential such as ``1 / x`` is not integrable, but it multiplies a ``u`` that vanishes.

    It is resolved with a factor that cancels each such pole, which its ``rough`` still lists.
    """
    poles: list[Roughness] = []

    def tamed(x: Reals) -> Values:
        return evaluate(function, x, name, finite=False) * _taming(form, poles, x)

    while True:
        try:
            data = _resolved(form, tamed if poles else function, name, accuracy)
        except NotIntegrableError as error:
            pole = error.pole
            ends = dict(zip(form.domain, SIDES, strict=True))
            on_a_derivative = any(
                p.kernel and id(function) in map(id, p.functions) for p in form.parts
            )
            known = any(pole.point == other.point for other in poles)
            if on_a_derivative or known or pole.point not in ends:
                raise
            if ends[pole.point] in nonzero_ends:
                raise ValueError(f"{error}, unless bc is zero at that end") from None
            poles.append(pole._replace(exponent=round(pole.exponent, _EXPONENT_DIGITS)))
        else:
            return replace(data, rough=(*data.rough, *poles)) if poles else data


def _resolved(form: Form, function: Function, name: str, accuracy: Accuracy) -> Resolved:
    """In the tails of an infinite domain it counts only as much as the ``u`` that it multiplies."""
    if form.core is None or isinstance(function, Samples):
        return resolve(function, name, form.domain, form.marked, accuracy)
    left, right = (_followed_until(form, function, name, side) for side in (0, 1))
    data = resolve(function, name, (left, right), form.marked, accuracy)
    nodes, series = data.function.nodes.real, data.function.coefficients
    middles = (nodes[:-1] + nodes[1:]) / 2
    sides = (middles > form.core[1]).astype(int)
    rungs = np.ceil(rungs_until(form.core, middles)).astype(int)
    peaks = np.full((2, rungs.max() + 1), max(data.mean, np.finfo(float).tiny))
    np.maximum.at(peaks, (sides, rungs), abs(series[:, 0]))
    fading = accuracy.tol ** (np.maximum(rungs - 1, 0) / (np.array(form.horizon)[sides] + 1))
    factors = np.where(rungs > 0, fading * data.mean / peaks[sides, rungs], 1)
    pieces = data.function.piece_of(positions.at([item.point for item in data.rough]))
    rough = zip(data.rough, factors[pieces].tolist(), strict=True)
    data = replace(
        data,
        function=replace(data.function, coefficients=as_coefficients(series * factors[:, None])),
        rough=tuple(item._replace(size=item.size * factor) for item, factor in rough),
    )
    return in_box(data, form.domain, form.core)


def _followed_until(form: Form, function: Function, name: str, side: int) -> float:
    """The horizon, unless that is very far, or the function has become a wall before it."""
    x = after_rungs(form.window, side, np.arange(min(form.horizon[side], _MOST_RUNGS) + 2))
    if not form.horizon[side]:
        return form.domain[side]
    sizes = np.abs(evaluate(function, np.append(form.places, x), name, finite=False))
    inner, outer = np.nan_to_num(sizes[: -x.size], posinf=0).max(), sizes[-x.size :]
    walls = (outer[1:-1] > _WALL * inner) & (outer[2:] >= outer[1:-1]) & (inner > 0)
    return float(x[np.append(walls, True).argmax()])


def _taming(form: Form, poles: list[Roughness], x: Reals) -> Reals:
    """The distance to each pole to the opposite power within a reach, and about 1 beyond."""
    factor = np.ones(np.shape(x))
    for pole in poles:
        distance = abs(x - pole.point)
        factor = factor * (distance / (distance + form.reach)) ** -pole.exponent
    return factor
