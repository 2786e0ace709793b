from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.mechanisms import table
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from tests import brute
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


class LongestFirst(Mechanism):
    label = Label("lpt", "longest first")

    def lottery(self, instance, eps):
        return Mixture(instance, [(Fraction(1), [range(len(instance))[::-1]])])


def test_a_mechanism_in_the_table_is_judged_checked_drawn_and_swept(run, monkeypatch, tmp_path):
    built_in = table.built_in
    monkeypatch.setattr(table, "built_in", lambda *effort: built_in(*effort) | {"lpt": LongestFirst()})
    report = run("certify --sizes 1,2,3 --mechanism lpt --certificate proof.json").stdout
    assert report.startswith("Longest first is unfair at ε = 0.1: job 0")
    assert fairopt.check("proof.json").mechanism.cost == 3 + 5 + 6
    assert run("schedule --sizes 1,2,3 --mechanism lpt --names").stdout == "2\n1\n0\n"
    (tmp_path / "jobs.txt").write_text("1\n2\n3\n")
    run("sweep jobs.txt --eps 0.1 --mechanism lpt --workers 1 --out out.jsonl")
    assert '"verdict": "unfair"' in (tmp_path / "out.jsonl").read_text()
