import json
from dataclasses import replace
from fractions import Fraction
from hashlib import sha256
from pathlib import Path

import pytest

import fairopt
from fairopt.cli.reports.solve import print_solution
from fairopt.problems import Assignment
from tests.reference import ROOT

MODELS = ROOT / "models"
BAD_TASK = f"solve assignment {MODELS / 'bad-task.csv'}"


def test_the_json_has_each_agents_standing_and_the_lottery_by_name(run):
    answer = json.loads(run(f"{BAD_TASK} --json").stdout)
    expected = {
        "agents": 2,
        "status": "optimal",
        "grounds": "exact",
        "cost_exact": "911/20",
        "lower_bound": 45.55,
        "unconstrained_cost": 1,
        "baseline_cost": 50.5,
    }
    assert {key: answer[key] for key in expected} == expected
    standings = [(each["name"], each["cap"], each["expected"]) for each in answer["by_agent"]]
    assert standings == [("ann", 0.55, 0.55), ("bob", 55, 45)]
    chances = {each["outcome"]["ann"]: each["probability_exact"] for each in answer["lottery"]}
    assert chances == {"bad": "11/20", "easy": "9/20"}


@pytest.mark.parametrize("seed", "abcd")
def test_a_seed_draws_from_the_listed_lottery_by_the_documented_procedure(seed, run):
    answer = json.loads(run(f"{BAD_TASK} --json --seed {seed}").stdout)
    key = sha256(seed.encode()).digest()
    tickets = (sha256(key + counter.to_bytes(8, "big")).digest()[-1] % 32 for counter in range(99))
    ticket = next(ticket for ticket in tickets if ticket < 20)
    first = 20 * Fraction(answer["lottery"][0]["probability_exact"])
    drawn = answer["lottery"][ticket >= first]["outcome"]
    assert answer["draw"] == {"seed": seed, "outcome": drawn}
    assert run(f"{BAD_TASK} --seed {seed}").stdout.split()[-4:] == [*sum(drawn.items(), ())]


@pytest.mark.parametrize(
    "arguments",
    ["matching roommates.txt", "kidney pool.wmd", "flow town_net.tntp", "routing commute.txt"],
)
def test_the_certificate_proves_the_cost_in_the_json(arguments, run):
    kind, name = arguments.split()
    answer = json.loads(run(f"solve {kind} {MODELS / name} --json --certificate p.json").stdout)
    assert fairopt.check("p.json").lower_bound == Fraction(answer["cost_exact"])


def test_a_sample_is_stated_and_a_long_list_is_cut(run):
    Path("ring.txt").write_text("link a b 1 1\n" + "agent a b 1\n" * 20)
    report = " ".join(run("solve routing ring.txt").stdout.split())
    assert '1,000 draws from the seed "baseline"' in report
    assert "These 8 fare worst" in report


def test_outcomes_too_wide_for_a_table_are_listed_one_by_one(run):
    Path("wide.csv").write_text(f",{'e' * 39},{'b' * 39}\nann,0,1\nbob,0,100\n")
    report = run("solve assignment wide.csv").stdout
    assert "With probability 0.55:" in report
    assert max(map(len, report.splitlines())) <= 80


@pytest.mark.parametrize(
    ("found", "headline"),
    [
        (
            True,
            "Stopped early. The cheapest lottery fair at ε = 0.1 costs between 7 and 45.55.",
        ),
        (False, "Stopped before any lottery fair at ε = 0.1 was found."),
    ],
)
def test_a_search_cut_short_claims_only_its_bounds(found, headline, capsys):
    lost = {} if found else {"cost": None, "lottery": (), "expected": {}}
    whole = fairopt.solve(Assignment.read(MODELS / "bad-task.csv"))
    cut_short = replace(whole, lower_bound=Fraction(7), **lost)
    print_solution(cut_short, "a")
    assert capsys.readouterr().out.startswith(headline)
    assert cut_short.to_json("a")["lower_bound"] == 7


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            "solve sudoku a.txt",
            "must be one of allocation, assignment, matching, kidney, flow, routing",
        ),
        (f"{BAD_TASK} b.csv", "takes one file, not 2"),
        (f"{BAD_TASK} --cycle 2", "--cycle is for kidney, not for assignment"),
        (f"{BAD_TASK} --eps -1", "is negative"),
        (f"{BAD_TASK} --plot a.txt", "a plot ends in"),
        (f"{BAD_TASK} --certificate {MODELS / 'bad-task.csv'}", "it is an input"),
        ("solve flow absent.tntp", "absent.tntp does not exist"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause, run):
    assert cause in run(arguments, status=2).stderr


def test_the_plot_names_the_agents_and_marks_those_at_their_cap(run):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    axes = fairopt.solve(Assignment.read(MODELS / "bad-task.csv")).plot(figure.subplots())
    marks = {each.get_label(): each.get_offsets().tolist() for each in axes.collections}
    assert [label.get_text() for label in axes.get_yticklabels()] == ["ann", "bob"]
    assert (marks["Fair lottery, at the cap"], marks["Fair lottery"]) == ([[0.55, 0]], [[45, 1]])
    run(f"{BAD_TASK} --plot fair.svg")
    assert "<svg" in Path("fair.svg").read_text()
