"""Eigenvalues and modes, by inverse iteration on refined meshes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import linalg as sparse_linalg

from ..._discrete.form import Form, Part
from ..._discrete.inverse import EPSILON, Solver
from ..._discrete.system import System
from ..._errors import FracsemError
from ..._model import checks
from ..._model.operators import Operator
from ..._model.piecewise import Piecewise
from ..._model.scheme import Scheme
from ..._refinement.error_norm import Comparison, ErrorNorm
from ..._refinement.estimate import estimate, with_shared_errors
from ..._refinement.loop import refine
from ..._refinement.plan import Plan
from ..._refinement.shared_errors import from_coefficients
from ..._refinement.singularities import Singularities
from ..._refinement.task import Attempt, Budget, Outline
from ..._results.solution import Solution
from ..._types import Values
from ..arguments import checked_tolerance, resolve_coefficients

MAX_VALUES = 100
_MAX_DOFS = 8000
_SPARE = 3  # more values than asked for, so that the last one's rivals are seen
_HOPELESS = 1e12  # a resonance at which the values found are rounding noise
_SWAMPED = (
    "op is so far from symmetric, as under strong drift, that rounding swamps its eigenvalues; "
    "weaken the drift, shorten the domain or ask for a smaller k"
)

Eigenpairs = tuple[Values, list[Solution]]


def eigs(
    op: Operator, k: int, *, domain: tuple[float, float] = (0, 1), tol: float = 1e-8
) -> Eigenpairs:
    """The ``k`` values nearest zero of ``op u = value * u`` with zero ends, and their modes.

    Values come in order of size, and of a conjugate pair the one above the real axis first.
    Modes have unit L2 norm and the largest real part that a phase can give, whose first large
    lobe is positive. ``tol`` bounds the relative error of each value, and the error of each
    mode's shape as in ``solve``. Where values are so close that rounding mixes their modes, it
    bounds a mode's distance from their span.
    """
    form = Form.of(op, checks.interval(domain))
    k, tol = checks.integer("k", k, 1, MAX_VALUES), checked_tolerance(tol)
    return refine(_Task(form, k, tol))


@dataclass(frozen=True)
class _Task:
    form: Form
    k: int
    tol: float
    budget = Budget(_MAX_DOFS, rounds=14)

    def outline(self) -> Outline:
        form, k = self.form, self.k
        coefficients = resolve_coefficients(form, np.empty(0), self.tol)
        reach = min(form.reach, form.length / k)
        widest = form.length * min(0.5, 4 / (k + _SPARE))
        return Outline(Singularities.of(form, [], coefficients, reach=reach), widest=widest)

    def attempt(self, plan: Plan) -> Attempt[Eigenpairs]:
        return _attempt(self.form, self.k, self.tol, plan)


def _attempt(form: Form, k: int, tol: float, plan: Plan) -> Attempt[Eigenpairs]:
    schemes = plan.schemes
    (rough, rough_modes, _), (values, modes, solver) = (
        _pairs(form, s, k + _SPARE) for s in schemes
    )
    measure, unseen = Comparison(plan), from_coefficients(plan)
    differences, profiles, functions = [], [], []
    mixing = min(max(tol, 1e-13 / tol), 1e-3)
    for i, value in enumerate(values[:k]):
        match = int(np.argmin(abs(rough - value)))
        mode = _normalised(modes[i], measure)
        scale = max(abs(value), _unit(form))
        cluster = {match, *np.flatnonzero(abs(rough - value) < mixing * scale).tolist()}
        own = mode(measure.points)
        others = np.column_stack([rough_modes[j](measure.points) for j in cluster])
        aligned = others @ np.linalg.lstsq(others, own)[0]
        size = float(np.abs(own).max())
        difference = float(np.abs(own - aligned).max()) / size
        # Sizes are compared in order too: a value that one scheme lacks shifts all later ones.
        moved = max(abs(rough[match] - value), abs(abs(rough[i]) - abs(value)))
        difference, profile = with_shared_errors(
            max(difference, moved / scale), plan, measure.profile(mode, size), (i + 1) * unseen
        )
        differences.append(difference)
        profiles.append(profile)
        functions.append(mode)
    worst, floor = int(np.argmax(differences)), 50 * EPSILON * k
    reason = (
        f"the estimate for mode {worst + 1} stays at {estimate(differences[worst], floor):.1e}. "
        "Strong drift, an order near 1 and close values all make modes sensitive to rounding; "
        "ask for a larger tol or a smaller k"
    )
    if differences[worst] > 1e-2 and _resonance(form, schemes[1], values[worst]) > _HOPELESS:
        floor, reason = np.inf, _SWAMPED

    def result() -> Eigenpairs:
        found = values[:k] if values[:k].imag.any() else values[:k].real
        return found, [
            Solution(schemes[1], mode.coefficients, estimate(difference, floor), solver)
            for mode, difference in zip(functions, differences, strict=True)
        ]

    return Attempt(result, differences[worst], floor, np.max(profiles, axis=0), reason)


def _unit(form: Form) -> float:
    """The size of the eigenvalues of the leading terms; smaller values are measured against it."""
    return float(form.strength / form.length**form.order)


def _shifted(form: Form, scheme: Scheme, pole: complex) -> System:
    return System(replace(form, parts=(*form.parts, Part(None, -pole))), scheme)


def _resonance(form: Form, scheme: Scheme, value: complex) -> float:
    """The response a tenth away from a value, which is about 1 if the operator is symmetric."""
    system = _shifted(form, scheme, 0.9 * value)
    rows = 0.1 * value * system.mass.apply(np.ones((system.layout.slots, 1)))
    try:
        return float(np.abs(Solver(system).polished(rows)[: system.layout.slots]).max())
    except np.linalg.LinAlgError:
        return np.inf


def _pairs(form: Form, scheme: Scheme, count: int) -> tuple[Values, list[Piecewise], str]:
    """A value very near the pole of the iteration would drown the others; the pole then moves."""
    unit = _unit(form)
    for pole in (0.0, -0.37 * unit):
        system = _shifted(form, scheme, pole)
        try:
            inverses, states = _dominant(Solver(system), count, unit)
        except np.linalg.LinAlgError:
            continue
        if np.abs(inverses).max() < 1e3:
            break
    else:
        raise FracsemError("the operator is singular at every shift; check its leading coefficient")
    values = pole + unit / inverses
    order = np.lexsort((-values.imag, abs(values)))
    modes = [
        system.function(state if state.imag.any() else state.real) for state in states.T[order]
    ]
    return values[order], modes, system.solver


def _dominant(solver: Solver, count: int, unit: float) -> tuple[Values, Values]:
    """The largest eigenvalues of ``unit A^-1 M``, and their states."""
    system = solver.system
    size = system.layout.slots

    def apply(state: Values) -> Values:
        rows = unit * system.mass.apply(state.reshape(size, -1))
        return solver.polished(rows)[:size]

    if size > 4 * count + 60:
        operator = sparse_linalg.LinearOperator((size, size), apply, dtype=system.dtype)
        start = apply(np.random.default_rng(0).standard_normal(size))[:, 0]
        try:
            values, states = sparse_linalg.eigs(
                operator, count, v0=start, ncv=2 * count + 20, maxiter=25, tol=1e-15
            )
            return values, states
        except sparse_linalg.ArpackError as error:
            if size > 1500:
                raise FracsemError(
                    "the eigenvalues lie too close together to be told apart; subtract a "
                    "constant near them from op, and add it back to the values"
                ) from error
    values, states = np.linalg.eig(apply(np.eye(size)))
    largest = np.argsort(-abs(values))[:count]
    return values[largest].astype(complex), states[:, largest]


def _normalised(mode: Piecewise, measure: ErrorNorm) -> Piecewise:
    """A positive integral of ``u^2`` makes ``u`` as real as it can be, on any mesh alike."""
    weights = mode.widths[:, None] / (2 * np.arange(mode.degree + 1) + 1)
    scale = 1 / np.sqrt(np.sum(weights * abs(mode.coefficients) ** 2))
    if np.iscomplexobj(mode.coefficients):
        scale *= np.exp(-0.5j * np.angle(np.sum(weights * mode.coefficients**2)))
    values = (scale * mode(measure.points)).real
    first_lobe = values[np.argmax(abs(values) >= 0.4 * abs(values).max())]
    return replace(mode, coefficients=np.sign(first_lobe) * scale * mode.coefficients)
