"""What an operator does to short waves, which sets end exponents, layers and stability."""

import numpy as np

from .._discrete.form import Form, Part
from .._discrete.kernels import LaplacianHalf
from .._types import Reals, Values

_WAVES = np.array([[1j], [-1j]])
_ROUNDING = 1e-12  # a real part below this share of the symbol is no growth
_ALIGNED = 0.1  # radians within which a lower term leans as the leading ones do
_THINNEST_LOG = -300.0  # keeps a layer's thickness within the range of floats


def symbol(part: Part, coefficients: Values) -> Values:
    """The factor on ``exp(ikx)`` over ``|k|^order``, for both signs of ``k``: ``(2, places)``."""
    if isinstance(part.kernel, LaplacianHalf):
        return np.array([coefficients / 2] * 2)
    outward = -_WAVES if part.kernel and part.kernel.side == "right" else _WAVES
    return np.asarray(coefficients * outward**part.order)


def leading_symbol(form: Form) -> Values:
    pairs = zip(form.parts, form.samples, strict=True)
    return np.asarray(sum(symbol(p, values) for p, values in pairs if p.order == form.order))


def skew(form: Form) -> Reals:
    """At each place, the ``theta`` for which a solution starts like ``x^(order/2 + theta)``.

    It ends like ``(1 - x)^(order/2 - theta)``. This is the Wiener-Hopf index of the symbol.
    """
    forward, backward = leading_symbol(form)
    scale = np.maximum(abs(forward), np.finfo(float).tiny)
    return np.asarray(np.angle(forward / scale * np.conj(backward / scale)) / (2 * np.pi))


def damping(form: Form) -> Reals:
    """At each place, the least rate at which short waves die under ``u_t = op u``."""
    leading = leading_symbol(form)
    if np.any(leading.real > _ROUNDING * np.abs(leading)):
        raise ValueError(
            "op is backward diffusion: its terms of highest order make short waves grow "
            "without bound, so u_t = op u is ill posed. Change their sign: diffusion is "
            "+RiemannLiouville, +Caputo or +Derivative(2), and -FractionalLaplacian"
        )
    return np.asarray(-leading.real.max(axis=0))


def decisive_layer(form: Form, least_order: float = 0.0) -> float:
    """The thinnest end layer that must be resolved even though it lies within the margin.

    Where a lower term works against the leading ones, as drift away from the base point does,
    the layer decides which end value the interior obeys. A mesh that misses it converges, but
    to the other answer. Only terms of at least ``least_order`` count.
    """
    leading, logs = leading_symbol(form), [0.0]
    for part, values, size in zip(form.parts, form.samples, form.sizes, strict=True):
        lower = least_order <= part.order < form.order and size and form.strength
        if lower and not _helps(form, part, symbol(part, values), leading):
            balance = np.log(form.strength / size) / (form.order - part.order)
            logs.append(balance - np.log(form.length))
    return float(form.length * np.exp(max(min(logs), _THINNEST_LOG)))


def _helps(form: Form, part: Part, own: Values, leading: Values) -> bool:
    """Whether a lower term damps as the leading ones do, or leans their way."""
    leading = leading / form.strength
    if part.kernel is None or isinstance(part.kernel, LaplacianHalf):
        return bool(np.all(own.real * leading.real >= 0))
    outward = _WAVES if form.facing == "left" else -_WAVES
    ratio = own * outward ** (form.order - part.order) * leading.conj()
    return len(form.sides) < 2 and part.order >= 1 and bool(np.all(abs(np.angle(ratio)) < _ALIGNED))
