"""Branch and bound with a proof: duals, or a Farkas ray, at every leaf.

Nodes are solved in floats, each from its parent's basis, and bounded safely. Only a node that looks
whole, or is too close to the incumbent for floats to tell, has its basis solved exactly. The node
of least bound is split first, so that a tree cut short proves as much as it can.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import NEVER, Deadline
from fairopt.lazy import lazily
from fairopt.lp.highs import TOLERANCE
from fairopt.lp.linear.branching import Pseudocosts
from fairopt.lp.linear.certificate import Branch, Cut, Leaf
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.relaxation import Relaxation, Restriction
from fairopt.lp.linear.safe_bounds import ScaledObjective, ShortDuals, safe_bound
from fairopt.lp.linear.sparse import Indices
from fairopt.lp.model import LinearExpression, Point

MAX_SIZE = 4 * 10**6
"""Duals in all, each leaf counting for 10 more. That keeps a certificate near 100 MB."""

_TIE = 1e-7
_NUDGE = 1e-7
_RAY_LENGTHS = (1e2, 1e4, 1e6)
_NODES_A_REPORT = 100


class Unbounded(Exception):
    """The objective has no least value over the LP relaxation."""


@dataclass(slots=True)
class _Fractions:
    """What it takes to branch at a node: the variables that are not whole, and the LP's state."""

    variables: Indices
    values: NDArray[Any]
    """Floats, or fractions from an exact basis."""
    basis: Any


@dataclass(eq=False, slots=True)
class _Node:
    bound: float
    """Proved by `duals`, in the scaled objective. It is infinite if they are a Farkas ray."""
    duals: ShortDuals | LinearExpression | None
    fractions: _Fractions | None = None
    is_closed: bool = False
    branch: tuple[Branch, "_Node", "_Node"] | None = None


class BranchAndBound:
    """Minimises an objective over the integer points of a relaxation, which it first tightens.

    `incumbent` is a value that some outcome is known to reach. `best` is a point that beats it.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        pool: CutPool,
        objective: LinearExpression,
        incumbent: Fraction | None,
        deadline: Deadline,
    ) -> None:
        self._relaxation, self._pool, self._deadline = relaxation, pool, deadline
        self._objective, self._step = objective, relaxation.region.step(objective)
        self.scale = ScaledObjective(objective, len(relaxation.lower))
        self._pseudocosts = Pseudocosts(len(relaxation.lower))
        self._open: list[tuple[float, int, _Node, Restriction]] = []
        self._order = count()
        self._size = 0
        self.best: Point | None = None
        self._set_incumbent(incumbent)
        value, self._root_duals = self._solve_root(), relaxation.duals()
        self._root = self._evaluate(value, {}, None)

    @property
    def is_finished(self) -> bool:
        """Whether the incumbent is proved to be the least, or None because there is no outcome."""
        return not self._open or self._open[0][0] > self._cutoff

    def least(self) -> Fraction:
        """The bound that the tree proves so far, unless it proves that there is no outcome."""
        if self.is_finished:
            assert self.incumbent is not None
            return self.incumbent
        return self._objective.round_up(self.scale.real(self._open[0][0]), self._step)

    def run(
        self,
        *,
        until_improved: bool = False,
        max_size: float = MAX_SIZE,
        report: Callable[[], None] | None = None,
    ) -> None:
        try:
            for splits in count():
                if self.is_finished or self._deadline.passed or self._size > max_size:
                    break
                if (until_improved and self.best is not None) or not self._open[0][2].fractions:
                    break
                if report and splits % _NODES_A_REPORT == 0:
                    report()
                self._split(*heapq.heappop(self._open)[2:])
        finally:
            self._relaxation.restrict({})

    def proof(self) -> tuple[Sequence[Branch | Leaf], list[Cut]]:
        """The tree in preorder, whose exact duals are made as they are read, and its cuts."""
        cuts, numbers = self._pool.proof_of(labels := self._relaxation.labels.tolist())
        by_row = [numbers[label] for label in labels]
        exponent, row_exponents = self.scale.exponent, self._relaxation.exponents
        nodes, stack = [], [self._root]
        while stack:
            node = stack.pop()
            nodes.append(node.branch[0] if node.branch else (node.duals, node.bound == math.inf))
            stack += node.branch[:0:-1] if node.branch else ()

        def written(node: Any) -> Branch | Leaf:
            if isinstance(node, Branch):
                return node
            duals, is_empty = node
            if isinstance(duals, ShortDuals):
                duals = duals.exact(0 if is_empty else exponent, row_exponents)
            return Leaf(duals.renumbered(by_row), is_empty)

        return lazily(len(nodes), lambda start, stop: map(written, nodes[start:stop])), cuts

    def _set_incumbent(self, value: Fraction | None) -> None:
        self.incumbent, self._cutoff = value, math.inf
        if value is not None:
            # The objective moves in steps, so a bound need only pass the value one step lower.
            beaten = self._objective.round_up(value, self._step) - self._step
            self._cutoff = self.scale.scaled(beaten, math.inf)

    def _solve_root(self) -> float:
        relaxation, costs = self._relaxation, self.scale.costs
        # A safe bound needs each variable that lacks a bound to have a reduced cost of known sign.
        # Solving for a slightly lower cost, towards that side, leaves the true one that margin.
        sides = np.isinf(relaxation.upper).astype(float) - np.isinf(relaxation.lower)
        relaxation.set_costs(costs - _NUDGE * sides)
        if relaxation.run(self._deadline) == -math.inf:
            relaxation.set_costs(costs)
        value = self._pool.tighten(relaxation, self._deadline, self._cutoff - _TIE)
        if not math.isfinite(value) or self._deadline.passed:
            return value
        is_cut = relaxation.labels >= relaxation.first_added
        relaxation.remove(is_cut & (np.abs(relaxation.duals()) <= TOLERANCE))
        return relaxation.run(self._deadline.at_least(0.2))

    def _split(self, node: _Node, restriction: Restriction) -> None:
        relaxation, fractions = self._relaxation, node.fractions
        assert fractions is not None
        parts = (fractions.values % 1).astype(float)

        def branch_at(place: int) -> Branch:
            return Branch(int(fractions.variables[place]), math.floor(fractions.values[place]))

        def each_side(place: int) -> Iterator[tuple[float, Restriction]]:
            """Leave the relaxation solved in each child in turn, and note the pseudocosts."""
            for side, narrower in enumerate(relaxation.children(restriction, *branch_at(place))):
                relaxation.restrict(narrower)
                relaxation.restore(fractions.basis)
                value = relaxation.run(self._deadline)
                gain = (self._cutoff if value == math.inf else value) - node.bound
                self._pseudocosts.note(fractions.variables[place], parts[place], side, gain)
                yield value, narrower

        def trial(place: int) -> list[float]:
            values = (value for value, _ in each_side(place))
            return [math.inf if value > self._cutoff else value - node.bound for value in values]

        place = self._pseudocosts.choose(fractions.variables, parts, trial, self._deadline)
        below, above = (self._evaluate(*child, node) for child in each_side(place))
        self._size -= _size(node)
        node.branch, node.duals, node.fractions = (branch_at(place), below, above), None, None

    def _evaluate(self, value: float, restriction: Restriction, parent: _Node | None) -> _Node:
        """The node that the relaxation has just solved, to the optimum `value`."""
        node = self._from_floats(value)
        if not (node.is_closed or node.fractions):
            # The root must have some bound, however long that takes.
            deadline = self._deadline if parent or node.bound > -math.inf else NEVER
            if not deadline.passed:
                node = self._from_exact_basis(deadline) or node
        if parent and not node.is_closed and node.bound < parent.bound:
            node.bound, node.duals = parent.bound, parent.duals
        self._size += _size(node)
        if not node.is_closed:
            heapq.heappush(self._open, (node.bound, -next(self._order), node, restriction))
        return node

    def _from_floats(self, value: float) -> _Node:
        relaxation, costs = self._relaxation, self.scale.costs
        if value == math.inf:
            margin, ray = safe_bound(relaxation, 0 * costs, relaxation.ray())
            if margin > 0:
                return _Node(math.inf, ray, is_closed=True)
            # A ray needs reduced costs of exactly 0 where bounds are missing, and rounding spoils
            # that. The root's duals have a margin there, and far along the ray they close the node.
            for length in _RAY_LENGTHS:
                far = self._root_duals + length * relaxation.ray()
                bound, duals = safe_bound(relaxation, costs, far)
                if bound > self._cutoff:
                    return _Node(bound, duals, is_closed=True)
        node = _Node(*safe_bound(relaxation, costs, relaxation.duals()))
        node.is_closed = node.bound > self._cutoff
        is_clear = -math.inf < node.bound and value + _TIE * (1 + abs(value)) < self._cutoff
        if is_clear and not node.is_closed:
            point = relaxation.point()
            if (variables := relaxation.fractional(point)).size:
                node.fractions = _Fractions(variables, point[variables], relaxation.basis())
        return node

    def _from_exact_basis(self, deadline: Deadline) -> _Node | None:
        if (vertex := self._relaxation.exact(self._objective, deadline)) is None:
            return None
        status, point, duals = vertex
        if status == "unbounded":
            raise Unbounded
        if status == "infeasible":
            return _Node(math.inf, duals, is_closed=True)
        value, integer = self._objective.at(point), self._relaxation.region.integer
        node = _Node(max(self.scale.scaled(value, -math.inf), -1e300), duals)
        least = self._objective.round_up(value, self._step)
        node.is_closed = self.incumbent is not None and least >= self.incumbent
        if not node.is_closed:
            if variables := [v for v, x in point.items() if integer[v] and x.denominator != 1]:
                values = np.array([point[variable] for variable in variables], object)
                node.fractions = _Fractions(np.array(variables), values, self._relaxation.basis())
            else:
                self.best, node.is_closed = point, True
                self._set_incumbent(value)
        return node


def _size(node: _Node) -> int:
    """An exact dual counts for more than a short one, by its length."""
    if isinstance(node.duals, LinearExpression):
        return 10 + len(node.duals.terms) * (1 + node.duals.denominator.bit_length() // 40)
    return 10 + (len(node.duals.rows) if node.duals else 0)
