"""Running the command line in this process, and reading what it wrote."""

import shlex
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from fracsem._cli.app import app


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def read_csv(path):
    """The header line and the columns."""
    header, *rows = Path(path).read_text().splitlines()
    return header, np.loadtxt(rows, delimiter=",", ndmin=2).T
