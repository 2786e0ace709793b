"""The worst own fairness and the worst ratio of a rule, cell by cell.

Within a cell the rule's lottery is fixed, so each job's expected finish is linear in the sizes, as
its baseline is. So is the least cost, once the cell is also split by the order of the sizes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, starmap
from typing import Any, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import over_common_denominator
from fairopt.rules.cells import Cell, DecisionTree, dot, values_at
from fairopt.rules.refusals import UNREPEATABLE, CannotFollow, NonlinearRule, OutOfTime
from fairopt.rules.runs import RuleLimits
from fairopt.rules.symbolic import Vector, combined, difference, unknowns
from fairopt.scheduling.lotteries.base import groups_of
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


@dataclass
class Supremum:
    """The least upper bound on some quotients of linear expressions, over the cells so far."""

    value: Fraction = Fraction(0)
    witness: dict[str, Any] | None = None
    """A quotient tends to `value` in a `leaf`, on the way from a point `inside` along a `limit`."""

    def cover(self, cell: Cell, leaf: int, top: Vector, bottom: Vector, scale: int) -> Vector:
        """Raise `value` until top/bottom ≤ value on the cell, and return the proof's multipliers.

        This is Dinkelbach's method: a ray that breaks the bound gives the next value.
        `top` and `bottom` are coefficients over the denominator `scale`.
        """
        while True:
            slack = combined(self.value.numerator, bottom, -self.value.denominator, top)
            if (ray := cell.direction_below(slack)) is None:
                return cell.multipliers(slack, scale * self.value.denominator)
            self.value = Fraction(dot(top, ray), dot(bottom, ray))
            self.witness = {"leaf": leaf, "inside": cell.point, "limit": ray}
            self._quotient = top, bottom

    def sizes_above(self, bound: Fraction) -> tuple[Fraction, ...]:
        """Sizes at which a quotient is over `bound`, which must be below `value`."""
        assert self.witness is not None
        point, steps, (top, bottom) = self.witness["inside"], 1, self._quotient
        while dot(top, point) <= bound * dot(bottom, point):
            point = combined(1, self.witness["inside"], steps, self.witness["limit"])
            steps *= 2
        return values_at(point)


@dataclass
class WorstCase:
    """`fairness` bounds a job's expected finish over its baseline, and `ratio` cost over least."""

    mechanism: ListedMechanism | RuleMechanism
    jobs: int
    machines: int
    eps: Fraction | None
    rising: bool
    limits: RuleLimits

    def __post_init__(self) -> None:
        self.tree = DecisionTree(self.jobs, self.rising, self.limits.deadline)
        self.fairness, self.ratio, self.cells = Supremum(), Supremum(), 0
        self._unknowns = unknowns(self.jobs, self.tree.is_positive)

    def explore(self, progress: Callable[[int], None] | None) -> None:
        """Cover one cell after another. At the deadline it raises `OutOfTime`."""
        for lottery in self.tree.explore(self._lottery):
            times, scale = self._expected_times(lottery)
            listed = [{"odds": odds, "schedule": schedule} for odds, schedule in lottery]
            for order in self.tree.explore(self.tree.rising_order):
                leaf: dict[str, object] = {"lottery": listed, "order": order}
                leaf["order_duals"] = list(starmap(self._prove_no_larger, pairwise(order)))
                leaf["ratio_duals"] = self._cover_ratio(order, times, scale)
                leaf["eps_duals"] = self._cover_fairness(times, scale)
                self.tree.nodes.append(leaf)
                self.cells += 1
                if progress:
                    progress(self.cells)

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
                for group in groups_of(order):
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

    def _cover_ratio(self, order: list[int], times: list[Vector], scale: int) -> Vector:
        # Under Smith's rule a job delays itself and one in m of the larger jobs.
        least = [0] * (self.jobs + 1)
        for larger_jobs, job in enumerate(reversed(order)):
            least[job] = scale * (larger_jobs // self.machines + 1)
        cost = tuple(map(sum, zip(*times, strict=True)))
        return self.ratio.cover(self.tree.cell, self.cells, cost, tuple(least), scale)

    def _prove_no_larger(self, job: int, other: int) -> Vector:
        falls = self.tree.cell.direction_below(gap := difference(other, job, self.jobs + 1))
        assert falls is None
        return self.tree.cell.multipliers(gap)

    def _lottery(self) -> WholeLottery:
        """The lottery on unknown sizes, confirmed on real sizes from the cell where it ends up."""
        name = capitalized(self.mechanism.label.title)
        # A probe, to refuse a huge tree of branches at once, pays only in the first cell.
        probes = 0 if self.tree.nodes else 1
        try:
            lottery = self._follow(self._unknowns, probes=probes, watched_events=0)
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
    rule = RuleMechanism(mechanism.as_function, RuleLimits())
    rule.function.title = capitalized(mechanism.label.title)
    return rule
