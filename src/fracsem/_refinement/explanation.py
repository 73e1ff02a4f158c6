"""Why a tolerance was not met, and what to change."""

import numpy as np

from .._errors import ToleranceError
from .._sampling.panels import MAX_PANELS, POINTS
from .._sampling.resolved import Resolved
from .plan import Plan
from .remedies import advice, larger_tol, stated
from .singularities import Singularities
from .task import Attempt, Result

HOPELESS_DOUBT = 1e-2  # in data; less may average out in the solution
# From this amplification on, a regular problem can have a system that is singular to rounding.
NOTABLE_AMPLIFICATION = 1e4
_ROUNDING = 1e-12  # a smaller estimate is the best that floats allow
_USELESS = 5e-3  # past this estimate the solution has not taken shape


def unresolved(name: str) -> str:
    """The reason to give for data that are ``exhausted``."""
    return (
        f"{name} is noisy, or varies too fast: {MAX_PANELS * POINTS:,} of its values do not "
        "resolve it. Give measured data as Samples, and rough places as breakpoints"
    )


def require_resolved(data: Resolved, name: str, doubt: float = HOPELESS_DOUBT) -> None:
    """Refuse before any solve if probing gave up on the data with more than this ``doubt``."""
    if data.exhausted and data.uncertainty > doubt:
        raise ToleranceError(unresolved(name))


def opposition(singularities: Singularities) -> str:
    return (
        "a lower term of op works against the leading one and outweighs it down to end layers "
        f"{singularities.layer / singularities.form.length:.0e} domain lengths thin. The problem "
        f"may well be regular, but that amplifies errors about {singularities.amplification:.0e} "
        "times"
    )


def swamped(singularities: Singularities) -> ToleranceError:
    return ToleranceError(f"{opposition(singularities)}, and rounding swamps its solution")


def explain(best: Attempt[Result], plan: Plan, tol: float) -> str:
    if best.reason:
        return f"{stated(tol)} was not met: {best.reason}"
    opening = f"{stated(tol)} was not met: the estimate is {best.estimate:.1e}"
    last = larger_tol(tol, best.estimate) or "take the best result from this error's `solution`"
    if not best.estimate < _USELESS:
        last = "check that the problem has a bounded solution"
    if best.estimate < _ROUNDING:
        return f"{opening}, which is the level of rounding{advice(last)}"
    if plan.singularities.amplification > NOTABLE_AMPLIFICATION:
        return f"{opening}: {opposition(plan.singularities)}{advice(last)}"
    if best.floor > min(best.difference, tol):
        return (
            f"{opening}, from rounding or from data that are noisy or unresolved, all over the "
            "domain. The problem may be close to an eigenvalue"
            + advice("give rough places as breakpoints and measured data as Samples", last)
        )
    worst = int(np.argmax(plan.tails(best.profile)))
    width = plan.widths[worst]
    return (
        f"{opening} with {plan.schemes[1].dofs:,} unknowns. The least resolved element is at "
        f"x = {plan.nodes[worst].real:.9g}, of width {width:.1e}. If the data are rough "
        f"there, give the place in breakpoints; otherwise {last}"
    )
