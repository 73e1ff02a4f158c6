"""The loop that refines a plan until two discretisations agree to the tolerance.

Errors are not local here, so the estimate is the difference between two whole solutions: one
as planned, and one with higher degrees everywhere and deeper layers. The better one is
returned. Coefficient tails only decide where to refine.
"""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .._errors import SingularProblemError, ToleranceError
from .._model import checks
from .._progress import logger
from .._types import Array
from .layers import MAX_DEGREE
from .plan import Plan

Result = TypeVar("Result")

_PATIENCE = 8  # rounds without halving the estimate
_NOISE = 2e-15  # coefficient tails below this say nothing
_SAFETY = 2.0
_TAIL_SHARE = 0.1


class Attempt(NamedTuple, Generic[Result]):
    result: Callable[[], Result]
    difference: float
    """Relative, between the two discretisations."""
    floor: float
    """The part of the error that refinement cannot lower: rounding and unresolved data."""
    profile: Array
    """The richer solution's modes, relative to its largest value: ``(elements, modes)``."""
    reason: str = ""
    """Why the tolerance is not met, where the attempt knows better than its figures tell."""

    @property
    def estimate(self) -> float:
        return estimate(self.difference, self.floor)


def guarded(difference: float, plan: Plan, profile: Array, unseen: Array) -> tuple[float, Array]:
    """The difference and the profile, with the errors that the two schemes share.

    Errors from several elements can cancel in the difference; their tails cannot.
    """
    profile = plan.including(profile, unseen)
    tail = _TAIL_SHARE * float(plan.tails(profile).max())
    return max(difference, float(unseen.max()), tail), profile


def estimate(difference: float, floor: float) -> float:
    return _SAFETY * difference + floor


def checked_tolerance(tol: float) -> float:
    if not 0 < checks.real("tol", tol) < 1:
        raise ValueError(f"tol must satisfy 0 < tol < 1, such as 1e-8, got {tol!r}")
    return min(float(tol), 1e-3)  # two very coarse solutions can agree by chance


def adapt(
    plans: Iterable[Plan],
    attempt: Callable[[Plan], Attempt[Result]],
    tol: float,
    max_dofs: int,
    rounds: int = 30,
) -> Result:
    """Refine from each first plan in turn, and return the first result that meets ``tol``."""
    failures, singular = [], None
    for plan in plans:
        try:
            best, last = _refine(plan, attempt, tol, max_dofs, rounds)
        except SingularProblemError as error:  # perhaps only in this test space
            singular = error
            continue
        if best.estimate <= tol:
            return best.result()
        failures.append((best, last))
        if best.floor > tol and best.floor >= best.difference:
            break
    failures.sort(key=lambda failure: failure[0].estimate)
    if singular and not (failures and failures[0][0].estimate < 0.01):
        raise singular
    best, last = failures[0]
    raise ToleranceError(_explain(best, last, tol), best.result())


def _refine(
    plan: Plan, attempt: Callable[[Plan], Attempt[Result]], tol: float, max_dofs: int, rounds: int
) -> tuple[Attempt[Result], Plan]:
    best: tuple[Attempt[Result], Plan] | None = None
    mark, waited, spent = np.inf, 0, 0
    for round_ in range(1, rounds + 1):
        current, fine = attempt(plan), plan.schemes[1]
        logger.info(
            "round %d: %s tests, %d elements, %d unknowns, estimate %.1e",
            round_, fine.test, fine.mesh.elements, fine.dofs, current.estimate,
        )  # fmt: skip
        if best is None or current.estimate <= best[0].estimate or current.floor == np.inf:
            best = current, plan
        resolving = current.difference > 1e-2  # until then the estimate need not fall
        mark, waited = (current.estimate, 0) if current.estimate < mark / 2 else (mark, waited + 1)
        stuck = current.floor > tol and current.difference <= current.floor
        if current.estimate <= tol or stuck or (waited >= _PATIENCE and not resolving):
            break
        goal = max(tol - current.floor, current.floor / 4) / (2 * _SAFETY)
        share = min(plan.tails(current.profile).max() / max(current.difference, goal), 1)
        refined = plan.refined(current.profile, max(goal * share, _NOISE))
        if share < 0.03 and not resolving and (0 < waited < 3 or (refined is plan and not waited)):
            # No element owns up to the error, so all are refined.
            refined = refined.enriched(np.minimum(refined.richer, MAX_DEGREE))
        spent += refined.richer.sum()
        if refined is plan or refined.richer.sum() > max_dofs or spent > 4 * max_dofs:
            break
        plan = refined
    assert best is not None
    return best


def _explain(best: Attempt[Result], plan: Plan, tol: float) -> str:
    if best.reason:
        return f"tol = {tol:g} was not met: {best.reason}"
    opening = f"tol = {tol:g} was not met: the estimate is {best.estimate:.1e}"
    reachable = f"ask for tol = {10 ** np.ceil(np.log10(2 * best.estimate)):g}"
    if not best.estimate < 5e-3:
        reachable = "check that the problem has a bounded solution"
    if best.estimate < 1e-12:
        return f"{opening}, which is the level of rounding; {reachable}"
    if best.floor > min(best.difference, tol):
        return (
            f"{opening}, from rounding or from data that are noisy or unresolved, all over the "
            "domain. The problem may be close to an eigenvalue; give rough places as "
            f"breakpoints and measured data as Samples, or {reachable}"
        )
    worst = int(np.argmax(plan.tails(best.profile)))
    width = plan.widths[worst]
    return (
        f"{opening} with {plan.schemes[1].dofs:,} unknowns. The least resolved element is at "
        f"x = {plan.nodes[worst].real:.9g}, of width {width:.1e}. If the data are rough "
        f"there, give the place in breakpoints; otherwise {reachable}"
    )
