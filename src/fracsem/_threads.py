"""One BLAS thread while fracsem computes.

Its products are small, so waking other threads costs more than they save, and many times more
when the cores are busy.
"""

import os
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import scipy.linalg  # noqa: F401  (only libraries that are loaded can be found)
from threadpoolctl import LibController, ThreadpoolController

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _SharedLimit:
    """The pools serve the whole process, so the first call in limits and the last out restores."""

    def __init__(self) -> None:
        # This is the build in NumPy's and SciPy's wheels. Others may keep a setting per thread,
        # which the last call out could not restore.
        found = ThreadpoolController().select(internal_api="openblas")
        self._pools = found.select(threading_layer="pthreads").lib_controllers
        self._lock, self._calls = threading.RLock(), 0
        self._lowered: list[tuple[LibController, int]] = []
        if hasattr(os, "register_at_fork"):  # a child must not inherit the lock while it is held
            hold, release = self._lock.acquire, self._lock.release
            os.register_at_fork(before=hold, after_in_parent=release, after_in_child=release)

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._lowered = [(pool, n) for pool in self._pools if (n := pool.num_threads) != 1]
                for pool, _ in self._lowered:
                    _set_threads(pool, 1)
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                for pool, count in self._lowered:
                    _set_threads(pool, count)


def _set_threads(pool: LibController, count: int) -> None:
    pool.set_num_threads(count)
    # Newer threadpoolctl ignores every other Python thread until the one that set a count lets go.
    if let_go := getattr(pool, "clear_controlling_thread", None):
        let_go()


_LIMIT = _SharedLimit()


def on_one_blas_thread(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Adds one frame, which a warning's ``stacklevel`` has to count."""

    @wraps(function)
    def limited(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        with _LIMIT:
            return function(*args, **kwargs)

    return limited
