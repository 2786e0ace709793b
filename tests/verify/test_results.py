"""Every question answers in the same three ways, in Python and at the command line."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

import fairopt
from fairopt.problems import Assignment
from tests.reference import ROOT

BAD_TASK = Assignment([[0, 1], [0, 100]])
SWAPPED = [(1, [1, 0])]
RESULTS = {
    "certify": (lambda: fairopt.certify([1, 2, 3]), 3),
    "certify a problem": (lambda: fairopt.certify(BAD_TASK, mechanism=SWAPPED), 2),
    "frontier": (lambda: fairopt.frontier([1, 2, 3], mechanism="smith"), 3),
    "frontier of a problem": (lambda: fairopt.frontier(BAD_TASK, mechanism=SWAPPED), 2),
    "schedule": (lambda: fairopt.schedule([1, 2, 3], seed=1), 3),
    "rota": (lambda: fairopt.rota([1, 2, 3], "1/8", rounds=2), 6),
    "solve": (lambda: fairopt.solve(BAD_TASK), 2),
    "sweep": (lambda: fairopt.sweep([1, 2, 3], [0, 0.1], workers=1), 2),
}


@pytest.mark.parametrize(("ask", "rows"), RESULTS.values(), ids=RESULTS)
def test_a_result_gives_json_a_frame_and_a_plot(ask, rows):
    result, axes = ask(), pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert json.loads(json.dumps(result.to_json())) == result.to_json()
    assert len(result.to_frame()) == rows
    assert result.plot(axes) is axes
    assert axes.has_data()


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        ("certify --sizes 1,2,3", 3),
        ("refute", 2),
        ("frontier --sizes 1,2,3", 3),
        ("schedule --sizes 1,2,3", 3),
        ("rota --sizes 1,2,3 --eps 1/8 --rounds 2", 6),
        (f"solve assignment {ROOT / 'models/bad-task.csv'}", 2),
        (f"sweep {ROOT / 'models/queue.csv'} --eps 0,0.1 --workers 1 --out out.jsonl", 2),
    ],
)
def test_a_command_gives_json_a_table_and_a_plot(command, rows, run):
    assert json.loads(run(f"{command} --json --csv rows.csv --plot plot.svg").stdout)
    assert len(Path("rows.csv").read_text().splitlines()) == 1 + rows
    assert "<svg" in Path("plot.svg").read_text()


def test_the_table_of_a_solution_has_each_agents_share_under_a_seed(run):
    answer = run(f"solve assignment {ROOT / 'models/bad-task.csv'} --seed a --csv a.csv --json")
    ann, bob = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert [ann[key] for key in ("name", "baseline", "cap")] == ["ann", "0.5", "0.55"]
    assert {"ann": ann["task"], "bob": bob["task"]} == json.loads(answer.stdout)["draw"]["outcome"]


def test_a_mechanism_is_placed_against_the_optimum_at_its_own_fairness(run):
    def first_then_shuffle(instance, rng):
        return [0, {1, 2}]

    placed = fairopt.frontier([1, 2, 3], mechanism=first_then_shuffle).mechanism
    assert placed[2:] == (Fraction(1, 8), Fraction(21, 2), Fraction(335, 32), "suboptimal")
    assert "It lies on the frontier" in run("frontier --sizes 1,2,3 --mechanism smith").stdout


def test_a_problems_mechanism_is_placed_too():
    # Ann gets the bad task with chance 1/4, so Bob expects 75 against a baseline of 50.
    lottery = [("1/4", [1, 0]), ("3/4", [0, 1])]
    placed = fairopt.frontier(BAD_TASK, mechanism=lottery).mechanism
    assert placed[2:] == (Fraction(1, 2), Fraction(301, 4), Fraction(103, 4), "suboptimal")


QUESTIONS = [
    lambda **given: fairopt.certify([1, 2], **given),
    lambda **given: fairopt.schedule([1, 2], **given),
    lambda **given: fairopt.rota([1, 2], rounds=2, **given),
    lambda **given: fairopt.solve(BAD_TASK, **given),
]


@pytest.mark.parametrize("ask", QUESTIONS)
def test_no_eps_means_a_tenth_and_a_vast_time_limit_means_none(ask):
    assert ask(eps=None, time_limit=10**400).eps == Fraction(1, 10)


@pytest.mark.parametrize("odd", [{"eps": b"0.1"}, {"eps": -1}, {"time_limit": float("nan")}])
def test_an_odd_argument_gets_the_same_error_from_every_question(odd):
    messages = set()
    for ask in QUESTIONS:
        with pytest.raises(fairopt.InputError) as error:
            ask(**odd)
        messages.add(str(error.value))
    assert len(messages) == 1


def test_the_report_says_when_shortest_first_is_fair(run):
    # Shortest first finishes the job of size 3 at 6, a third later than its baseline of 4.5.
    assert "even shortest first is fair" in run("certify --sizes 1,2,3 --eps 1/3").stdout
    assert "even shortest first is fair" not in run("certify --sizes 1,2,3 --eps 0.33").stdout
