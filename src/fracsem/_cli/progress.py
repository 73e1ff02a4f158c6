"""A progress bar for long work, fed by the library's log."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from .._progress import logger
from .messages import tell

DELAY = 1.0  # seconds of work before anything shows


@contextmanager
def show_progress(verbose: bool = False) -> Iterator[None]:
    """Show on a terminal what ``_progress.report`` is told; ``verbose`` prints each round too.

    Print results after the block, when the bar has gone.
    """
    listener, level = _Listener(verbose), logger.level
    timer = threading.Timer(DELAY, listener.bar.start)
    logger.addHandler(listener)
    logger.setLevel(logging.DEBUG if listener.bar.console.is_interactive else logging.INFO)
    try:
        if listener.bar.console.is_interactive:
            timer.start()
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        if listener.bar.live.is_started:
            listener.bar.stop()
        logger.removeHandler(listener)
        logger.setLevel(level)


class _Listener(logging.Handler):
    def __init__(self, verbose: bool) -> None:
        super().__init__()
        self._verbose = verbose
        self.bar = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=20),
            TimeElapsedColumn(),
            TextColumn("{task.fields[news]}", style="dim", markup=False),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
        )
        self._task = self.bar.add_task("working", total=1, news="")

    def emit(self, record: logging.LogRecord) -> None:
        if progress := getattr(record, "progress", None):
            task, done, total = progress
            # A full bar would stop the clock, though more stages may follow.
            share = min(done / total, 0.999) if total else 0
            self.bar.update(self._task, description=task, completed=share)
        elif record.levelno >= logging.INFO:
            self.bar.update(self._task, news=record.getMessage())
            if self._verbose:
                tell(record.getMessage())
