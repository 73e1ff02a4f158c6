"""The ways a solve can fail."""

import inspect
from typing import Any


class FracsemError(Exception):
    """A solve failed. Bad arguments raise ``ValueError`` or ``TypeError`` instead.

    It is the base of ``ToleranceError`` and ``SingularProblemError``. ``eigs`` raises it for values
    that it cannot separate, and ``evolve`` for a solution that overflows.
    """


class SingularProblemError(FracsemError):
    """The problem, or the chosen discretisation of it, has no unique solution.

    That is so when ``lambda`` is an eigenvalue, or when both ends of a steady problem reflect.
    """


class ToleranceError(FracsemError):
    """The tolerance was not met.

    ``solution`` is the best result reached, in the form that the failed call returns, or
    ``None`` if the problem was refused without one.
    """

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


class AccuracyWarning(UserWarning):
    """A result is in doubt where ``tol`` does not apply.

    - On a fixed scheme, rounding or unresolved data have cost many digits. A coarse mesh alone
      gives no warning, so read ``error_estimate``.
    - An integral over an infinite domain is uncertain by more than 1e-3 of that of ``|u|``.
    - A peak or a root may hide in the error.
    - On an infinite domain, a function that cannot be bounded is zero wherever it was probed.
    - In ``apply``, a chosen ``interpolation`` is too rough for the order.
    """


def callers_level() -> int:
    """The ``stacklevel`` that attributes a warning to the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    return level
