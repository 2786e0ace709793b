# mypy: allow-untyped-defs, allow-untyped-calls, no-check-untyped-defs
"""Rules that people use, to judge and to copy. docs/your-own-mechanism.md says how.

fairopt certify models/queue.csv --mechanism models/rules.py:tickets
"""

from itertools import combinations


def first_come(instance, rng):
    """First come, first served: the order of the file."""
    return range(len(instance.sizes))


def two_queues(instance, rng):
    """Jobs below the mean size go first. Each queue runs in random order."""
    mean = sum(instance.sizes) / len(instance.sizes)
    short = {job for job, size in enumerate(instance.sizes) if size < mean}
    return [short, set(range(len(instance.sizes))) - short]


def short_head(instance, rng):
    """The shortest jobs go first, up to ε of the total size. The rest run in random order."""
    order = sorted(range(len(instance.sizes)), key=lambda job: instance.sizes[job])
    allowance, head = instance.eps * sum(instance.sizes), []
    while len(order) > 1 and instance.sizes[order[0]] <= allowance:
        allowance -= instance.sizes[order[0]]
        head.append(order.pop(0))
    return [*head, set(order)]


def sometimes_two_queues(instance, rng):
    """Two queues with probability ε, and otherwise one.

    No job ends after the total size D and every baseline is at least D/2, so this is ε-fair.
    """
    if rng.random() < instance.eps:
        return two_queues(instance, rng)
    return [set(range(len(instance.sizes)))]


def tickets(instance, rng):
    """Lottery scheduling, with tickets in inverse proportion to size."""
    order = [job for job, size in enumerate(instance.sizes) if size == 0]
    held = {job: 1 / size for job, size in enumerate(instance.sizes) if size > 0}
    while held:
        [winner] = rng.choices(list(held), weights=held.values())
        order.append(winner)
        del held[winner]
    return order


def two_choices(instance, rng):
    """Each job in turn joins the less loaded of two random machines, which run in random order."""

    def load(jobs):
        return sum(instance.sizes[job] for job in jobs), len(jobs)

    machines = [set() for _ in range(instance.machines)]
    for job in range(len(instance.sizes)):
        pair = rng.choice(list(combinations(machines, 2)))
        min(pair, key=load).add(job)
    return machines
