"""One scheme's equations, alike on either kind of element."""

import math
from collections.abc import Mapping

from ..._discrete.form import Form
from ..._model.scheme import Scheme
from ..._sampling.resolved import Resolved
from .equations import Equations, Solve
from .kinks import kink_errors
from .on_layers import OnLayers
from .on_maps import OnMaps
from .walls import checked_at_walls, wall_errors

__all__ = ["Equations", "Solve", "checked_at_walls", "equations_on", "kink_errors", "wall_errors"]


def equations_on(
    form: Form,
    scheme: Scheme,
    coefficients: Mapping[int, Resolved],
    solver: str = "auto",
    *,
    lifting_width: float = math.inf,
) -> Equations:
    """Return the equations of a scheme, whose end values reach about ``lifting_width`` inward.

    Mapped elements always confine an end value to its own element.
    """
    if scheme.mesh._maps is None:
        return OnLayers(form, scheme, solver, lifting_width)
    return OnMaps(form, scheme, coefficients)
