"""``evolve``: a problem in time, on refined meshes until the tolerance is met."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._discrete.form import Form
from ..._model import checks
from ..._model.conditions import Condition, checked_conditions, datum_of
from ..._model.operators import Derivative, Function, Operator
from ..._model.point_mass import PointMass
from ..._refinement.loop import refine
from ..._results.evolution import Evolution
from ..._sampling.calls import repeatable
from ..._sampling.signatures import COEFFICIENT_IN_TIME, IN_TIME, TERM_IN_TIME, check
from ..._threads import on_one_blas_thread
from ..._types import Reals
from ..arguments import (
    UNIT_INTERVAL,
    Given,
    Outside,
    check_coefficients,
    checked_breakpoints,
    checked_domain,
    checked_tolerance,
    is_infinite,
    stated_form,
)
from ..discretised import checked_at_walls
from ..nonlinear_term import NonlinearTerm
from ..unbounded.line import Line
from .fluxes import end_fluxes
from .frames import Frame
from .joining import joined
from .on_line import Spread, growth_of, on_line, places_of
from .problem import TimeProblem, checked_times
from .task import TimeTask, initial_profile
from .time_operator import TimeOperator

_FIRST_DERIVATIVE = Derivative()


@on_one_blas_thread
def evolve(
    op: Operator,
    u0: Given,
    times: ArrayLike,
    *,
    source: Given = 0,
    domain: tuple[float, float] = UNIT_INTERVAL,
    bc: tuple[Condition, Condition] = (0, 0),
    exterior: Outside = None,
    breakpoints: Iterable[float] = (),
    time_breakpoints: Iterable[float] = (),
    tol: float = 1e-6,
    atol: float = 0,
    time_operator: Operator = _FIRST_DERIVATIVE,
    velocity: Given = 0,
    nonlinear: Function | None = None,
) -> Evolution:
    """Solve ``time_operator u = op u + source`` from ``u0`` at ``t = 0``; return an ``Evolution``.

    Parameters
    ----------
    op, domain, breakpoints
        As in ``solve``. ``op`` has the :ref:`sign of diffusion <operators:Signs>`.
    u0
        The first state: a number, a function of ``x``, ``Samples``, a ``Solution`` or a
        ``PointMass``. It need not match the end values.
    times
        The times to report: increasing and not negative. At 0 the result is ``u0``.
    source
        A function of ``(x, t)`` or of ``t``; or, steady, anything that ``u0`` may be.
    bc
        As in ``solve``. Each value may be a function of ``t``, also within a condition.
    exterior
        As in ``solve``. A function may take ``(x, t)``.
    time_breakpoints
        Times at which short events in ``source``, ``bc`` or ``exterior`` start and end, in any
        order. None may be negative, and those after the last of ``times`` are ignored.
    tol
        Covers space and time together, relative to each time's own ``max|u|``.
    atol
        An absolute error that is small enough: at each time the error is at most
        ``max(tol * max|u|, atol)``, or ``ToleranceError`` is raised. Give it where ``u`` all but
        vanishes, as after a plume has left the domain.
    time_operator
        Acts in ``t``: a :ref:`sum <operators:Fractional time>` of ``Caputo`` and ``Derivative``
        terms with constant coefficients of one sign.
    velocity
        ``u_t`` at 0, for an order in time above 1. It may be anything that ``u0`` may be.
    nonlinear
        A function of ``(x, u)``, point by point, as one more term on the right-hand side; see
        :doc:`/nonlinear`. With it, neither ``u0`` nor ``velocity`` may be a ``PointMass``.

    Notes
    -----
    The names of its arguments say what a source depends on.

    - ``lambda x, t: ...``, ``lambda t, x: ...``, ``lambda t: ...`` and ``lambda x, t=0: ...`` vary
      in time.
    - ``lambda x: ...``, ``lambda x, scale=1: ...``, ``np.sin`` and ``CubicSpline(x, y)`` are
      steady.
    - ``lambda *args: ...`` is called as ``source(x, t)`` if that works, and else as ``source(x)``.

    A source is first tried with a column of times, so that what depends on ``x`` alone is computed
    once for them all. If that fails, or differs from single calls, ``t`` is one number at a time.
    """
    domain = checked_domain(domain, op, {"u0": u0, "source": source, "velocity": velocity})
    conditions = checked_conditions(bc)
    check_coefficients(op, COEFFICIENT_IN_TIME)
    for condition in conditions:
        check(datum_of(condition), "bc", IN_TIME)
    inner_tol, time = checked_tolerance(tol), TimeOperator.of(time_operator)
    if not checks.real("atol", atol) >= 0:
        raise ValueError(f"atol must be zero or positive, got {atol!r}")
    times = checked_times(times)
    marked = checked_breakpoints(time_breakpoints, (0, np.inf), "time_breakpoints")
    term = None if nonlinear is None else NonlinearTerm.of(nonlinear, TERM_IN_TIME)

    def run(form: Form, times: Reals, u0: Given = u0, least: float = atol / tol) -> Evolution:
        starts = u0, velocity
        return _refined(
            TimeProblem(
                form,
                time,
                starts,
                times,
                source,
                conditions,
                exterior,
                marked,
                inner_tol,
                least,
                term,
            )
        )

    if not is_infinite(domain):
        return run(stated_form(op, domain, breakpoints, conditions, exterior), times)
    line = Line.of(op, domain, breakpoints, conditions, exterior)
    marks = np.append(marked[marked < times[-1]], times[-1])

    def solve(line: Line, unit: PointMass | None, times: Reals) -> Evolution:
        places = places_of(line, (unit or u0, velocity), source, exterior, marks)
        places.append(growth_of(line, time, float(times[-1]), places))
        own = partial(run, u0=unit, least=0.0) if unit else run
        return on_line(Spread(line, time, places), times, inner_tol, own)

    is_free = checks.is_number(source) and source == 0 and times[-1] > 0 and not term
    frame = Frame.of(line, time) if is_free else None
    return frame.run(solve, u0, times) if frame else solve(line, None, times)


def _refined(problem: TimeProblem) -> Evolution:
    if not problem.duration:
        fluxes = end_fluxes(problem, problem.times, [])
        return Evolution(problem.times, [initial_profile(problem)], fluxes)
    with (
        repeatable(problem.term and problem.term.function),
        checked_at_walls(problem.term, problem.form),
    ):
        return joined(partial(refine, TimeTask(window)) for window in problem.windows())
