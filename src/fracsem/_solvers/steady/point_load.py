"""The problems and the schemes that cannot take a point mass as their load."""

from ..._discrete.form import Form
from ..._model.scheme import Scheme
from ..._sampling.resolved import Resolved


def require_bounded_response(form: Form, load: Resolved) -> None:
    """Beside the mass, ``u`` holds ``distance^(order - 1)``, or at order 1 a logarithm."""
    if load.point_mass and load.mean and form.order <= 1:
        raise ValueError(
            f"f is a PointMass at {load.point_mass.at:g}, where the solution is unbounded, since "
            f"the highest order of op is {form.order:g}; a point load needs an order above 1"
        )


def require_continuous_tests(scheme: Scheme, load: Resolved) -> None:
    if load.point_mass and scheme.test != "continuous":
        raise ValueError(
            f"f is a PointMass, for which {scheme.test} test functions do not converge; "
            'give the scheme test="continuous"'
        )
