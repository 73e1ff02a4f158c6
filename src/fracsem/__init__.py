"""Fractional differential equations on an interval, by spectral elements, to a tolerance."""

from ._edges.results import load
from ._edges.store import HistoryStore
from ._errors import AccuracyWarning, FracsemError, SingularProblemError, ToleranceError
from ._model.mesh import Mesh
from ._model.operators import Caputo, Derivative, FractionalLaplacian, Operator, RiemannLiouville
from ._model.samples import Samples
from ._model.scheme import Fading, Scheme
from ._solvers.assemble import assemble
from ._solvers.eigs import eigs
from ._solvers.evolution import Evolution
from ._solvers.evolve import evolve
from ._solvers.solution import Solution
from ._solvers.solve import Factorization, solve
from ._version import __version__ as __version__

__all__ = [
    "AccuracyWarning",
    "Caputo",
    "Derivative",
    "Evolution",
    "Factorization",
    "Fading",
    "FracsemError",
    "FractionalLaplacian",
    "HistoryStore",
    "Mesh",
    "Operator",
    "RiemannLiouville",
    "Samples",
    "Scheme",
    "SingularProblemError",
    "Solution",
    "ToleranceError",
    "assemble",
    "eigs",
    "evolve",
    "load",
    "solve",
]
