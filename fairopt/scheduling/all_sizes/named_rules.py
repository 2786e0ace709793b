"""The named mechanisms, written as a user would write them so that they run on unknown sizes."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate

from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS
from fairopt.rules.rng import Rng
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import ListedMechanism, RuleInstance, RuleMechanism
from fairopt.scheduling.mechanisms.user_schedules import UserSchedule, read_schedules
from fairopt.text import capitalized


def smith(instance: RuleInstance, rng: Rng) -> list[list[int]]:
    """Shortest first. Each block of m jobs gives every machine one of them at random.

    Rotating a block gives a machine the same odds as shuffling it, with far fewer branches.
    """
    order = sorted(range(len(instance.sizes)), key=instance.sizes.__getitem__)
    machines = min(instance.machines, len(order))
    schedule: list[list[int]] = [[] for _ in range(machines)]
    for end in reversed(range(len(order), 0, -machines)):
        turn = rng.randrange(machines) if end > machines else 0
        for place, job in enumerate(order[max(end - machines, 0) : end]):
            schedule[(place + turn) % machines].append(job)
    return schedule


def random(instance: RuleInstance, rng: Rng) -> list[set[int]]:
    schedule: list[set[int]] = [set() for _ in range(instance.machines)]
    for job in range(len(instance.sizes)):
        schedule[rng.randrange(instance.machines) if job else 0].add(job)
    return schedule


def pareto(instance: RuleInstance, rng: Rng) -> list[list[int | set[int]]]:
    """Each machine runs the first k of its jobs under Smith's rule, and then shuffles the rest."""
    schedule: list[list[int | set[int]]] = []
    for jobs in smith(instance, rng):
        k = _head_length(instance, [instance.sizes[job] for job in jobs])
        schedule.append([*jobs[:k], set(jobs[k:])])
    return schedule


def _head_length(instance: RuleInstance, sizes: list[Fraction]) -> int:
    """The largest k < n with P_k ≤ ε·(D + d_{k+1}) on one machine, and P_k ≤ ε·D on several."""
    assert instance.eps is not None
    prefix = [Fraction(0), *accumulate(sizes)]
    for k in range(len(sizes) - 1, 0, -1):
        allowance = prefix[-1] + sizes[k] if instance.machines == 1 else prefix[-1]
        if prefix[k] <= instance.eps * allowance:
            return k
    return 0


_NAMED_RULES: dict[str, Callable[[RuleInstance, Rng], object]] = {
    "pareto": pareto,
    "smith": smith,
    "random": random,
}


def as_rule(mechanism: Mechanism, jobs: int, machines: int) -> RuleMechanism:
    """A mechanism as a function, which has the same expected times on all sizes."""
    if isinstance(mechanism, RuleMechanism):
        return mechanism
    if isinstance(mechanism, ListedMechanism):
        entries = read_schedules(mechanism.entries, jobs, machines, mechanism.source)
        rule = RuleMechanism(partial(_listed, entries))
    elif mechanism.label.name in _NAMED_RULES:
        rule = RuleMechanism(_NAMED_RULES[mechanism.label.name])
    else:
        raise InputError(
            f"{capitalized(mechanism.label.title)} has probabilities that vary with the sizes, so "
            f"prove cannot follow it. Name one of {', '.join(_NAMED_RULES)}, or use refute."
        )
    ones = Instance.of([1] * jobs, machines)
    rule.label = mechanism.label_on(ones, DEFAULT_EPS) if machines > 1 else mechanism.label
    return rule


def _listed(entries: list[tuple[Fraction, UserSchedule]], _: RuleInstance, rng: Rng) -> object:
    schedule = rng.choices(entries, [entry[0] for entry in entries])[0][1]
    return [
        [set(step) if isinstance(step, tuple) else step for step in order] for order in schedule
    ]
