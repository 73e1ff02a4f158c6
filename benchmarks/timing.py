"""Fair times: contenders take turns, so that a change in the machine's load meets them all."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import count
from statistics import median
from typing import Any, TypeVar

import numpy as np
from scipy.linalg import lu_factor

Key = TypeVar("Key")

_serial = count(1)


@dataclass(frozen=True)
class Timed:
    """The median time of a contender's calls, and what the last one returned."""

    seconds: float
    result: Any


def race(
    contenders: Mapping[Key, Callable[[], Any]], rounds: int, turn: float = 0
) -> dict[Key, Timed]:
    """In each round every contender is called once, and again until ``turn`` seconds are up."""
    samples: dict[Key, list[float]] = {key: [] for key in contenders}
    results: dict[Key, Any] = {}
    for _ in range(rounds):
        for key, call in contenders.items():
            deadline = time.perf_counter() + turn
            while True:
                results[key] = None  # freeing the last result is not part of the next call
                start = time.perf_counter()
                results[key] = call()
                end = time.perf_counter()
                samples[key].append(end - start)
                if end >= deadline:
                    break
    return {key: Timed(median(samples[key]), results[key]) for key in contenders}


def once(call: Callable[[], Any]) -> Timed:
    return race({None: call}, 1)[None]


def unseen(function: Callable[[float], Any], order: float) -> Callable[[], tuple[float, Any]]:
    """Calls ``function`` at a slightly different order each time, so that no cache holds it.

    The call returns that order with the result.
    """

    def call() -> tuple[float, Any]:
        fresh = order + 1e-9 * next(_serial)
        return fresh, function(fresh)

    return call


def lu(size: int) -> Callable[[], Any]:
    """The yardstick: ``scipy.linalg.lu_factor`` of a random matrix that is made beforehand."""
    return partial(lu_factor, np.random.default_rng(0).standard_normal((size, size)))
