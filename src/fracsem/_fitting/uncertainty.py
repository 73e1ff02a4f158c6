"""How well the data fix the parameters, from the model's slopes at the minimum."""

from dataclasses import dataclass

import numpy as np

from .._types import Indices, Reals
from .differences import Differences
from .trials import Trials

_BLIND = 0.1  # of the differences' step: a smaller singular value may be their error alone
_WEAK = 0.1  # below this singular value, parameters mostly make up for each other
_TAKES_PART = 0.02  # in a direction, as a component of its unit vector
_LOOSE = 0.5  # a standard error above this share of the value leaves even its sign open
_MOST_LEVERAGE = 0.99  # beyond it a residual is the search's own error


@dataclass(frozen=True, eq=False)
class Uncertainty:
    errors: Reals
    """The roots of the diagonal of ``s^2 (J'J)^-1``, and ``inf`` where the data say nothing."""
    freedom: int
    basis: Reals
    """Orthonormal columns ``Q`` that span those of ``J``."""
    influences: Reals
    """The pseudo-inverse of ``J``: how far each parameter moves with each datum."""
    idle: Indices
    """Parameters that do not change the model."""
    tangled: list[Indices]
    """Groups of parameters that the data cannot tell apart."""

    @property
    def inflations(self) -> Reals:
        """These factors, ``1 / sqrt(1 - leverage)``, give each residual the size of its error.

        The leverage is the share of a datum's own error that the fit absorbs.
        """
        leverages = np.square(self.basis).sum(axis=1)
        return np.asarray(1 / np.sqrt(1 - np.minimum(leverages, _MOST_LEVERAGE)))


def uncertainty_at(trials: Trials, point: Reals) -> Uncertainty:
    problem, values = trials.problem, trials.values(point)
    differences = Differences(trials, point)
    jacobian = problem.misfit.changes(values, differences.slopes(point, second_order=True))
    blind, lengths = _BLIND * problem.difference_step, np.linalg.norm(jacobian, axis=0)
    acts = lengths * differences.reaches > blind * np.linalg.norm(
        problem.misfit.changes(values, values)
    )
    active = np.flatnonzero(acts)
    left, singular, right = np.linalg.svd(jacobian[:, acts] / lengths[acts], full_matrices=False)
    seen = singular > blind
    freedom = problem.misfit.size - int(seen.sum())
    scatter = np.linalg.norm(problem.misfit.residuals(values)) / np.sqrt(freedom)
    influences = np.zeros(jacobian.T.shape)
    influences[acts] = (right[seen] / singular[seen, None] / lengths[acts]).T @ left[:, seen].T
    errors = np.where(acts, scatter * np.linalg.norm(influences, axis=1), np.inf)
    takes_part = np.abs(right) > _TAKES_PART
    errors[active[takes_part[~seen].any(axis=0)]] = np.inf
    is_loose = (errors > _LOOSE * np.abs(point))[acts]
    groups = _merged([set(active[row & is_loose].tolist()) for row in takes_part[singular < _WEAK]])
    tangled = [np.array(sorted(group)) for group in groups if len(group) > 1]
    return Uncertainty(errors, freedom, left[:, seen], influences, np.flatnonzero(~acts), tangled)


def _merged(groups: list[set[int]]) -> list[set[int]]:
    merged: list[set[int]] = []
    for group in groups:
        joined = group.union(*(other for other in merged if other & group))
        merged = [*(other for other in merged if not other & group), joined]
    return merged
