"""What to tell the user when ``tol`` was not met, and how much of the solution to hand over."""

from __future__ import annotations

import numpy as np

from ..._errors import ToleranceError
from ..._refinement.remedies import LOOSEST, advice, larger_tol, stated
from ..._results.solution import Solution
from ..._types import Reals, Values
from .march import End, Pass
from .problem import Problem


def result_of(
    problem: Problem, attempt: Pass, count: int, estimates: Reals
) -> Solution | tuple[Solution, ...]:
    """On the first ``count`` elements, in the form of ``y0``."""
    run = attempt.run
    is_whole = attempt.end is End.DONE and count == len(run)
    solutions = run.solutions(
        count, problem.domain[1] if is_whole else run.end_of(count), estimates
    )
    return solutions[0] if problem.is_scalar else solutions


def refusal(problem: Problem, attempt: Pass, floor: float) -> Exception:
    """``floor`` is the error that both degrees share."""
    if attempt.end is End.STUCK and attempt.failure.undefined:
        return _undefined(problem, attempt.time, *attempt.failure.undefined)
    run, reason = attempt.run, _reason(problem, attempt, floor)
    if not len(run):
        return ToleranceError(reason)
    estimates = run.estimates() + floor
    worst = estimates.max(axis=1)
    good = np.flatnonzero(worst <= (LOOSEST if attempt.end is End.BLOWN_UP else problem.tol))
    count = int(good[-1]) + 1 if good.size else len(run)
    if attempt.end is End.DONE and not _is_amplified(worst):
        count = len(run)
    while count > 1 and run.end_of(count) <= run.end_of(count - 1):  # thinner than floats
        count -= 1
    if not run.end_of(count) > problem.domain[0] or not np.isfinite(worst[count - 1]):
        return ToleranceError(reason)
    return ToleranceError(
        f"{reason}. Up to t = {run.end_of(count):.10g} the solution is known, with an error "
        f"estimate of {worst[count - 1]:.1e}",
        result_of(problem, attempt, count, estimates[count - 1]),
    )


def _reason(problem: Problem, attempt: Pass, floor: float) -> str:
    time, tol = f"t = {attempt.time:.10g}", problem.tol
    coarse = (
        "the data are unbounded where floats in t lie too far apart to follow them; move that "
        "point to t = 0"
    )
    match attempt.end:
        case End.BLOWN_UP if floor > tol and _is_at_a_pole(problem, attempt.time):
            return f"{stated(tol)} is out of reach: at {time} {coarse}"
        case End.BLOWN_UP:
            return f"the solution blows up at {time}; end t_span before that"
        case End.OVERFLOWED:
            return f"the solution blows up: it outgrows floats at {time}; end t_span before that"
        case End.STUCK:
            return (
                f"the solution cannot be continued past {time}, where it changes too abruptly for "
                "any element; f may be singular there, noisy, or switching to and fro with y, or "
                "jac may be wrong"
            )
        case End.TOO_LONG:
            return (
                f"the elements are too thin to cover t_span: {len(attempt.run):,} of them reach "
                f"{time}. Either y oscillates very often, or f is noisy"
                + advice("shorten t_span", larger_tol(tol))
            )
    sensitive = (
        "small errors grow, as they do in chaos, beside an unstable state, before a blow-up or "
        "where f jumps with y"
    )
    if attempt.end is End.LOST:
        return (
            f"{stated(tol)} is out of reach: by {time} no digit is left, since {sensitive}; "
            "shorten t_span"
        )
    estimates = attempt.run.estimates() + floor
    worst = int(estimates[-1].argmax())
    reached = f"{stated(tol)} is out of reach: the error estimate is {estimates[-1, worst]:.1e}"
    looser = larger_tol(tol, estimates[-1, worst])
    if problem.f.slowdown:
        return (
            f"{reached}, since f slows y {problem.f.slowdown:.0e} times within a narrow band, and "
            f"errors there grow as much{advice(looser)}"
        )
    if floor > tol / 2:
        return f"{reached}, since {coarse}" + (looser and f", or {looser}")
    if _is_amplified(estimates.max(axis=1)) or attempt.run.starts_as_rounding(worst):
        return f"{reached}, since {sensitive}{advice('shorten t_span', looser)}"
    if problem.is_scalar:
        return f"{reached}, which is the level of rounding in this problem{advice(looser)}"
    peaks = attempt.run.peaks
    shift = "add a constant to that component" * bool(peaks[worst] < LOOSEST * peaks.max())
    return (
        f"{reached}, which is the level of rounding in component {worst} beside its own largest "
        f"value, {peaks[worst]:.1e}{advice(looser, shift)}"
    )


def _is_at_a_pole(problem: Problem, time: float) -> bool:
    """Tell whether the data have an integrable pole at this time, where ``y`` is only steep."""
    reach = problem.margin(time, is_cusp=True)
    return any(abs(pole.point - time) < reach for pole, _ in problem.scan.unbounded)


def _is_amplified(estimates: Reals) -> bool:
    """Whether the last estimate is far above the early ones."""
    return bool(estimates[-1] > 1e3 * max(estimates[estimates.size // 8], 1e-14))


def _undefined(problem: Problem, time: float, y: Values, forces: Values) -> ValueError:
    index = int(np.isfinite(forces).argmin())
    shown = np.array2string(y[0] if problem.is_scalar else y, precision=6, threshold=8)
    place = "" if problem.is_scalar else f" for component {index}"
    what = f"raised {fault}" if (fault := problem.f.fault) else f"returned {forces[index]}{place}"
    return ValueError(
        f"f {what} at t = {time:.10g}, y = {shown}; it must be finite along the solution, so "
        "correct f or end t_span before that"
    )
