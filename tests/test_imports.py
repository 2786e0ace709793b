"""What loads, and what prints. import-linter holds the layers."""

import ast
import subprocess
import sys

import pytest

from tests.reference import ROOT

PACKAGE = ROOT / "fairopt"
CHECKERS = sorted(PACKAGE.glob("*checker.py"))


def nodes(path):
    return ast.walk(ast.parse(path.read_bytes()))


def test_only_the_command_line_and_the_checkers_print():
    printing = {
        path.relative_to(PACKAGE).parts[0]
        for path in PACKAGE.rglob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("print", "sys.stdout.write", "sys.stderr.write")
    }
    assert printing == {"cli", *(path.name for path in CHECKERS)}


@pytest.mark.parametrize("path", CHECKERS, ids=lambda path: path.name)
def test_a_checker_needs_only_the_standard_library(path):
    names = [node.module or "." for node in nodes(path) if isinstance(node, ast.ImportFrom)]
    names += [
        each.name for node in nodes(path) if isinstance(node, ast.Import) for each in node.names
    ]
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_closed_form_answer_loads_no_slow_library():
    code = (
        "import sys; from fairopt.cli.app import app_with\n"
        "app_with()('certify --sizes 1,2,3 --method closed-form'.split(), standalone_mode=False)\n"
        "slow = {'pulp', 'highspy', 'networkx', 'matplotlib', 'pandas', 'dask'}\n"
        "slow.add('python_calamine')\n"
        "sys.exit(str(slow & set(sys.modules)) if slow & set(sys.modules) else 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
