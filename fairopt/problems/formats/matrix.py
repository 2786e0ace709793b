"""A matrix of agents by tasks: a table with or without names, or OR-Library's two forms."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.problems.formats.lines import Line, Row, TextFile, is_number, split

Cells: TypeAlias = list[list[Rational | None]]

_MAX_SPARSE = 10_000
_SIZE = re.compile(r"[1-9][0-9]{0,7}")
_COMMENT = re.compile(r"\s*#(\s|#|\D*$)")
_RULED_OUT = re.compile(r"|-+|n/?a|nan|[+-]?inf(inity)?|∞", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_CORNER = re.compile(
    r"|#|no\.?|.*\\.*|.*\b(id|index|cost|utility)|unnamed.*"
    r"|(agent|name|person|people|worker|employee|student|row)s?( ?/.*)?",
    re.IGNORECASE,
)


class Matrix(NamedTuple):
    """A cell is None where the agent cannot take the task."""

    cells: Cells
    agents: list[str] | None = None
    tasks: list[str] | None = None
    notes: Sequence[str] = ()


def read_matrix(file: TextFile) -> Matrix:
    lines = [line for line in file.lines if not _COMMENT.match(line.text)]
    rows, mark = split(lines)
    if not rows:
        raise InputError(
            f"{file.label} is empty. It must start with the number of agents, or hold a table "
            "with a row for each agent."
        )
    if counted := _counted(lines):
        return counted
    rows = _without_blank_columns(rows)
    if len(rows[0].cells) == 1:
        raise rows[0].line.error("expected a row of the table, or the number of agents, 1 or more.")
    if all(len(row.cells) == 3 and _is_text(row.cells[1], mark) for row in rows):
        return _pairs(rows if is_number(rows[0].cells[2], mark) else rows[1:], mark)
    return _table(rows, mark)


def _counted(lines: list[Line]) -> Matrix | None:
    """The size, then the costs row by row, with line ends anywhere. None for a plain table."""
    first = lines[0].text.split()
    if not _SIZE.fullmatch(first[0]):
        return None
    by_line = [line.text.replace(",", " ").split() for line in lines]
    words = [(line, word) for line, own in zip(lines, by_line, strict=True) for word in own]
    agents, costs, widths = int(first[0]), words[1:], set(map(len, by_line))
    has_shape = len(first) == 2 and _SIZE.fullmatch(first[1]) and widths != {2}
    if has_shape and len(costs) - 1 == agents * int(first[1]):
        return _dense(costs[1:], int(first[1]))
    if len(costs) == agents * agents and (len(first) == 1 or len(lines) == 1):
        return _dense(costs, agents)
    if len(first) > 1:
        return None
    if all(len(own) == 3 for own in by_line[1:]) and agents <= min(len(lines) - 1, _MAX_SPARSE):
        return _sparse(lines[1:], agents)
    raise InputError(
        f"{lines[0].file} has {len(costs):,} costs, but {agents:,} agents need {agents**2:,}. "
        "It must start with the number of agents, 1 or more, and then give each one's costs."
    )


def _dense(words: list[tuple[Line, str]], tasks: int) -> Matrix:
    costs: list[Rational | None] = [line.number(word) for line, word in words]
    return Matrix([costs[start : start + tasks] for start in range(0, len(costs), tasks)])


def _sparse(lines: list[Line], size: int) -> Matrix:
    """A line `agent task cost` for each pair that is allowed, counting from 1."""
    cells: Cells = [[None] * size for _ in range(size)]
    for line in lines:
        agent, task, cost = map(line.number, line.text.replace(",", " ").split())
        if agent not in range(1, size + 1) or task not in range(1, size + 1):
            raise line.error(
                f'expected "AGENT TASK COST", with an agent and a task from 1 to {size:,}. '
                f"A full matrix for {size:,} agents has {size**2:,} costs."
            )
        if cells[int(agent) - 1][int(task) - 1] not in (None, cost):
            raise line.error(f"agent {agent} has a cost for task {task} already. Keep one.")
        cells[int(agent) - 1][int(task) - 1] = cost
    names = [str(position) for position in range(1, size + 1)]
    return Matrix(cells, names, names)


def _pairs(rows: list[Row], mark: str) -> Matrix:
    """A row `agent, task, cost` for each pair that is allowed, by name."""
    costs: dict[tuple[str, str], Rational] = {}
    for line, (agent, task, cost) in rows:
        if (agent, task) in costs:
            raise line.error(f"{quoted(agent)} has a cost for {quoted(task)} already. Keep one.")
        costs[agent, task] = line.number(cost, mark)
    agents, tasks = (list(dict.fromkeys(pair[side] for pair in costs)) for side in (0, 1))
    return Matrix([[costs.get((agent, task)) for task in tasks] for agent in agents], agents, tasks)


def _table(rows: list[Row], mark: str) -> Matrix:
    header, body = (rows[0].cells, rows[1:]) if _has_header(rows, mark) else (None, rows)
    if not body:
        raise rows[0].line.error("no row of numbers follows this one. Add one for each agent.")
    width = len(body[0].cells)
    if header and len(header) == width - 1:  # R leaves the corner out.
        header = ["", *header]
    expected = len(header) if header else width
    for line, cells in body:
        if len(cells) != expected:
            raise line.error(
                f"this row has {len(cells):,} cells, but line {rows[0].line.position:,} has "
                f"{expected:,}. Give each agent one cell for each task."
            )

    named, notes = _has_names(header, body, mark), []
    columns = list(range(named, width))
    if header and _TOTAL.fullmatch(header[-1]):
        notes.append(f"The column {quoted(header[columns.pop()])} is left out.")
    if named and _TOTAL.fullmatch(body[-1].cells[0]):
        notes.append(f"The row {quoted(body.pop().cells[0])} is left out.")
    if named and not header and len(body) == len(columns) + 1:
        notes.append(
            f"Line {body[0].line.position:,} is read as an agent. If it names the tasks, "
            "empty its first cell."
        )
    return Matrix(
        [[_cell(line, cells[column], mark) for column in columns] for line, cells in body],
        [row.cells[0] for row in body] if named else None,
        [header[column] for column in columns] if header else None,
        notes,
    )


def _cell(line: Line, cell: str, mark: str) -> Rational | None:
    return None if not cell.isdigit() and _RULED_OUT.fullmatch(cell) else line.number(cell, mark)


def _has_header(rows: list[Row], mark: str) -> bool:
    """Tasks may be named by numbers, as pandas names them, so the corner and the shape count."""
    corner, *rest = first = rows[0].cells
    texts = [_is_text(cell, mark) for cell in rest]
    if any(texts) and (_CORNER.fullmatch(corner) or not any(is_number(c, mark) for c in first)):
        return True
    if len(rows) == 1:
        return False
    below = [row.cells[0] for row in rows[1:]]
    names_below = any(_is_text(cell, mark) for cell in below)
    if not corner:
        return names_below or _counts(rest) or _counts(below)
    if _is_text(corner, mark):
        return bool(_CORNER.fullmatch(corner)) or (
            _counts(rest) and (len(below) == len(rest) > 2 or not names_below)
        )
    is_short = len(first) == len(rows[1].cells) - 1
    return (is_short and names_below) or (_counts(first) and len(below) == len(first) > 2)


def _has_names(header: list[str] | None, body: list[Row], mark: str) -> bool:
    first = [row.cells[0] for row in body]
    if 2 * sum(_is_text(cell, mark) for cell in first) > len(first):
        return True
    if header is None:
        return False
    is_spare = len(header) == len(body) + 1 and (_counts(first) or _counts(header[1:]))
    return is_spare or bool(_CORNER.fullmatch(header[0].replace("_", " ")))


def _counts(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(start + step) for step in range(len(cells))] for start in (0, 1))


def _is_text(cell: str, mark: str) -> bool:
    return not (_RULED_OUT.fullmatch(cell) or is_number(cell, mark))


def _without_blank_columns(rows: list[Row]) -> list[Row]:
    """Spreadsheets save the empty columns beside a table too."""
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    return [Row(line, cells[used[0] : used[-1] + 1]) for line, cells in rows]
