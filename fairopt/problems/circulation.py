"""Splitting a table of chances into allocations (Budish, Che, Kojima and Milgrom, 2013).

Each chance is a flow round a cycle, such as source, person, item, group and back. In every outcome
an arc carries its expected flow rounded down or up, so whole limits that hold on average hold
always. Think of the lottery as a stretch of time, in which each arc must spend a known share
rounded up. When an arc has used up its time in one state, it flips for good, and a cycle of other
arcs flips with it to conserve the flow. So each outcome differs little from the one before.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import pairwise
from typing import TypeAlias

from fairopt.exact import over_common_denominator
from fairopt.lp.model import Point

Reached: TypeAlias = dict[int, tuple[int, int] | None]
"""The arc and the node by which a search came to each node, or None where it began."""

_SOURCE = object()


def split_chances(
    chances: Point, routes: Mapping[int, Sequence[Hashable]]
) -> Iterator[tuple[Fraction, Point]]:
    """Each outcome's probability, and the variables in which it differs from the one before.

    `routes` has the nodes that each variable's flow passes. The first two are joined by no other
    route. Before the first outcome every variable is 0.
    """
    amounts, duration = over_common_denominator(list(chances.values()))
    flows: Counter[tuple[Hashable, Hashable]] = Counter()
    variables = {}
    for variable, amount in zip(chances, amounts, strict=True):
        nodes = routes[variable]
        variables[nodes[0], nodes[1]] = variable
        for arc in pairwise([_SOURCE, *nodes, _SOURCE]):
            flows[arc] += amount

    rounding = _Rounding(flows, duration)
    arcs, values = list(flows), dict.fromkeys(chances, 0)
    flipped = set(range(len(arcs)))
    while rounding.now < duration:
        changes: Point = {}
        for index in sorted(flipped):
            if arcs[index] in variables:
                variable = variables[arcs[index]]
                value = flows[arcs[index]] // duration + rounding.is_up[index]
                if value != values[variable]:
                    changes[variable] = values[variable] = value
        start, flipped = rounding.now, rounding.advance()
        yield Fraction(rounding.now - start, duration), changes


class _Rounding:
    """An integer circulation over time. The residual graph holds the arcs that may still flip."""

    def __init__(self, flows: Counter[tuple[Hashable, Hashable]], duration: int) -> None:
        numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers))
        self._ends = [(numbers[tail], numbers[head]) for tail, head in flows]
        self._leaving: list[dict[int, int]] = [{} for _ in numbers]
        self._entering: list[dict[int, int]] = [{} for _ in numbers]
        self.now, self._duration = 0, duration
        self.is_up = [False] * len(flows)
        self._due = [duration - flow % duration for flow in flows.values()]
        """When each arc will have spent all its time in its present state."""
        self._queue: list[tuple[int, int]] = []
        self._flipped: set[int] = set()

        # All arcs start rounded down, and paths from surplus to shortage then restore the balance.
        surplus = [0] * len(numbers)
        for arc, flow in enumerate(flows.values()):
            tail, head = self._ends[arc]
            surplus[tail] -= flow // duration
            surplus[head] += flow // duration
            self._enlist(arc)
        short: Reached = {node: None for node, amount in enumerate(surplus) if amount < 0}
        for node, amount in enumerate(surplus):
            for _ in range(amount):
                end = self._augment(node, short)
                surplus[end] += 1
                if not surplus[end]:
                    del short[end]

    def advance(self) -> set[int]:
        """Go on to the next outcome, and return the arcs that flipped on the way."""
        queue, self._flipped = self._queue, set()
        while queue and queue[0][0] != self._due[queue[0][1]]:
            heappop(queue)
        self.now = queue[0][0] if queue else self._duration
        while queue and queue[0][0] == self.now:
            due, arc = heappop(queue)
            if due == self._due[arc]:
                start, end = self._residual(arc)
                self._flip(arc)
                self._augment(end, {start: None})
        return self._flipped

    def _residual(self, arc: int) -> tuple[int, int]:
        tail, head = self._ends[arc]
        return (head, tail) if self.is_up[arc] else (tail, head)

    def _enlist(self, arc: int) -> None:
        if self._due[arc] < self._duration:
            start, end = self._residual(arc)
            self._leaving[start][arc], self._entering[end][arc] = end, start
            heappush(self._queue, (self._due[arc], arc))

    def _flip(self, arc: int) -> None:
        start, end = self._residual(arc)
        del self._leaving[start][arc], self._entering[end][arc]
        self.is_up[arc] = not self.is_up[arc]
        self._due[arc] = self.now + self._duration - self._due[arc]
        self._flipped.add(arc)
        self._enlist(arc)

    def _augment(self, start: int, ends: Reached) -> int:
        """Flip a short residual path from `start` to one of `ends`, and return that end.

        The search grows from both sides, always on the side with fewer arcs to scan, since an item
        may have thousands. With several ends it grows from the start alone.
        """
        forward: Reached = {start: None}
        ahead, behind = [start], list(ends) if len(ends) == 1 else []
        backward = dict(ends) if behind else ends
        meeting = None
        while meeting is None:
            work = sum(len(self._leaving[node]) for node in ahead)
            assert work, "A circulation of the right mean always has such a path."
            if behind and sum(len(self._entering[node]) for node in behind) < work:
                behind, meeting = _grow(behind, self._entering, backward, forward)
            else:
                ahead, meeting = _grow(ahead, self._leaving, forward, backward)
        for reached in (forward, backward):
            node = meeting
            while (step := reached[node]) is not None:
                arc, node = step
                self._flip(arc)
        return node


def _grow(
    frontier: list[int], arcs: list[dict[int, int]], reached: Reached, goal: Reached
) -> tuple[list[int], int | None]:
    """One level of a breadth-first search: the next frontier, and any node met in `goal`."""
    following: list[int] = []
    for node in frontier:
        for arc, other in arcs[node].items():
            if other not in reached:
                reached[other] = arc, node
                if other in goal:
                    return following, other
                following.append(other)
    return following, None
