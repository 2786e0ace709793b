"""The formats. Each is a function that reads a source into a table, and a line in `FORMATS`."""

import re
from dataclasses import replace
from importlib import import_module

from fairopt.exact import one_of
from fairopt.readers.jobs.formats import lists, pcmax
from fairopt.readers.source import Source, is_comment
from fairopt.readers.table import Table

_GO_EVENT = (
    r'\{("(Time|ImportPath)": ?"[^"]*", ?)?"Action": ?"(start|run|(build-)?output|pass|fail|skip)"'
)
_SACCT_JSON = r'(?s)[\[{](?=.*"(allocation_nodes|current)").*"time"\s*:\s*\{[^}]*"elapsed"'
_JOBLOG = r"Seq\tHost\tStarttime\t(Job)?Runtime(\t\w+){4}\tCommand *(\n|\Z)"

FORMATS = {
    "junit": ("xml_reports", r"<(\?xml|!DOCTYPE|!--|html|test(suites?|-?run|case)\b|TestRun\b)"),
    "mocha": ("runners:read_mocha", r'(?s)\{\s*"stats"\s*:.*?"tests"\s*:\s*\[.*"fullTitle"'),
    "pytest-json": ("runners:read_pytest", r'(?s)\{(?=.*"exitcode").*"(nodeid|collected)"'),
    "go-test": ("runners:read_go", _GO_EVENT),
    "dart-test": ("runners:read_dart", r'\{(?=.*"protocolVersion").*"type"\s*:\s*"start"'),
    "sacct-json": ("sacct.as_json", _SACCT_JSON),
    "batsim": ("batsim", r"\{"),
    "json": ("json_records", r"[\[{#/`]"),
    "pytest": ("pytest_log", r"\d{1,15}\.\d{1,9}s (setup|call|teardown) +\S"),
    "swf": ("swf", r"(?s);|.*-1"),
    "pbs": ("logs:read_pbs", r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d;[A-Za-z];[^;]*;"),
    "lsf": ("logs:read_lsf", r'(.*\n)?"[A-Z_0-9]+" "\d+\.\d+" \d{9}'),
    "grid-engine": ("logs:read_grid_engine", r"([^:\n]*:){5}\d+:[^:\n]*(:-?\d+){7}"),
    "parallel": ("logs:read_parallel", _JOBLOG),
    "snakemake": ("logs:read_snakemake", r"(.*[\t,])?s[\t,]h:m:s\b"),
    "ninja": ("logs:read_ninja", r"# ninja log v"),
    "pcmax": ("pcmax", r"p p_cmax|c |\d+\s+\d+\s+\d"),
    "sacct": ("sacct", r"(?s).*((?i:job[ _-]?id)|Elapsed|JobName|COMPLETED|\d:\d\d|\d\.[bei])"),
    "name:seconds": ("name_seconds", r".*:"),
    "list": ("lists", r".*\Z"),
    "csv": ("delimited", ""),
}
"""For each name that `--format` takes, its module and a pattern for how such a file opens.

The first that fits reads the file. Where a pattern cannot settle it, the module has a function
`recognises` as well. Formats that share a module name their function after a colon.
"""

_OTHER_NAMES = {"table": "csv", "tsv": "csv", "jsonl": "json", "sge": "grid-engine", "xml": "junit"}
_OTHER_NAMES |= {"nunit": "junit", "trx": "junit"}
_PYTEST_ANYWHERE = re.compile(r"= (test session starts|slowest (\d+ )?(test )?durations) =")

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
}


def read_table(source: Source, format: str | None) -> Table:
    if not source.opening:
        raise source.report.empty()
    name = _detect(source) if format is None else str(format).lower()
    name = one_of("format", _OTHER_NAMES.get(name, name), ["xlsx", *FORMATS])
    if name == "xlsx":
        if not source.is_workbook:
            raise source.report.refusal("is no workbook. Leave out --format.")
        name = _detect(source)
    module, _, function = FORMATS[name][0].partition(":")
    table: Table = getattr(import_module(f"{__name__}.{module}"), function or "read")(source)
    if format is None and name in ("list", "csv") and table.width == 1:
        pcmax.note_if_similar(table)
    return replace(table, decimal_mark=source.options.decimal or table.decimal_mark)


def _detect(source: Source) -> str:
    if source.is_workbook:
        return "list" if lists.recognises(source) else "csv"
    for pattern, (command, way_out) in _LISTINGS.items():
        is_listing = re.search(f"^(?:{pattern})", source.opening, re.MULTILINE)
        if is_listing and not source.options.names_size:
            raise source.report.refusal(
                f"is a listing by {command}, which cannot be read. "
                f"{way_out}, or a CSV of names and run times."
            )
    first_comment = [line.text for line in source.head[:1] if is_comment(line.text)]
    for name, (reader, opening) in FORMATS.items():
        if name == "pytest" and any(map(_PYTEST_ANYWHERE.search, source.blocks)):
            break
        if any(re.match(opening, text) for text in (source.opening, *first_comment)):
            module = import_module(f"{__name__}.{reader.partition(':')[0]}")
            if not hasattr(module, "recognises") or module.recognises(source):
                break
    return name
