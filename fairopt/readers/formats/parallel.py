"""The `--joblog` of GNU parallel. Nothing is quoted, and the command may hold tabs."""

from collections.abc import Iterator

from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Row, Table

_HEADER = "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand"
_FIELDS = _HEADER.split("\t")


def read(source: Source, options: Options, report: Report) -> Table:
    table = Table.of_rows(_FIELDS, _runs(source, report), report)
    return table.knowing("JobRuntime", name="Command").last_runs(["Seq", "Command"], report)


def _runs(source: Source, report: Report) -> Iterator[Row]:
    for number, text in source.lines():
        if text.strip().replace("\tRuntime", "\tJobRuntime") == _HEADER:
            continue
        cells = [cell.strip() for cell in text.split("\t", len(_FIELDS) - 1)]
        if len(cells) == len(_FIELDS):
            yield number, cells
        elif cells[0].isdecimal() and len(cells) > 1:
            report.problem(number, "this line of the job log is cut short. Complete or remove it.")
        else:
            report.skip("further line{s} of a command", number)
