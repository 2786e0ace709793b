import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairopt.problems import Allocation
from tests.reference import ROOT

FAULTS = ROOT / "tests" / "readers" / "faults"
MODELS = " ".join(
    str(ROOT / "models" / f"{name}.csv") for name in ("choices", "projects", "groups")
)
CASES = json.loads((FAULTS / "problems.json").read_text())


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("choices")])
def test_each_layout_gives_the_right_chances_of_a_first_choice(name, run):
    answer = json.loads(run(f"solve allocation {FAULTS / name} --eps 0 --json").stdout)
    first = sorted(Fraction(each["chances_exact"][0]) for each in answer["by_agent"])
    assert first == list(map(Fraction, CASES[name]["first_choice"]))
    assert answer["agents"] == 3


def test_the_report_the_table_and_the_json_tell_of_one_draw(run):
    report = run(f"solve allocation {MODELS} --seed a --csv out.csv --plot out.svg").stdout
    answer = json.loads(run(f"solve allocation {MODELS} --seed a --json").stdout)
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert {row["name"]: row["place"] or None for row in rows} == answer["draw"]["outcome"]
    assert answer["draw"]["outcome"] in [entry["outcome"] for entry in answer["lottery"]]
    assert all(row[f"choice_{row['rank']}"] == row["place"] for row in rows if row["place"])
    first = f"{sum(float(row['chance_1']) for row in rows):.1f}"
    assert report.startswith(f"Of 8 people, {first} expect their first choice")
    assert first in Path("out.svg").read_text()
    assert report.count("honest") == 1
    assert max(map(len, report.splitlines())) <= 80


def test_a_lottery_of_one_outcome_says_that_every_seed_gives_it(run):
    Path("easy.csv").write_text("name,choice 1\nann,a\nbob,b\n")
    assert "so every seed gives it" in run("solve allocation easy.csv").stdout


def test_a_time_limit_leaves_the_baseline_and_a_true_bound():
    problem = Allocation([list(ranking) for ranking in ("abcd", "abcd", "badc", "badc")])
    fallback = problem.make_solver().unimproved(problem.baseline(), problem.baseline_point())
    assert list(map(problem.mean_rank, (fallback.lower_bound, fallback.cost))) == [
        1,
        Fraction(13, 6),
    ]


@pytest.mark.parametrize(
    ("name", "capacity", "eps", "mean_ranks"),
    [("00038-00000007.soi", 1, 0, (1.665, 1.722)), ("00009-00000001.soc", 17, 0.1, (2.629, 2.826))],
)
def test_real_files_give_the_mean_ranks_of_a_float_lp(name, capacity, eps, mean_ranks, data, run):
    flags = f"--capacity {capacity} --eps {eps} --certificate proof.json --json"
    answer = json.loads(run(f"solve allocation {data / name} {flags}").stdout)
    found = answer["mean_rank"], answer["baseline_mean_rank"]
    assert found == pytest.approx(mean_ranks, abs=0.01)
    assert json.loads(run("check proof.json --json").stdout)["status"] == "optimal"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--capacity 2", "Leave out --capacity"),
        ("--explain Anne", 'Did you mean "Ann"'),
        ("--explain Ann --json", "--explain is for the report"),
        ("--layout wide", "must be one of choices, ranks, long"),
        ("more.csv", "three files at most"),
    ],
)
def test_bad_arguments_are_refused(flags, cause, run):
    assert cause in run(f"solve allocation {MODELS} {flags}", status=2).stderr
