"""A steady problem on an infinite domain."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ..._discrete.form import Form
from ..._errors import SingularProblemError
from ..._results.solution import Solution
from ..._types import Reals
from ..arguments import Given, Outside
from ..unbounded.line import Line
from ..unbounded.places import Place, not_decaying, outside_of, place_of, place_outside
from ..unbounded.rays import Ray, box_around, core_around
from ..unbounded.wells import Wells
from ..unbounded.winding import Winding, winding

_WIDEST = 2  # lengths of the load: under weak screening the rest of the solution is tails
_ADVICE = (
    "A term c(x) u that absorbs would make it decay; without one, a load leaves a constant or a "
    "growing tail unless the order is below 1"
)


def on_line(
    line: Line,
    f: Given,
    exterior: Outside,
    tol: float,
    run: Callable[[Form], Solution],
    others: Mapping[str, Given] | None = None,
) -> Solution:
    """``others`` are further functions, by name, that show where the solution lies."""
    places = [place_of(given, name, line) for name, given in {"f": f, **(others or {})}.items()]
    for place in places[1:]:
        if not place.decays:
            raise not_decaying(place, line, "")
    if beyond := outside_of(line, exterior):
        places.append(place_outside(beyond[0], line))
    if not places[0].decays:
        places[0] = _confined(places[0], line)
    hull = line.hull(place.hull for place in places)
    form = line.around(hull)
    hull = _invertible(line, form, is_linear=others is None).with_trains(hull, tol)
    rays = [Ray.of(form, hull[side], side, form.flux_unit) for side in line.open_sides]
    decays = [np.abs(ray.potential) for ray in rays]
    bodies = {ray.side: ray.body(decay) for ray, decay in zip(rays, decays, strict=True)}
    core = core_around(line, hull, bodies, _WIDEST)
    box = box_around(core, list(zip(rays, decays, strict=True)), places, tol)
    return line.solved(box, run, tol, _ADVICE)


def _confined(place: Place, line: Line) -> Place:
    """A load that does not decay is fine under a potential that outgrows it."""
    wells = Wells.of(line)
    if not wells.confines:
        raise not_decaying(
            place, line, "; only a potential that grows without bound makes up for it"
        )
    hull = wells.hull(wells.level(1))
    size = place.envelope(np.array(hull), 0).min() or 1.0
    return Place(place.name, hull, False, partial(_relative, place, size))


def _relative(place: Place, size: float, x: Reals, side: int) -> Reals:
    return np.minimum(place.envelope(x, side) / size, 1)


def _invertible(line: Line, form: Form, *, is_linear: bool) -> Winding:
    """Return the symbol's winding, which must be the same at both ends; a finite end has none."""
    paths = [winding(form, side) if line.infinite[side] else Winding() for side in (0, 1)]
    left, right = (path.turns for path in paths)
    if left != right:
        outcome = "tending to zero does not single out a solution"
        if left < right:
            outcome = "in general no solution tends to zero"
        raise SingularProblemError(
            f"toward x = {'inf' if right else '-inf'}, a lower term of op feeds long waves instead "
            f"of damping them, unlike at the other end, so {outcome}; check the sign of the term "
            "c u"
        )
    if left and not is_linear:
        raise ValueError(
            "a lower term of op feeds long waves instead of damping them, and on the line such an "
            "op cannot be solved with a nonlinear term; check the sign of the term c u"
        )
    return paths[1]
