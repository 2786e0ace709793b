"""Small files in the style of real exports, each of which is easy to misread."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairopt import InputError, read_jobs, solve
from fairopt.problems import Assignment, KidneyExchange, Matching

FOLDER = Path(__file__).parent / "faults"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
JOBS, PROBLEMS = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("jobs", "problems")
)
KINDS = {"assignment": Assignment, "matching": Matching, "kidney": KidneyExchange}
REFUSED = "sacct-steps-with-limits.txt"


@pytest.mark.parametrize("file", sorted(EXPECTED.keys() - {REFUSED}))
def test_each_file_gives_its_sizes_names_and_weights(file):
    case = EXPECTED[file]
    options = {
        flag[2:]: value for flag, value in zip(case["args"][::2], case["args"][1::2], strict=True)
    }
    jobs = read_jobs(FOLDER / file, weight="weight" if "weights" in case else None, **options)
    assert list(jobs) == list(map(Fraction, case["sizes"]))
    if "names" in case:
        assert list(map(jobs.name, range(len(jobs)))) == case["names"]
    if "weights" in case:
        assert list(jobs.weights) == list(map(Fraction, case["weights"]))


def test_a_cut_id_with_a_time_limit_may_be_a_step_and_is_refused():
    with pytest.raises(ValueError, match=EXPECTED[REFUSED]["or_refuse"]):
        read_jobs(FOLDER / REFUSED)


@pytest.mark.parametrize("file", JOBS)
def test_each_log_and_report_gives_its_sizes_in_seconds(file):
    jobs = read_jobs(FOLDER / file, size=next(iter(JOBS[file]["args"][1:]), None))
    per_second = 1000 if jobs.unit == "ms" else 1
    assert [size / per_second for size in jobs] == list(map(Fraction, JOBS[file]["sizes"]))


@pytest.mark.parametrize("file", [file for file in PROBLEMS if PROBLEMS[file]["problem"] in KINDS])
def test_each_problem_has_its_agents_and_optimum_or_is_refused(file):
    case = PROBLEMS[file]
    read = KINDS[case["problem"]].read
    if not case.keys() & {"agents", "unconstrained_cost"}:
        with pytest.raises(InputError, match=rf"{file} .*{case['or_refuse']}"):
            read(FOLDER / file)
        return
    problem = read(FOLDER / file)
    if "agents" in case:
        assert list(problem.agents) == case["agents"]
    if "unconstrained_cost" in case:
        assert solve(problem, eps=100).cost == Fraction(case["unconstrained_cost"])
