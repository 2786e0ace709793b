"""The formats. To add one, write a module with the two functions of `Format` and list it here."""

from dataclasses import replace
from typing import Protocol

from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.readers.formats import (
    batsim,
    delimited,
    grid_engine,
    json_records,
    junit,
    lists,
    lsf,
    name_seconds,
    ninja,
    parallel,
    pbs,
    pcmax,
    pytest_log,
    sacct,
    sacct_json,
    swf,
    xlsx,
)
from fairopt.readers.formats.listings import refuse_listing
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table


class Format(Protocol):
    def recognises(self, source: Source, options: Options) -> bool: ...

    def read(self, source: Source, options: Options, report: Report) -> Table: ...


FORMATS: dict[str, Format] = {
    "xlsx": xlsx,
    "junit": junit,
    "sacct-json": sacct_json,
    "batsim": batsim,
    "json": json_records,
    "pytest": pytest_log,
    "swf": swf,
    "pbs": pbs,
    "lsf": lsf,
    "grid-engine": grid_engine,
    "parallel": parallel,
    "ninja": ninja,
    "pcmax": pcmax,
    "sacct": sacct,
    "name:seconds": name_seconds,
    "list": lists,
    "csv": delimited,
}
"""By the names that `--format` takes. The first to recognise a file reads it."""

_OTHER_NAMES = {"table": "csv", "tsv": "csv", "jsonl": "json", "sge": "grid-engine", "xml": "junit"}


def read_table(source: Source, options: Options, report: Report) -> Table:
    if source.archive is None and not source.content:
        raise report.no_jobs()
    if source.encoding == "cp1252":
        report.note("read as Windows-1252, since it is not UTF-8.")
    name = _format(source, options)
    if (name == "xlsx") != (source.archive is not None):
        what = "is no workbook" if name == "xlsx" else "is a workbook or a zip archive"
        raise InputError(f"{source.label} {what}. Leave out --format.")
    if options.sheet is not None and name != "xlsx":
        raise InputError(f"{source.label} is no workbook, and has no sheets. Leave out --sheet.")
    table = FORMATS[name].read(source, options, report)
    if options.format is None and name in ("list", "csv"):
        pcmax.note_likeness(table, report)
    return replace(table, decimal_mark=options.decimal or table.decimal_mark)


def _format(source: Source, options: Options) -> str:
    if options.format is not None:
        name = str(options.format).lower()
        return one_of("format", _OTHER_NAMES.get(name, name), list(FORMATS))
    if not options.says_size:
        refuse_listing(source)
    return next(name for name, format in FORMATS.items() if format.recognises(source, options))
