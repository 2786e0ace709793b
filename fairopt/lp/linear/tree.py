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
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from fairopt.deadline import NEVER, Deadline
from fairopt.lazy import lazily
from fairopt.lp.highs import Floats
from fairopt.lp.linear.branching import Pseudocosts
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.proof import Branch, Cut, Leaf, renumbered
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
    floors: Sequence[int] | Floats
    parts: Floats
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
        self._scale = ScaledObjective(objective, len(relaxation.lower))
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

    def least(self) -> Fraction | None:
        """The bound that the tree proves so far, or None if it proves that there is no outcome."""
        if self.is_finished:
            return self._incumbent
        return self._objective.round_up(self._scale.real(self._open[0][0]), self._step)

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
        cuts, numbers = self._pool.proof_of(self._relaxation.labels)
        by_row = [numbers[label] for label in self._relaxation.labels]
        exponent, row_exponents = self._scale.exponent, self._relaxation.exponents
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
            return Leaf(renumbered(duals, by_row), is_empty)

        return lazily(len(nodes), lambda start, stop: map(written, nodes[start:stop])), cuts

    def _set_incumbent(self, value: Fraction | None) -> None:
        self._incumbent, self._cutoff = value, math.inf
        if value is not None:
            # The objective moves in steps, so a bound need only pass the value one step lower.
            beaten = self._objective.round_up(value, self._step) - self._step
            self._cutoff = self._scale.scaled(beaten, math.inf)

    def _solve_root(self) -> float:
        relaxation, costs = self._relaxation, self._scale.costs
        # A safe bound needs each variable that lacks a bound to have a reduced cost of known sign.
        # Solving for a slightly lower cost, towards that side, leaves the true one that margin.
        sides = np.isinf(relaxation.upper).astype(float) - np.isinf(relaxation.lower)
        relaxation.set_costs(costs - _NUDGE * sides)
        if relaxation.run(self._deadline) == -math.inf:
            relaxation.set_costs(costs)
        value = self._pool.tighten(relaxation, self._deadline, self._cutoff - _TIE)
        if not math.isfinite(value) or self._deadline.passed:
            return value
        self._pool.drop_idle_cuts(relaxation)
        return relaxation.run(self._deadline.at_least(0.2))

    def _split(self, node: _Node, restriction: Restriction) -> None:
        fractions = node.fractions
        assert fractions is not None
        trial = partial(self._trial, node, restriction)
        self._relaxation.restrict(restriction)
        place = self._pseudocosts.choose(fractions.variables, fractions.parts, trial)
        below, above = (
            self._evaluate(value, narrower, node)
            for value, narrower in self._each_side(node, restriction, place)
        )
        branch = Branch(int(fractions.variables[place]), int(fractions.floors[place]))
        self._size -= _size(node)
        node.branch, node.duals, node.fractions = (branch, below, above), None, None

    def _trial(
        self, node: _Node, restriction: Restriction, place: int
    ) -> tuple[float, float] | None:
        if self._deadline.passed:
            return None
        down, up = (
            math.inf if value > self._cutoff else value - node.bound
            for value, _ in self._each_side(node, restriction, place)
        )
        return down, up

    def _each_side(
        self, node: _Node, restriction: Restriction, place: int
    ) -> Iterator[tuple[float, Restriction]]:
        """Leave the relaxation solved in each child in turn, and note the pseudocosts."""
        relaxation, fractions, region = self._relaxation, node.fractions, self._pool.region
        assert fractions is not None
        variable, floor = int(fractions.variables[place]), int(fractions.floors[place])
        lower, upper = restriction.get(variable, (region.lower[variable], region.upper[variable]))
        for side, bounds in enumerate([(lower, floor), (floor + 1, upper)]):
            relaxation.restrict(narrower := {**restriction, variable: bounds})
            relaxation.restore(fractions.basis)
            value = relaxation.run(self._deadline)
            gain = (
                min(value, self._cutoff) - node.bound if value == math.inf else value - node.bound
            )
            self._pseudocosts.note(variable, fractions.parts[place], side, gain)
            yield value, narrower

    def _evaluate(self, value: float, restriction: Restriction, parent: _Node | None) -> _Node:
        """The node that the relaxation has just solved, to the optimum `value`."""
        node = self._from_floats(value)
        is_decided = node.is_closed or node.fractions
        if not is_decided and (
            not self._deadline.passed or (not parent and node.bound == -math.inf)
        ):
            # The root must have some bound, however long that takes.
            deadline = self._deadline if parent or node.bound > -math.inf else NEVER
            node = self._from_exact_basis(deadline) or node
        if parent and not node.is_closed and node.bound < parent.bound:
            node.bound, node.duals = parent.bound, parent.duals
        self._size += _size(node)
        if not node.is_closed:
            heapq.heappush(self._open, (node.bound, -next(self._order), node, restriction))
        return node

    def _from_floats(self, value: float) -> _Node:
        relaxation, costs = self._relaxation, self._scale.costs
        if value == math.inf:
            margin, ray = safe_bound(relaxation, 0 * costs, relaxation.ray())
            if margin > 0:
                return _Node(math.inf, ray, is_closed=True)
            # A ray needs reduced costs of exactly 0 where bounds are missing, and rounding spoils
            # that. The root's duals have a margin there, and far along the ray they close the node.
            for length in _RAY_LENGTHS:
                bound, duals = safe_bound(
                    relaxation, costs, self._root_duals + length * relaxation.ray()
                )
                if bound > self._cutoff:
                    return _Node(bound, duals, is_closed=True)
        node = _Node(*safe_bound(relaxation, costs, relaxation.duals()))
        node.is_closed = node.bound > self._cutoff
        is_clear = -math.inf < node.bound and value + _TIE * (1 + abs(value)) < self._cutoff
        if is_clear and not node.is_closed:
            point = relaxation.point()
            if (variables := relaxation.fractional(point)).size:
                floors, parts = np.divmod(point[variables], 1)
                node.fractions = _Fractions(variables, floors, parts, relaxation.basis())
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
        node = _Node(max(self._scale.scaled(value, -math.inf), -1e300), duals)
        least = self._objective.round_up(value, self._step)
        node.is_closed = self._incumbent is not None and least >= self._incumbent
        if not node.is_closed:
            if fractional := {v: x for v, x in point.items() if integer[v] and x.denominator != 1}:
                floors = list(map(math.floor, fractional.values()))
                parts = np.array([float(x % 1) for x in fractional.values()])
                node.fractions = _Fractions(
                    np.array(list(fractional)), floors, parts, self._relaxation.basis()
                )
            else:
                self.best, node.is_closed = point, True
                self._set_incumbent(value)
        return node


def _size(node: _Node) -> int:
    """An exact dual counts for more than a short one, by its length."""
    if isinstance(node.duals, LinearExpression):
        return 10 + len(node.duals.terms) * (1 + node.duals.denominator.bit_length() // 40)
    return 10 + (len(node.duals.rows) if node.duals else 0)
