import re
import runpy
import shutil
import sys
from fractions import Fraction

import pytest

from tests.reference import ROOT

MODELS = ROOT / "models"
# What release 0.2.0 found for each built-in example, by other methods.
COSTS = {"assignment": "1991/80", "matching": "1457/75", "routing": "64/3", "weighted": "1351/40"}


@pytest.fixture
def script(monkeypatch, capsys):
    """Run a script in this process, for its exit status, output and errors."""

    def run(model, *arguments):
        monkeypatch.setattr(sys, "argv", [model, *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            runpy.run_path(str(MODELS / f"{model}.py"), run_name="__main__")
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("model", COSTS)
def test_a_script_solves_its_example_within_80_columns(model, script):
    status, report, _ = script(model, "--eps", "10%", "--time-limit", "60")
    assert (status, COSTS[model] in report) == (0, True)
    assert max(map(len, report.splitlines())) <= 80


@pytest.mark.parametrize("arguments", [["--eps", "lots"], ["--time-limit", "-1"], ["absent.txt"]])
@pytest.mark.parametrize("model", COSTS)
def test_a_bad_argument_is_named(model, arguments, script):
    status, report, error = script(model, *arguments)
    assert (status, report) == (2, "")
    assert arguments[-1] in error.splitlines()[-1]


def test_a_script_reads_a_file(script):
    assert "911/20" in script("assignment", MODELS / "bad-task.csv")[1]


def test_each_size_keeps_its_own_weight_when_a_row_is_left_out(script, tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("name,cost,value\na,1,2\nb,4,3\nc,6,1\ntotal,11,6\n")
    assert "1351/40" in script("weighted", path, "--size", "cost", "--weight", "value")[1]


@pytest.mark.parametrize(
    "name", ["shifts.csv", "roommates.txt", "pool.wmd", "town_net.tntp", "commute.txt"]
)
def test_fairness_binds_on_each_example_under_the_command_in_its_comment(name, run, tmp_path):
    shutil.copytree(MODELS, tmp_path / "models")
    command = re.search("fairopt (solve .*)", (MODELS / name).read_text())[1]
    report = run(command).stdout
    totals = [
        Fraction(re.search(rf"^{label} .* (\S+)$", report, re.MULTILINE)[1])
        for label in ("Unconstrained", "Fair lottery", "Random")
    ]
    assert min(totals) < totals[1] < max(totals)
