"""What a kind of problem hands to the refinement loop.

A ``Task`` is stated once, with its tolerance, and its data are sampled by then. The loop plans
from its ``outline`` and hands each plan to its ``attempt``, which assembles, factors and
compares. A task never changes a plan, and a plan never sees the task.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from .._sampling.resolved import Resolved
from .._types import Reals
from .estimate import estimate
from .plan import Plan
from .shared_errors import Response
from .singularities import Singularities
from .waves import Waves, WidthLimit

Result = TypeVar("Result")


class Demand(NamedTuple):
    """Data that the first plan must resolve, as far as their detail shows in the solution."""

    data: Resolved
    response: Response
    is_first_state: bool = False
    """What an element cannot hold of a first state is lost whole, not wave by wave."""


class Outline(NamedTuple):
    """What is known of the solution before any solve."""

    singularities: Singularities
    demands: tuple[Demand, ...] = ()
    widest: float = np.inf
    """The widest element to start with."""
    preferred_tests: tuple[str, ...] = ()
    """Test spaces to try before those that the operator suggests."""
    mapped: bool = False
    """Whether ``attempt`` takes a ``MappedPlan``. The rest, unless it says so, is for that."""
    coefficients: Mapping[int, Resolved] = MappingProxyType({})
    nonzero_ends: tuple[str, ...] = ()
    lobes: float = 0.0
    """How many half waves to expect across the domain."""
    on_maps: Singularities | None = None
    """Where these differ from those for layers."""
    waves: Waves | None = None
    """Short waves that the first plan, of either kind, must hold."""
    mapped_tests: tuple[str, ...] = ("local", "continuous")
    """The first that serves is taken."""
    takes_steps: bool = False
    """In time, whose errors a round may have to lower in place of the mesh's."""
    width_limit: WidthLimit | None = None
    """Where errors must fall off from element to element, in a plan of either kind."""


class Budget(NamedTuple):
    """The work after which the loop gives up."""

    unknowns: int
    rounds: int = 30
    first_plans: int | None = None
    """How many to start from, if not all."""
    patience: int = 8
    """Rounds without progress before giving up: finding a thin layer takes several cuts."""
    overshoot: float = 2
    """Rounds aim this far below what is needed, so that one more is usually the last."""


class Attempt(NamedTuple, Generic[Result]):
    """The outcome of solving on both schemes of one plan. All errors are relative."""

    result: Callable[[], Result]
    """Builds what the user gets; called once, on the best attempt."""
    difference: float
    """Between the two solutions, with the errors that they share."""
    floor: float
    """The part of the error that refinement cannot lower: rounding and unresolved data."""
    profile: Reals
    """The richer solution's modes over its largest value, ``(elements, modes)``."""
    reason: str = ""
    """Why the tolerance is not met, where the attempt knows better than its figures tell."""
    is_final: bool = False
    """Whether that reason lies in the problem, so that no other kind of element need be tried."""

    @property
    def estimate(self) -> float:
        return estimate(self.difference, self.floor)


class Task(Protocol[Result]):
    @property
    def tol(self) -> float: ...

    @property
    def budget(self) -> Budget: ...

    def outline(self) -> Outline: ...

    def attempt(self, plan: Plan) -> Attempt[Result]:
        """May raise ``SingularProblemError``, upon which the next first plan is tried."""
