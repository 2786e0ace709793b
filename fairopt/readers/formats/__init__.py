"""The formats. Each is a module here with a function `read`, and a line in `FORMATS`."""

import re
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.readers.listings import refuse_listing
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source, is_comment
from fairopt.readers.table import Table

FORMATS = {
    "xlsx": ("xlsx", r"\Z"),  # An archive has no text.
    "junit": ("junit", r"<(\?xml|!DOCTYPE|!--|html|test(suites?|run|case)\b)"),
    "sacct-json": ("sacct_json", r'(?s)[\[{](?=.*"(allocation_nodes|current)").*"elapsed"'),
    "batsim": ("batsim", r"\{"),
    "json": ("json_records", r"[\[{#/`]"),
    "pytest": ("pytest_log", ""),
    "swf": ("swf", r"(?s);|.*-1"),
    "pbs": ("pbs", r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d;[A-Za-z];[^;]*;"),
    "lsf": ("lsf", r'(.*\n)?"[A-Z_0-9]+" "\d+\.\d+" \d{9}'),
    "grid-engine": ("grid_engine", r"([^:\n]*:){5}\d+:[^:\n]*(:-?\d+){7}"),
    "parallel": ("parallel", r"Seq\tHost\tStarttime\t(Job)?Runtime(\t\w+){4}\tCommand *(\n|\Z)"),
    "ninja": ("ninja", r"# ninja log v"),
    "pcmax": ("pcmax", r"p p_cmax|c |\d+\s+\d+\s+\d"),
    "sacct": ("sacct", r"(?s).*((?i:job[ _-]?id)|Elapsed|JobName|COMPLETED|\d:\d\d|\d\.[bei])"),
    "name:seconds": ("name_seconds", r".*:"),
    "list": ("lists", r".*\Z"),
    "csv": ("delimited", ""),
}
"""For each name that `--format` takes, its module and a pattern for how such a file opens.

The first that fits reads the file. Where a pattern cannot settle it, the module has a function
`confirms` as well.
"""

_OTHER_NAMES = {"table": "csv", "tsv": "csv", "jsonl": "json", "sge": "grid-engine", "xml": "junit"}


def read_table(source: Source, options: Options, report: Report) -> Table:
    if source.archive is None and not source.opening:
        raise report.no_jobs()
    if source.encoding == "cp1252":
        report.note("read as Windows-1252, since it is not UTF-8.")
    name = _format(source, options)
    if (name == "xlsx") != (source.archive is not None):
        what = "is no workbook" if name == "xlsx" else "is a workbook or a zip archive"
        raise InputError(f"{source.label} {what}. Leave out --format.")
    if options.sheet is not None and name != "xlsx":
        raise InputError(f"{source.label} is no workbook, and has no sheets. Leave out --sheet.")
    table: Table = _module(name).read(source, options, report)
    if options.format is None and name in ("list", "csv") and table.width == 1:
        _module("pcmax").note_likeness(table, report)
    return replace(table, decimal_mark=options.decimal or table.decimal_mark)


def _format(source: Source, options: Options) -> str:
    if options.format is not None:
        name = str(options.format).lower()
        return one_of("format", _OTHER_NAMES.get(name, name), list(FORMATS))
    if not options.says_size:
        refuse_listing(source)
    first_comment = [line.text for line in source.head[:1] if is_comment(line.text)]
    for name, (_, opening) in FORMATS.items():
        if any(re.match(opening, text) for text in (source.opening, *first_comment)):
            confirms = getattr(_module(name), "confirms", None)
            if confirms is None or confirms(source, options):
                break
    return name


def _module(name: str) -> ModuleType:
    return import_module(f"{__name__}.{FORMATS[name][0]}")
