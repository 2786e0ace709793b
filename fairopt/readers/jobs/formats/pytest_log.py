"""What `pytest --durations=N` prints, alone or anywhere in a log. A test's phases add up."""

import re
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
    report, run, is_listing = source.report, 0, not any(map(_SLOWEST.search, source.blocks))
    for number, text in source.lines():
        text = _COLOUR.sub("", text)
        if slowest := _SLOWEST.search(text):
            run, is_listing = run + 1, True
            if slowest[1]:
                report.note(
                    f"pytest lists only the slowest {slowest[1]}phases. --durations=0 lists all."
                )
        elif is_listing and (phase := _PHASE.search(text)):
            test = run, phase[2].strip()
            place, earlier = tests.get(test, (number, Decimal()))
            tests[test] = place, earlier + Decimal(phase[1])
        elif is_listing and (hidden := _HIDDEN.search(text)):
            report.note(
                f"pytest hides {hidden[1]} phases under {hidden[2]}, so quick tests may be "
                "missing. With -vv it lists them."
            )
        elif run and "===" in text:
            is_listing = False
    if run > 1:
        report.note(f"took the tests of all {run:,} runs of pytest.")
    if not tests:
        raise report.refusal("has no durations from pytest. Run it with --durations=0 -vv.")
    rows = ((place, (name, f"{seconds:f}")) for (_, name), (place, seconds) in tests.items())
    return replace(table_of_tests(("test", "seconds"), rows, report), decimal_mark=".")
