"""Interpolated samples, resolved exactly."""

import numpy as np

from .._model import positions
from .._model.piecewise import Piecewise
from .resolved import Resolved, Roughness
from .samples import FORGIVEN_ULPS, Samples


def from_samples(samples: Samples, name: str, domain: tuple[float, float]) -> Resolved:
    samples._require_cover(domain, name)
    margin = FORGIVEN_ULPS * np.spacing(max(-domain[0], domain[1]))
    inside = (samples.x > domain[0] + margin) & (samples.x < domain[1] - margin)
    knots, first, counts = np.unique(samples.x[inside], return_index=True, return_counts=True)
    edges = np.concatenate([domain[:1], knots, domain[1:]])
    z = np.array([-1, 1] if samples.interpolation == "linear" else [-1, -0.5, 0.5, 1])
    x = np.outer(edges[:-1], (1 - z) / 2) + np.outer(edges[1:], (1 + z) / 2)
    # Each piece keeps to its own interval, so that it ends on its own side of a jump.
    ends = np.append(knots, min(domain[1] - margin, samples.x[-1]))
    intervals = samples._interval_of(ends)[:, None]
    values = samples._on_intervals(intervals, np.clip(x, samples.x[0], samples.x[-1]))
    to_series = np.linalg.inv(np.polynomial.legendre.legvander(z, z.size - 1)).T
    coefficients = np.asarray(values @ to_series)
    mean = np.diff(edges) @ np.abs(values).mean(axis=1) / (domain[1] - domain[0])
    y, left = samples.y[inside], first[counts == 2]
    jumps = zip(knots[counts == 2].tolist(), abs(y[left + 1] - y[left]).tolist(), strict=True)
    rough = tuple(Roughness(point, 0, 0.0, size) for point, size in jumps if size)
    return Resolved(Piecewise(positions.at(edges), coefficients), float(mean), rough, knots)
