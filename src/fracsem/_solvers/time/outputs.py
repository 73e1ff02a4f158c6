"""What a run on the two schemes of a plan gives, by steps or by the transform."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..._model.mapped import Series
from ..._sampling.resolved import Resolved
from ..._types import Reals

ROUNDING = 1e-13  # the relative error that a run leaves at best
LOST = 0.1  # at this difference the two solutions no longer resemble each other
HELD = 1e-3  # steps that break down on a mesh with larger tails may be that mesh's fault


class Rate(NamedTuple):
    """``op u`` is this function, less each of the loads times its share and any reaction."""

    function: Series
    loads: list[tuple[complex, Resolved]]
    reaction: Series | None = None


class Output(NamedTuple):
    function: Series
    difference: float
    """Between the two discretisations, relative to ``size``."""
    size: float
    """That which ``tol`` refers to."""
    rounding: float
    """What has become of the rounding errors until then, relative to that size."""
    rate: Callable[[], Rate]


class Run(NamedTuple):
    times: Reals
    outputs: list[Output]
    """For those times, as far as the run came."""
    profile: Reals
    """Over the outputs and the path to them."""
    peak: float
    """The largest size on that path."""
    solver: str
    work: int
    """Unknowns times steps or Krylov vectors, each of which takes several microseconds."""
    faded: bool = False
    """Whether the solution has sunk below its own errors, beyond the help of refinement."""
    completed: Callable[[], Run] | None = None
    """If it has left out some of the positive times, gives a run with them all."""
    stuck: str = ""
    """Why its steps could not go on, if they could not."""
    unstable: str = ""
    """The explanation, if errors beyond the tolerance have grown until they were nonlinear."""
    may_refine: bool = False
    """Whether such errors have stopped the steps, and came from the discretisation."""
