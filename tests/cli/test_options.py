import io
import json
import shlex
import sys

import pytest

from fairopt.cli.seeds import seed_flag

NOTE = "--eps 10 means 1,000%. For 10 percent, write --eps 10%.\n"


@pytest.mark.parametrize("command", ["certify", "schedule", "rota --rounds 2"])
def test_an_eps_that_looks_like_a_percentage_gets_a_note(run, command):
    assert run(f"{command} --sizes 1,2 --eps 10").stderr == NOTE


def test_each_such_eps_of_a_sweep_gets_one_note(run):
    refusal = run("sweep absent.txt --eps 0.1,10,20% --eps 10 --out out.jsonl", 2)
    assert (refusal.stderr.count("means"), refusal.stderr.startswith(NOTE)) == (1, True)


@pytest.mark.parametrize("eps", ["0.1", "1", "1000%", "3/2"])
def test_any_other_eps_gets_none(run, eps):
    assert run(f"certify --sizes 1,2 --eps {eps}").stderr == ""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "ascii"])
@pytest.mark.parametrize("seed", ["ε 12", "été", "e\u0301", "a\nb", "it's $5", r"\u03b5", "-x", ""])
def test_the_printed_seed_can_be_pasted_back(run, monkeypatch, seed, encoding):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
        flag = seed_flag(seed)
    assert flag.isprintable()
    assert flag.isascii() or encoding == "utf-8"
    assert json.loads(run(f"schedule --sizes 1,2 --json {flag}").stdout)["seed"] == seed


def test_a_seed_that_the_console_can_show_is_printed_as_it_is(run):
    assert f"--seed {shlex.quote('ε 12')}\n" in run("schedule --sizes 1,2 --seed 'ε 12'").stdout


@pytest.mark.parametrize("flags", ["--seed-hex ce", "--seed-hex xyz", "--seed-hex 61 --seed a"])
def test_a_bad_seed_in_hexadecimal_is_refused(run, flags):
    assert "--seed-hex" in run(f"schedule --sizes 1,2 {flags}", 2).stderr
