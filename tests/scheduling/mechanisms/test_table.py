import json
import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.scheduling.mechanisms import table
from tests import brute
from tests.reference import ROOT
from tests.strategies import allowances, baselines, batches, weighted_batches


@pytest.mark.parametrize("name", table.built_in())
@settings(max_examples=25)
@given(batches(12), allowances, st.integers(1, 3), baselines)
def test_every_name_is_judged_with_a_certificate_that_checks(
    tmp_path, name, sizes, eps, machines, baseline
):
    method = "bounds" if len(sizes) > 4 else "auto"
    result = fairopt.certify(
        sizes, eps, mechanism=name, machines=machines, baseline=baseline, method=method
    )
    result.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert (claim.verdict, claim.mechanism.cost) == (result.verdict, result.mechanism.cost)


@given(weighted_batches(5), allowances)
def test_smith_is_the_cheapest_order_and_random_the_baseline(tmp_path, batch, eps):
    sizes, weights = batch
    smith, random = (
        fairopt.certify(sizes, eps, mechanism=name, weights=weights, method="closed-form")
        for name in ("smith", "random")
    )
    times = brute.finishes(sizes, [brute.ratio_order(sizes, weights)])
    costs = (brute.cost(brute.finishes(sizes, s), weights) for s in brute.schedules(len(sizes), 1))
    assert smith.mechanism.cost == smith.unconstrained_cost == min(costs)
    fairness = brute.own_fairness(times, brute.baselines(sizes))
    assert smith.mechanism.eps == random.unconstrained_eps == fairness
    assert smith.verdict == ("unfair" if fairness > eps else "optimal")
    assert random.mechanism.completion_times == tuple(brute.baselines(sizes))
    smith.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").verdict == smith.verdict


def test_one_file_and_one_line_make_a_mechanism_that_is_judged_drawn_and_swept(tmp_path):
    folder = shutil.copytree(ROOT / "fairopt", tmp_path / "fairopt") / "scheduling" / "mechanisms"
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    (folder / "lpt.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    listed = (folder / "table.py").read_text(encoding="utf-8")
    listed = listed.replace('"smith": ', '"lpt": LongestFirst(), "smith": ')
    (folder / "table.py").write_text(f"from .lpt import LongestFirst\n{listed}", encoding="utf-8")
    (tmp_path / "jobs.txt").write_text("1\n2\n3\n")

    def run(command, flags):
        line = [sys.executable, "-m", "fairopt", command, "jobs.txt", "--mechanism", "lpt"]
        return subprocess.check_output([*line, *flags.split()], cwd=tmp_path, encoding="utf-8")

    assert run("certify", "--certificate proof.json").startswith("Longest first is unfair")
    assert fairopt.check(tmp_path / "proof.json").mechanism.cost == 3 + 5 + 6
    assert run("schedule", "--names --seed 0").split() == ["2", "1", "0"]
    run("sweep", "--eps 0.1 --workers 1 --out out.jsonl")
    assert json.loads((tmp_path / "out.jsonl").read_text())["verdict"] == "unfair"
