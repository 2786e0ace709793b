import json
import os
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import fairopt
from tests.sweeps.sweeps import lines, rows

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and named pipes")

STORED = Path(__file__).parents[1] / "stored" / "sweeps"
STORED_SWEEP = "sweep a.txt --batch 3 --eps 1/8,0 --out version-1.jsonl"


@pytest.fixture
def stored(run):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    return Path("version-1.jsonl")


def test_each_line_is_what_certify_says_of_one_batch_and_repeats_count_once(run):
    Path("b.csv").write_text("cores,time\n1,4\n2,9\n")
    Path("link.csv").symlink_to("b.csv")
    Path("a.txt").write_text("cores,time\n1,1\n1,2\n1,3\n1,0.5\n1,7\n")
    run(
        "sweep a.txt b.csv ./a.txt link.csv --size time --batch 3 --eps 0.1,0,10% "
        "--machines 2,1 --machines 2 --baseline balanced --method bounds --out out.jsonl"
    )
    batches = [("a.txt", 0, [1, 2, 3]), ("a.txt", 1, [0.5, 7]), ("b.csv", 0, [4, 9])]
    expected = [
        {"file": file, "batch": batch}
        | fairopt.certify(sizes, eps, machines=m, baseline="balanced", method="bounds").to_json()
        for file, batch, sizes in batches
        for eps in (0, 0.1)
        for m in (1, 2)
    ]
    found = [{key: row[key] for key in row if key != "sweep"} for row in rows()]
    assert sorted(map(json.dumps, found)) == sorted(map(json.dumps, expected))


def test_a_failed_instance_is_recorded_once_however_often_the_sweep_runs(run):
    Path("a.txt").write_text("1\n2\n3\n")
    for _ in range(2):
        report = run("sweep a.txt --eps 0.1 --machines 1,2 --method closed-form --out out.jsonl", 1)
        good, bad = sorted(rows(), key=lambda row: row["machines"])
        assert good["verdict"] == "suboptimal"
        assert "for one machine" in bad.pop("error")
        where = {"file": "a.txt", "batch": 0, "eps": 0.1, "eps_exact": "1/10", "machines": 2}
        assert bad == {"sweep": good["sweep"], **where}
        assert "failed 1 First failure: The closed form" in " ".join(report.stdout.split())


def test_a_stored_sweep_needs_no_workers_and_is_summed_up(run, stored):
    # A^1 on 1, 2, 3 costs 21/2 against 335/32. A^0 on 1/2, 1/2 is optimal, as is any order.
    report = run(f"{STORED_SWEEP} --workers 1").stdout
    assert stored.read_bytes() == (STORED / stored.name).read_bytes()
    assert f"{float(Fraction(21, 2) / Fraction(335, 32) - 1):.2%} more" in report
    assert "a.txt, batch 0, ε = 0.125, 1 machine\n" in report
    assert "unfair 0 optimal 3 suboptimal 1 undecided 0" in " ".join(report.split())


def test_a_rerun_does_only_what_is_missing_and_loads_no_dask(run, stored, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setitem(sys.modules, "dask", None)
    first, second, *_ = lines(stored)
    marked = first.replace('"enumerate"', '"marked"')
    stored.write_text(f"{marked}\n{second[:150]}")
    assert (
        "1 of 4 results already"
        in run("sweep a.txt --batch 3 --eps 0,12.5% --out " + stored.name).stderr
    )
    assert lines(stored)[0] == marked
    places = sorted((row["batch"], row["eps"]) for row in rows(stored))
    assert places == [(0, 0), (0, 0.125), (1, 0), (1, 0.125)]


@pytest.mark.parametrize(
    "change",
    [
        "--eps 1",
        "--machines 2",
        "--batch 2",
        "--baseline balanced",
        "--method columns",
        "--time-limit 9",
        "b.txt",
    ],
)
def test_results_of_other_settings_are_refused_and_left_alone(run, stored, change):
    Path("b.txt").write_text("1\n")
    assert "other file names, sizes or settings" in run(f"{STORED_SWEEP} {change}", 2).stderr
    assert stored.read_bytes() == (STORED / stored.name).read_bytes()


def test_results_of_other_sizes_are_refused(run, stored):
    Path("a.txt").write_text("1\n2\n3\n0.5\n0.6\n")
    run(STORED_SWEEP, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--eps 0,x", 'eps "x"'),
        ("--eps 0,", 'eps ""'),
        ("--machines 1,0", "machines must be"),
        ("--machines two", 'not "two"'),
        ("--batch 0", "batch must be"),
        ("--workers 0", "workers must be"),
        ("--workers 1 --scheduler nowhere", "Leave it out"),
        ("--scheduler ''", "is empty"),
        ("--method guess", "method must be"),
        ("--baseline none", "baseline must be"),
        ("--time-limit -1", "time limit"),
        ("absent.txt", "absent.txt"),
        ("--out a.txt", "it is an input"),
        ("--out pipe", "no regular file"),
    ],
)
def test_bad_usage_stops_before_anything_is_written(run, arguments, message):
    Path("a.txt").write_text("1\n2\n")
    os.mkfifo("pipe")
    assert message in run(f"sweep a.txt --eps 0 --out out.jsonl {arguments}", 2).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["a.txt", "pipe"]
    assert Path("a.txt").read_text() == "1\n2\n"


def test_a_cluster_without_dask_gets_the_command_that_installs_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    Path("a.txt").write_text("1\n2\n")
    refusal = run("sweep a.txt --eps 0 --scheduler nowhere --out out.jsonl", 2)
    assert 'pip install ".[cluster]"' in refusal.stderr
    assert not Path("out.jsonl").exists()
