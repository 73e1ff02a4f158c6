"""Keeps slow exact values on disk between sweeps."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def cached(
    compute: Callable[[], NDArray], label: str, points: NDArray, folder: Path | None
) -> NDArray:
    """``compute()``, filed under ``label`` and ``points``, which must determine it."""
    if folder is None:
        return compute()
    key = hashlib.sha256(label.encode() + points.tobytes()).hexdigest()
    path = folder / f"{key[:32]}.npy"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        np.save(path, compute())
    return np.load(path)
