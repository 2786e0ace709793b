import io
import json
import sys

import pytest

import fairopt
from fairopt.cli.reports.schedule import print_names

WEIGHTED = "name,size,weight\na,1,2\nb,4,3\nc,6,1\n"


@pytest.fixture(autouse=True)
def jobs(tmp_path):
    (tmp_path / "jobs.csv").write_text(WEIGHTED)


def test_weights_reach_the_verdict_the_certificate_and_the_frontier(run):
    report = run("certify jobs.csv --weight weight --certificate proof.json").stdout
    assert "weighted sum" in report
    assert json.loads(run("check proof.json --json").stdout)["cost_exact"] == "1351/40"
    corners = json.loads(run("frontier jobs.csv --weight weight --json").stdout)["corners"]
    # Random order costs 2·6 + 3·7.5 + 8.5, and the order a, b, c costs 2·1 + 3·5 + 11.
    assert (corners[0]["cost"], corners[-1]["cost"]) == (43, 28)


def test_a_heavy_job_goes_ahead_of_a_shorter_one(run, tmp_path):
    (tmp_path / "jobs.csv").write_text(WEIGHTED.replace("c,6,1", "c,6,60"))
    assert run("schedule jobs.csv --weight weight --mechanism smith --names").stdout == "c\na\nb\n"


@pytest.mark.parametrize(
    "command", ["certify --machines 2", "schedule --machines 2", "rota --rounds 2"]
)
def test_weights_are_refused_where_they_would_be_ignored(run, command):
    assert "eights" in run(f"{command} jobs.csv --weight weight", status=2).stderr


def test_names_come_in_order_of_start_and_a_made_seed_is_told_aside(run):
    made = run("schedule jobs.csv --size size --machines 2 --names")
    seed = made.stderr.split("--seed ")[1].split()[0]
    draw = json.loads(
        run(f"schedule jobs.csv --size size --machines 2 --json --seed {seed}").stdout
    )
    starts = {name: times["start"] for name, times in zip("abc", draw["times"], strict=True)}
    assert [starts[name] for name in made.stdout.splitlines()] == sorted(starts.values())


def test_a_name_with_a_line_break_stays_on_one_line(run, tmp_path):
    (tmp_path / "jobs.csv").write_text('name,size\n"two\nlines",2\nshort,1\n')
    assert run("schedule jobs.csv --mechanism smith --names").stdout == "short\ntwo\\nlines\n"


def test_a_long_report_lists_every_job_once_in_straight_columns(run, tmp_path):
    (tmp_path / "long.txt").write_text("\n".join(map(str, range(1, 5001))))
    rows = run("schedule long.txt --mechanism smith --seed 0").stdout.split("\n\n")[1].splitlines()
    assert [row.split()[-1] for row in rows] == ["job", *map(str, range(5000))]
    assert len({row.rindex(" ") for row in rows}) == 1


@pytest.mark.parametrize(
    ("name", "encoding", "is_noted"),
    [("ε", "cp1252", True), ("é", "cp1252", False), ("ε", "utf-8", False), ("a\tb", "utf-8", True)],
)
def test_a_name_that_comes_out_changed_is_noted(capsys, monkeypatch, name, encoding, is_noted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, "replace"))
        print_names(fairopt.schedule({"plain": 1, name: 2}))
    assert ("spelled out" in capsys.readouterr().err) == is_noted


def test_names_from_several_machines_point_to_the_timetable(run):
    assert "--csv" in run("schedule jobs.csv --names --machines 2").stderr
    assert "--csv" not in run("schedule jobs.csv --names").stderr


@pytest.mark.parametrize("command", ["schedule", "frontier", "rota --rounds 2"])
def test_no_csv_is_saved_under_the_name_of_a_workbook(run, tmp_path, command):
    assert "End it in .csv" in run(f"{command} jobs.csv --csv plan.xlsx", status=2).stderr
    assert not (tmp_path / "plan.xlsx").exists()


def test_a_frontier_says_when_its_costs_are_weighted(run):
    assert "weight" in run("frontier jobs.csv --weight weight").stdout
    assert "weight" not in run("frontier jobs.csv").stdout


def test_a_whole_frame_is_refused_with_a_way_out():
    frame = pytest.importorskip("pandas").read_csv(io.StringIO(WEIGHTED))
    with pytest.raises(ValueError, match="Give one of its columns"):
        fairopt.schedule(frame, weights="weight")
