"""An eigenvalue problem on an infinite domain."""

import numpy as np

from ..._discrete.form import Form
from ..._discrete.parts import Part
from ..._model import checks
from ..._refinement.loop import refine
from ..arguments import Given
from ..unbounded.continuation import continued_function
from ..unbounded.line import Box, Line, Stretch
from ..unbounded.rays import Ray, along, box_around, core_around
from ..unbounded.wells import Wells
from .bottom import Bottom
from .continuum import Continuum
from .problem import MAX_VALUES, SpectrumProblem, weight_part
from .task import Eigenpairs, SpectrumTask

_WELL_BOUND = 0.9  # of all states; the others lie in the tails
_WIDEST = 0.3  # of the wells, for the margins of the core
_WEAKEST = 0.03  # a well that holds less of a state gets no wider core
_SHALLOW_HORIZON, _SHALLOW_RUNGS = 5, 10  # enough to hold the shallowest state
_ADVICE = "Modes need a potential that rises toward that end, or a well"


def on_line(line: Line, k: int, weight: Given, tol: float) -> Eigenpairs:
    k = checks.integer("k", k, 1, MAX_VALUES)
    if callable(weight):
        weight = continued_function(weight, line.domain, line.marked)
    part = weight_part(weight)
    beside = _beside_the_end(line)
    wells = Wells.of(line, part)
    level = _level(wells, k)
    hull = line.hull([wells.hull(level), beside])
    box, waves = _box(wells, part, hull, level, tol), wells.waves(level)
    lowest, continuum = _lowest(wells, level, hull), None
    if not wells.confines:
        is_near = not wells.is_long_range and k + 1 > _WELL_BOUND * wells.count(wells.threshold)
        is_near |= bool(np.isnan(wells.floor))  # values are then counted from zero
        continuum = Continuum(wells.phase, wells.threshold, lowest, is_near)
        if not (wells.hull(level) or beside):
            raise continuum.too_few(0, k)
        box = box.at_least(_SHALLOW_HORIZON * is_near, _SHALLOW_RUNGS)
    highest = continuum.threshold if continuum and continuum.is_near else level
    bottom = Bottom.of(wells, lowest, highest, has_rate=beside is not None)

    def run(form: Form) -> Eigenpairs:
        problem = SpectrumProblem.of(form, k, weight, tol, continuum)
        return refine(SpectrumTask(problem, waves, bottom))

    return line.solved(box, run, tol, _ADVICE)


def _level(wells: Wells, k: int) -> float:
    """About the highest of the values that are wanted."""
    if wells.threshold == -np.inf:
        raise ValueError(
            "the potential of op falls without bound toward an infinite end, so its spectrum is "
            "continuous and has no modes that tend to zero; check the potential's sign"
        )
    if wells.collapses:
        raise ValueError(
            "the potential of op attracts toward the finite end like distance^-order or more "
            "strongly, so its values fall without bound and none is the deepest; check its sign"
        )
    if not wells.settles:
        raise ValueError(
            "the potential of op must tend to a limit or grow toward an infinite end, and it keeps "
            "oscillating; the bands of a periodic potential are not supported"
        )
    wanted: float = k + 1
    if not wells.confines:
        wanted = min(wanted, _WELL_BOUND * wells.count(wells.threshold))
    return wells.level(wanted)


def _lowest(wells: Wells, level: float, hull: Stretch) -> float:
    """Forecast the lowest value, by Weyl's count."""
    lowest, length = wells.level(min(0.5, wells.count(level) / 2)), hull[1] - hull[0]
    if lowest == wells.threshold and length:  # only an end can bind a state
        lowest -= max(size.max() / length**order for order, size in wells.kinetic)
    return lowest


def _beside_the_end(line: Line) -> Stretch | None:
    """The stretch over which a condition with a rate acts."""
    form = line.around(line.hull([]))
    for side, end in enumerate(form.ends):
        if end.rate and form.order > 1:
            slope = abs(end.rate) / (1 if end.kind == "slope" else form.strength)
            length = slope ** (-1 if end.kind == "slope" else 1 / (1 - form.order))
            return line.domain[side] - length, line.domain[side] + length
    return None


def _box(wells: Wells, weight: Part, hull: Stretch, level: float, tol: float) -> Box:
    line, length = wells.line, hull[1] - hull[0]
    form = line.around(hull)
    rays = [Ray.of(form, hull[side], side, form.flux_unit) for side in line.open_sides]
    decays = [
        np.maximum(ray.potential.real - level * np.abs(along(weight, ray.places)), 0)
        + abs(ray.potential.imag)
        + np.maximum(-ray.drift, 0)
        for ray in rays
    ]
    bodies = {ray.side: ray.body(decay) for ray, decay in zip(rays, decays, strict=True)}
    # A weak well binds one state, which is far wider than the well.
    share = np.inf if wells.confines else np.pi * wells.count(wells.threshold)
    if 0 < share < 1:
        bodies = dict.fromkeys(bodies, length / max(share, _WEAKEST) ** 2)
    core = core_around(line, hull, bodies, np.inf if share < 1 else _WIDEST)
    return box_around(core, list(zip(rays, decays, strict=True)), [], tol)
