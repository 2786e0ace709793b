"""What the reports of all test runners share."""

import re
from collections.abc import Iterable, Iterator, Sequence

from fairopt.readers.report import Report
from fairopt.readers.table import Table, TableRow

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
