import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairopt.plots import figures

HOSTILE = ["[bold red]x[/", "\x1b[2J\x1b]0;title\x07", r"$\frac{$", "=1+1", "{0}"]


def words(result):
    return " ".join(result.stdout.split())


def test_certify_json_has_the_documented_keys_and_each_rational_twice(run):
    result = json.loads(run("certify --sizes 1,2,3 --k 1 --lottery --json").stdout)
    assert result.items() >= {"jobs": 3, "machines": 1, "eps": 0.125, "eps_exact": "1/8"}.items()
    assert (result["unconstrained_cost"], result["baseline_cost_exact"]) == (10, "12")
    assert (result["method"], result["verdict"]) == ("enumerate", "suboptimal")
    assert result["mechanism"].items() >= {"name": "pareto", "k": 1, "cost": 10.5}.items()
    assert result["optimum"]["lower_bound_exact"] == "335/32"
    assert result["optimum"]["lottery"][0] == {
        "probability": 0.53125,
        "probability_exact": "17/32",
        "schedule": [[0, 1, 2]],
    }


@pytest.mark.parametrize(
    ("arguments", "opening"),
    [
        ("1,2,3 --k 2", "Pareto mechanism A^2 is optimal at ε = 1/3"),
        ("1,2,3 --k 2 --eps 0", "Pareto mechanism A^2 is unfair at ε = 0: job 2 (size 3) expects"),
        ("0,0", "Pareto mechanism A^1 is optimal"),
        ("1e100,1e-100,3e100", "Pareto mechanism A^1 is not optimal"),
        (
            "1,2,3,4 --machines 2",
            "Block mechanism is not optimal at ε = 0.1: a fair lottery saves 13.3%",
        ),
        ("5,6,7,8,9 --eps 0 --method columns --time-limit 0", "Pareto mechanism A^0 is undecided"),
    ],
)
def test_a_report_leads_with_its_verdict_and_fits_80_columns(arguments, opening, run):
    result = run(f"certify --sizes {arguments}")
    assert words(result).startswith(opening)
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_an_undecided_report_says_what_is_known(run):
    # Smith's rule costs 95 and random order 105, which is 10.53% more.
    report = words(run("certify --sizes 5,6,7,8,9 --eps 0 --method columns --time-limit 0"))
    assert "the optimum lies between 95 and 105, so the mechanism is within 10.6% of it" in report


def test_loose_bounds_say_how_to_get_a_tighter_answer(run):
    sizes = ",".join(str(size * 37 % 100) for size in range(20))
    line = f"certify --sizes {sizes} --machines 3 --eps 0 --baseline balanced --method"
    assert "interval, use --method columns" in words(run(f"{line} bounds"))
    assert "interval, use" not in words(run(f"{line} columns"))


@pytest.mark.parametrize("command", ["certify", "certify --machines 4", "frontier"])
def test_a_report_on_many_jobs_is_one_screen_long(command, run):
    Path("jobs.txt").write_text("\n".join(map(str, range(5000))))
    assert 5 < len(run(f"{command} jobs.txt").stdout.splitlines()) <= 24


def test_priority_names_a_column_of_dates(run):
    Path("jobs.csv").write_text(
        "name,size,submit\na,1,2024-03-02\nb,2,2024-03-10\nc,3,2024-02-28\n"
    )
    result = json.loads(run("certify jobs.csv --priority submit --json").stdout)
    assert (result["mechanism"]["cost"], result["eps_exact"]) == (3 + 4 + 6, "1/2")


def test_check_accepts_a_certificate_and_rejects_a_changed_one(run):
    run("certify --sizes 1,2,3 --k 1 --certificate proof.json")
    assert json.loads(run("check proof.json --json").stdout)["cost_exact"] == "335/32"
    Path("proof.json").write_text(Path("proof.json").read_text().replace("335/32", "334/32"))
    assert "claim.cost is not what the proof gives" in words(run("check proof.json", 1))
    assert json.loads(run("check proof.json --json", 1).stdout)["valid"] is False


def test_the_frontier_csv_and_json_hold_the_same_rows(run):
    result = json.loads(run("frontier --sizes 2,3,4,100 --csv rows.csv --json").stdout)
    rows = list(csv.DictReader(Path("rows.csv").read_text().splitlines()))
    for listed in (rows, result["mechanisms"]):
        assert [row["optimum_exact"] for row in listed] == ["545/2", "32591/168", "125", "125"]
    assert [row["dominated"] for row in rows] == ["false", "false", "true", "false"]
    assert Fraction(result["corners"][-1]["eps_exact"]) == Fraction(9, 209)


def test_a_made_seed_is_printed_and_replays(run):
    first = run("schedule --sizes 1,1,1,1,1,1,1,1,1,1").stdout
    seed = first.partition("--seed ")[2].split()[0]
    assert run(f"schedule --sizes 1,1,1,1,1,1,1,1,1,1 --seed {seed}").stdout == first


@pytest.mark.parametrize(
    ("mechanism", "remark"),
    [("optimal", "Fairness holds on average"), ("smith", "not fair at ε = 0.1: job 2 expects")],
)
def test_a_draw_is_called_fair_only_if_it_is(mechanism, remark, run):
    assert remark in words(run(f"schedule --sizes 1,2,3 --mechanism {mechanism}"))


def test_names_stay_text(run):
    Path("jobs.json").write_text(json.dumps({name: 1 + 9 * i for i, name in enumerate(HOSTILE)}))
    for command in ("certify", "schedule --plot a.svg", "schedule --machines 2 --plot b.svg"):
        output = run(f"{command} jobs.json").output
        assert "\x1b" not in output
        assert all(name in output for name in HOSTILE if name.isprintable())
    assert r"$\frac{$" in Path("a.svg").read_text(encoding="utf-8")
    assert json.loads(run("schedule jobs.json --json").stdout)["names"] == HOSTILE


@pytest.mark.parametrize(
    ("line", "name", "magic"),
    [
        ("frontier --sizes 2,3,4,100", "plot.png", b"\x89PNG"),
        ("frontier --sizes 0", "plot.PDF", b"%PDF"),
        ("schedule --sizes 0,0 --machines 3", "plot.svg", b"<?xml"),
        ("schedule --sizes 1e100,1", "plot.pdf", b"%PDF"),
    ],
)
def test_a_plot_takes_its_format_from_its_extension(line, name, magic, run):
    run(f"{line} --plot {name}")
    assert Path(name).read_bytes().startswith(magic)


def test_without_matplotlib_the_install_command_is_given(run, monkeypatch):
    monkeypatch.setattr(figures, "find_spec", lambda name: None)
    assert 'pip install ".[plot]"' in run("frontier --sizes 1,2 --plot a.png", 2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("certify", "Give a job file"),
        ("certify jobs.txt --sizes 1", "stands in for a file"),
        ("certify absent.csv", "absent.csv"),
        ("certify bad.txt", "line 2"),
        ("certify jobs.txt --eps much", 'eps "much" is not a number'),
        ("certify jobs.txt --method enumerate", "too many schedules"),
        ("certify jobs.txt --write-lp model.lp", "too many schedules"),
        ("certify jobs.txt --k 1 --machines 2", "one machine"),
        ("certify jobs.txt --certificate jobs.txt", "it is an input"),
        ("certify jobs.txt --certificate link.txt", "it is an input"),
        ("certify bad.txt --certificate absent/proof.json", "folder does not exist"),
        ("certify jobs.txt --certificate .", "it is a folder"),
        ("certify --sizes 1,2 --certificate out --write-lp ./out", "two outputs"),
        ("frontier --method columns --sizes " + "1," * 50 + "1", "at most 50 jobs"),
        ("frontier jobs.txt --csv jobs.txt", "it is an input"),
        ("frontier bad.txt --plot plot.gif", ".png, .svg or .pdf"),
        ("schedule jobs.txt --mechanism best", "optimal, pareto, smith, random"),
        ("check absent.json", "Cannot read absent.json"),
    ],
)
def test_bad_usage_ends_with_status_2_and_touches_no_file(line, message, run):
    Path("jobs.txt").write_text("5\n" * 30)
    Path("bad.txt").write_text("1\n-2\n")
    Path("link.txt").symlink_to("jobs.txt")
    before = {path: path.read_text() for path in Path().iterdir()}
    result = run(line, 2)
    assert message in result.stderr
    assert result.stdout == ""
    assert {path: path.read_text() for path in Path().iterdir()} == before


@pytest.mark.parametrize("command", ["certify", "frontier", "check", "schedule", "rota", "sweep"])
def test_help_has_an_example(command, run):
    assert f"fairopt {command} " in run(f"{command} --help").stdout.partition("Example")[2]
