import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from fairopt.cli.mechanisms import load_mechanism
from fairopt.errors import InputError
from tests.reference import ROOT

RULES = """\
from dataclasses import dataclass

@dataclass
class Step:
    by: "int"

def backwards(instance, rng):
    print("thinking")
    return list(range(len(instance.sizes)))[:: Step(-1).by]

def broken(instance, rng):
    return instance.sizes[99]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules.py").write_text(RULES)


def test_a_function_runs_in_a_process_that_lacks_its_file():
    pickled = pickle.dumps(load_mechanism("rules.py:backwards"))
    Path("rules.py").unlink()
    code = (
        "import pickle, sys, types; rule = pickle.load(sys.stdin.buffer); "
        "print(rule(types.SimpleNamespace(sizes=[5, 6]), None))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickled, capture_output=True, cwd=ROOT
    )
    assert (done.stdout.strip(), done.stderr.strip()) == (b"[1, 0]", b"thinking")


def test_a_fingerprint_follows_the_code_and_not_the_path():
    Path("copy.py").write_text(RULES)
    Path("edited.py").write_text(RULES.replace("-1", "1"))
    names = "rules.py:backwards", "copy.py:backwards", "edited.py:backwards", "rules.py:broken"
    first, *others = (load_mechanism(name).fingerprint for name in names)
    assert [other == first for other in others] == [True, False, False]


def test_a_file_may_import_its_neighbours():
    Path("code").mkdir()
    Path("code/neighbour_of_a_rule.py").write_text("ORDER = [1, 0]")
    Path("code/a.py").write_text("from neighbour_of_a_rule import ORDER\nrule = lambda *_: ORDER")
    assert load_mechanism("code/a.py:rule")(None, None) == [1, 0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rules.py", None, "needs a function. Name one after a colon: Step, backwards, broken"),
        ("rules.py:nope", None, 'has no function "nope"'),
        ("gone.py:rule", None, "Cannot read gone.py: No such file"),
        ("rules:rule", None, "written as rules.py:rule"),
        ("a.py:rule", b"x = 1\ndef rule(:", "Cannot run a.py: .*\n  a.py, line 2\n    def rule"),
        ("a.py:rule", b"import absent", "ModuleNotFoundError.*\n  a.py, line 1\n    import absent"),
        ("a.py:rule", b"\xff\xfe", "not Python text"),
        ("a.json", b"probability   order", "line 1, is not JSON.*--lottery --json"),
        ("a.json", b"[" * 100_000, "not JSON"),
        ("a.json", json.dumps({"optimum": {"cost": 1}}).encode(), "lists no lottery"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused(name, content, message):
    if content:
        Path(name.partition(":")[0]).write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_mechanism(name)
