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


def _no_report(report: Report) -> InputError:
    return InputError(
        f"{report.label} is XML or HTML, but no JUnit report. Save the jobs as CSV or JSON."
    )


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
