"""``evolve``: marches on refined meshes, with tightened steps, until the tolerance is met."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from ..._discrete.form import Form
from ..._model import checks
from ..._model.operators import Operator
from ..._refinement.loop import refine
from ..._results.evolution import Evolution
from ..arguments import checked_tolerance
from .problem import Transient
from .task import TimeTask, initial_profile


def evolve(
    op: Operator,
    u0: Any,
    times: ArrayLike,
    *,
    source: Any = 0,
    domain: tuple[float, float] = (0, 1),
    bc: tuple[Any, Any] = (0, 0),
    breakpoints: Iterable[float] = (),
    tol: float = 1e-6,
    atol: float = 0,
) -> Evolution:
    """Solve ``u_t = op u + source(x, t)`` from ``u0`` at ``t = 0``; one profile per time.

    ``u0`` is a number, a function, ``Samples`` or a ``Solution``. Each end value in ``bc`` is a
    number or a function of ``t``. At each time the error from space and time together is at
    most ``max(tol * max|u|, atol)``, or ``ToleranceError`` is raised. Give ``atol`` where ``u``
    all but vanishes, as after a plume has left the domain.
    """
    form, inner_tol = Form.of(op, checks.interval(domain)), checked_tolerance(tol)
    if not checks.real("atol", atol) >= 0:
        raise ValueError(f"atol must be zero or positive, got {atol!r}")
    problem = Transient(form, u0, times, source, bc, breakpoints, inner_tol, atol / tol)
    if not problem.duration:
        return Evolution(problem.times, [initial_profile(problem)])
    return refine(TimeTask(problem))
