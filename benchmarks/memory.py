"""The peak memory of one large solve, in a process of its own."""

from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .large import ALPHA, Case


@dataclass(frozen=True)
class Memory:
    """Resident bytes: the peak, and its growth over the peak after the imports."""

    peak: int
    growth: int


def measure(case: Case) -> Memory:
    command = [sys.executable, "-m", __name__, case.kind, str(case.size)]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    return Memory(*map(int, output.split()))


def _resident_peak() -> int:
    # On Linux, ru_maxrss starts from the parent's size, and VmHWM does not.
    status = Path("/proc/self/status")
    for line in status.read_text().splitlines() if status.exists() else ():
        if line.startswith("VmHWM:"):
            return 1024 * int(line.split()[1])

    import resource  # Unix only, which should not stop the other benchmarks

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _main(kind: str, size: str) -> None:
    imports = _resident_peak()
    Case(kind, int(size)).solver()(ALPHA)
    peak = _resident_peak()
    print(peak, peak - imports)


if __name__ == "__main__":
    _main(*sys.argv[1:])
