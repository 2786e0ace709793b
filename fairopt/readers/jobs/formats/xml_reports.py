"""Test reports in XML: JUnit's, which most runners can write, NUnit's and Visual Studio's TRX."""

import re
from collections.abc import Iterable, Iterator
from xml.parsers import expat

from fairopt.errors import InputError
from fairopt.readers.jobs.formats.runners import dotted, table_of_tests, without_covered_subtests
from fairopt.readers.report import Report
from fairopt.readers.source import BLOCK_LENGTH, MAX_NESTING, Source
from fairopt.readers.table import Table, TableRow

_FIELDS = ("test", "time", "name", "classname", "file")
_DOT_NET = {
    "test-case": ("fullname", "duration", "name", "classname"),
    "UnitTestResult": ("testName", "duration", "testName", "className"),
}
"""The tag of a test in NUnit and in TRX, and its attributes for the first four fields."""
_DECLARATION = re.compile(r"<\?xml [^<>]*\?>")
_ROOTS = ("testsuites", "testsuite", "testcase", "test-run", "TestRun")

_Tag = tuple[int, str, dict[str, str]]
"""Its line, name and attributes."""


def read(source: Source) -> Table:
    if "<html" in source.opening and "<test" not in source.opening:
        raise _no_report(source.report)
    rows = _tests(_opening_tags(_pieces(source), source.report), source.report)
    return without_covered_subtests(table_of_tests(_FIELDS, rows, source.report))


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


def _opening_tags(pieces: Iterable[str], report: Report) -> Iterator[_Tag]:
    """The tags, within the limits. No entity is expanded and nothing is fetched."""
    parser, tags, unclosed = expat.ParserCreate(), list[_Tag](), list[str]()

    def on_start(name: str, attributes: dict[str, str]) -> None:
        unclosed.append(name)
        if len(unclosed) > MAX_NESTING:
            raise report.refusal(
                f"is XML nested deeper than the limit of {MAX_NESTING} levels. Save it as CSV."
            )
        tags.append((parser.CurrentLineNumber, name, attributes))

    def on_entity(*declaration: object) -> None:
        raise report.refusal(
            "declares XML entities, which could expand to fill any memory. Remove its DOCTYPE."
        )

    parser.StartElementHandler, parser.EntityDeclHandler = on_start, on_entity
    parser.EndElementHandler = lambda name: unclosed.pop()
    try:
        for piece in pieces:
            parser.Parse(piece)
            yield from tags
            tags.clear()
        parser.Parse("", True)
        yield from tags
    except expat.ExpatError as error:
        cause = f"the XML is cut short or not valid ({expat.ErrorString(error.code)})"
        raise report.error(error.lineno, f"{cause}. Copy the whole file again.") from None


def _tests(tags: Iterable[_Tag], report: Report) -> Iterator[TableRow]:
    is_report = is_pytest = False
    time = ""
    for line, name, attributes in tags:
        is_report = is_report or name in _ROOTS
        if name == "testsuite":
            is_pytest = attributes.get("name") == "pytest"
        elif name == "testcase":
            time, test, group, file = (attributes.get(key, "").strip() for key in _FIELDS[1:])
            full_name = _node_id(group, test, file) if is_pytest else dotted(group, test)
            yield line, [full_name, time, test, group, file]
        elif name == "skipped" and time:
            report.count("counted", 'test{s} marked "skipped", with the time given', line)
        elif name == "UnitTestResult" and attributes.get("parentExecutionId", "").strip("0-"):
            report.skip("subtest{s} within the time of a test", line)
        elif name in _DOT_NET:
            yield line, [attributes.get(key, "") for key in _DOT_NET[name]] + [""]
    if not is_report:
        raise _no_report(report)


def _no_report(report: Report) -> InputError:
    return report.refusal("is XML or HTML, but no test report. Save the jobs as CSV or JSON.")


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
