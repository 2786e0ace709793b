import os
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import accumulate, permutations
from pathlib import Path
from random import Random

import pytest

import fairopt
from benchmarks import paper
from benchmarks.claims import figure, logs, machines, priorities, ratios
from benchmarks.claims.effort import QUICK
from benchmarks.claims.findings import Finding, for_all
from benchmarks.claims.instances import model, price, rule
from benchmarks.claims.search import search

ROOT = Path(__file__).parents[2]
MODELS = ROOT / "models"
TENTH = Fraction(1, 10)


@pytest.fixture(scope="module")
def findings():
    results = paper.results(QUICK, 0, None, None)
    return {result.label: result for result in results if isinstance(result, Finding)}


def jobs(name):
    return fairopt.read_jobs(MODELS / name)


def test_the_proved_claims_meet_no_counterexample_and_the_others_their_smallest(findings):
    refuted = {
        "Lemma 1, strict": "sizes 0, 0, 1 with priorities 2, 3, 1",
        "Lemma 2, strict": "sizes 1, 2 with priorities 1, 1",
        "Lemma 3, as worded": "sizes 1, 2 with priorities 1, 2",
        "Corollary": "sizes 1, 1 have 1",
        "Corollary, distinct sizes": "sizes 2, 3, 4, 100: A^2",
        "Best fair solution": "sizes 1, 2 at ε = 1/10",
        "Best fair solution, own fairness": "sizes 1, 2, 3 at ε = 1/8",
        "Baseline": "sizes 1, 2 on 2 machines",
        "Theorem 5, cheaper baseline": "sizes 1, 2, 3 on 2 machines",
        "Figure 1, all lotteries": "8 of 10",
        "Conjecture, costs": "costs ((0, 1), (0, 100)) at ε = 1/10: 911/20 against 1",
    }
    numbered = [f"Lemma {i}" for i in (1, 2, 3)] + [f"Theorem {i}" for i in range(1, 7)]
    expected = dict.fromkeys([*findings, *numbered], "no counterexample")
    expected |= dict.fromkeys(refuted, "refuted")
    expected |= dict.fromkeys(["Theorem 3", "Conjecture, price"], "witnessed")
    assert {label: finding.verdict for label, finding in findings.items()} == expected
    for label, smallest in refuted.items():
        assert findings[label].evidence.startswith(smallest)


def test_a_claim_tried_on_nothing_is_unsettled():
    assert for_all("", "", [], str).verdict == "unsettled"


@pytest.mark.parametrize(
    ("score", "bound"),
    [(ratios.rule_ratio, "2.99"), (ratios.optimum_ratio, "2.5"), (ratios.gap, "2.9")],
)
def test_the_search_refutes_a_bound_a_little_below_the_price(score, bound):
    searches = {TENTH: search(partial(score, TENTH), TENTH, QUICK.stages, Random(0))}
    assert ratios.bounded("", "", searches, lambda _: Fraction(bound)).verdict == "refuted"


def test_local_search_climbs_to_a_batch_that_no_family_holds_and_a_seed_repeats_it():
    def score(sizes):
        return Fraction(-abs(sum(sizes) - 123_457))

    first, again = (search(score, TENTH, [(10, 3000)], Random(1)) for _ in range(2))
    assert abs(sum(first.sizes) - 123_457) <= 5
    assert first == again


@pytest.mark.parametrize(
    ("least", "most", "verdict"),
    [(1, 3, "no counterexample"), (3, 4, "unsettled"), (4, 5, "refuted")],
)
def test_only_the_lower_end_of_an_interval_refutes(least, most, verdict):
    trial = machines.Trial("", 2, TENTH, 0, 0, least, most)
    assert machines.ratio_within("", "", [trial], lambda _: 3).verdict == verdict


@pytest.mark.parametrize(("eps", "k"), [("0.16", 0), ("1/6", 1), ("0.49", 1), ("1/2", 2), ("1", 2)])
def test_the_papers_rule_takes_the_longest_head_within_its_share(eps, k):
    assert rule([1, 2, 3], Fraction(eps)) == k


def test_the_hard_family_has_its_share_and_drives_every_lottery_towards_the_price():
    sizes = ratios.hard(TENTH, 90_000, 300)
    assert Fraction(sum(sizes[:90_000]), sum(sizes)) == Fraction(2, 11)
    assert Fraction("2.95") < ratios.optimum_ratio(TENTH, sizes) < price(TENTH) == Fraction("3.025")


def test_priority_mechanisms_are_counted_by_the_ordered_bell_numbers():
    assert [len(priorities.all_priorities(n)) for n in range(1, 6)] == [1, 3, 13, 75, 541]


def test_the_clouds_shortcut_agrees_with_certify():
    sizes = [1, 1, 1, 2, 2, 7]
    counts = Counter(sizes)
    for priority in priorities.all_priorities(3):
        groups = dict(zip(counts, priority, strict=True))
        by_job = [groups[size] for size in sizes]
        mechanism = fairopt.certify(sizes, priority=by_job, method="closed-form").mechanism
        assert figure.dot(counts, priority) == (mechanism.eps, mechanism.cost)


def test_the_figures_file_holds_the_papers_instance():
    assert Counter(model("figure-1.txt")) == {2**level: 2 ** (9 - level) for level in range(10)}


@pytest.mark.parametrize(
    ("name", "options", "costs"),
    [
        ("two-jobs.txt", {"eps": TENTH}, ("9/2", "17/4")),
        ("not-optimal.txt", {"k": 1}, ("21/2", "335/32")),
    ],
)
def test_a_lottery_beats_the_pareto_mechanism(name, options, costs, tmp_path):
    result = fairopt.certify(jobs(name), **options)
    assert result.verdict == "suboptimal"
    assert (result.mechanism.cost, result.optimum.cost) == tuple(map(Fraction, costs))
    result.write_certificate(tmp_path / "proof.json")
    fairopt.check(tmp_path / "proof.json")


@pytest.mark.parametrize(
    ("name", "dominated"), [("equal-jobs.txt", [1]), ("dominated.txt", [2]), ("two-jobs.txt", [])]
)
def test_a_pareto_mechanism_can_be_dominated(name, dominated):
    points = fairopt.frontier(jobs(name)).mechanisms
    assert [point.k for point in points if point.dominated] == dominated


def test_jobs_of_size_zero_in_different_groups_can_tie_for_worst():
    mechanism = fairopt.certify(jobs("tied-worst.csv"), priority="priority").mechanism
    assert mechanism.completion_times == (1, 1, 1)
    assert mechanism.eps == 1


@pytest.mark.parametrize(
    ("name", "costs"), [("two-jobs.txt", ("15/4", "3")), ("balanced-baseline.txt", ("35/2", "15"))]
)
def test_dealing_round_is_cheaper_than_the_papers_baseline(name, costs):
    found = [
        fairopt.certify(jobs(name), machines=2, baseline=baseline).baseline_cost
        for baseline in ("independent", "balanced")
    ]
    assert found == list(map(Fraction, costs))


def test_the_block_mechanism_is_unfair_against_dealing_round():
    result = fairopt.certify(jobs("unfair-blocks.txt"), TENTH, machines=2, baseline="balanced")
    assert result.verdict == "unfair"
    assert result.mechanism.eps == Fraction(9, 4) / Fraction(11, 6) - 1


def test_no_perfectly_fair_lottery_escapes_example_1():
    result = fairopt.certify(jobs("example-1.txt"), 0)
    assert result.optimum.lower_bound == Fraction(100_019 * 21, 2)


def test_theorem_3s_instance_binds_the_pareto_mechanism_and_not_lotteries():
    result = fairopt.certify(jobs("lower-bound.txt"), "0.05")
    assert result.mechanism.cost / result.unconstrained_cost > Fraction("5.4")
    assert result.optimum.cost / result.unconstrained_cost < Fraction("1.45")


def test_one_draw_of_the_block_mechanism_can_break_theorem_6s_bound():
    sizes = [1] * 40 + [90] * 2
    draw = fairopt.schedule(sizes, TENTH, machines=2, mechanism="pareto", seed="290")
    cost = sum(sum(accumulate(sizes[job] for job in order)) for order in draw.schedule)
    optimum = 2 * sum(accumulate([1] * 20 + [90]))
    assert (cost, optimum) == (2242, 640)
    mean = fairopt.certify(sizes, TENTH, machines=2, method="bounds").mechanism.cost
    assert mean < price(TENTH) * optimum < cost


def test_undominated_mechanisms_can_outnumber_the_jobs_but_their_points_cannot():
    sizes, points = (1, 1, 100), []
    for priority in priorities.all_priorities(3):
        orders = [o for o in permutations(range(3)) if sorted(o, key=priority.__getitem__) == [*o]]
        times = [
            Fraction(sum(sizes[j] for o in orders for j in o[: o.index(job) + 1]), len(orders))
            for job in range(3)
        ]
        worst = max(2 * time / (102 + size) for time, size in zip(times, sizes, strict=True))
        points.append((worst, sum(times)))
    front = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    assert (len(front), len(set(front))) == (6, 3)


@pytest.mark.parametrize(
    ("name", "utilities", "cost"),
    [("bad-task.csv", False, "911/20"), ("one-prize.csv", True, "-13027/40")],
)
def test_the_conjectures_instances_have_the_costs_of_its_proofs(name, utilities, cost):
    problem = fairopt.problems.Assignment.read(MODELS / name, utilities=utilities)
    assert fairopt.solve(problem, TENTH).cost == Fraction(cost)


def test_the_pareto_mechanism_is_within_a_thousandth_of_the_optimum_on_the_long_logs(data):
    whole = next(logs.results(QUICK, data))
    gaps = [float(cell.removesuffix("%")) for row in whole.rows[:3] for cell in row[2:]]
    assert 0 < max(gaps) < 0.1


def test_the_script_runs_from_any_folder_and_writes_only_its_figure(tmp_path):
    pytest.importorskip("matplotlib")
    run = subprocess.run(
        [sys.executable, ROOT / "benchmarks" / "paper.py", "--quick", "--figure", "figure.png"],
        cwd=tmp_path,
        env={**os.environ, "FAIROPT_DATA": "", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert "REFUTED: sizes 1, 2, 3 at ε = 1/8" in run.stdout
    assert "Real logs skipped" in run.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["figure.png"]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--figure", "figure.txt"], ".png"),
        (["--figure", "no/figure.png"], "folder"),
        ([], "none of"),
    ],
)
def test_a_bad_path_is_refused_before_any_search(
    arguments, complaint, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAIROPT_DATA", str(tmp_path))
    with pytest.raises(SystemExit, match="2"):
        paper.main(arguments)
    output = capsys.readouterr()
    assert complaint in output.err
    assert not output.out
