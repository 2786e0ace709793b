"""The formats. Each is a module here with a function `read`, and a line in `FORMATS`."""

import re
from dataclasses import replace
from importlib import import_module

from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.readers.formats import pcmax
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
    "pytest": ("pytest_log", r"\d{1,15}\.\d{1,9}s (setup|call|teardown) +\S"),
    "swf": ("swf", r"(?s);|.*-1"),
    "pbs": ("pbs", r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d;[A-Za-z];[^;]*;"),
    "lsf": ("lsf", r'(.*\n)?"[A-Z_0-9]+" "\d+\.\d+" \d{9}'),
    "grid-engine": ("grid_engine", r"([^:\n]*:){5}\d+:[^:\n]*(:-?\d+){7}"),
    "parallel": ("parallel", r"Seq\tHost\tStarttime\t(Job)?Runtime(\t\w+){4}\tCommand *(\n|\Z)"),
    "snakemake": ("snakemake", r"(.*[\t,])?s[\t,]h:m:s\b"),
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
_ANYWHERE = {"pytest": re.compile(r"= (test session starts|slowest (\d+ )?(test )?durations) =")}
"""What shows a format wherever it stands, as in a longer log."""

# Listings by commands that look like tables of jobs, but would be misread as such.
_PBS = ("PBS's qstat", "Give the log in server_priv/accounting")
_LSF = ("LSF's bjobs, bhist or bacct", "Give the file lsb.acct")
_GRID_ENGINE = ("Grid Engine's qstat or qacct", "Give the file common/accounting")
_LISTINGS = {
    r"Job [Ii][Dd] +(?:Name +User +Time Use|Username +Queue +Jobname)": _PBS,
    r"Job Id: \S+\n\s+Job_Name =": _PBS,
    r'.*"pbs_version"\s*:': _PBS,
    r'.*"COMMAND"\s*:\s*"bjobs"': _LSF,
    r"JOBID +USER +(?:STAT +QUEUE +FROM_HOST|JOB_NAME +PEND)|Job <\d+(?:\[\d+\])?>, ": _LSF,
    r"job-ID +prior +name +user|qname +\S+\s*\nhostname ": _GRID_ENGINE,
    r"JobId=\d+ ": ("Slurm's scontrol or job completion log", "Give the output of sacct -P"),
    r"Test project .*\n +Start +\d+: ": ("CTest", "Give the report from ctest --output-junit"),
    r'\{"Time":"[^"]*","Action":"': ("go test", "Give the report from gotestsum --junitfile"),
}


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
    table: Table = import_module(f"{__name__}.{FORMATS[name][0]}").read(source, options, report)
    if options.format is None and name in ("list", "csv") and table.width == 1:
        pcmax.note_likeness(table, report)
    return replace(table, decimal_mark=options.decimal or table.decimal_mark)


def _format(source: Source, options: Options) -> str:
    if options.format is not None:
        name = str(options.format).lower()
        return one_of("format", _OTHER_NAMES.get(name, name), list(FORMATS))
    for pattern, (command, way_out) in _LISTINGS.items():
        if not options.says_size and re.search(f"^(?:{pattern})", source.opening, re.MULTILINE):
            raise InputError(
                f"{source.label} is a listing by {command}, which cannot be read. "
                f"{way_out}, or a CSV of names and run times."
            )
    first_comment = [line.text for line in source.head[:1] if is_comment(line.text)]
    for name, (module, opening) in FORMATS.items():
        if name in _ANYWHERE and any(map(_ANYWHERE[name].search, source.blocks)):
            break
        if any(re.match(opening, text) for text in (source.opening, *first_comment)):
            confirms = getattr(import_module(f"{__name__}.{module}"), "confirms", None)
            if confirms is None or confirms(source, options):
                break
    return name
