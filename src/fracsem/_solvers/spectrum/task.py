"""An eigenvalue problem as the refinement loop sees it."""

import numpy as np

from ..._discrete.inverse import EPSILON
from ..._refinement.error_norm import Comparison, Yardstick
from ..._refinement.estimate import estimate, with_shared_errors
from ..._refinement.mapped_comparison import MappedComparison
from ..._refinement.mapped_plan import MappedPlan
from ..._refinement.plan import Plan
from ..._refinement.remedies import advice, larger_tol
from ..._refinement.shared_errors import from_coefficients
from ..._refinement.singularities import Singularities
from ..._refinement.task import Attempt, Budget, Outline
from ..._refinement.waves import Waves
from ..._results.solution import Solution
from ..._types import Reals, Values
from .bottom import Bottom
from .envelope import SWAMPED
from .modes import finished
from .problem import SpectrumProblem
from .search import SPARE, Pairs, Search

Eigenpairs = tuple[Values, list[Solution]]

_BUDGET = Budget(unknowns=8000, rounds=14)
_LOBES_PER_ELEMENT, _FOLDINGS_PER_ELEMENT = 4, 6  # what a first element can hold of a mode
_ROUNDING_PER_VALUE = 50 * EPSILON
_MAPPED_ROUNDING = 15 * EPSILON  # of the largest term, and of a value over its gap to the next
# One-sided modes are far from orthogonal, which amplifies rounding, and more in the richer scheme.
_COLLOCATION_CAUTION = 2
# Where the schemes differ by more than the first, a resonance above the second shows that the
# values found are rounding noise.
_UNRESOLVED, _HOPELESS = 1e-2, 1e12


class SpectrumTask:
    def __init__(
        self, problem: SpectrumProblem, waves: Waves | None = None, bottom: Bottom | None = None
    ) -> None:
        self._waves = waves
        self._problem, self._search = problem, Search(problem, bottom)
        self.tol, self.budget = problem.tol, _BUDGET

    def outline(self) -> Outline:
        problem = self._problem
        form, k = problem.form, problem.k
        if form.weight.functions:  # its term is as large as the values make it
            form = form.shifted(problem.unit * k**form.order)
        reach = min(form.reach, form.length / k)
        singularities = Singularities.of(form, [], problem.coefficients, reach=reach)
        foldings = problem.envelope.mean_rate * form.length
        least = 4 if form.core else 2  # there the modes fill only the middle
        count = max(least, (k + SPARE) / _LOBES_PER_ELEMENT, foldings / _FOLDINGS_PER_ELEMENT)
        # Continuous tests keep a self-adjoint problem symmetric, and so its modes orthogonal.
        preferred = () if form.sides else ("continuous",)
        return Outline(
            singularities,
            widest=form.length / count,
            preferred_tests=preferred,
            mapped=foldings <= _FOLDINGS_PER_ELEMENT and problem.weight_keeps_its_sign,
            coefficients=problem.coefficients,
            lobes=k,
            waves=self._waves,
            mapped_tests=preferred or ("local", "continuous"),
        )

    def attempt(self, plan: Plan) -> Attempt[Eigenpairs]:
        problem, scheme = self._problem, plan.schemes[1]
        coarse = self._search.pairs(plan.schemes[0])
        fine = self._search.pairs(scheme)
        norm: Comparison | MappedComparison
        if isinstance(plan, MappedPlan):
            norm, shared = MappedComparison(plan), plan.total_gaps(problem.coefficients.values())
        else:
            norm, shared = Comparison(plan), from_coefficients(plan)
        values, modes = finished(problem, fine, norm.values)
        if min(values.size, coarse.values.size) < problem.k:  # the weight leaves too few unknowns
            raise ValueError(f"k = {problem.k} is too many for so narrow a weight; ask for fewer")
        shapes = np.column_stack([norm.values(mode) for mode in coarse.modes])
        differences, profiles, is_mapped = [], [], isinstance(plan, MappedPlan)
        rounding = self._rounding(values, fine.values) * is_mapped
        caution = _COLLOCATION_CAUTION if is_mapped and scheme.test == "local" else 1
        for i, mode in enumerate(modes):
            shape = norm.values(mode)
            stick = norm.yardstick(mode, shape)
            difference = caution * self._difference(coarse, shapes, i, values[i], shape, stick)
            profile = self._balanced(plan, norm.profile(mode, stick.size))
            # A higher mode is narrower, so the same error in a coefficient moves it more.
            difference, profile = with_shared_errors(difference, plan, profile, (i + 1) * shared)
            differences.append(difference)
            profiles.append(profile)
        floors = _ROUNDING_PER_VALUE * problem.k + rounding
        worst, floor = int(np.argmax(differences)), float(floors.max())
        reason = self._reason(worst + 1, estimate(differences[worst], floor))
        if (
            differences[worst] > _UNRESOLVED
            and self._search.resonance(scheme, values[worst]) > _HOPELESS
        ):
            floors[:], floor, reason = np.inf, np.inf, SWAMPED

        def result() -> Eigenpairs:
            return values, [
                Solution._of(
                    scheme, mode, estimate(difference, own), fine.solver, problem.form.extent
                )
                for mode, difference, own in zip(modes, differences, floors.tolist(), strict=True)
            ]

        return Attempt(result, differences[worst], floor, np.max(profiles, axis=0), reason)

    def _difference(
        self, coarse: Pairs, shapes: Values, i: int, value: complex, shape: Values, stick: Yardstick
    ) -> float:
        """Between the fine scheme's ``i``-th pair and the coarse scheme's nearest ones."""
        gaps, scale = np.abs(coarse.values - value), max(abs(value), self._problem.unit)
        others = shapes[:, (gaps < self._problem.mixing * scale) | (gaps == gaps.min())]
        others, shape = (others.T * stick.weights).T, shape * stick.weights
        if others.shape[1] == 1:
            aligned = others[:, 0] * (np.vdot(others, shape) / np.vdot(others, others))
        else:
            aligned = others @ np.linalg.lstsq(others, shape)[0]
        # Ranks are compared in order too: a value that one scheme lacks shifts all later ones.
        origin = self._search.origin
        moved = max(gaps.min(), abs(abs(coarse.values[i] - origin) - abs(value - origin)))
        return float(max(np.abs(shape - aligned).max() / stick.size, moved / scale))

    def _rounding(self, values: Values, found: Values) -> Reals:
        """High degrees round more than layers do, and two schemes can agree in it by chance."""
        problem, form = self._problem, self._problem.form
        scales, gaps = problem.scales(values), np.abs(values[:, None] - found)
        nearest = np.where(gaps < problem.mixing * scales[:, None], np.inf, gaps).min(axis=1)
        lower_terms = problem.unit * (form.length / form.reach) ** form.order
        return np.asarray(_MAPPED_ROUNDING * np.maximum(scales / nearest, lower_terms / scales))

    def _balanced(self, plan: Plan, profile: Reals) -> Reals:
        """The shape needs small tails beside the peak, and the value beside the envelope."""
        if not self._problem.envelope.mean_rate:
            return profile
        balanced = profile / self._problem.envelope.on_elements(plan.nodes)[:, None]
        return np.asarray(np.maximum(profile, balanced / balanced.sum(axis=1).max()))

    def _reason(self, mode: int, error: float) -> str:
        problem, opening = self._problem, f"the estimate for mode {mode} stays at {error:.1e}. "
        exponents = (item.exponent for data in problem.coefficients.values() for item in data.rough)
        if error > _UNRESOLVED and min(exponents, default=0) <= -problem.form.order:
            return opening + (
                f"A potential that attracts like distance^-{problem.form.order:g} or more strongly "
                "can leave the values undefined"
            )
        fewer = f"ask for k below {mode}" if mode > 1 else ""
        return opening + (
            "Strong drift, an order near 1 and close values all make modes sensitive to rounding"
            + advice(larger_tol(problem.tol, error), fewer)
        )
