"""The `--joblog` of GNU parallel. Nothing is quoted, and the command may hold tabs."""

from collections.abc import Iterator

from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Row, Table

_HEADER = "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand"
_FIELDS = _HEADER.split("\t")
_TIME, _COMMAND = map(_FIELDS.index, ("JobRuntime", "Command"))


def read(source: Source, options: Options, report: Report) -> Table:
    rows, units = _runs(source, report), {_TIME: "s"}
    runs = Table.of_rows(
        _FIELDS, rows, report, size_column=_TIME, name_column=_COMMAND, units=units
    )
    return runs.last_runs(["Seq", "Command"], report)


def _runs(source: Source, report: Report) -> Iterator[Row]:
    for number, text in source.lines():
        if text.strip().replace("\tRuntime", "\tJobRuntime") == _HEADER:
            continue
        cells = [cell.strip() for cell in text.split("\t", _COMMAND)]
        if len(cells) == len(_FIELDS):
            yield number, cells
        elif cells[0].isdecimal() and len(cells) > 1:
            report.problem(number, "this line of the job log is cut short. Complete or remove it.")
        else:
            report.skip("further line{s} of a command", number)
