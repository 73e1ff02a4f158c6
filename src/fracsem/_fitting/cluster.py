"""A Dask cluster, watched so that a fit never waits in silence for one that is gone."""

import logging
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .._errors import FracsemError

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 30  # for an answer or a new worker; Dask restarts a crashed one in a few


@contextmanager
def client_of(address: str) -> Iterator[Any]:
    """Connect to the scheduler at ``address``, and leave it without waiting for its consent."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError(
            "--scheduler needs Dask, which could not be imported; install the dask extra with "
            'pip install "fracsem[dask]"'
        ) from error
    with _without_logs():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(
                f"no Dask scheduler answers at {address!r} ({error}); give the address that "
                "`dask scheduler` prints, such as tcp://127.0.0.1:8786"
            ) from None
        try:
            yield client
        finally:
            with suppress(Exception):  # a scheduler that is gone must not hide the outcome
                client.close(timeout=CONNECT_SECONDS)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Hold back the tracebacks that the client's thread logs; ``Watch`` gives the cause."""
    names = ("distributed", "distributed.client", "tornado.application")
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


class Watch:
    """A call raises if the cluster can no longer finish its jobs.

    Dask gives the jobs of a lost worker to the others, and with none left it waits for ever. The
    first worker is awaited without a limit, since it may stand in a batch queue.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._had_workers = False
        self._empty_since: float | None = None

    def __call__(self) -> None:
        cluster = f"the cluster at {self._address}"
        if self._has_workers():
            self._had_workers, self._empty_since = True, None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            news = (
                f"has lost every worker; waiting {PATIENCE_SECONDS:g} s for a new one"
                if self._had_workers
                else "has no worker yet; waiting for one"
            )
            warnings.warn(f"{cluster} {news}", stacklevel=1)
        elif self._had_workers and time.monotonic() - self._empty_since > PATIENCE_SECONDS:
            raise FracsemError(
                f"{cluster} lost every worker, and none came back; start one with `dask worker "
                f"{self._address}` and fit again, or use --workers in place of --scheduler"
            )

    def _has_workers(self) -> bool:
        with suppress(Exception):  # what Dask raises depends on how far the closing has got
            if (client := self._client).status == "running":
                return bool(client.sync(client.scheduler.ncores, callback_timeout=PATIENCE_SECONDS))
        raise FracsemError(
            f"the Dask scheduler at {self._address} has closed or no longer answers; start it and "
            "its workers and fit again, or use --workers in place of --scheduler"
        )
