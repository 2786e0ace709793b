"""JUnit XML, as pytest, Maven, Gradle, Jest, CTest and others write it: a job for each testcase."""

import re
from collections.abc import Iterable, Iterator

from fairopt.errors import InputError
from fairopt.readers.jobs.markup.xml_tags import Tag, opening_tags
from fairopt.readers.report import Report
from fairopt.readers.source import BLOCK_LENGTH, Source
from fairopt.readers.table import Table, TableRow

_FIELDS = ("test", "time", "name", "classname", "file")
_DECLARATION = re.compile(r"<\?xml [^<>]*\?>")
_GO_TEST = re.compile(r"Test\S*")
_SECONDS = re.compile(r"\d+\.?\d*")


def read(source: Source) -> Table:
    if "<html" in source.opening and "<test" not in source.opening:
        raise _no_report(source.report)
    rows = _tests(opening_tags(_pieces(source), source.report), source.report)
    table = Table.of_rows(_FIELDS, rows, source.report).with_roles("time", name="test")
    return table.skipping(_covered_subtests(table))


def _pieces(source: Source) -> Iterator[str]:
    """The text in short pieces, so that the tags of a report on one line are not all held at once.

    Maven and Gradle write a report for each class. If those are joined, they get a common root.
    """
    reports = sum(block.count("<?xml ") for block in source.blocks)
    is_joined = reports > 1 and "<!DOCTYPE" not in source.opening.partition("<test")[0]
    step = 16 * BLOCK_LENGTH
    yield "<reports>" * is_joined
    for index, block in enumerate(source.read()):
        text = f"\n{block}" if index else block.lstrip()
        text = _DECLARATION.sub("", text) if is_joined else text
        yield from (text[start : start + step] for start in range(0, len(text), step))
    yield "</reports>" * is_joined


def _tests(tags: Iterable[Tag], report: Report) -> Iterator[TableRow]:
    is_junit = is_timed = is_pytest = False
    for line, name, attributes in tags:
        is_junit = is_junit or name in ("testsuites", "testsuite", "testcase")
        if name == "testsuite":
            is_pytest = attributes.get("name") == "pytest"
        elif name == "testcase":
            is_timed = bool(attributes.get("time", "").strip())
            if is_timed:
                time, test, group, file = (attributes.get(key, "").strip() for key in _FIELDS[1:])
                full_name = _node_id(group, test, file) if is_pytest else _dotted(group, test)
                yield line, [full_name, time, test, group, file]
            else:
                report.skip("test{s} without a time", line)
        elif name == "skipped" and is_timed:
            report.count("counted", 'test{s} marked "skipped", with the time given', line)
    if not is_junit:
        raise _no_report(report)


def _covered_subtests(table: Table) -> dict[int, str]:
    """Go lists `TestA/b` beside `TestA`, whose time includes it unless it ran in parallel."""
    if "/" not in table.packed[_FIELDS.index("name")]:
        return {}
    tests = [
        (row, package, name, float(time))
        for row, (_, (_, time, name, package, _)) in enumerate(table.rows())
        if _GO_TEST.fullmatch(name) and _SECONDS.fullmatch(time)
    ]
    times = {(package, name): time for _, package, name, time in tests}
    return {
        row: "subtest{s} within the time of a test"
        for row, package, name, time in tests
        for parent in (name.partition("/")[0], name.rpartition("/")[0])
        if parent != name and times.get((package, parent), -1) >= time
    }


def _no_report(report: Report) -> InputError:
    return report.refusal("is XML or HTML, but no JUnit report. Save the jobs as CSV or JSON.")


def _dotted(group: str, test: str) -> str:
    return test if test.startswith(group) else f"{group}.{test}"


def _node_id(group: str, test: str, file: str) -> str:
    """The name that pytest takes: `tests.test_db.TestRead` is `tests/test_db.py::TestRead`.

    Only older reports name the file. In the others, a capital tells a class from a module.
    """
    if not group:
        return test
    module = file.replace("\\", "/").removesuffix(".py").replace("/", ".")
    if f"{group}.".startswith(f"{module}."):
        return "::".join([file, *group.removeprefix(module).split(".")[1:], test])
    path, inside = group.split("."), [test]
    while len(path) > 1 and path[-1].lstrip("_")[:1].isupper():
        inside.insert(0, path.pop())
    return "::".join([f"{'/'.join(path)}.py", *inside])
