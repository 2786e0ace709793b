"""A matrix of agents by tasks: a grid with or without names, named pairs, or OR-Library's forms."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.cells.layout import as_typed_by_hand, read_cells
from fairopt.readers.cells.top import Rows, TableTop
from fairopt.readers.column import InputColumn, is_counting, is_text, without
from fairopt.readers.names import note_near_twins
from fairopt.readers.options import FilePath, Options
from fairopt.readers.rankings.preflib import is_preflib
from fairopt.readers.rankings.words import RANK, is_capacity, is_choice_heading
from fairopt.readers.report import Report
from fairopt.readers.source import Source, is_comment, open_source
from fairopt.readers.table import Table
from fairopt.readers.totals import TOTALS, is_total, is_unnamed_total, without_total_rows
from fairopt.readers.values.numbers import number_on_line, read_values

MAX_PAIRS = 2_000_000

_SOLVE_ALLOCATION = "For ranked choices and capacities, use fairopt solve allocation."
_SIZE = re.compile(r"[1-9][0-9]{0,7}")
_RULED_OUT = re.compile(r"|[-–—]+|n/?a|nan|[+-]?inf(inity)?|∞", re.IGNORECASE)
_BLANK_CELL = re.compile(rf"\0(?:{_RULED_OUT.pattern})(?=\0)", re.IGNORECASE)
_ID = re.compile(r"#|no\.?|nr\.?|(.*[\W_])?(id|index)|unnamed.*", re.IGNORECASE)
_CORNER = re.compile(
    rf"|{_ID.pattern}|.*\\.*|(.*[\W_])?(cost|utility)"
    r"|(agent|name|person|people|worker|employee|student|row|course|project|shift)s?( ?/.*)?",
    re.IGNORECASE,
)
_PAIR_HEADINGS = re.compile(r"(task|job|item|project)([ _]?id)?\0(cost|utility|value|weight)s?")


class Matrix(NamedTuple):
    rows: list[dict[int, Rational]]
    """For each agent, the number for each task that it can take. Tasks count from 0."""
    agents: Sequence[str] | Sequence[int]
    tasks: Sequence[str] | Sequence[int]
    report: Report


def read_matrix(path: FilePath, options: Options) -> Matrix:
    source = open_source(path, options)
    source.report.if_empty = (
        "is empty, or has only headings. It must hold a row of numbers for each agent."
    )
    if is_preflib(source):
        raise source.report.refusal(f"is a PrefLib file of rankings. {_SOLVE_ALLOCATION}")
    source = as_typed_by_hand(source)
    if source.content and (matrix := _or_library(source)):
        return matrix
    table = read_cells(source, _MatrixTop)
    given = options.columns.get("name")
    names = _name_column(table) if given is None else table.find(given, "--name")
    if names is not None:
        table = without_total_rows(table, names)
    columns = _number_columns(table, names)
    _refuse_ranked_choices(table, names, columns)
    texts = [column for column in without(table.columns, names, *columns) if column.has_names]
    header = "\0".join(column.heading.lower() for column in columns)
    if names is not None and len(columns) == 1 and texts:
        return _pairs(table, names, texts[0], columns[0])
    if names is not None and _PAIR_HEADINGS.fullmatch(header):
        return _pairs(table, names, *columns)
    return _grid(table, names, columns)


def _refuse_ranked_choices(table: Table, names: int | None, columns: list[InputColumn]) -> None:
    """As costs, the numbers of chosen items mean nothing, and capacities would be an agent."""
    labels = [*table.headings, *([] if names is None else table.cells(names))]
    first_row = [column.sample[0] for column in columns]
    if capacity := next(filter(is_capacity, labels), None):
        cause = f"has capacities, under {quoted(capacity)}, but a task takes only one agent"
    elif choice := next(filter(is_choice_heading, [*table.headings, *first_row]), None):
        cause = f"has {quoted(choice)}, so it holds ranked choices and not costs"
    elif len(table.columns) > 1 and not any(column.has_numbers for column in table.columns):
        cause = "has no numbers, and may be a list of choices"
    else:
        return
    raise table.report.refusal(f"{cause}. {_SOLVE_ALLOCATION}")


class _MatrixTop(TableTop):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        is_short = self.is_header_one_short() and any(row[-1] for row in self.rows[self.first :])
        if is_short and not _CORNER.fullmatch(self.header[0]):
            self.header.insert(0, "")

    def is_header(self, first: list[str], below: Rows) -> bool:
        """Tasks may be named by numbers, as pandas names them, so the corner and shape count."""
        corner, *rest = first
        is_corner = _CORNER.fullmatch(corner) or (len(corner) > 2 and headings.is_familiar(corner))
        if any(map(is_text, rest)) and (is_corner or not any(map(is_numeric, first))):
            return True
        if not below or (corner and rest and not any(rest)):
            return False
        first_cells = [row[0] for row in below]
        has_names = any(map(is_text, first_cells))
        if not corner:
            return has_names or is_counting(rest) or is_counting(first_cells)
        if not is_text(corner):
            is_square = is_counting(first, least=3) and len(below) == len(first)
            is_short = has_names and len(first) == len(below[0]) - 1
            return is_short or (is_square and not _has_same_numbers(first, below))
        if is_corner or (is_counting(rest) and not has_names):
            return True
        if not is_counting(rest, least=3) or _has_same_numbers(rest, [row[1:] for row in below]):
            return False
        if self.options.header is None and len(rest) not in (len(below), len(below) + 1):
            raise self.report.refusal(
                f"starts with {quoted(corner)} and the numbers from {rest[0]} to {rest[-1]}, which "
                "could name the tasks or be an agent's. Say which with --header or --no-header."
            )
        return len(rest) == len(below)


def _has_same_numbers(cells: list[str], rows: Rows) -> bool:
    """If other rows hold 1, 2, 3 in some order, they are ranks, and so is a first row 1, 2, 3."""
    return any(sorted(row) == sorted(cells) for row in rows)


def _name_column(table: Table) -> InputColumn | None:
    if texts := [column for column in table.columns if column.has_names]:
        return next((column for column in texts if _CORNER.fullmatch(column.heading)), texts[0])
    if not table.has_header:
        return None
    first, *others = table.columns
    is_numbered = is_counting(first.sample) or is_counting(table.headings[first + 1 :])
    is_spare = is_numbered and len(others) == len(table)
    return first if is_spare or _CORNER.fullmatch(first.heading) else None


def _number_columns(table: Table, names: int | None) -> list[InputColumn]:
    """The columns of tasks: not those of text, of ids or of totals."""
    columns = without(table.columns, names)
    while columns and is_total(columns[-1].heading):
        columns.pop()
    if table.has_header and names is not None:
        ids = [column for column in columns if _ID.fullmatch(column.heading)]
        indexes = [column for column in columns if column < names and not column.heading]
        columns = without(columns, *ids, *indexes)
    return [column for column in columns if column.has_numbers or not column.has_text]


def _grid(table: Table, names: int | None, columns: list[InputColumn]) -> Matrix:
    report = table.report
    if len(table.columns) == 1 or not columns:
        raise table.error(0, "expected a row of numbers, or the number of agents, 1 or more.")
    table.note_unused([names, *columns])
    if len(set(map(table.unit, columns)) - {None}) > 1:
        raise report.refusal("has its columns in different units. Give them all the same one.")
    if len(table) * len(columns) > MAX_PAIRS:
        texts = (f"\0{table.packed[column]}\0" for column in columns)
        blanks = sum(len(_BLANK_CELL.findall(text)) for text in texts)
        _check_size(len(table) * len(columns) - blanks, report)
    by_task = read_values(table, columns, "the cell", _RULED_OUT)
    values = zip(*by_task, strict=True)
    rows = [{task: value for task, value in enumerate(row) if value is not None} for row in values]
    agents = [] if names is None else table.cells(names)

    terms = (np.array([value or 0 for value in task], dtype=object) for task in by_task)
    if agents and len(columns) > 1 and is_unnamed_total(table, agents[-1], terms, "an agent"):
        report.skip(TOTALS, int(table.places[-1]))
        del rows[-1], agents[-1]
    if agents and not table.has_header and len(rows) == len(columns) + 1:
        report.note(f"took {quoted(agents[0])} for an agent. If it heads the table, give --header.")
    tasks = [column.heading for column in columns] if table.has_header else range(len(columns))
    return Matrix(rows, agents or range(len(rows)), tasks, report)


def _pairs(table: Table, agent: int, task: int, cost: InputColumn) -> Matrix:
    """A row `agent, task, cost` for each pair that is allowed."""
    _check_size(len(table), table.report)
    table.note_unused([agent, task, cost])
    if cost.says(RANK):
        table.report.note(f"read the ranks as costs. {_SOLVE_ALLOCATION}")
    (values,) = read_values(table, [cost], "the cell")
    rows: dict[str, dict[int, Rational]] = {}
    tasks: dict[str, int] = {}
    for (place, (who, what)), value in zip(table.rows([agent, task]), values, strict=True):
        row, column = rows.setdefault(who, {}), tasks.setdefault(what, len(tasks))
        if column in row:
            raise table.report.error(
                place, f"{quoted(who)} has a cost for {quoted(what)} already. Keep one."
            )
        row[column] = value or 0
    note_near_twins(rows, table.report)
    note_near_twins(tasks, table.report)
    return Matrix(list(rows.values()), list(rows), list(tasks), table.report)


def _check_size(pairs: int, report: Report) -> None:
    way_out = "Split it, or rule out the pairs that nobody would want"
    report.check_limit(pairs, "pairs of an agent and a task allowed", MAX_PAIRS, way_out)


def _or_library(source: Source) -> Matrix | None:
    """The size, then the costs row by row, with line ends anywhere. None for a plain table."""
    first, report = source.content[0].text.split(), source.report
    if not _SIZE.fullmatch(first[0]) or source.options.header:
        return None
    lines = [
        (n, text.replace(",", " ").split()) for n, text in source.lines() if not is_comment(text)
    ]
    agents, count = int(first[0]), sum(len(words) for _, words in lines) - 1
    widths = {len(words) for _, words in lines[1:]}
    if len(first) == 2 and _SIZE.fullmatch(first[1]) and widths - {2}:
        tasks = int(first[1]) if count - 1 == agents * int(first[1]) else None
    else:
        tasks = agents if count == agents**2 and 1 in (len(first), len(lines)) else None
    if tasks is not None:
        _check_size(agents * tasks, report)
        words = [(number, word) for number, words in lines for word in words][-agents * tasks :]
        costs = [number_on_line(word, number, report) for number, word in words]
        rows = [dict(enumerate(costs[at : at + tasks])) for at in range(0, len(costs), tasks)]
        return Matrix(rows, range(agents), range(tasks), report)
    if len(first) > 1:
        return None
    if widths == {3} and agents < len(lines):
        _check_size(len(lines) - 1, report)
        return _sparse(lines[1:], agents, report)
    raise report.refusal(
        f"has {count:,} costs, but {agents:,} agents need {agents**2:,}. "
        "It must start with the number of agents, 1 or more, and then give each one's costs."
    )


def _sparse(lines: list[tuple[int, list[str]]], size: int, report: Report) -> Matrix:
    """A line `agent task cost` for each pair that is allowed, counting from 1."""
    rows: list[dict[int, Rational]] = [{} for _ in range(size)]
    for number, words in lines:
        agent, task, cost = (number_on_line(word, number, report) for word in words)
        if not all(end.denominator == 1 and 1 <= end <= size for end in (agent, task)):
            raise report.error(
                number,
                f'expected "AGENT TASK COST", with an agent and a task from 1 to {size:,}. '
                f"A full matrix for {size:,} agents has {size**2:,} costs.",
            )
        if rows[int(agent) - 1].setdefault(int(task) - 1, cost) != cost:
            raise report.error(
                number, f"agent {agent} has a cost for task {task} already. Keep one."
            )
    names = [str(position) for position in range(1, size + 1)]
    return Matrix(rows, names, names, report)
