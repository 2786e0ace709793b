"""The `--joblog` of GNU parallel. Nothing is quoted, and the command may hold tabs."""

from collections.abc import Iterator

from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow

_HEADER = "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand"
_FIELDS = _HEADER.split("\t")


def read(source: Source) -> Table:
    table = Table.of_rows(_FIELDS, _runs(source), source.report)
    return table.with_roles("JobRuntime", name="Command").last_runs("Seq", "Command")


def _runs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if text.strip().replace("\tRuntime", "\tJobRuntime") == _HEADER:
            continue
        cells = [cell.strip() for cell in text.split("\t", len(_FIELDS) - 1)]
        if len(cells) == len(_FIELDS):
            yield number, cells
        elif cells[0].isdecimal() and len(cells) > 1:
            source.report.reject(
                number, "this line of the job log is cut short. Complete or remove it."
            )
        else:
            source.report.skip("further line{s} of a command", number)
