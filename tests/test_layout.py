"""Imports point one way, and only the command line prints."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from tests.reference import ROOT

PACKAGE = ROOT / "fairopt"
SHARED = {"deadline", "errors", "exact", "files", "lazy", "quantities", "randomness"}
CHECKERS = {"checker", "linear_checker"}
BELOW = {
    "branching": set(),
    "lp": {"branching"},
    "scheduling": {"branching", "lp"},
    "text": {"scheduling"},
    "readers": {"scheduling"},
    "problems": {"lp", "readers", "text"},
    "rotas": {"lp", "scheduling"},
    "verify": {"branching", "lp", "scheduling", *CHECKERS},
    "sweeps": {"readers", "scheduling", "verify"},
    "tables": {"scheduling", "sweeps"},
    "plots": {"lp", "problems", "scheduling", "sweeps", "text"},
}
MAY_IMPORT = {
    **dict.fromkeys(CHECKERS, frozenset()),
    **dict.fromkeys(SHARED, SHARED),
    **{part: below | SHARED for part, below in BELOW.items()},
    "cli": {*BELOW, *SHARED, *CHECKERS},
    "__main__": {"cli"},
    "__init__": set(),
}
VIEWS = {"plot": "plots", "to_frame": "tables"}
"""A result's methods that may reach up, each to one part, when they are called."""


def imports(node, package, allowed=None):
    """Each module or name that is imported at run time, in full."""
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        names = [f"{module}.{alias.name}" for alias in node.names]
    else:
        if isinstance(node, ast.FunctionDef):
            allowed = VIEWS.get(node.name)
        for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        children = node.orelse if for_types else ast.iter_child_nodes(node)
        names = [name for child in children for name in imports(child, package, allowed)]
    return [name for name in names if not name.startswith(f"fairopt.{allowed}.")]


def parts_imported(tree, package):
    paths = [name.split(".") for name in imports(tree, package)]
    return {path[1] for path in paths if path[0] == "fairopt" and path[1:]} - {"__version__"}


def modules(part):
    paths = [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in paths}


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("import fairopt.cli.app", {"cli"}),
        ("from fairopt import cli, __version__", {"cli"}),
        ("from ..cli import app", {"cli"}),
        ("def solve():\n    from fairopt.plots.gantt import plot_draw", {"plots"}),
        ("def plot():\n    import fairopt.plots.gantt, fairopt.cli.app", {"cli"}),
        ("if TYPE_CHECKING:\n    import fairopt.cli", set()),
    ],
)
def test_every_form_of_import_is_seen(source, found):
    assert parts_imported(ast.parse(source), "fairopt.lp") == found


def test_every_part_has_its_place():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} <= set(MAY_IMPORT)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_point_one_way_and_only_the_command_line_prints(part):
    for path, tree in modules(part).items():
        strays = parts_imported(tree, ".".join(path.parent.parts)) - MAY_IMPORT[part] - {part}
        assert not strays, path
        if part not in {"cli", *CHECKERS}:  # A checker also runs as a program by itself.
            calls = [ast.unparse(n.func) for n in ast.walk(tree) if isinstance(n, ast.Call)]
            assert not {"print", "sys.stdout.write", "sys.stderr.write"} & set(calls), path


@pytest.mark.parametrize("part", sorted(CHECKERS))
def test_a_checker_needs_only_the_standard_library(part):
    (tree,) = modules(part).values()
    assert {name.split(".")[0] for name in imports(tree, "fairopt")} <= sys.stdlib_module_names


def test_a_closed_form_answer_loads_no_slow_library():
    code = (
        "import sys; from fairopt.cli.app import app_with\n"
        "app_with()('certify --sizes 1,2,3 --method closed-form'.split(), standalone_mode=False)\n"
        "slow = {'pulp', 'highspy', 'networkx', 'matplotlib', 'pandas', 'dask', 'openpyxl'}\n"
        "sys.exit(str(slow & set(sys.modules)) if slow & set(sys.modules) else 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
