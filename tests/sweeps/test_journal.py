import json
from pathlib import Path

import pytest

from fairopt import InputError
from fairopt.scheduling.conversion import as_jobs
from fairopt.sweeps.journal import Journal, locked
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def grid():
    return TaskGrid({"a.txt": as_jobs([1, 2, 3, 0.5, 0.5])}, SweepSettings([0, "1/8"], batch=3))


STORED = Path(__file__).parents[1] / "stored" / "sweeps" / "version-1.jsonl"
FIRST, SECOND, *_ = STORED.read_bytes().splitlines(keepends=True)


def changed(line, **fields):
    return json.dumps(json.loads(line) | fields).encode() + b"\n"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.jsonl"


def tidied(out, content):
    out.write_bytes(content)
    journal = Journal(out, tasks := grid())
    journal.tidy()
    missing = len(list(tasks.missing_tasks()))
    assert missing + len(journal.result) == 4
    return out.read_bytes(), missing


@pytest.mark.parametrize(("whole", "missing"), [(b"", 4), (FIRST, 3)], ids=["first", "second"])
def test_a_line_torn_within_its_stamp_or_after_it_is_removed(out, whole, missing):
    for length in [*range(80), len(SECOND) - 2, len(SECOND) - 1]:
        assert tidied(out, whole + SECOND[:length]) == (whole, missing)


@pytest.mark.parametrize("tail", [b"\0\0\0", SECOND[:20] + b"\0\0", b'{"file": "a.'])
def test_other_debris_after_a_whole_line_is_removed(out, tail):
    assert tidied(out, FIRST + tail) == (FIRST, 3)


def test_failures_and_repeats_are_removed(out):
    content = changed(SECOND, error="no luck") + FIRST + FIRST + SECOND[:-1]
    assert tidied(out, content) == (FIRST, 3)
    assert list(out.parent.iterdir()) == [out]


FOREIGN = {
    "text": b"my notes\n",
    "text with no newline": b"my notes",
    "JSON with no newline": b'{"jobs": 3}',
    "half of some JSON": b'{"jobs": 3',
    "a list": b"[1]\n",
    "deep nesting": b"[" * 100_000,
    "binary": b"\xff\xfe\x00\n",
    "zeros": b"\0\0\0",
    "another sweep's torn line": b'{"sweep": {"version": 1, "fingerprint": "0123456789abcdef"}, "f',
    "a note after results": FIRST + b"my notes",
    "JSON after results": FIRST + b'{"jobs": 3}',
    "a broken line amid results": FIRST[:99] + b"\n" + SECOND,
    "a batch past the end": changed(FIRST, batch=2),
    "a negative batch": changed(FIRST, batch=-1),
    "an unknown verdict": changed(FIRST, verdict="fine"),
}


@pytest.mark.parametrize("content", FOREIGN.values(), ids=FOREIGN)
def test_anything_else_is_refused_and_left_alone(out, content):
    with pytest.raises(InputError, match=r"line \d: this is not a sweep's result"):
        tidied(out, content)
    assert out.read_bytes() == content


def test_a_later_format_is_named_as_such(out):
    with pytest.raises(InputError, match="a later release"):
        tidied(out, changed(FIRST, sweep={"version": 2}))


def test_the_file_stays_locked_when_it_is_rewritten(out):
    out.write_bytes(FIRST + FIRST)
    with locked(out):
        journal = Journal(out, grid())
        journal.tidy()
        with pytest.raises(InputError, match="Another sweep"), locked(out):
            pass
        journal.append([json.loads(SECOND)])
    assert out.read_bytes() == FIRST + SECOND
