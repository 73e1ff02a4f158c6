"""``solve_ivp``: passes over the span, each stricter than the last, until one meets ``tol``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ..._model.operators import Coefficient, Operator
from ..._progress import logger
from ..._results.solution import Solution
from ..._sampling.calls import repeatable
from ..._threads import on_one_blas_thread
from .march import End, Pass, march
from .newton import TurnsComplexError
from .problem import Problem
from .refusals import refusal, result_of

_FIRST_SHARE = 0.3  # of tol, for each element's own error
_AIM = 0.03  # of tol, for the estimate of a further pass
_STRICTEST = 2e-15  # of an element's own error: rounding prevails below it
_STEEPEST = 1e-5  # from one pass to the next, as after one that lost the solution
_MOST_PASSES = 4


@overload
def solve_ivp(
    op: Operator | Sequence[Operator],
    f: Coefficient | Sequence[Coefficient],
    t_span: tuple[float, float],
    y0: complex,
    *,
    derivatives: Iterable[Any] = (),
    jac: Any = None,
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
) -> Solution: ...
@overload
def solve_ivp(
    op: Operator | Sequence[Operator],
    f: Coefficient | Sequence[Coefficient],
    t_span: tuple[float, float],
    y0: Sequence[complex] | NDArray[Any],
    *,
    derivatives: Iterable[Any] = (),
    jac: Any = None,
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
) -> tuple[Solution, ...]: ...
@on_one_blas_thread
def solve_ivp(
    op: Operator | Sequence[Operator],
    f: Coefficient | Sequence[Coefficient],
    t_span: tuple[float, float],
    y0: complex | Sequence[complex] | NDArray[Any],
    *,
    derivatives: Iterable[Any] = (),
    jac: Any = None,
    breakpoints: Iterable[float] = (),
    tol: float = 1e-8,
) -> Solution | tuple[Solution, ...]:
    """Solve ``op y = f(t, y)`` from initial values; see :doc:`/initial-values`.

    Parameters
    ----------
    op
        A sum of left-sided ``Caputo``, ``Derivative``, ``Integral`` and plain terms, based at the
        start. Derivatives go up to order 4, or 2 with tempering, and integrals up to 16.
        Coefficients may be functions of ``t``; that of the highest derivative may not vanish. A
        system takes one operator for all components, or a list with one for each.
    f
        A function of ``(t, y)``, as for SciPy's ``solve_ivp``. If ``y0`` is a number, it may treat
        ``y`` as a number or as ``y[0]``. It must always give the same value for the same
        arguments, whose names may put them in another order. Or a number,
        ``Samples`` or a ``Solution``, or a list of these with one for each component.
    t_span
        ``(start, end)``, with ``start < end``.
    y0
        A number, or up to 2,000 of them; real or complex.
    derivatives
        ``y'``, ``y''``, ... at the start, zero where left out. Order ``alpha`` takes
        ``ceil(alpha) - 1`` of them. For a system each is a number for all components, or a list
        with 0 for a component that does not take it.
    jac
        ``df[i]/dy[j]``, as a matrix or a function of ``(t, y)``. Without it, differences are taken.
    breakpoints
        Times at which ``f`` is rough. Jumps, kinks and
        :ref:`pulses <accuracy:Narrow features>` are found without it.
    tol
        The bound on each component's error, against its own largest value or, if it is zero but
        for rounding, against the size of its terms. It holds from 1e-20
        spans after the start, and at least 1e-8 spans from a rough point of ``f``. Below order 1
        it holds from a hundredth of the span after ``y`` has crossed a jump in ``f``. As in
        ``solve``, a value above 1e-3 is treated as 1e-3.

    Returns
    -------
    Solution or tuple of Solution
        ``y`` as a function of ``t``; a tuple if ``y0`` is a sequence.

    Raises
    ------
    ToleranceError
        At a blow-up, in chaos that puts ``tol`` out of reach, or past 200,000 elements. Its
        ``solution`` goes as far as ``y`` is known.
    ValueError
        For a bad argument, or if ``f`` is not finite on the solution.

    Notes
    -----
    ``f`` is first tried with an array of times and a column of ``y`` for each. If that fails, or
    ever differs from single calls, it is called one point at a time. It is also called with
    intervals, which bound it, and off the solution, where it may return NaN or raise ``ValueError``
    or ``ArithmeticError``.
    """
    with np.errstate(all="ignore"):
        problem = Problem(op, f, t_span, y0, derivatives, jac, breakpoints, tol)
        with repeatable(problem.f):
            floor = _shared_error(problem)
            try:
                attempt, floor = _best_pass(problem, problem.start, floor)
            except TurnsComplexError:
                attempt, floor = _best_pass(problem, problem.start + 0j, floor)
            if _estimate(attempt) + floor > problem.tol:
                raise refusal(problem, attempt, floor)
        return result_of(problem, attempt, len(attempt.run), attempt.run.estimates()[-1] + floor)


def _best_pass(problem: Problem, start: NDArray[Any], floor: float) -> tuple[Pass, float]:
    """Give the best pass, and the ``floor`` with the further errors that both degrees share."""
    local, most = max(_FIRST_SHARE * problem.tol, _STRICTEST), np.full(len(start), np.inf)
    best = None
    for number in range(1, _MOST_PASSES + 1):
        attempt = march(problem, start, local, most)
        # An error within a narrow band in which y is slow grows by the ratio of the speeds.
        delay = local * problem.f.slowdown
        estimate = _estimate(attempt) + delay
        logger.info("pass %d: %d elements, estimate %.1e", number, len(attempt.run), estimate)
        if best is None or estimate <= _estimate(best[0]) + best[1]:
            best = attempt, delay
        hopeless = attempt.end not in (End.DONE, End.LOST) or floor > problem.tol
        if estimate + floor <= problem.tol or hopeless or local == _STRICTEST:
            break
        if attempt.end is End.DONE:
            most = attempt.run.peaks
        local = max(local * max(_AIM * problem.tol / estimate, _STEEPEST), _STRICTEST)
    assert best is not None
    return best[0], floor + best[1]


def _estimate(attempt: Pass) -> float:
    return float(attempt.run.estimates()[-1].max()) if attempt.end is End.DONE else np.inf


def _shared_error(problem: Problem) -> float:
    """Beside a pole of the data, what lies within the spacing of floats is lost to both degrees."""
    lowest, total = min(float(problem.equation.highest.min()), 1.0), 0.0
    for pole, mean in problem.scan.unbounded:
        power = 1 + pole.exponent
        mass = pole.size * (4 * float(np.spacing(abs(pole.point)))) ** power / power
        nearness = (problem.margin(pole.point, pole.point != 0) / problem.span) ** (lowest - 1)
        total += mass / (mean * problem.span) * nearness
        if pole.exponent + problem.equation.highest.max() < -1e-3:
            raise ValueError(
                f"the data grow like distance^{pole.exponent:.3g} toward t = {pole.point!r}, so "
                "that y is unbounded there; the exponent plus the order must not be negative"
            )
    return total
