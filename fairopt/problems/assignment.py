"""Agents take one task each, against a uniformly random assignment."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

import networkx as nx
import numpy as np

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.problems.installed import Baseline, InstalledProblem, position
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.problems.random_matching import random_matching
from fairopt.readers.matrix import read_matrix
from fairopt.readers.options import FilePath, NameOrNumber, Options
from fairopt.readers.report import naming_file
from fairopt.text import count

_BASELINE = "a uniformly random assignment"
_ONE_TASK, _ONE_AGENT = "an agent takes one task", "a task has one agent"


class Assignment(InstalledProblem[Hashable]):
    """Agent i pays `costs[i][j]` for task j, or gains `utilities[i][j]`.

    The matrix is a list of rows, an array, a DataFrame, or a mapping of mappings by name. None, NaN
    or infinity rules a pair out. If agents outnumber tasks, every task is taken, and an agent
    without one has 0. The variable `x_i_j` says that agent i takes task j.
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
        rows, row_names, column_names = _table(utilities if costs is None else costs)
        names = _names(row_names if agents is None else agents, len(rows), "agent")
        self.tasks = _names(column_names if tasks is None else tasks, len(rows[0]), "task")
        self._matrix = [self._allowed(name, row) for name, row in zip(names, rows, strict=True)]

        model = ModelBuilder()
        values: list[Terms] = [
            {model.binary(f"x_{agent}_{task}"): value for task, value in row.items()}
            for agent, row in enumerate(self._matrix)
        ]
        spare = len(self.tasks) - len(names)
        for terms in values:
            model.require(dict.fromkeys(terms, 1), "==" if spare >= 0 else "<=", 1, _ONE_TASK)
        for task in range(len(self.tasks)):
            takers = [f"x_{agent}_{task}" for agent, row in enumerate(self._matrix) if task in row]
            model.require(dict.fromkeys(takers, 1), "==" if spare <= 0 else "<=", 1, _ONE_AGENT)
        self._restricted = self._graph()
        unnamed = list(names) == list(range(len(names)))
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

        `name` is the column of the agents' names. It and the keywords after it overrule what would
        be worked out from the content, as for `read_jobs`.
        """
        options = Options(separator, decimal, header, sheet, {"name": name})
        rows, agents, tasks, report = read_matrix(path, options)
        # The first row lists every task, and so fixes their order. The others stay sparse.
        matrix = dict(enumerate([dict.fromkeys(range(len(tasks))) | rows[0], *rows[1:]]))
        with naming_file(report.label):
            side: dict[str, Any] = {"utilities" if utilities else "costs": matrix}
            problem = cls(agents=agents, tasks=tasks, **side)
        problem.notes = report.notes
        if blank := len(rows) * len(tasks) - sum(map(len, rows)):
            problem.notes.append(f"Ruled out, for want of a number: {count(blank, 'pair')}.")
        return problem

    def _allowed(self, agent: Hashable, row: Sequence[object]) -> dict[int, Rational]:
        if len(row) != len(self.tasks):
            raise InputError(
                f"The row of agent {quoted(str(agent))} has {len(row):,} entries. "
                f"Give one for each of the {len(self.tasks):,} tasks."
            )
        place = f"The row of agent {quoted(str(agent))}"
        return {
            task: exact_number(cell, place)
            for task, cell in enumerate(row)
            if type(cell) is int or str(cell) not in ("None", "nan", "<NA>", "inf", "-inf")
        }

    def _graph(self) -> "tuple[nx.Graph[int], tuple[int, ...]] | None":
        """If pairs are ruled out: agents and tasks, padded to a square, and one assignment."""
        agents, tasks = len(self._matrix), len(self.tasks)
        if all(len(row) == tasks for row in self._matrix):
            return None
        size = max(agents, tasks)
        graph: nx.Graph[int] = nx.empty_graph(2 * size)
        for agent in range(size):
            allowed = self._matrix[agent] if agent < agents else range(tasks)
            graph.add_edges_from((agent, size + task) for task in [*allowed, *range(tasks, size)])
        partners = nx.bipartite.hopcroft_karp_matching(graph, top_nodes=range(size))
        if len(partners) < 2 * size:
            raise InputError(
                f"Too many pairs are ruled out: {min(agents, tasks):,} must be made, and only "
                f"{len(partners) // 2 - abs(agents - tasks):,} can be. Allow more pairs."
            )
        return graph, tuple(partners[node] for node in range(2 * size))

    def _natural_baseline(self) -> Baseline:
        matrix, size = self._matrix, max(len(self._matrix), len(self.tasks))

        def taking(tasks: Iterable[int]) -> Terms:
            pairs = zip(range(len(matrix)), tasks, strict=False)
            return {f"x_{agent}_{task}": 1 for agent, task in pairs if task < len(self.tasks)}

        if self._restricted is None:
            # The cyclic shifts give each agent each task once.
            shifts = [[*range(shift, size), *range(shift)] for shift in range(size)]
            return Baseline(
                _BASELINE,
                [Fraction(sum(row.values()), size) for row in matrix],
                lambda: [(Fraction(1, size), taking(tasks)) for tasks in shifts],
            )
        chances, lottery, draws = random_matching(*self._restricted)
        return Baseline(
            _BASELINE,
            [
                sum(value * chances[agent].get(size + task, 0) for task, value in row.items())
                for agent, row in enumerate(matrix)
            ],
            lambda: [(p, taking(node - size for node in nodes)) for nodes, p in lottery.items()],
            draws,
        )

    def _decode(self, values: Mapping[str, Rational]) -> list[Hashable]:
        taken = {int(agent): int(task) for _, agent, task in (name.split("_") for name in values)}
        return [self.tasks[taken[at]] if at in taken else None for at in range(len(self._matrix))]

    def _encode(self, shares: Sequence[Any]) -> Terms:
        values: Terms = {}
        for agent, task in enumerate(shares):
            if task is not None:
                allowed = {self.tasks[at]: at for at in self._matrix[agent]}
                what = f"a task that {quoted(str(self.agents[agent]))} can take"
                values[f"x_{agent}_{position(allowed, task, what)}"] = 1
        return values


def _table(matrix: Any) -> tuple[list[list[object]], Any, Any]:
    """The rows, and the names that the rows and the columns bring along."""
    agents = tasks = None
    if hasattr(matrix, "itertuples"):
        agents, tasks, matrix = matrix.index, matrix.columns, matrix.itertuples(index=False)
    elif isinstance(matrix, np.ndarray):
        matrix = np.asarray(matrix, int if matrix.dtype == bool else None)
    elif isinstance(matrix, Mapping):
        agents, matrix = list(matrix), list(matrix.values())
        if all(isinstance(row, Mapping) for row in matrix):
            tasks = list(dict.fromkeys(task for row in matrix for task in row))
            matrix = [[row.get(task) for task in tasks] for row in matrix]
    try:
        rows = [] if isinstance(matrix, str) else [list(row) for row in matrix]
    except TypeError:
        rows = []
    if not rows or not rows[0]:
        raise InputError(
            "Expected a matrix with a row for each agent and a column for each task. "
            "For a file, call read()."
        )
    return rows, agents, tasks


def _names(given: Iterable[Hashable] | None, size: int, noun: str) -> tuple[Hashable, ...]:
    names = tuple(range(size) if given is None else given)
    if len(names) != size:
        raise InputError(f"There are {count(len(names), 'name')} for {count(size, noun)}.")
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"Two {noun}s are named {quoted(str(repeated[0]))}. Rename one.")
    return names
