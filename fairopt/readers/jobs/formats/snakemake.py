"""Snakemake's benchmarks, alone or joined. `s` is the wall time; `cpu_time` adds up all cores."""

from dataclasses import replace

from fairopt.readers.jobs.formats import delimited
from fairopt.readers.source import Source
from fairopt.readers.table import Table


def read(source: Source) -> Table:
    table = delimited.read(source.with_options(header=True))
    columns = {heading: column for column, heading in enumerate(table.headings)}
    return replace(
        table,
        size_columns=[columns["s"]] if "s" in columns else [],
        name_column=columns.get("rule_name"),
        units={columns[time]: "s" for time in ("s", "cpu_time") if time in columns},
    )
