"""JUnit XML, as pytest, Maven, Gradle, Jest, CTest and others write it: a job for each testcase."""

from collections.abc import Iterable, Iterator

from fairopt.errors import InputError
from fairopt.readers.markup.xml_tags import Tag, opening_tags
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import BLOCK_LENGTH, Source
from fairopt.readers.table import Row, Table

_FIELDS = ("test", "time", "name", "classname", "file")


def read(source: Source, options: Options, report: Report) -> Table:
    if "<html" in source.opening and "<test" not in source.opening:
        raise _no_report(report)
    rows = _tests(opening_tags(_pieces(source), source.label), report)
    return Table.of_rows(_FIELDS, rows, report).knowing("time", name="test")


def _pieces(source: Source) -> Iterator[str]:
    """A report is often one line, whose tags should not all be held at once."""
    step = 16 * BLOCK_LENGTH
    for index, block in enumerate(source.read()):
        text = f"\n{block}" if index else block.lstrip()
        yield from (text[start : start + step] for start in range(0, len(text), step))


def _tests(tags: Iterable[Tag], report: Report) -> Iterator[Row]:
    is_junit = is_timed = False
    for line, name, attributes in tags:
        is_junit = is_junit or name in ("testsuites", "testsuite", "testcase")
        if name == "testcase":
            cells = [attributes.get(key, "").strip() for key in _FIELDS[1:]]
            time, test, group, _ = cells
            if is_timed := bool(time):
                yield line, [test if test.startswith(group) else f"{group}.{test}", *cells]
            else:
                report.skip("test{s} without a time", line)
        elif name == "skipped" and is_timed:
            report.count("counted", 'test{s} marked "skipped", with the time given', line)
    if not is_junit:
        raise _no_report(report)


def _no_report(report: Report) -> InputError:
    return InputError(
        f"{report.label} is XML or HTML, but no JUnit report. Save the jobs as CSV or JSON."
    )
