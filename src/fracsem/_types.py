"""Type aliases that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Real or complex floating-point values, unless a docstring says otherwise."""

Indices: TypeAlias = NDArray[np.intp]
