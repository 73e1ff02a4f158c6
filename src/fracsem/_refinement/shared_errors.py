"""Errors that both schemes of a plan share, so that their difference cannot show them.

Each estimate is an array with one error in ``u / max|u|`` per element.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._discrete.quadrature import moments
from .._model import positions
from .._model.piecewise import Piecewise
from .._sampling.resolved import Resolved
from .._types import Array, Indices
from .plan import Plan

Response = Callable[[Array], Array]
"""From wavenumbers in the data to the error in ``u / max|u|`` per unit of their size."""

_PASSES = 16
_MAX_DOFS = 100_000


def smoothing(reach: float, order: float, size: float, wavenumbers: Array) -> Array:
    """The relative effect on ``u`` of a wave in data of the given size."""
    return np.asarray(np.minimum(1, (wavenumbers * reach) ** -order) / size)


def from_layers(plan: Plan) -> Array:
    """Layers that are too thin for either scheme to feel."""
    reach = np.full(plan.widths.size, plan.singularities.reach)
    reach[[0, -1]] = plan.singularities.layer
    wide = plan.widths > reach * np.maximum(plan.richer**2 / 2, 16)
    return np.asarray(wide * np.minimum(np.maximum(*(tips.size for tips in plan.sides)), 1))


def from_ripples(plan: Plan, data: Resolved, response: Response) -> Array:
    """What the data hold beyond an element's degree, nearly orthogonal to all its tests.

    A short wave acts at its own scale. Noise and steep fronts have every scale, and act
    mostly through the first modes that are out of sight.
    """
    if data.function.nodes.size <= 2:
        return np.zeros(plan.degrees.size)
    return _ripples(plan, data, _wide_projection(plan, data), response)


def from_coefficients(plan: Plan) -> Array:
    """Ripples in the coefficients, and what their quadrature aliases to long waves.

    This holds where no term of the equation is larger than ``max|u|`` and the reach imply.
    """
    singularities, errors = plan.singularities, np.zeros(plan.degrees.size)
    order, exact = (
        singularities.form.order,
        plan.richer + 4,
    )  # the degree that assembly holds exactly
    for data, share in singularities.coefficients:
        response = partial(smoothing, singularities.reach, order, data.mean / share)
        modes = _wide_projection(plan, data)
        gaps = _largest_gaps(plan, data, _truncated(modes, exact), np.ones_like)
        spread = smoothing(singularities.reach, min(order, 1), data.mean / share, 1 / plan.widths)
        errors += _ripples(plan, data, modes, response) + gaps * spread / np.sqrt(exact)
    return errors


def resolving(plan: Plan, data: Resolved, response: Response, tol: float) -> Plan:
    """Refine for the effect of data on the solution, without any solve."""
    if not data.function.degree and data.function.nodes.size <= 2:
        return plan
    return _settled(plan, lambda p: _effects(p, _projected(p, data, p.richer), response), tol)


def resolving_coefficients(plan: Plan, tol: float) -> Plan:
    def profile(plan: Plan) -> Array:
        nothing = np.zeros((plan.degrees.size, plan.richer.max() + 1))
        return plan.including(nothing, from_coefficients(plan))

    for data, _ in plan.singularities.coefficients:
        plan = resolving(
            plan, data, partial(smoothing, plan.singularities.form.reach, 1, data.mean), tol
        )
    return _settled(plan, profile, tol / 4) if plan.singularities.coefficients else plan


def _settled(plan: Plan, profile: Callable[[Plan], Array], tol: float) -> Plan:
    for _ in range(_PASSES):
        refined = plan.refined(profile(plan), tol, gently=True)
        if refined is plan or refined.degrees.sum() > _MAX_DOFS:
            break
        plan = refined
    return plan


def _ripples(plan: Plan, data: Resolved, modes: Array, response: Response) -> Array:
    in_sight = np.arange(modes.shape[1]) <= plan.richer[:, None]
    beyond = _effects(plan, modes, response) * ~(in_sight | plan.singular[:, None])
    # Local tests lose a load that lies close to a node, where its modes all add up.
    local = plan.singularities.test == "local"
    broad = plan.weights * (4 * beyond.sum(axis=1) if local else np.linalg.norm(beyond, axis=1))
    narrow = _largest_gaps(plan, data, _truncated(modes, plan.richer), response)
    return np.asarray(np.maximum(broad, narrow))


def _largest_gaps(plan: Plan, data: Resolved, modes: Array, response: Response) -> Array:
    """Between the data and these series, each weighed at the scale of its piece of the data."""
    function, singularities, errors = data.function, plan.singularities, np.zeros(plan.degrees.size)
    count = max(function.degree, 2) + 1
    z = np.tile(np.cos(np.pi * (np.arange(count) + 0.5) / count), (function.widths.size, 1))
    offsets = function.widths[:, None] * (1 + z) / 2
    points = positions.shifted(function.nodes[:-1, None], offsets).ravel()
    values, seen = function.on_pieces(np.arange(len(z)), z).ravel(), Piecewise(plan.nodes, modes)
    gaps = np.maximum(abs(values - seen(points)) - 1e-12 * abs(values).max(), 0)
    gaps *= np.minimum(*singularities.room(points, points)) > singularities.margin
    effects = gaps * np.repeat(response(count / function.widths), count)
    np.maximum.at(errors, seen.piece_of(points), effects)
    return errors


def _projected(plan: Plan, data: Resolved, degrees: Indices) -> Array:
    """The Legendre coefficients of data on each element, up to its entry of ``degrees``."""
    k = np.arange(degrees.max() + 1)
    scales = (2 * k + 1) / plan.widths[:, None]
    return _truncated(moments(data.function, plan.nodes, k.size - 1) * scales, degrees)


def _wide_projection(plan: Plan, data: Resolved) -> Array:
    return _projected(plan, data, 2 * plan.richer + 4)


def _truncated(modes: Array, degrees: Indices) -> Array:
    k = np.arange(degrees.max() + 1)
    return np.asarray(modes[:, : k.size] * (k <= degrees[:, None]))


def _effects(plan: Plan, modes: Array, response: Response) -> Array:
    """What each of the data's modes ``(elements, modes)`` adds to ``u / max|u|``."""
    widths, sizes = plan.widths[:, None], abs(modes)
    sizes *= (sizes > 1e-12 * sizes.max(axis=1)[:, None]) & (widths > plan.singularities.margin)
    return np.asarray(sizes * response((2 * np.arange(sizes.shape[1]) + 1) / widths))
