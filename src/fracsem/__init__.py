"""Fractional differential equations on an interval, by spectral elements, to a tolerance."""

from ._model.operators import Caputo, Derivative, FractionalLaplacian, Operator, RiemannLiouville

__all__ = ["Caputo", "Derivative", "FractionalLaplacian", "Operator", "RiemannLiouville"]
