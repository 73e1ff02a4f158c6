"""The mesh for a front that invades an unstable ``u = 0``, as in Fisher's equation.

Such a front is pulled along by its own exponential tail, in which an error grows as fast as ``u``
does. So errors must be small beside the local solution, far below ``tol * max|u|``. No modal
coefficient shows them in time, and the first plan has to provide for them. An element passes only
a small share of an error on to its neighbour. If elements are no wider than a few decay lengths of
the tail, errors therefore fall off along the mesh as the tail does.
"""

import math

import numpy as np

from ..._errors import ToleranceError
from ..._refinement.remedies import stated
from ..._refinement.waves import WidthLimit
from ..._types import Reals
from .disturbance import growth_under_op
from .problem import TimeProblem

# Ordinary refinement makes up for an amplification of errors by so many e-foldings.
_HARMLESS = 12
_ELEMENT_WIDTH = 5  # in decay lengths; an error falls by nearly as many e-foldings per element
_LONGEST = 800  # decay lengths; the work grows like their square, to about a minute
_DECAY_RATES = np.geomspace(1e-3, 1e3, 241)  # about that at which spreading balances growth


def invaded_stretch(problem: TimeProblem) -> WidthLimit | None:
    """Return where a pulled front can come within the run, and how wide elements may be there.

    Linearised at zero, the equation has the solutions ``exp(sigma(k) t - k |x|)``. The front
    selects the decay rate ``k`` that minimises its speed ``sigma(k) / k``. Data of the relative
    size ``s`` stay below ``tol`` beyond the distance ``min((sigma(k) T + log(s / tol)) / k)``.
    The result is ``None`` if no part of the domain lies deep in such a tail for long.
    """
    form, term, x = problem.form, problem.term, problem.form.places
    has_heavy_tails = len(form.sides) > 1 and not form.tempering
    if term is None or has_heavy_tails or not problem.is_damped:
        return None
    at_zero = term.at_zero(x)[:, None]
    if at_zero.any():  # then the term is a source, or has no value there
        return None
    growth = term.slopes(x, 0 * at_zero, at_zero).growth + growth_under_op(problem)
    if not (growth > 0 and _exponents(problem, np.array([growth]))[0] > _HARMLESS):
        return None
    k = (growth / form.strength) ** (1 / form.order) * _DECAY_RATES
    terms = (size * k**p.order for p, size in zip(form.parts, form.sizes, strict=True) if p.order)
    exponents = _exponents(problem, growth + np.sum(list(terms), axis=0))
    decay = float(k[(exponents / k).argmin()])
    lows, highs, logs = _seeds(problem)
    places = np.append(x, form.domain)[:, None]
    distances = np.maximum(np.maximum(lows - places, places - highs), 0)
    if not logs.size or (logs - decay * distances).max(axis=1).min() > -_HARMLESS:
        return None
    ways = ((exponents + (logs - math.log(problem.tol))[:, None]) / k).min(axis=1)
    low, high = (lows - ways)[ways > 0].min(), (highs + ways)[ways > 0].max()
    limit = WidthLimit(max(low, form.domain[0]), min(high, form.domain[1]), _ELEMENT_WIDTH / decay)
    if (lengths := (limit.high - limit.low) * decay) > _LONGEST:
        raise ToleranceError(
            f"{stated(problem.tol)} is out of reach: a front invades the unstable state u = 0, "
            f"and its tail, which falls by a factor e over {1 / decay:.2g}, must be followed "
            f"across {lengths:,.0f} such lengths. The limit is {_LONGEST}; ask for earlier times"
        )
    return limit


def _exponents(problem: TimeProblem, eigenvalues: Reals) -> Reals:
    """Return the e-foldings over the run of modes with these positive eigenvalues in space."""
    return np.asarray(problem.time.poles(eigenvalues)[: eigenvalues.size].real * problem.duration)


def _seeds(problem: TimeProblem) -> tuple[Reals, Reals, Reals]:
    """Return the ends of each piece of the data that is not zero, and its relative size's log."""
    forcing, (left, right) = problem.forcing, problem.form.domain
    seeds = [np.empty((3, 0))]
    for data in (problem.initial, problem.velocity, *forcing.shapes):
        if data.mean:
            nodes, sizes = data.function.nodes.real, abs(data.function.coefficients).max(axis=1)
            seeds.append(np.array([nodes[:-1], nodes[1:], sizes / data.peak])[:, sizes > 0])
    for x, datum in zip((left, right), forcing.ends, strict=True):
        if callable(datum) or datum:
            seeds.append(np.array([[x], [x], [1]]))
    if not forcing.is_separated or forcing.outside:
        seeds.append(np.array([[left], [right], [1]]))
    lows, highs, sizes = np.hstack(seeds)
    return lows, highs, np.log(sizes)
