"""Errors and warnings as plain text on standard error. Every subcommand runs under them."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from .._errors import AccuracyWarning, FracsemError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def tell(text: str) -> None:
    # Looked up on each call: while progress shows, Rich stands in for the stream.
    print(text, file=sys.stderr)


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
