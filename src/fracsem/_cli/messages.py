"""Results, errors and warnings as plain text that any console can show."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn, TextIO

import typer

from .._errors import AccuracyWarning, FracsemError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def say(text: str, stream: TextIO | None = None) -> None:
    """Print on the standard output. A legacy console lacks letters, which is no reason to fail."""
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if not "Δ".encode(encoding, "ignore"):
        text = text.replace("(-Δ)", "(-Laplacian)")  # which --op reads too
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def tell(text: str) -> None:
    # Looked up on each call: while progress shows, Rich stands in for the stream.
    say(text, sys.stderr)


@contextmanager
def plain_failures() -> Iterator[None]:
    """Turn what a user can cause or cure into a message and an exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", AccuracyWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            yield
    except KeyboardInterrupt:
        tell("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        raise  # the reader has left, as `head` does; Typer ends quietly
    except (ValueError, TypeError) as error:
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), FAILED)
    except MemoryError:
        _fail("out of memory; ask for fewer elements, points or times", FAILED)
    except (FracsemError, OverflowError, ImportError) as error:
        _fail(str(error), FAILED)


def _fail(message: str, status: int) -> NoReturn:
    tell("Error: " + " ".join(message.splitlines()))
    raise typer.Exit(status) from None
