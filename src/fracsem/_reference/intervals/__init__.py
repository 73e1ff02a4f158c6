"""Interval arithmetic that tells where a function may have detail which samples would miss.

A function written with NumPy is called with an ``Interval`` in place of an array. Each operation
bounds its result on many cells at once (R. E. Moore, Interval Analysis, 1966). A narrow feature
can arise only where an operation switches, as a comparison does, or where its argument sweeps
through many of its own scales, as in a sharp Gaussian. So each operation also bounds that part of
its result, however small it is beside the rest.

The bounds only guide sampling, so they are not rounded outward.
"""

from . import arrays, complex_rules  # noqa: F401  (they register their rules)
from .branches import Enclosure, enclose
from .interval import Interval, is_interval, lifted, like
from .real_rules import piecewise_monotone

__all__ = [
    "Enclosure",
    "Interval",
    "enclose",
    "is_interval",
    "lifted",
    "like",
    "piecewise_monotone",
]
