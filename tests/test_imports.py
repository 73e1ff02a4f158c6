"""What importing costs, which way imports point, and which names are public."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import fracsem

ROOT = Path(fracsem.__file__).parent
SHARED = {"_types", "_errors", "_progress", "_version"}
MAY_IMPORT = {
    "_reference": set(),
    "_model": {"_reference"},
    "_linalg": {"_reference"},  # it knows nothing of operators or meshes
    "_discrete": {"_reference", "_model", "_linalg"},
    "_solvers": {"_reference", "_model", "_linalg", "_discrete"},
}
PROMISED = """
    RiemannLiouville Caputo FractionalLaplacian Derivative solve Mesh Scheme Fading HistoryStore
    assemble Samples Solution load eigs evolve FracsemError ToleranceError SingularProblemError
"""
BESIDE_THEM = "AccuracyWarning Evolution Factorization Operator"


def imports(path):
    """Each imported name in full, and whether a method imports it."""
    tree, package = ast.parse(path.read_text("utf-8")), path.parent.relative_to(ROOT.parent).parts
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    methods = [
        node for owner in classes for node in owner.body if isinstance(node, ast.FunctionDef)
    ]
    in_methods = {node for method in methods for node in ast.walk(method)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            origin = ""
            if isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), ".".join(package))
            for alias in node.names:
                yield f"{origin}.{alias.name}".lstrip(".").split("."), node in in_methods


def test_importing_and_solving_load_no_plotting_or_command_line_library():
    code = "import sys, fracsem as fs; fs.solve(fs.Caputo(1.5), 1); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = {name.split(".")[0] for name in run.stdout.split()}
    assert "fracsem" in loaded
    assert not loaded & {"matplotlib", "typer", "click", "rich", "mpmath", "hypothesis"}


def test_every_module_has_a_layer():
    found = {path.relative_to(ROOT).parts[0].removesuffix(".py") for path in ROOT.rglob("*.py")}
    assert found == {*MAY_IMPORT, *SHARED, "_edges", "__init__", "__main__"}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_up_the_layers(layer):
    libraries, strays = {"numpy", "scipy", *sys.stdlib_module_names}, []
    for path in (ROOT / layer).rglob("*.py"):
        for name, in_method in imports(path):
            allowed = {layer, *SHARED, *MAY_IMPORT[layer], *(["_edges"] if in_method else [])}
            if not (name[1] in allowed if name[0] == "fracsem" else name[0] in libraries):
                strays.append(f"{path.name} imports {'.'.join(name)}")
    assert strays == []


def test_the_public_names():
    public = {name for name in vars(fracsem) if not name.startswith("_")}
    assert public == set(fracsem.__all__) == {*PROMISED.split(), *BESIDE_THEM.split()}
    assert [name for name in public if not getattr(fracsem, name).__doc__] == []


def test_failed_solves_share_one_exception():
    for error in (fracsem.ToleranceError, fracsem.SingularProblemError):
        assert issubclass(error, fracsem.FracsemError)
        assert not issubclass(error, ValueError)
