"""A table in plain text: CSV with any separator, columns between spaces, or one size a line."""

from dataclasses import replace

from fairopt.readers.cells import read_cells
from fairopt.readers.jobs.header import find_jobs
from fairopt.readers.source import Source
from fairopt.readers.table import Table


def read(source: Source) -> Table:
    return replace(read_cells(source, find_jobs), may_have_totals=True)
