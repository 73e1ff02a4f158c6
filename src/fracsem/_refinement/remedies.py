"""What a refusal says about ``tol``: a larger one is advised only where it can work."""

import numpy as np

LOOSEST = 1e-3  # a larger tol is treated as this, since very coarse solutions can agree by chance
_LEEWAY = 2  # the estimate of a second run, with another plan, may be this much larger


def stated(tol: float) -> str:
    """Name the tolerance in force, which may be tighter than the one that was passed."""
    return f"tol = {tol:g}" + ", the loosest that is ever used," * (tol >= LOOSEST)


def larger_tol(tol: float, estimate: float | None = None) -> str:
    """Advise a tolerance above ``tol``, or return ``""`` if none that is used would do.

    ``estimate`` is the relative error that was reached. It is left out where a limit on work
    stopped the solve, which any larger tolerance eases.
    """
    if tol >= LOOSEST:
        return ""
    if estimate is None:
        return f"ask for a larger tol, up to {LOOSEST:g}"
    if not _LEEWAY * estimate <= LOOSEST:
        return ""
    return f"ask for tol = {10 ** np.ceil(np.log10(_LEEWAY * max(estimate, tol))):g}"


def advice(*remedies: str) -> str:
    """Join the remedies that are not empty into the clause that ends a refusal."""
    joined = ", or ".join(filter(None, remedies))
    return joined and f"; {joined}"
