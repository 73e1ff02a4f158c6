"""The kinds of array that every folder shares, as types that mypy tells apart."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    # These scalars exist for mypy alone. As an array's dtype they outlast slicing and joining,
    # which a NewType around the array would not.

    class Position(np.number[Any, Any]):
        @property
        def real(self) -> np.float64: ...
        @property
        def imag(self) -> np.float64: ...

    class Coefficient(np.complexfloating[Any, Any]): ...

else:
    Position, Coefficient = np.complex128, np.inexact

Reals: TypeAlias = NDArray[np.float64]
"""Floats: places as the user gives them, widths, times, sizes and errors."""

Values: TypeAlias = NDArray[np.inexact]
"""Real or complex as the problem is: a function's values, matrices, states and loads."""

Positions: TypeAlias = NDArray[Position]
"""Places to twice a float's precision; ``_model.positions`` makes, shifts and subtracts them."""

Coefficients: TypeAlias = NDArray[Coefficient]
"""Legendre series, real or complex, ``(pieces, degree + 1)``."""

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
