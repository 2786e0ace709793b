"""Drawing one schedule. docs/draws.md spells out each step, and stored seeds rely on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from fairopt.exact import over_common_denominator
from fairopt.randomness import Randomness
from fairopt.scheduling.block_mechanism import BlockMechanism
from fairopt.scheduling.blocks import Matching, match_blocks, matched_jobs, unconstrained_times
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries import Lottery, Mixture, Queues
from fairopt.scheduling.mechanisms import Pareto, RandomOrder
from fairopt.scheduling.optimum import Upper, choose_method, find_optimum

MechanismName: TypeAlias = Literal["optimal", "pareto", "smith", "random"]


@dataclass(frozen=True)
class Unconstrained:
    """Matched blocks run in order, which on one machine is Smith's rule."""

    instance: Instance
    exact_times = True

    def times(self) -> list[Fraction]:
        return unconstrained_times(self.instance)


Source: TypeAlias = Lottery | Pareto | Unconstrained


def source_for(instance: Instance, eps: Fraction, mechanism: MechanismName) -> Source:
    """The lottery that a mechanism's name stands for."""
    if mechanism == "random":
        return RandomOrder(instance)
    if mechanism == "smith":
        return Unconstrained(instance)
    if instance.machines == 1:
        if mechanism == "pareto":
            return Pareto.within(instance, eps)
        # Never the solver: which optimal lottery it finds may change with its version.
        return find_optimum(instance, eps, "closed-form").upper.lottery

    blocks = BlockMechanism(instance, eps)
    if mechanism == "pareto":
        return blocks
    assessment = blocks.assess()
    rival = Upper(assessment.cost, blocks) if assessment.eps <= eps else None
    return find_optimum(instance, eps, choose_method(instance, "auto"), rival=rival).upper.lottery


def draw(
    instance: Instance, source: Source, seed: str
) -> "tuple[list[list[int]], Matching | None]":
    """Each machine's jobs in order, and the block matching behind them if there is one."""
    randomness, machines = Randomness(seed), instance.machines
    # Shuffling before a stable sort puts jobs of equal size in random order.
    units = instance.jobs.units.tolist()
    jobs = sorted(randomness.shuffled(range(len(instance))), key=units.__getitem__)

    matching = None
    schedule: Sequence[Sequence[int]]
    if isinstance(source, Mixture):
        odds, _ = over_common_denominator([probability for probability, _ in source.entries])
        schedule = source.entries[randomness.pick(odds)][1]
    elif isinstance(source, Queues):
        schedule = []
        for queue in source.queues:
            turns, odds, _ = queue.chances(instance.sizes)
            schedule += queue.play(instance.sizes, *turns[randomness.pick(odds)])
    elif isinstance(source, RandomOrder):
        schedule = _at_random(source, randomness)
    elif isinstance(source, Pareto):
        schedule = [[*range(source.k), *randomness.shuffled(range(source.k, len(jobs)))]]
    elif machines == 1:
        schedule = [range(len(jobs))]
    else:
        matching = match_blocks(jobs, machines, randomness)
        rank_of = {job: rank for rank, job in enumerate(jobs)}
        shares = [[rank_of[job] for job in matched_jobs(matching, m)] for m in range(machines)]
        if isinstance(source, BlockMechanism):
            shares = [h + randomness.shuffled(t) for h, t in map(source.head_and_tail, shares)]
        schedule = shares

    idle: list[list[int]] = [[] for _ in range(machines - len(schedule))]
    return [[jobs[rank] for rank in machine] for machine in schedule] + idle, matching


def _at_random(baseline: RandomOrder, randomness: Randomness) -> Sequence[Sequence[int]]:
    instance = baseline.instance
    order = randomness.shuffled(range(len(instance)))
    if instance.baseline == "balanced":
        return baseline.deal(order)
    schedule: list[list[int]] = [[] for _ in range(instance.machines)]
    for rank in order:
        schedule[randomness.below(instance.machines)].append(rank)
    return schedule
