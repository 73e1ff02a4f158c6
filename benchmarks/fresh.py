"""The first and the later calls of a fresh process, with BLAS threads limited and as they come."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from .calls import TYPICAL, five_values, one_sided
from .problems import ALPHA
from .report import Report, Table, digits, duration
from .threads import ONE_THREAD
from .timing import once, race, unseen

_PROCESSES, _TURN = 5, 0.2  # seconds of later calls in each
_CALLS = TYPICAL | {
    "5 eigenvalues of `(-Δ)^0.75`": five_values,
    "`D^1.5 u - 1e8 u = 1`, on layers": partial(one_sided, 1e8, 1),
}
_HEADER = (
    *("Call", "First call, one thread", "First call, default threads"),
    *("Later calls, one thread", "Later calls, default threads", "Later calls, default over one"),
)


def run(quick: bool) -> Report:
    default = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    processes, rows = 1 if quick else _PROCESSES, []
    for name in list(_CALLS)[: 1 if quick else None]:
        times = [
            [_in_a_process(name, environment) for environment in (default | ONE_THREAD, default)]
            for _ in range(processes)
        ]
        first, later = np.median(times, axis=0).T.tolist()
        rows.append([name, *map(duration, first + later), digits(later[1] / later[0], 2)])
    return Report(
        "First calls and threads",
        [
            "Whole calls in a fresh process, after its imports: `solve` at `tol=1e-10`, and `eigs` "
            "at its default. One thread means `OPENBLAS_NUM_THREADS=1` and its like, and default "
            f"threads that none of them is set. Each time is a median of {processes} processes.",
            Table(_HEADER, rows),
        ],
    )


def _in_a_process(name: str, environment: Mapping[str, str]) -> list[float]:
    command = [sys.executable, "-m", __name__, str(list(_CALLS).index(name))]
    output = subprocess.check_output(
        command, cwd=Path(__file__).parents[1], env=environment, text=True
    )
    return [float(word) for word in output.split()]


def _main(index: str) -> None:
    call = unseen(list(_CALLS.values())[int(index)], ALPHA)
    print(once(call).seconds, race({None: call}, 1, _TURN)[None].seconds)


if __name__ == "__main__":
    _main(*sys.argv[1:])
