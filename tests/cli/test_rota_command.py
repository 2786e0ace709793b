import json
import subprocess
import sys

import pytest

MANY = ",".join(str(size * size) for size in range(1, 41))


def words(result):
    assert max(map(len, result.stdout.splitlines())) <= 80
    return " ".join(result.stdout.split())


def test_the_report_leads_with_the_answer_and_lists_the_rounds(run):
    report = words(run("rota --sizes 1,2,3 --eps 1/8 --rounds 2"))
    assert report.startswith("The cheapest fair rota of 2 rounds at ε = 0.125 costs 10.5 a round")
    assert "1 0, 1, 2 2 0, 2, 1" in report
    assert "solver" not in report


def test_equal_rounds_share_a_line(run):
    assert "1-365 0 | 1" in words(run("rota --sizes 1,2 --rounds 365 --machines 2"))


@pytest.mark.parametrize(
    ("batch", "claim", "schedules"),
    [("1,2,4,8 --eps 5%", "none is cheaper", 24), ("3,5,11 --eps 0", "no rota is fair", 6)],
)
def test_the_report_says_what_rests_on_the_solver(run, batch, claim, schedules):
    report = words(run(f"rota --sizes {batch} --rounds 13"))
    assert f"That {claim} rests on the MIP solver's word, over all {schedules} schedules." in report


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ("--rounds 1", "No rota of 1 round is fair at ε = 0.1."),
        ("--rounds 2 --time-limit 0", "This rota of 2 rounds is fair at ε = 0.1"),
        ("--rounds 3 --time-limit 0 --eps 0.001", "No fair rota of 3 rounds was found"),
    ],
)
def test_each_status_has_its_own_answer(run, arguments, answer):
    assert words(run(f"rota --sizes {MANY} {arguments}")).startswith(answer)


def test_json_has_one_list_of_jobs_for_each_round_and_machine(run):
    result = json.loads(run("rota --sizes 2,1 --rounds 2 --machines 2 --json").stdout)
    assert (result["status"], result["cost"], result["lower_bound"]) == ("optimal", 3, 3)
    assert result["schedules"] == [[[1], [0]]] * 2


def test_the_rounds_must_be_given(run):
    assert "--rounds" in run("rota --sizes 1,2", status=2).stderr


def test_a_search_on_one_machine_loads_no_solver():
    code = (
        "import sys, fairopt; fairopt.rota(range(50), rounds=3, time_limit=0.1); "
        "assert not {'pulp', 'highspy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_names_and_the_unit_reach_the_json_and_the_report(run, tmp_path):
    (tmp_path / "a.csv").write_text("name,time\nlint,1 s\nbuild,2 s\n")
    assert json.loads(run("rota a.csv --rounds 2 --json").stdout)["names"] == ["lint", "build"]
    report = words(run("rota a.csv --rounds 2"))
    assert "costs 4.5 s a round" in report
    assert "cost a round in seconds Shortest first 4 " in report


def test_weights_are_refused(run, tmp_path):
    (tmp_path / "a.csv").write_text("size,value\n1,5\n2,1\n")
    assert "no weights" in run("rota a.csv --rounds 2 --weight value", 2).stderr
