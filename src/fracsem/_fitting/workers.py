"""Independent jobs in this process, in local ones, or on a Dask cluster."""

import multiprocessing
import os
import queue
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import TypeVar

from .._errors import AccuracyWarning, FracsemError
from .._progress import quietly, report
from .._version import __version__
from .cluster import Watch, client_of

Result = TypeVar("Result")

_WATCH_SECONDS = 1  # without a result, before the workers are looked after


@dataclass(frozen=True)
class Workers:
    executor: futures.Executor | None = None
    remedy: str = ""
    """For a failure of the workers themselves."""
    watch: Callable[[], None] = lambda: None
    """Raises if the workers are gone. A pool of processes needs none, as it fails its jobs."""

    def run(self, task: str, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results, in the order of the jobs."""
        report(task, 0, len(jobs))
        if self.executor is None:
            results = []
            for job in jobs:
                with quietly():
                    results.append(job())
                report(task, len(results), len(jobs))
            return results
        try:
            pending = [self.executor.submit(_on_a_worker, job, __version__) for job in jobs]
            for done, future in enumerate(self._as_completed(pending), 1):
                future.result()
                report(task, done, len(jobs))
        except FracsemError:
            raise
        except Exception as error:
            self.watch()  # it may know the cause
            reason = f"{type(error).__name__}: {error!s:.200}"
            raise FracsemError(f"the workers failed ({reason}); {self.remedy}") from error
        return [future.result() for future in pending]

    def _as_completed(
        self, pending: list[futures.Future[Result]]
    ) -> Iterator[futures.Future[Result]]:
        finished: queue.SimpleQueue[futures.Future[Result]] = queue.SimpleQueue()
        for future in pending:
            future.add_done_callback(finished.put)
        left = len(pending)
        while left:
            try:
                future = finished.get(timeout=_WATCH_SECONDS)
            except queue.Empty:
                self.watch()
            else:
                left -= 1
                yield future


def _on_a_worker(job: Callable[[], Result], version: str) -> Result:
    if version != __version__:
        raise FracsemError(
            f"a worker has fracsem {__version__}, but this is {version}; install one version on all"
        )
    with quietly():
        return job()


def workers_for(processes: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        return _cluster(scheduler)
    return _processes(processes) if processes > 1 else nullcontext(Workers())


@contextmanager
def _processes(count: int) -> Iterator[Workers]:
    """Spawned, since a fork is unsafe beside the progress bar's thread."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with futures.ProcessPoolExecutor(count, context, _serve_parent) as pool:
        try:
            yield Workers(pool, "if memory ran out, ask for fewer --workers")
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it.

    The worker watches, since a parent that is killed cannot tell anyone.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", AccuracyWarning)  # they concern trial points
    parent = multiprocessing.parent_process()
    assert parent is not None

    def end_with_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    with client_of(address) as client:
        watch = Watch(client, address)
        watch()
        remedy = f"the scheduler and every worker need fracsem {__version__}, and must stay up"
        yield Workers(client.get_executor(pure=False), remedy, watch)
