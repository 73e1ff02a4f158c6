"""Searches on for a deeper minimum, when the nearest one does not explain the data."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._progress import logger, report
from .._types import Reals, Values
from .misfit import Misfit
from .problem import Problem
from .resampling import SPREAD, other_starts
from .search import Minimum, descend_unless_failing
from .sizing import amplitudes, sized
from .trials import Trials
from .verdict import verdict_on

WIDEST = 100  # the factor about the guess that is tried last, as wild points solve slowly
_POINTS_EACH = 12  # for each parameter; a point costs one solve
_DESCENTS = 3  # from the best of those points
_FEW_STEPS = 6  # enough to come near the floor of a valley
_STEPS_OF_A_SEARCH = 25  # most searches take fewer, unless they have gone astray
_ON_THE_WAY = (0.25, 0.5, 0.75)


class _Point(NamedTuple):
    point: Reals
    values: Values


def explored(trials: Trials, minima: list[Minimum], random: np.random.Generator) -> Minimum:
    """Return the best of ``minima`` or a deeper one, and count the solves in ``trials``.

    Near points come first, and the first minimum that explains the data is kept. So of two that
    fit alike, as a frequency and its alias do, the one nearer to the guess is preferred.
    """
    problem = trials.problem
    best = _best_of(problem, minima)
    if not _is_in_doubt(problem, best):
        return best
    logger.info("this minimum does not explain the data; searching on")
    for spread in (SPREAD, WIDEST):
        for start in _starts(trials, spread, random):
            if (end := _rival(trials, start, best)) is not None:
                best = _best_of(problem, [best, end])
            if not _is_in_doubt(problem, best):
                return best
        if _is_usable(problem, best):
            break
    return best


def _is_usable(problem: Problem, minimum: Minimum) -> bool:
    return minimum.converged and not verdict_on(problem, minimum.values).missed


def _rival(trials: Trials, start: Reals, best: Minimum) -> Minimum | None:
    """Descend from ``start``, but give up early if it will hardly beat a usable ``best``.

    Most models only approximate their data, and their fits should not pay for many full searches.
    """
    problem = trials.problem
    if not _is_usable(problem, best):
        return _descent(trials, problem, start)
    if _slopes_down_to(trials, start, best):
        return None
    end = _descent(trials, replace(problem, most_steps=_FEW_STEPS), start)
    if end is None or not end.is_deeper(best, problem):
        return None
    return _descent(trials, problem, end.point)


def _is_in_doubt(problem: Problem, minimum: Minimum) -> bool:
    """Tell whether other starts may help. They do not if too few steps are allowed for any."""
    if minimum.converged:
        return verdict_on(problem, minimum.values).doubtful
    return minimum.steps < problem.most_steps or problem.most_steps >= _STEPS_OF_A_SEARCH


def _best_of(problem: Problem, minima: list[Minimum]) -> Minimum:
    """Of those that are as deep as any, take the first that converged."""
    deepest = min(minima, key=lambda minimum: minimum.squares)
    alike = (own for own in minima if own.converged and not deepest.is_deeper(own, problem))
    return next(alike, deepest)


def _starts(trials: Trials, spread: float, random: np.random.Generator) -> Iterator[Reals]:
    problem = trials.problem
    points = other_starts(problem, _POINTS_EACH * problem.own, random, spread)
    if known := _solved(trials, np.vstack([problem.guess, points])):
        known.sort(key=lambda own: problem.misfit.squares(own.values))
        yield _followed(trials, known)
        yield from (own.point for own in known[:_DESCENTS])


def _solved(trials: Trials, points: Reals) -> list[_Point]:
    """Keep the points at which the model holds, each brought to the size of the data."""
    known = []
    for done, point in enumerate(points):
        report("searching on", done, len(points))
        if (values := trials.attempt(point)) is not None:
            known.append(_Point(point, values))
    if not known:
        return []
    owners = amplitudes(trials, max(known, key=lambda own: np.abs(own.values).max()).point)
    return [_Point(*sized(trials.problem, owners, *own)) for own in known]


def _followed(trials: Trials, known: list[_Point]) -> Reals:
    """Fit the beginning of the data, and then twice as much each time.

    A record of n periods has a valley about 1 / n wide in the frequency, which scattered points
    miss. Its first part has a wide one, and each part's minimum lies in the valley of the next.
    """
    problem, known = trials.problem, known.copy()

    def best_for(misfit: Misfit) -> Reals:
        return min(known, key=lambda own: misfit.squares(own.values)).point

    for part in _first_parts(problem):
        start = best_for(part)
        # A few data leave parameters free to run off to where the model is very slow.
        limits = WIDEST * np.maximum(np.abs(start), np.abs(problem.guess))
        parameters = tuple(
            replace(own, low=max(own.low, -limit), high=min(own.high, limit)) if limit else own
            for own, limit in zip(problem.parameters, limits.tolist(), strict=True)
        )
        shorter = replace(problem, misfit=part, parameters=parameters, most_steps=_FEW_STEPS)
        if (end := _descent(trials, shorter, start)) is not None:
            known.append(_Point(end.point, end.values))
    return best_for(problem.misfit)


def _first_parts(problem: Problem) -> Iterator[Misfit]:
    places = np.arange(problem.misfit.data.size) if problem.places is None else problem.places
    ordered, count = np.unique(places), 2 * problem.own + 2
    while count < ordered.size:
        yield replace(problem.misfit, counted=places < ordered[count])
        count *= 2


def _descent(trials: Trials, problem: Problem, start: Reals) -> Minimum | None:
    end, tally = descend_unless_failing(problem, start, False)
    trials.tally += tally
    return end if isinstance(end, Minimum) else None


def _slopes_down_to(trials: Trials, start: Reals, best: Minimum) -> bool:
    """Tell whether the misfit falls all the way from ``start`` to ``best``: one valley has both."""

    def squares(share: float) -> float:
        values = trials.attempt(start + share * (best.point - start))
        return np.nan if values is None else trials.problem.misfit.squares(values)

    heights = [*map(squares, (0, *_ON_THE_WAY)), best.squares]
    return all(before >= after for before, after in pairwise(heights))
