"""A table of jobs in plain text: CSV with any separator, aligned columns, or one size a line."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.cells.layout import read_cells
from fairopt.readers.cells.splitters import SEPARATORS, Delimited, Splitter, WholeLine
from fairopt.readers.cells.top import Rows, TableTop, is_one_number, numeric_columns, usual_width
from fairopt.readers.column import is_counting
from fairopt.readers.source import Line, Source, is_comment
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date


def read(source: Source) -> Table:
    return replace(read_cells(source, JobsTop), may_have_totals=True)


class JobsTop(TableTop):
    """A row that is wrongly taken for the header is a job lost, so each doubt gets a note."""

    may_be_one_column = True

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        if not (self.header or self._take_comment_for_header()):
            self._refuse_decimals_or_columns()
            if self.options.header is None and self.first == 0:
                self._take_word_for_header()
        elif self.splitter.separator == " " and self.is_header_one_short():
            has_row_numbers = is_counting([row[0] for row in self.rows[self.first :]], least=3)
            self.header = ["", *self.header] if has_row_numbers else self.header
        is_open = self.options.header is None and len(self.rows) > self.first + 1
        if is_open and _is_pandas_header(self.rows[0]):
            self._note_top("the header" if self.header else "a job, but pandas writes such headers")

    def known_columns(self, cells: Sequence[str]) -> list[int]:
        return headings.named_columns(cells, self.options.headings)

    def fit(self, splitter: Splitter) -> tuple[int, ...]:
        """Jobs have sizes, so a splitter that finds numbers or dates comes first."""
        rows = self.split(splitter)
        if isinstance(splitter, WholeLine):
            count = sum(is_numeric(row[0]) for row in rows)
            return count > 0, count + any(map(_heads_one_number, self.lines, self.lines[1:]))
        width = usual_width(rows)
        cells = (cell for row in rows if len(row) == width > 1 for cell in row)
        return any(is_numeric(cell) or is_date(cell) for cell in cells), *super().fit(splitter)

    def is_header(self, first: list[str], below: Rows) -> bool:
        numeric = numeric_columns(below)
        if first[0] == "" and _is_pandas_header(first[1:]):
            return True
        if _is_pandas_header(first):
            # Without pandas' index, only a column of text shows that `0,1` is no job.
            return 0 < len(numeric) < len(first)
        is_lone_cell = self.width > 1 and first[0] and not any(first[1:])
        if is_lone_cell or any(map(is_numeric, first)):
            return False
        # pandas leaves the first heading blank.
        over_numbers = [first[i] for i in numeric if i < len(first) and (i > 0 or first[0])]
        if any(is_missing(cell) or re.match(r"\W?\d", cell) for cell in over_numbers):
            return False
        has_index = first[0] == "" and 0 in numeric and len(numeric) > 1
        # One word above numbers may be a mistyped size, but two different words are headings.
        return has_index or len(set(over_numbers)) > 1 or any(map(headings.is_familiar, first))

    def _take_comment_for_header(self) -> bool:
        """A comment such as `# name size` right above the jobs serves as their header."""
        number = self.lines[self.first].number - 1
        above = dict(self.head).get(number, "")
        if is_comment(above) and self.options.header is None:
            for text in (above.lstrip("# "), above):
                cells = self.splitter.split(text)
                if len(cells) == self.width > 1 and self.known_columns(cells):
                    self.take_header(Line(number, text))
                    return True
        return False

    def _refuse_decimals_or_columns(self) -> None:
        lines, width = self.lines[self.first :], self.width
        # Lines that count 1, 2, 3, 4, 5 before the comma start with ids, and are no decimals.
        has_ids = is_counting([row[0] for row in self.rows[self.first :]], least=5)
        is_settled = has_ids or self.options.columns or self.is_separator_given
        if width > 1 and not is_settled and all(is_one_number(text) for _, text in lines):
            raise self.report.error(
                lines[0].number,
                f"{quoted(lines[0].text.strip())} could be one number or {width} columns. "
                'Add the header "size" for the first, or choose a column with --size.',
            )

    def _take_word_for_header(self) -> None:
        """An unfamiliar word above the only column of numbers is taken for its heading."""
        line, (first, *below) = self.lines[0], self.rows
        words = [first[i] for i in numeric_columns(below) if i < len(first) == self.width]
        if len(words) != 1 or not headings.is_word(words[0]) or line.text[0] == "#":
            return
        if re.search(r"\d", words[0]):  # "about 12" is more likely a mistyped size.
            self.report.reject(
                line.number,
                f"size {quoted(words[0])} is not a number. "
                f"If this line is the header, say so with --header or --size {quoted(words[0])}.",
            )
        self._note_top("the header")
        self.take_header(line)
        self.first = 1

    def _note_top(self, taken_for: str) -> None:
        number, text = self.lines[0]
        self.report.note(f"took line {number}, {quoted(text)}, for {taken_for}.")


def _heads_one_number(line: Line, below: Line) -> bool:
    """A header of one cell shows that the commas under it are decimal."""
    is_one_cell = all(len(Delimited(sign).split(line.text)) == 1 for sign in SEPARATORS)
    is_heading = is_one_cell and headings.is_word(line.text.strip(' "'))
    return is_heading and below.number == line.next_number and bool(is_one_number(below.text))


def _is_pandas_header(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, as pandas heads the columns that have no name."""
    return cells[:1] == ["0"] and is_counting(cells)
