"""Test runners' JSON: the reports of mocha and pytest-json-report, and Go's and Dart's events."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from fairopt.readers.jobs.formats import json_values
from fairopt.readers.jobs.formats.json_values import as_cell, cells_in, inside
from fairopt.readers.jobs.formats.runners import dotted, table_of_tests, without_covered_subtests
from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow
from fairopt.readers.values.numbers import number_on_line

_PYTEST_PHASES = ("setup.duration", "call.duration", "teardown.duration")


def recognises(source: Source) -> bool:
    """With --size, these are read as plain JSON. But mocha's lists would each seem the jobs."""
    return not source.options.names_size or '"fullTitle"' in source.opening


def read_mocha(source: Source) -> Table:
    """`tests` has them all. `passes` and `failures` list them again."""
    keys = ("fullTitle", "duration", "title", "file")
    rows = ((place, cells_in(test, keys)) for place, test in _listed_tests(source))
    return table_of_tests(keys, rows, source.report, unit="ms")


def read_pytest(source: Source) -> Table:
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
            action, seconds, test, package = cells_in(
                event, ("Action", "Elapsed", "Test", "Package")
            )
            if test and action in ("pass", "fail", "skip"):
                yield place, [dotted(package, test), seconds, test, package]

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
