"""Agents take one task each, against a uniformly random assignment."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Self

import numpy as np

from fairopt.deadline import NEVER, Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.lp.model import Point
from fairopt.problems.bipartite import BipartiteProblem, Outcomes, gets
from fairopt.problems.installed import Baseline
from fairopt.problems.model import ModelBuilder, require_size
from fairopt.problems.random_assignment import random_assignment, require_assignment
from fairopt.readers.matrix import read_matrix
from fairopt.readers.options import FilePath, NameOrNumber, Options
from fairopt.text import count

_BASELINE = "a uniformly random assignment"
_MOST_HELD = 1000
_SPLITTING_SECONDS = 5
"""What a time limit leaves for splitting the chances, however short it is."""


class Assignment(BipartiteProblem):
    """Agent i pays `costs[i][j]` for task j, or gains `utilities[i][j]`.

    The matrix is a list of rows, an array, a DataFrame, or a mapping of mappings by name. None, NaN
    or infinity rules a pair out. If agents outnumber tasks, every task is taken, and an agent
    without one has 0. The variable `x_i_j` says that agent i takes task j.

    Agents with the same row, baseline and ε get the same chances, and nobody's chances depend on
    the order of the rows or the columns.
    """

    share_heading = "task"
    baseline_label = "Random assignment"

    def __init__(
        self,
        costs: Any = None,
        *,
        utilities: Any = None,
        agents: Iterable[Hashable] | None = None,
        tasks: Iterable[Hashable] | None = None,
        baseline: Any = None,
    ) -> None:
        if (costs is None) == (utilities is None):
            raise InputError("Give a matrix of costs, or one as utilities=, and not both.")
        rows, row_names, column_names, width = _table(utilities if costs is None else costs)
        self._names = names = _names(row_names if agents is None else agents, len(rows), "agent")
        self.items = self.tasks = _names(column_names if tasks is None else tasks, width, "task")
        self._matrix: list[dict[int, Rational]] = []
        self._allowed, self._pairs = self._matrix, 0
        for name, row in zip(names, rows, strict=True):
            self._matrix.append(_numbers(name, row, width))
            self._pairs += len(self._matrix[-1])
            require_size(self._pairs, "Rule out more pairs, or split the problem.")
        if self._pairs < len(names) * width:
            require_assignment(self._matrix, width)

        model, spare = ModelBuilder(), width - len(names)
        takers = self._add_choices(
            model, range(len(names)), "==" if spare >= 0 else "<=", "an agent takes one task"
        )
        for terms in takers:
            model.require(terms, "==" if spare <= 0 else "<=", 1, "a task has one agent")
        values = [
            {gets(agent, task): value for task, value in row.items()}
            for agent, row in enumerate(self._matrix)
        ]
        unnamed = names == tuple(range(len(names)))
        given = values if unnamed else dict(zip(names, values, strict=True))
        super().__init__(model, given, utilities=costs is None, baseline=baseline)

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        utilities: bool = False,
        name: NameOrNumber | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        sheet: NameOrNumber | None = None,
    ) -> Self:
        """From a table or a workbook, with or without names, or a file of OR-Library's.

        Args:
            path: The file, or "-" for standard input.
            utilities: Whether the numbers are gains, and not costs.
            name: The column of the agents' names, by heading or by number from 1.
            separator: What is between cells: any text, or "tab" or "space".
            decimal: The decimal mark, "point" or "comma".
            header: Whether the table has a row of headings.
            sheet: A workbook's sheet, by name or by number from 1.
        """
        options = Options(separator, decimal, header, sheet, {"name": name})
        rows, agents, tasks, report = read_matrix(path, options)
        # The first row lists every task, and so fixes their order. The others stay sparse.
        matrix = dict(enumerate([dict.fromkeys(range(len(tasks))) | rows[0], *rows[1:]]))
        with report.naming_file():
            side: dict[str, Any] = {"utilities" if utilities else "costs": matrix}
            problem = cls(agents=agents, tasks=tasks, **side)
        problem.notes = report.notes
        if blank := len(rows) * len(tasks) - sum(map(len, rows)):
            problem.notes.append(f"Ruled out, for want of a number: {count(blank, 'pair')}.")
        return problem

    def split(self, point: Point, deadline: Deadline = NEVER, symmetric: bool = True) -> Outcomes:
        """The likeliest outcome comes first, unless the outcomes are too large to hold at once."""
        from fairopt.lp.linear.decomposition import decompose

        if len(self.agents) > _MOST_HELD:
            return super().split(point)
        # Without equals the general method is kept, since stored seeds draw from its outcomes.
        model, limit = self.linear_model, deadline.at_least(_SPLITTING_SECONDS)
        parts = () if symmetric else decompose(model.region, point, limit)
        lottery: Outcomes = [(probability, model.outcome(values)) for probability, values in parts]
        if sum(probability for probability, _ in lottery) != 1:
            lottery = super().split(point)
        return tuple(sorted(lottery, key=lambda entry: -entry[0]))

    def _natural_baseline(self) -> Baseline:
        agents, tasks = len(self._matrix), len(self.tasks)
        if self._pairs == agents * tasks:
            chance = Fraction(1, max(agents, tasks))
            self._chances = [dict.fromkeys(range(tasks), chance)] * agents
            return Baseline(_BASELINE, [chance * sum(row.values()) for row in self._matrix])
        self._chances, draws = random_assignment(self._matrix, self._names, self.tasks)
        expected = [
            sum(row[task] * chance for task, chance in own.items())
            for row, own in zip(self._matrix, self._chances, strict=True)
        ]
        return Baseline(_BASELINE, expected, draws)


def _numbers(agent: Hashable, row: Any, tasks: int) -> dict[int, Rational]:
    """The agent's number for each task that is not ruled out."""
    place = f"The row of agent {quoted(str(agent))}"
    if not isinstance(row, dict) and len(row) != tasks:
        raise InputError(
            f"{place} has {len(row):,} entries. Give one for each of the {tasks:,} tasks."
        )
    return {
        task: exact_number(cell, place)
        for task, cell in (sorted(row.items()) if isinstance(row, dict) else enumerate(row))
        if type(cell) is int or str(cell) not in ("None", "nan", "<NA>", "inf", "-inf")
    }


def _table(matrix: Any) -> tuple[list[Any], Any, Any, int]:
    """The rows, the names that rows and columns bring along, and the number of columns.

    A mapping of mappings stays sparse: each of its rows becomes a dict by column number.
    """
    agents = tasks = None
    if hasattr(matrix, "itertuples"):
        agents, tasks, matrix = matrix.index, matrix.columns, matrix.itertuples(index=False)
    elif isinstance(matrix, np.ndarray):
        matrix = np.asarray(matrix, int if matrix.dtype == bool else None)
        # Python's own integers are read many times faster than numpy's.
        matrix = matrix.tolist() if matrix.dtype.kind in "iu" else matrix
    elif isinstance(matrix, Mapping):
        agents, matrix = list(matrix), list(matrix.values())
        if all(isinstance(row, Mapping) for row in matrix) and any(matrix):
            tasks = list(dict.fromkeys(task for row in matrix for task in row))
            columns = {task: column for column, task in enumerate(tasks)}
            sparse = [{columns[task]: cell for task, cell in row.items()} for row in matrix]
            return sparse, agents, tasks, len(tasks)
    try:
        rows = [] if isinstance(matrix, str) else [list(row) for row in matrix]
    except TypeError:
        rows = []
    if not rows or not rows[0]:
        raise InputError(
            "Expected a matrix with a row for each agent and a column for each task. "
            "For a file, call read()."
        )
    return rows, agents, tasks, len(rows[0])


def _names(given: Iterable[Hashable] | None, size: int, noun: str) -> tuple[Hashable, ...]:
    names = tuple(range(size) if given is None else given)
    if len(names) != size:
        raise InputError(f"There are {count(len(names), 'name')} for {count(size, noun)}.")
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"Two {noun}s are named {quoted(str(repeated[0]))}. Rename one.")
    return names
