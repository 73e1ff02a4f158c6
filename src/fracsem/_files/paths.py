"""This module says what a path that a user typed stands for."""

import os
import re
from pathlib import Path

_MOST_LINKS = 40  # as many as Linux follows
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")


def expanded(path: str | os.PathLike[str]) -> Path:
    """Put the home folder for ``~`` or ``~user``. As in a shell, ``~load.csv`` stays a name."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises for such a name)


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Tell whether ``path`` is a pipe, a device or an open descriptor, which is never replaced."""
    name = expanded(path)
    return name.is_fifo() or name.is_char_device() or _descriptor_link(name) is not None


def own_descriptor(path: str | os.PathLike[str]) -> int | None:
    """Return the descriptor of this process that ``path`` names, as 2 for ``/dev/stderr``."""
    link = _descriptor_link(expanded(path))
    if link and link["process"] in (None, Path(os.path.realpath("/proc/self")).name):
        return int(link["number"])
    return None


def _descriptor_link(path: Path) -> re.Match[str] | None:
    """Follow links one at a time, since the last leads on to the file behind the descriptor."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if (link := _DESCRIPTOR.fullmatch(str(path))) or not path.is_symlink():
            return link
        path = path.parent / path.readlink()
    return None
