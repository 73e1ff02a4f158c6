"""``fracsem history``: build a store of history blocks, or describe one."""

from pathlib import Path
from typing import Annotated

import typer

from .._discrete.history_store import HistoryStore
from .._files.paths import expanded
from . import values
from .help import PlainCommand, PlainGroup
from .messages import say
from .progress import show_progress

app = typer.Typer(
    cls=PlainGroup,
    no_args_is_help=True,
    help="Compute history blocks ahead and keep them in a file.",
)

_File = Annotated[Path, typer.Argument(metavar="FILE", help="The store's file.")]


@app.command(cls=PlainCommand)
def build(
    path: _File,
    alpha: Annotated[str, typer.Option(metavar="ORDER", help="The order, with 1 < alpha <= 2.")],
    elements: Annotated[str, typer.Option(metavar="N", help="The most uniform elements to serve.")],
    degree: Annotated[str, typer.Option(metavar="N", help="The highest degree to serve.")],
) -> None:
    """Write a store that serves every uniform mesh up to this count and degree."""
    order = values.real(alpha, "--alpha")
    sizes = values.whole(elements, "--elements"), values.whole(degree, "--degree")
    with show_progress():
        store = HistoryStore.build(path, order, *sizes)
    _describe(store)


@app.command(cls=PlainCommand)
def info(path: _File) -> None:
    """Check a store and show what it serves."""
    _describe(HistoryStore(path))


def _describe(store: HistoryStore) -> None:
    say(
        f"file      {store.path} ({expanded(store.path).stat().st_size:,} bytes)\n"
        f"alpha     {store.alpha}\n"
        f"elements  up to {store.elements:,}, uniform, on any domain\n"
        f"degree    up to {store.degree}"
    )
