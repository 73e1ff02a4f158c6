"""What is known of a solution in time before any solve."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._discrete.form import Form
from ..._discrete.symbol import damping
from ..._refinement.shared_errors import smoothing
from ..._refinement.singularities import Singularities
from ..._refinement.task import Demand, Outline
from ..._sampling.resolved import Resolved, Roughness
from ..._types import Reals
from .invasion import invaded_stretch
from .problem import TimeProblem
from .travel import travelling_waves

_EVEN_DAMPING = 4  # where damping is this much below its mean, rough data stay rough
_NEAR_ENDS = (0.002, 0.02, 0.1)  # of the domain: the first state there sizes the end terms
_LOCAL_UP_TO = 1.25  # the order up to which continuous tests zigzag more than local ones err
_FAINT = 1e-3  # of the tolerance
_FIRST_ELEMENTS = 4  # a plume needs a few to move through


def first_peak(problem: TimeProblem) -> float:
    """A narrow pulse is far lower by the first time asked for."""
    initial, length = problem.initial, problem.form.length
    return max(min(initial.peak, initial.mean * length / problem.spread), problem.least_size)


def outline(problem: TimeProblem, *, mapped: bool) -> Outline:
    (form, coefficients), forcing, spread = _as_if_linear(problem), problem.forcing, problem.spread
    # A nonlinear term remembers the first state's detail, as a fractional time does.
    initial, first_order = (
        _as_planned(problem),
        problem.time.is_first_derivative and not problem.term,
    )
    lasting = [data for data in (*forcing.shapes, problem.velocity) if data.mean]
    peak, preferred = first_peak(problem), _preferred_tests(problem)
    near_ends = np.array(form.window) + np.outer(_NEAR_ENDS, [1, -1]) * form.length
    sizes = np.abs(initial.function(near_ends.ravel())).reshape(-1, 2).max(axis=0) / peak
    driven = np.maximum(forcing.end_sizes, bool(lasting) or not first_order)
    driven[[not end.is_held for end in form.ends]] = 1  # a wall on few layers has growing modes
    mapped = mapped and all(each.is_mild for each in forcing.exteriors)
    located = partial(
        Singularities.of,
        coefficients=coefficients,
        reach=min(spread, form.reach),
        end_sizes=np.maximum(driven, np.minimum(sizes, 1)),
    )
    evenly = damping(form).min() > problem.rate / _EVEN_DAMPING
    smooths = first_order and form.order >= 1 and evenly and preferred and not initial.point_mass
    demands = [Demand(s, partial(smoothing, spread, form.order, s.peak)) for s in lasting]
    if first_order:
        demands.insert(
            0, Demand(problem.initial, partial(_survival, problem, peak), is_first_state=True)
        )
    else:
        demands.insert(0, Demand(problem.initial, partial(smoothing, spread, form.order, peak)))
    has_mass = any(demand.data.point_mass for demand in demands)
    # A point mass of so low an order leaves noise in mapped tails, and that holds mass.
    mapped = mapped and not (has_mass and form.core and form.order <= 1)
    tests = ("continuous", "local")[
        :: 1 if form.order > _LOCAL_UP_TO or form.reach < spread else -1
    ]
    # In the transform, time is one more term, which is as large as the first time makes it.
    transformed = form.shifted(form.strength / spread**form.order)
    return Outline(
        _for_adjoint(located(form, lasting if smooths else [initial, *lasting]), initial),
        tuple(demand for demand in demands if not demand.data.point_mass),
        form.length / _FIRST_ELEMENTS,
        preferred,
        mapped=mapped,
        coefficients=coefficients,
        nonzero_ends=forcing.nonzero_ends,
        on_maps=located(transformed, [initial, *lasting]) if mapped else None,
        waves=travelling_waves(problem, peak),
        mapped_tests=("continuous",) if has_mass else tests,
        takes_steps=bool(problem.term),
        width_limit=invaded_stretch(problem),
    )


def _as_if_linear(problem: TimeProblem) -> tuple[Form, dict[int, Resolved]]:
    """The form and its coefficients, with a linear term that is like any nonlinear one."""
    form, term = problem.form, problem.term
    if term is None:
        return form, problem.coefficients
    size, slope = term.typical(form.places, problem.initial.function(form.places)[:, None])
    planned, probed = term.as_part(form, size, slope, problem.tol)
    return planned, {**problem.coefficients, **probed}


def _for_adjoint(singularities: Singularities, initial: Resolved) -> Singularities:
    """Rough data inside elements feel the whole error of the adjoint's modes, not its square.

    Those are singular at an end where the solution is smooth, so it gets layers too.
    """
    form, exponents, sizes = (
        singularities.form,
        singularities.exponents.copy(),
        singularities.sizes.copy(),
    )
    has_end = not form.extent.infinite[form.facing == "left"]
    if len(form.sides) == 1 and has_end and (initial.knots.size or initial.rough):
        far = (-1, 0) if form.facing == "left" else (0, 1)
        exponents[far], sizes[far] = min(exponents[far], form.order - 1), 1
    return replace(singularities, exponents=exponents, sizes=sizes)


def _as_planned(problem: TimeProblem) -> Resolved:
    """Without its faint rough points, such as those of a tabulated special function.

    A first derivative in time spreads a point mass at once, and leaves no more than a jump.
    """
    initial, faint = problem.initial, _FAINT * problem.tol * first_peak(problem)
    if initial.point_mass is None or not problem.time.is_first_derivative:
        length, rough = problem.form.length, initial.rough
        felt = (r for r in rough if r.unbounded or r.size * length**r.exponent > faint)
        return replace(initial, rough=tuple(felt))
    return replace(initial, rough=(Roughness(initial.point_mass.at, 0, 0.0, initial.mean),))


def _preferred_tests(problem: TimeProblem) -> tuple[str, ...]:
    """The paper's test functions can have growing modes under drift, and they lose mass."""
    form, initial = problem.form, problem.initial
    drift = any(0 < part.order < form.order for part in form.parts)
    rough = initial.knots.size or any(r.point not in form.domain for r in initial.rough)
    rough = rough or any(shape.point_mass for shape in problem.forcing.shapes)
    return ("continuous",) if drift or rough or form.order > _LOCAL_UP_TO else ()


def _survival(problem: TimeProblem, peak: float, wavenumbers: Reals) -> Reals:
    """About what is left of a wave in the first state at the first time asked for."""
    return np.asarray(np.exp(-((wavenumbers * problem.spread / 2) ** problem.form.order)) / peak)
