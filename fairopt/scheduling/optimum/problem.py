"""Scheduling as a `Problem`, for the methods that know nothing of jobs."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from fairopt.exact import over_common_denominator
from fairopt.lp.program import FairProgram
from fairopt.scheduling.arrays import quotients
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.pricing import best_partition, ratio_order
from fairopt.scheduling.sequencing import Ranks, canonical, completion_times


class OneMachineProblem:
    """The agents are the jobs, by rank, and each one's cost is its completion time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def baseline(self) -> list[Fraction]:
        return self.instance.caps_by_rank(0)

    def costs(self, schedule: Ranks) -> list[int]:
        return completion_times(self.instance.sizes, schedule)

    def best(self, weights: Sequence[Fraction]) -> Ranks:
        return (tuple(ratio_order(self.instance.sizes, over_common_denominator(weights)[0])),)


class SeveralMachinesProblem(OneMachineProblem):
    """For up to `MAX_EXACT_JOBS` jobs."""

    def best(self, weights: Sequence[Fraction]) -> Ranks:
        sizes, (whole, _) = self.instance.sizes, over_common_denominator(weights)
        arrays = np.array(sizes, dtype=object), np.array(whole, dtype=object)
        return best_partition(ratio_order(sizes, whole), *arrays, self.instance.machines)

    def suggest(self, weights: Sequence[float]) -> Ranks:
        """A quick guess at `best`, for positive weights in floats."""
        sizes = quotients(self.instance.array, self.instance.total)
        order = np.argsort(sizes / weights, kind="stable").tolist()
        return best_partition(order, sizes, np.array(weights), self.instance.machines)


def program_of(instance: Instance, eps: Fraction) -> FairProgram[Ranks]:
    kind = OneMachineProblem if instance.machines == 1 else SeveralMachinesProblem
    return FairProgram(kind(instance), instance.caps_by_rank(eps), instance.weights.tolist())


def count_schedules(instance: Instance) -> float:
    """How many schedules there are, a sum of Lah numbers. Over 20 jobs it says infinity."""
    jobs = len(instance)
    if jobs > 20:
        return math.inf
    return sum(
        math.comb(jobs - 1, used - 1) * math.factorial(jobs) // math.factorial(used)
        for used in range(1, min(instance.machines, jobs) + 1)
    )


def all_schedules(instance: Instance) -> Iterator[Ranks]:
    """Every schedule once, identical machines not being told apart."""

    def extend(schedule: Ranks, rank: int) -> Iterator[Ranks]:
        if rank == len(instance):
            yield canonical(schedule)
            return
        for index, machine in enumerate(schedule):
            for place in range(len(machine), -1, -1):
                longer = (*machine[:place], rank, *machine[place:])
                yield from extend((*schedule[:index], longer, *schedule[index + 1 :]), rank + 1)
        if len(schedule) < instance.machines:
            yield from extend((*schedule, (rank,)), rank + 1)

    return extend((), 0)
