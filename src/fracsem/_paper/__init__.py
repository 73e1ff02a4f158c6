"""The experiments of the paper's section 5. They use fracsem's public interface only."""

from collections.abc import Callable

from . import boundary, condition, convergence, fading, grids, retrieval
from .outcome import Outcome

EXPERIMENTS: dict[str, Callable[[], Outcome]] = {
    "smooth": convergence.smooth,
    "condition": condition.run,
    "retrieval": retrieval.run,
    "single-boundary": boundary.single,
    "full-boundary": boundary.full,
    "interior": convergence.interior,
    "grids": grids.run,
    "fading": fading.run,
}
