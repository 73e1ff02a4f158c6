"""What the times were measured on."""

from __future__ import annotations

import os
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import scipy

from .threads import ONE_THREAD


def description() -> str:
    blas = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]
    packages = ", ".join(_versioned(name) for name in ("fracsem", "NumPy", "SciPy", "pycaputo"))
    threads = "one thread" if ONE_THREAD.items() <= os.environ.items() else "threads not limited"
    return (
        f"Measured on {_processor()} ({os.cpu_count()} logical cores, {platform.system()}) with "
        f"Python {platform.python_version()}, {packages} and {blas['name']} {blas['version']}; "
        f"{threads}."
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _versioned(package: str) -> str:
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return f"no {package}"
