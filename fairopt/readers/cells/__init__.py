"""Any table as cells: jobs, a matrix, an edge list or ranked choices.

`splitters` has the ways to cut a line, `layout` finds which one fits and where the table starts,
and `rows` reads the rest of the file accordingly.
"""

from fairopt.readers.cells.layout import FindStart, find_layout
from fairopt.readers.cells.rows import read_rows
from fairopt.readers.source import Source
from fairopt.readers.table import Table


def read_cells(source: Source, find_start: FindStart) -> Table:
    """The table in a file, without titles, comments, rules, empty rows or a row of units.

    Only the caller knows what its header looks like, so it gives the function that finds it.
    """
    return read_rows(source, find_layout(source, find_start))
