"""Interpolated samples, resolved exactly."""

import numpy as np

from .._model import positions
from .._model.piecewise import Piecewise
from .resolved import Resolved
from .samples import Samples


def from_samples(samples: Samples, name: str, domain: tuple[float, float]) -> Resolved:
    samples._require_cover(domain, name)
    margin = 8 * np.spacing(max(-domain[0], domain[1]))
    knots = samples.x[(samples.x > domain[0] + margin) & (samples.x < domain[1] - margin)]
    edges = np.concatenate([domain[:1], knots, domain[1:]])
    z = np.array([-1, 1] if samples.interpolation == "linear" else [-1, -0.5, 0.5, 1])
    x = np.outer(edges[:-1], (1 - z) / 2) + np.outer(edges[1:], (1 + z) / 2)
    values = np.asarray(samples(np.clip(x, samples.x[0], samples.x[-1])))
    coefficients = values @ np.linalg.inv(np.polynomial.legendre.legvander(z, z.size - 1)).T
    mean = np.diff(edges) @ abs(values).mean(axis=1) / (domain[1] - domain[0])
    return Resolved(Piecewise(positions.at(edges), coefficients), float(mean), knots=knots)
