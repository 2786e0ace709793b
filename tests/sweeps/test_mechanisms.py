import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import fairopt
from fairopt.sweeps.mechanisms import PickledMechanism
from tests.sweeps.sweeps import rows

STORED = Path(__file__).parents[1] / "stored" / "sweeps"
RULE = """
import sys
def rule(instance, rng):
    sys.stdout.write("hello")
    return [0, set(range(1, len(instance.sizes)))]
"""
WEIGHTED = "sweep weighted.csv --size size --batch 2 --eps 1 --out weights-and-mechanism.jsonl"


def costs(lines):
    return [row["mechanism"]["cost_exact"] for row in sorted(lines, key=lambda row: row["batch"])]


def defined(source, file="cell-1", **names):
    exec(compile(source, file, "exec"), names)
    return names["rule"]


def test_a_rule_in_a_file_is_swept_and_an_edited_one_cannot_join_its_results(run):
    Path("a.txt").write_text("1\n2\n3\n")
    Path("mine.py").write_text(RULE)
    line = "sweep a.txt --eps 1/8 --mechanism mine.py:rule --out out.jsonl"
    run(line)
    assert costs(rows()) == ["21/2"]
    assert "1 of 1 results" in run(line).stderr
    Path("mine.py").write_text(RULE.replace("set(", "*("))
    assert "another mechanism" in run(line, 2).stderr
    assert "it is an input" in run(f"{line} --out mine.py", 2).stderr


def test_a_closure_and_weights_reach_the_workers():
    order = [1, 0]
    result = fairopt.sweep(
        [1, 2, 3, 4], 1, batch=2, weights=[1, 10, 1, 0], mechanism=lambda *_: order, workers=1
    )
    assert costs(result) == ["23", "7"]


def test_a_stored_sweep_of_weights_and_a_mechanism_resumes_with_those_alone(run):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    assert "2 of 2 results" in run(f"{WEIGHTED} --weight value --mechanism smith").stderr
    # 2·10 + 3·1, and with the weights 1/2 and 0: 3/2.
    assert costs(rows("weights-and-mechanism.jsonl")) == ["23", "3/2"]
    for other in ("--weight value", "--mechanism smith", "--weight size --mechanism smith"):
        assert "other weights or another mechanism" in run(f"{WEIGHTED} {other}", 2).stderr


def test_the_default_mechanism_by_name_resumes_a_file_that_names_none(run):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    line = "sweep a.txt --batch 3 --eps 1/8,0 --out version-1.jsonl --mechanism"
    assert "4 of 4 results" in run(f"{line} pareto").stderr
    assert "another mechanism" in run(f"{line} random", 2).stderr
    assert "must be one of" in run(f"{line} best", 2).stderr


def test_a_functions_identity_follows_its_code_and_what_it_uses_but_not_its_place():
    source = "def rule(instance, rng):\n    return sorted(ORDER)\n"
    first, moved, *others = (
        PickledMechanism.of(rule).identity
        for rule in (
            defined(source, ORDER=[0, 1]),
            defined(f"\n\n{source}", "cell-9", ORDER=[0, 1]),
            defined(source, ORDER=[1, 0]),
            defined(source.replace("sorted", "list"), ORDER=[0, 1]),
        )
    )
    assert first == moved
    assert len({first, *others}) == 3


def test_an_imported_function_travels_as_code_and_not_as_a_name(tmp_path, monkeypatch):
    (tmp_path / "imported_rules.py").write_text("FIRST = 0\ndef rule(*_): return [FIRST]\n")
    monkeypatch.syspath_prepend(tmp_path)
    module = __import__("imported_rules")
    before = PickledMechanism.of(module.rule)
    module.FIRST = 1
    assert PickledMechanism.of(module.rule).identity != before.identity
    assert before.unpacked()() == [0]


def test_what_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(fairopt.InputError, match="cannot be sent"):
        PickledMechanism.of(lambda *_: lock)
    with pytest.raises(fairopt.InputError, match=r"from Python 3\.0"):
        replace(PickledMechanism.of(lambda *_: [0]), python="3.0").unpacked()
