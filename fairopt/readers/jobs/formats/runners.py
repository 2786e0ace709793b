"""Test runners' reports in JSON, and what their reports in any form share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from fairopt.readers.jobs.formats import json_values
from fairopt.readers.jobs.formats.json_values import as_cell, cells_in, inside
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow
from fairopt.readers.values.numbers import number_on_line

_PYTEST_PHASES = ("setup.duration", "call.duration", "teardown.duration")
_GO_TEST = re.compile(r"Test\S*")
_SECONDS = re.compile(r"\d+\.?\d*")


def table_of_tests(
    header: Sequence[str], rows: Iterable[TableRow], report: Report, unit: str = "s"
) -> Table:
    """Each row starts with a test's full name and its time, which is blank if it did not run."""

    def timed() -> Iterator[TableRow]:
        for place, cells in rows:
            if cells[1]:
                yield place, cells
            else:
                report.skip("test{s} without a time", place)

    return Table.of_rows(header, timed(), report).with_roles(header[1], name=header[0], unit=unit)


def without_covered_subtests(table: Table) -> Table:
    """Go lists `TestA/b` beside `TestA`, whose time includes it unless it ran in parallel.

    The table's third and fourth columns are each test's own name and its package.
    """
    if "/" not in table.packed[2]:
        return table
    tests = [
        (row, package, name, float(time))
        for row, (_, (time, name, package)) in enumerate(table.rows([1, 2, 3]))
        if _GO_TEST.fullmatch(name) and _SECONDS.fullmatch(time)
    ]
    times = {(package, name): time for _, package, name, time in tests}
    covered = [
        row
        for row, package, name, time in tests
        for parent in (name.partition("/")[0], name.rpartition("/")[0])
        if parent != name and times.get((package, parent), -1) >= time
    ]
    return table.skipping(dict.fromkeys(covered, "subtest{s} within the time of a test"))


def dotted(group: str, test: str) -> str:
    return test if test.startswith(group) else f"{group}.{test}"


def recognises(source: Source) -> bool:
    """With --size, these are read as plain JSON. But mocha's lists would each seem the jobs."""
    return not source.options.names_size or '"fullTitle"' in source.opening


def read_mocha(source: Source) -> Table:
    """`tests` has them all. `passes` and `failures` list them again."""
    keys = ("fullTitle", "duration", "title", "file")
    rows = ((place, cells_in(test, keys)) for place, test in _listed_tests(source))
    return table_of_tests(keys, rows, source.report, unit="ms")


def read_pytest(source: Source) -> Table:
    """The report of pytest-json-report. A test's phases add up."""

    def row(place: int, test: Any) -> TableRow:
        phases = [_number(test, key, place, source) for key in _PYTEST_PHASES if inside(test, key)]
        name, outcome = cells_in(test, ("nodeid", "outcome"))
        return place, [name, f"{sum(phases):f}" if phases else "", outcome]

    rows = (row(*test) for test in _listed_tests(source))
    return table_of_tests(("nodeid", "duration", "outcome"), rows, source.report)


def read_go(source: Source) -> Table:
    """`go test -json`. The event that ends a test has its time; one without a test is a package."""

    def rows() -> Iterator[TableRow]:
        for place, event in json_values.lines(source, 1):
            action, time, test, package = cells_in(event, ("Action", "Elapsed", "Test", "Package"))
            if test and action in ("pass", "fail", "skip"):
                yield place, [dotted(package, test), time, test, package]

    header = ("test", "Elapsed", "name", "Package")
    return without_covered_subtests(table_of_tests(header, rows(), source.report))


def read_dart(source: Source) -> Table:
    """`dart test --reporter json`. An event's `time` is the milliseconds since the run began."""

    def rows() -> Iterator[TableRow]:
        started: dict[str, tuple[int, str, Decimal]] = {}
        for place, event in json_values.lines(source, 1):
            kind, new, name, ended = cells_in(event, ("type", "test.id", "test.name", "testID"))
            if kind == "testStart":
                started[new] = place, name, _number(event, "time", place, source)
            elif kind == "testDone" and ended in started:
                _, name, start = started.pop(ended)
                if inside(event, "hidden") is True:
                    source.report.skip("hidden test{s}, such as the loading of a file", place)
                else:
                    yield place, [name, str(_number(event, "time", place, source) - start)]
        yield from ((place, [name, ""]) for place, name, _ in started.values())

    return table_of_tests(("test", "duration"), rows(), source.report, unit="ms")


def _listed_tests(source: Source) -> Iterator[tuple[int, Any]]:
    tests = inside(json_values.document(source), "tests")
    if not isinstance(tests, list):
        raise source.report.refusal('has no list of "tests". Give --format json.')
    return enumerate(tests, 1)


def _number(record: Any, key: str, place: int, source: Source) -> Decimal:
    value = number_on_line(as_cell(inside(record, key)), place, source.report)
    return Decimal(value.numerator) / value.denominator
