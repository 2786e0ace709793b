"""Branch and bound with a proof: exact duals, or an exact Farkas ray, at every leaf.

A leaf with room to spare uses HiGHS's duals, rounded. One that ties with the best outcome has its
basis solved exactly. The node of least bound is split first, so that a tree cut short proves as
much as it can.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any

from fairopt.deadline import Deadline
from fairopt.exact import Rational
from fairopt.lp.linear.proof import Branch, Leaf
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import ZERO, Limit, LinearExpression, Point

MAX_SIZE = 3 * 10**6
"""Duals in all, each leaf counting for 50 more. That keeps a certificate near 100 MB."""

_TIE = 1e-7
_ROOT_SECONDS = 1.0
_STRONG_BRANCHES = 8
_RELIABLE = 2


class Unbounded(Exception):
    """The objective has no least value over the LP relaxation."""


@dataclass(eq=False, slots=True)
class Node:
    bound: Fraction | None
    """None if the node is infeasible; `duals` are then a Farkas ray."""
    duals: LinearExpression
    estimate: float = math.inf
    fractional: Mapping[int, Rational | float] = field(default_factory=dict)
    limits: Mapping[int, tuple[Limit, Limit]] = field(default_factory=dict)
    basis: Any = None
    branch: tuple[int, int, "Node", "Node"] | None = None
    """A variable x and an integer k, then the children x ≤ k and x ≥ k + 1."""

    def preorder(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            if node.branch:
                stack += [node.branch[3], node.branch[2]]

    def proof(self) -> list[Branch | Leaf]:
        return [
            Branch(*node.branch[:2]) if node.branch else Leaf(node.duals, node.bound is None)
            for node in self.preorder()
        ]

    def least(self) -> Fraction | None:
        """The bound that this tree proves, or None if it proves that there is no outcome."""
        bounds = (node.bound for node in self.preorder() if not node.branch)
        return min((bound for bound in bounds if bound is not None), default=None)


class BranchAndBound:
    """Minimises the relaxation's objective over integer points, starting from `best` if given."""

    def __init__(self, relaxation: Relaxation, best: Point | None, deadline: Deadline) -> None:
        self._relaxation = relaxation
        self._model, self._objective = relaxation.model, relaxation.objective
        self._deadline = deadline
        self._step = self._model.step(self._objective)
        self._losses: dict[int, list[list[float]]] = defaultdict(lambda: [[], []])
        self._open: list[tuple[Fraction, float, int, Node]] = []
        self._order = count()
        self._size = 0
        self.best = best
        self.improved = False
        self._target = None if best is None else self._objective.at(best)
        self.root = self._evaluate(relaxation.run(deadline.at_least(_ROOT_SECONDS)), {})

    @property
    def finished(self) -> bool:
        """Whether `best` is proved to be the best, or None because there is no outcome."""
        return not self._open or self._prunes(self._open[0][0])

    def run(
        self,
        *,
        until_improved: bool = False,
        max_size: float = MAX_SIZE,
        report: Callable[[Fraction], None] | None = None,
    ) -> None:
        while not (self.finished or self._deadline.passed or self._size > max_size):
            if until_improved and self.improved:
                return
            bound, _, _, node = self._open[0]
            if report:
                report(bound)
            if not node.fractional:
                return
            heapq.heappop(self._open)
            self._split(node)

    def _split(self, node: Node) -> None:
        relaxation, model = self._relaxation, self._model
        touched = {v: (model.lower[v], model.upper[v]) for v in [*node.limits, *node.fractional]}
        for variable, limits in node.limits.items():
            relaxation.set_bounds(variable, *limits)
        variable = self._choose(node)
        below, above = (
            self._evaluate(estimate, {**node.limits, variable: limits})
            for estimate, limits in self._each_side(node, variable)
        )
        for changed in node.limits:
            relaxation.set_bounds(changed, *touched[changed])
        self._size -= len(node.duals.terms)
        node.branch = variable, math.floor(node.fractional[variable]), below, above
        node.duals, node.basis, node.fractional, node.limits = ZERO, None, {}, {}

    def _each_side(self, node: Node, variable: int) -> Iterator[tuple[float, tuple[Limit, Limit]]]:
        """Leave the relaxation solved in each child in turn, and note the pseudocosts."""
        lower, upper = self._model.lower[variable], self._model.upper[variable]
        floor = math.floor(node.fractional[variable])
        for side, limits in enumerate([(lower, floor), (floor + 1, upper)]):
            self._relaxation.set_bounds(variable, *limits)
            self._relaxation.restore(node.basis)
            estimate = self._relaxation.run()
            loss = min(estimate, self._cutoff()) - node.estimate
            if not math.isnan(loss):
                distance = abs(float(node.fractional[variable] - floor) - side)
                self._losses[variable][side].append(min(max(loss, 0), 1e6) / max(distance, 1e-6))
            yield estimate, limits
        self._relaxation.set_bounds(variable, lower, upper)

    def _choose(self, node: Node) -> int:
        """Reliability branching: by pseudocosts, after strong branching where they are few."""

        def score(variable: int) -> float:
            part = float(node.fractional[variable] % 1)
            down, up = (
                sum(seen[-20:]) / len(seen[-20:]) if seen else 0 for seen in losses[variable]
            )
            return max(down * part, 1e-6 * part) * max(up * (1 - part), 1e-6 * (1 - part))

        losses = self._losses
        ranked = sorted(node.fractional, key=score, reverse=True)
        unreliable = [variable for variable in ranked if len(losses[variable][0]) < _RELIABLE]
        for variable in unreliable[:_STRONG_BRANCHES] if len(ranked) > 1 else ():
            if not self._deadline.passed:
                list(self._each_side(node, variable))
        return max(ranked, key=score)

    def _evaluate(self, estimate: float, limits: Mapping[int, tuple[Limit, Limit]]) -> Node:
        """The node that the relaxation has just solved."""
        node = self._from_floats(estimate) or self._from_exact_basis()
        self._size += 50 + len(node.duals.terms)
        if node.bound is not None and not self._prunes(node.bound):
            node.limits, node.basis = limits, self._relaxation.basis()
            heapq.heappush(self._open, (node.bound, node.estimate, -next(self._order), node))
        else:
            node.fractional = {}
        return node

    def _from_floats(self, estimate: float) -> Node | None:
        relaxation, model = self._relaxation, self._model
        if estimate == math.inf:
            ray = relaxation.rounded_ray()
            return Node(None, ray) if (model.dual_bound(ZERO, ray) or 0) > 0 else None
        duals = relaxation.rounded_duals()
        if (bound := model.dual_bound(self._objective, duals)) is None:
            if math.isnan(estimate):
                relaxation.run()
            return None
        bound = self._objective.round_up(bound, self._step)
        if self._prunes(bound) or (math.isnan(estimate) and self._deadline.passed):
            return Node(bound, duals)
        if not estimate + _TIE * (1 + abs(estimate)) < self._cutoff():
            return None
        point = relaxation.point()
        fractional = {v: float(point[v]) for v in relaxation.fractional(point).tolist()}
        return Node(bound, duals, estimate, fractional) if fractional else None

    def _from_exact_basis(self) -> Node:
        status, values, duals = self._relaxation.exact()
        if status == "unbounded":
            raise Unbounded
        if status == "infeasible":
            return Node(None, duals)
        value, integer = self._objective.at(values), self._model.integer
        fractional = {v: x for v, x in values.items() if integer[v] and x.denominator != 1}
        if not fractional and not self._prunes(value):
            self.best, self._target, self.improved = values, value, True
        bound = self._objective.round_up(value, self._step)
        return Node(bound, duals, self._relaxation.scaled(value), fractional)

    def _prunes(self, bound: Fraction) -> bool:
        return self._target is not None and bound >= self._target

    def _cutoff(self) -> float:
        return math.inf if self._target is None else self._relaxation.scaled(self._target)
