"""The worst own fairness and the worst ratio of a rule, cell by cell.

Within a cell the rule's lottery is fixed, so each job's expected finish is linear in the sizes, as
its baseline is. So is the least cost, once the cell is also split by the order of the sizes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import over_common_denominator
from fairopt.rules.cells import Cell, DecisionTree, dot, values_at
from fairopt.rules.refusals import UNREPEATABLE, CannotFollow, NonlinearRule, OutOfTime
from fairopt.rules.runs import Limits
from fairopt.rules.symbolic import Vector, combined, difference, unknowns
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import (
    ListedMechanism,
    RuleInstance,
    RuleMechanism,
    listed_sizes,
)
from fairopt.scheduling.mechanisms.user_schedules import UserEntries, UserSchedule
from fairopt.text import capitalized

WholeLottery: TypeAlias = list[tuple[int, UserSchedule]]
"""A lottery: schedules, each with a whole number in proportion to its probability."""

_USE_REFUTE = (
    "prove can follow sums of sizes, exact constant multiples of them, and comparisons. "
    "To search for a counterexample to any other rule, use refute."
)


class CellProof(NamedTuple):
    """A cell's lottery, and the multipliers that prove three things of the whole cell."""

    lottery: WholeLottery
    order: list[int]
    order_duals: list[Vector]
    """The sizes never fall along `order`."""
    eps_duals: list[Vector]
    """No job does worse than the worst fairness."""
    ratio_duals: Vector
    """The cost is within the worst ratio."""


class Witness(NamedTuple):
    """`numerator`/`denominator` tends to a supremum on the way from `inside` along `limit`."""

    leaf: int
    inside: Vector
    limit: Vector
    numerator: Vector
    denominator: Vector


@dataclass
class Supremum:
    """The least upper bound on some quotients of linear expressions, over the cells so far."""

    value: Fraction = Fraction(0)
    witness: Witness | None = None

    def cover(self, cell: Cell, leaf: int, top: Vector, bottom: Vector, scale: int) -> Vector:
        """Rise until value·bottom − top ≥ 0 on the cell, and prove it. Both are over `scale`.

        This is Dinkelbach's method: a ray that breaks the bound gives the next value.
        """
        while True:
            slack = combined(self.value.numerator, bottom, -self.value.denominator, top)
            if (ray := cell.direction_below(slack)) is None:
                return cell.multipliers(slack, scale * self.value.denominator)
            self.value = Fraction(dot(top, ray), dot(bottom, ray))
            self.witness = Witness(leaf, cell.point, ray, top, bottom)

    def sizes_above(self, bound: Fraction) -> tuple[Fraction, ...]:
        """Sizes at which a quotient is over `bound`, which must be below `value`."""
        assert self.witness is not None
        _, inside, limit, top, bottom = self.witness
        point, steps = inside, 1
        while dot(top, point) <= bound * dot(bottom, point):
            point, steps = combined(1, inside, steps, limit), 2 * steps
        return values_at(point)


@dataclass
class WorstCase:
    """`fairness` bounds a job's expected finish over its baseline, and `ratio` cost over least."""

    mechanism: ListedMechanism | RuleMechanism
    jobs: int
    machines: int
    eps: Fraction | None
    rising: bool
    limits: Limits

    def __post_init__(self) -> None:
        self.tree = DecisionTree(self.jobs, self.rising, self.limits.deadline)
        self.fairness, self.ratio, self.cells = Supremum(), Supremum(), 0
        self._unknowns = unknowns(self.jobs, self.tree.is_positive)

    def explore(self) -> Iterator[int]:
        """Cover one cell after another, and count them. At the deadline it raises `OutOfTime`."""
        for lottery in self.tree.explore(self._lottery):
            times, scale = self._expected_times(lottery)
            for order in self.tree.explore(self.tree.rising_order):
                self.tree.nodes.append(self._leaf(lottery, order, times, scale))
                self.cells += 1
                yield self.cells

    def explore_fairness(self) -> Iterator[tuple[Fraction, ...]]:
        """The same for `fairness` alone, which needs fewer cells. Yields sizes from each."""
        for lottery in self.tree.explore(self._lottery):
            self._cover_fairness(*self._expected_times(lottery))
            yield values_at(self.tree.cell.point)

    def _expected_times(self, lottery: WholeLottery) -> tuple[list[Vector], int]:
        """Each job's expected finish as coefficients of the sizes, and their denominator."""
        twice = [[0] * (self.jobs + 1) for _ in range(self.jobs)]
        for odds, schedule in lottery:
            for order in schedule:
                earlier: list[int] = []
                for step in order:
                    group = step if isinstance(step, tuple) else (step,)
                    for job in group:
                        # It waits for all earlier jobs, and for half of the rest of its group.
                        for other in (*earlier, *earlier, *group, job):
                            twice[job][other] += odds
                    earlier += group
        scale = 2 * self.machines * sum(odds for odds, _ in lottery)
        return [tuple([self.machines * entry for entry in row]) for row in twice], scale

    def _cover_fairness(self, times: list[Vector], scale: int) -> list[Vector]:
        duals, share = [], scale // (2 * self.machines)
        for job, time in enumerate(times):
            # A job's baseline is its own size and 1/2m of every other size.
            baseline = (*[scale if other == job else share for other in range(self.jobs)], 0)
            duals.append(self.fairness.cover(self.tree.cell, self.cells, time, baseline, scale))
        return duals

    def _leaf(
        self, lottery: WholeLottery, order: list[int], times: list[Vector], scale: int
    ) -> CellProof:
        cell, jobs, machines = self.tree.cell, self.jobs, self.machines
        order_duals = []
        for smaller, larger in pairwise(order):
            falls = cell.direction_below(gap := difference(larger, smaller, jobs + 1))
            assert falls is None
            order_duals.append(cell.multipliers(gap))

        # Under Smith's rule a job delays itself and one in m of the larger jobs.
        least = [0] * (jobs + 1)
        for larger_jobs, job in enumerate(reversed(order)):
            least[job] = scale * (larger_jobs // machines + 1)
        cost = tuple(map(sum, zip(*times, strict=True)))
        ratio_duals = self.ratio.cover(cell, self.cells, cost, tuple(least), scale)
        return CellProof(
            lottery, order, order_duals, self._cover_fairness(times, scale), ratio_duals
        )

    def _lottery(self) -> WholeLottery:
        """The lottery on unknown sizes, confirmed on real sizes from the cell where it ends up."""
        name = capitalized(self.mechanism.label.title)
        try:
            # A probe, to refuse a huge tree of branches at once, pays only in the first cell.
            lottery = self._follow(
                self._unknowns, probes=int(not self.tree.nodes), watched_events=0
            )
        except NonlinearRule as error:
            raise NonlinearRule(f"{error}\n{_USE_REFUTE}") from None
        except CannotFollow:
            raise
        except InputError as error:
            self._follow_at_point()  # If it fails there too, the fault is not the unknowns'.
            raise NonlinearRule(f"On unknown sizes: {error}\n{_USE_REFUTE}") from error.__cause__
        if not self.tree.retraced:
            raise CannotFollow(f"{name} {UNREPEATABLE}.")
        if set(self._follow_at_point()) != set(lottery):
            raise NonlinearRule(
                f"On sizes {listed_sizes(values_at(self.tree.cell.point))}: {name} does not do "
                f"what it did on unknown sizes. It reads them in some other way.\n{_USE_REFUTE}"
            )
        chances, schedules = zip(*lottery, strict=True)
        return list(zip(over_common_denominator(chances)[0], schedules, strict=True))

    def _follow_at_point(self) -> UserEntries:
        sizes = values_at(self.tree.cell.point)
        try:
            return self._follow(sizes, probes=0)
        except OutOfTime:
            raise
        except InputError as error:
            raise InputError(f"On sizes {listed_sizes(sizes)}: {error}") from error.__cause__

    def _follow(self, sizes: Sequence[Fraction], **limits: Any) -> UserEntries:
        mechanism = self.mechanism.limited(self.limits._replace(**limits))
        return mechanism.follow(RuleInstance(sizes, self.machines, self.eps))


def as_rule(mechanism: Mechanism) -> ListedMechanism | RuleMechanism | None:
    """The mechanism in a form that takes unknown sizes, if it has one."""
    if isinstance(mechanism, ListedMechanism | RuleMechanism):
        return mechanism
    if mechanism.as_function is None:
        return None
    rule = RuleMechanism(mechanism.as_function, Limits())
    rule.function.title = capitalized(mechanism.label.title)
    return rule
