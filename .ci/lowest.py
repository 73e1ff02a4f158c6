"""Prints the lowest declared version of each package that the tests need, as pip's pins."""

import re
import sys
import tomllib
from pathlib import Path

LOWER_BOUND = re.compile(r"([\w.-]+)(?:\[[^]]*\])?\s*>=\s*([\d.]+)[^;]*(;.*)?")


def pin(requirement: str) -> str:
    match = LOWER_BOUND.fullmatch(requirement)
    if not match:
        sys.exit(f"pyproject.toml: write {requirement!r} as name>=version, so that CI can test it")
    return match.expand(r"\1==\2\3")


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    project = project["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
        print(pin(requirement))
