"""What `pytest --durations=N` prints, alone or anywhere in a log. A test's phases add up."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from fairopt.readers.jobs.formats.runners import table_of_tests
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_SLOWEST = re.compile(r"= slowest (\d+ )?(?:test )?durations =")
_PHASE = re.compile(r"(?<![\w.,])(\d{1,15}\.\d{1,9})s (?:setup|call|teardown) +(\S.*)")
_HIDDEN = re.compile(r"\((\d+) durations < ([\d.]+s) hidden")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def read(source: Source) -> Table:
    tests: dict[tuple[int, str], tuple[int, Decimal]] = {}
    for run, number, test, seconds in _phases(source):
        place, earlier = tests.get((run, test), (number, Decimal()))
        tests[run, test] = place, earlier + seconds
    if not tests:
        raise source.report.refusal("has no durations from pytest. Run it with --durations=0 -vv.")
    rows = ((place, (test, f"{seconds:f}")) for (_, test), (place, seconds) in tests.items())
    return replace(table_of_tests(("test", "seconds"), rows, source.report), decimal_mark=".")


def _phases(source: Source) -> Iterator[tuple[int, int, str, Decimal]]:
    """The run of pytest, the line, the test and the time of each phase in a list of durations."""
    run, is_listing = 0, not any(map(_SLOWEST.search, source.blocks))
    for number, text in source.lines():
        text = _COLOUR.sub("", text)
        if slowest := _SLOWEST.search(text):
            run, is_listing = run + 1, True
            if slowest[1]:
                source.report.note(
                    f"pytest lists only the slowest {slowest[1]}phases. --durations=0 lists all."
                )
        elif is_listing and (phase := _PHASE.search(text)):
            yield run, number, phase[2].strip(), Decimal(phase[1])
        elif is_listing and (hidden := _HIDDEN.search(text)):
            source.report.note(
                f"pytest hides {hidden[1]} phases under {hidden[2]}, so quick tests may be "
                "missing. With -vv it lists them."
            )
        elif run and "===" in text:
            is_listing = False
    if run > 1:
        source.report.note(f"took the tests of all {run:,} runs of pytest.")
