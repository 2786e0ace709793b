"""Mutation testing of the rule checker: `python -m tests.rule_checker.mutate [WORD …]`."""

import sys
import tempfile
from pathlib import Path

import pytest

from tests.checker import mutate

if __name__ == "__main__":
    mutate.HERE, mutate.MODULES = Path(__file__).parent, ["fairopt.rule_checker"]
    with tempfile.TemporaryDirectory() as folder:
        options = [str(mutate.HERE), "--tb=no", "--capture=sys", f"--basetemp={folder}/runs"]
        quick = ["-k", "not nothing_installed and not any_value"]
        sys.exit(pytest.main(options + quick, plugins=[mutate.Mutation(sys.argv[1:])]))
