"""The `--joblog` of GNU parallel. Nothing is quoted, and the command may hold tabs."""

from collections.abc import Iterator

from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Row, Table, earlier_runs

_FIELDS = [
    "Seq",
    "Host",
    "Starttime",
    "JobRuntime",
    "Send",
    "Receive",
    "Exitval",
    "Signal",
    "Command",
]
_SEQ, _RUN_TIME, _COMMAND = map(_FIELDS.index, ("Seq", "JobRuntime", "Command"))


def read(source: Source, options: Options, report: Report) -> Table:
    table = Table.of_rows(
        _FIELDS,
        _runs(source, report),
        report,
        size_column=_RUN_TIME,
        name_column=_COMMAND,
        units={_RUN_TIME: "s"},
    )
    jobs = zip(table.cells(_SEQ), table.cells(_COMMAND), strict=True)
    return table.skipping(earlier_runs(jobs), report)


def _is_header(text: str) -> bool:
    return text.strip().replace("\tRuntime", "\tJobRuntime") == "\t".join(_FIELDS)


def _runs(source: Source, report: Report) -> Iterator[Row]:
    for number, text in source.lines():
        cells = [cell.strip() for cell in text.split("\t", _COMMAND)]
        if _is_header(text):
            continue
        if len(cells) == len(_FIELDS):
            yield number, cells
        elif cells[_SEQ].isdecimal() and len(cells) > 1:
            report.problem(number, "this line of the job log is cut short. Complete or remove it.")
        else:
            report.skip("further line{s} of a command", number)
