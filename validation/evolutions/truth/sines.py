"""The resolvent of the second derivative, by a sine series."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dst

from ..data import Frame, Shape
from ..equation import Space


class Sines:
    """Solves ``z u - u'' = load``, for a load whose odd extension is smooth."""

    def __init__(self, frame: Frame, space: Space, z: NDArray, x: NDArray, fine: bool) -> None:
        self.count = 1024 if fine else 900
        n = np.arange(1, self.count)
        self.nodes = frame.base + frame.sign * frame.length * n / self.count
        self.modes = np.sin(np.pi * np.outer(frame.y(x), n))
        self.reciprocals = 1 / (z + (np.pi * n[:, None]) ** 2)

    def __call__(self, load: Shape) -> NDArray:
        coefficients = dst(load.function(self.nodes), type=1) / self.count
        return self.modes * coefficients @ self.reciprocals
