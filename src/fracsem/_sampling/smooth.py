"""A function that one polynomial holds over the whole domain, as most do."""

from functools import cache

import numpy as np

from .._model import positions
from .._model.piecewise import Piecewise, as_coefficients
from .._reference.polynomials import frozen, gauss, jacobi
from .._types import Reals
from .panels import POINTS, first_edges
from .resolved import Resolved
from .rough_points import Sampler

_COUNT, _LEAST_TAIL = 64, 8  # points for the polynomial; so many of its modes must be noise
_NOISE, _MISMATCH = 1e-15, 1e-14  # of the largest value: in a mode, and at a probe
# The polynomial is accurate beside the largest value. Panels do better for a peaked function.
_MOST_PEAKED = 20
_DOUBT = 1 / 8  # of the largest mismatch, which is mostly the rounding of the function itself


def as_one_polynomial(
    sample: Sampler, domain: tuple[float, float], slack: float
) -> Resolved | None:
    """``None`` unless the polynomial agrees with every probe that panels would start from."""
    left, length = domain[0], domain[1] - domain[0]
    shares, to_modes = _fit()
    values = sample(left + length * shares)
    largest = float(np.abs(values).max())
    if not 0 < largest < np.inf:
        return None
    series = (values - values[_COUNT // 2]) @ to_modes
    series[0] += values[_COUNT // 2]
    above_noise = abs(series) / (largest * _noise())
    level = slack if above_noise[-_LEAST_TAIL:].max() > 1 else 1
    count = int((above_noise > level).nonzero()[0][-1]) + 1
    mean = float(np.abs(values) @ gauss(_COUNT)[1]) / 2
    if count > _COUNT - _LEAST_TAIL or largest > _MOST_PEAKED * mean:
        return None
    shares, legendre = _probes()
    if left + length * shares[0] == left or left + length * shares[-1] == domain[1]:
        return None
    mismatch = float(
        np.abs(sample(left + length * shares) - series[:count] @ legendre[:count]).max()
    )
    if not mismatch <= slack * _MISMATCH * largest:
        return None
    ends = positions.at(domain)
    doubt = Piecewise(ends, np.array([[_DOUBT * mismatch]]))
    return Resolved(Piecewise(ends, as_coefficients(series[None, :count])), mean, doubt=doubt)


@cache
def _fit() -> tuple[Reals, Reals]:
    z = gauss(_COUNT)[0]
    return frozen((1 + z) / 2), frozen(np.linalg.inv(jacobi(_COUNT - 1, 0.0, z)).astype(float))


@cache
def _noise() -> Reals:
    """Rounding gives a Legendre mode more as its degree rises."""
    return frozen(_NOISE * np.sqrt(np.arange(_COUNT) / 8 + 0.25))


@cache
def _probes() -> tuple[Reals, Reals]:
    edges = first_edges()
    shares = (edges[:-1, None] + np.outer(np.diff(edges), (1 + gauss(POINTS)[0]) / 2)).ravel()
    return frozen(shares), frozen(jacobi(_COUNT - _LEAST_TAIL, 0.0, 2 * shares - 1))
