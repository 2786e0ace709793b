import ast

import pytest

from tests.reference import ROOT

MODULES = sorted((ROOT / "fairopt").glob("*/**/*.py"))
BELOW = {
    "lottery": set(),
    "scheduling": {"lottery"},
    "formats": {"scheduling"},
    "verify": {"scheduling", "lottery"},
    "cli": {"verify", "formats", "scheduling", "lottery"},
}


@pytest.mark.parametrize("layer", BELOW)
def test_imports_point_one_way_and_only_the_command_line_prints(layer):
    paths = [path for path in MODULES if path.is_relative_to(ROOT / "fairopt" / layer)]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    layers = {name.split(".")[1] for name in imported if name.startswith("fairopt.")} & set(BELOW)
    assert layers <= BELOW[layer] | {layer}
    prints = any(isinstance(node, ast.Name) and node.id == "print" for node in nodes)
    assert prints == (layer == "cli")
