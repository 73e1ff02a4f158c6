"""Why a tolerance was not met, and what to change."""

import numpy as np

from .plan import Plan
from .task import Attempt, Result

_ROUNDING = 1e-12  # a smaller estimate is the best that floats allow
_USELESS = 5e-3  # past this estimate no tolerance that is accepted would help
_LEEWAY = 2  # the estimate of a second run, with another plan, may be this much larger


def explain(best: Attempt[Result], plan: Plan, tol: float) -> str:
    if best.reason:
        return f"tol = {tol:g} was not met: {best.reason}"
    opening = f"tol = {tol:g} was not met: the estimate is {best.estimate:.1e}"
    reachable = f"ask for tol = {10 ** np.ceil(np.log10(_LEEWAY * best.estimate)):g}"
    if not best.estimate < _USELESS:
        reachable = "check that the problem has a bounded solution"
    if best.estimate < _ROUNDING:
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
