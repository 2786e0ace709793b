"""The definitions, computed the slow and obvious way, with none of the package's code."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product


def finishes(sizes, schedule):
    times = {}
    for machine in schedule:
        for place, job in enumerate(machine):
            assert job not in times
            times[job] = sum(sizes[earlier] for earlier in machine[: place + 1])
    return [times[job] for job in range(len(sizes))]


def expected(sizes, lottery):
    assert sum(probability for probability, _ in lottery) == 1
    assert all(probability > 0 for probability, _ in lottery)
    rows = [[p * time for time in finishes(sizes, schedule)] for p, schedule in lottery]
    return [sum(column) for column in zip(*rows, strict=True)]


def baselines(sizes, machines=1, baseline="independent"):
    """The mean finish over every way to shuffle and deal the jobs, where those are few enough."""
    jobs = len(sizes)
    ways = math.factorial(jobs) * (machines**jobs if baseline == "independent" else 1)
    ahead = (_ahead_in_all_deals if ways <= 30_000 else _ahead_by_places)(jobs, machines, baseline)
    return [
        size + sum(ahead[i, j] * d for i, d in enumerate(sizes)) for j, size in enumerate(sizes)
    ]


def _deals(jobs, machines, baseline):
    """The machine that each place in the shuffled order goes to."""
    if baseline == "balanced":
        return [[place % machines for place in range(jobs)]]
    return list(product(range(machines), repeat=jobs))


@cache
def _ahead_in_all_deals(jobs, machines, baseline):
    """For each pair of jobs, the chance that the first runs before the second on its machine."""
    cases = list(product(permutations(range(jobs)), _deals(jobs, machines, baseline)))
    counts = Counter(
        (order[a], order[b])
        for order, deal in cases
        for a, b in combinations(range(jobs), 2)
        if deal[a] == deal[b]
    )
    return Counter({pair: Fraction(count, len(cases)) for pair, count in counts.items()})


@cache
def _ahead_by_places(jobs, machines, baseline):
    """The same, from every pair of places and of machines that two jobs can get."""
    cases = [
        a < b and one == other
        for a, b in permutations(range(jobs), 2)
        for one, other in (
            [(a % machines, b % machines)]
            if baseline == "balanced"
            else _deals(2, machines, baseline)
        )
    ]
    return Counter(dict.fromkeys(permutations(range(jobs), 2), Fraction(sum(cases), len(cases))))


def cost(times, weights=None):
    return sum(
        time * weight for time, weight in zip(times, weights or [1] * len(times), strict=True)
    )


def ratio_order(sizes, weights=None):
    """Size 0 first, then by size over weight, with weight 0 last."""

    def key(job):
        size, weight = sizes[job], weights[job] if weights else 1
        ratio = Fraction(size) / weight if weight else math.inf if size else 0
        return ratio, size, -weight

    return sorted(range(len(sizes)), key=key)


def own_fairness(times, baseline_times):
    return max([0, *(Fraction(t) / b - 1 for t, b in zip(times, baseline_times, strict=True) if b)])


def is_fair(times, baseline_times, eps):
    return all(t <= (1 + eps) * b for t, b in zip(times, baseline_times, strict=True))


def schedules(jobs, machines):
    """Every schedule on machines that are told apart."""
    for places in product(range(machines), repeat=jobs):
        shares = [[job for job in range(jobs) if places[job] == m] for m in range(machines)]
        yield from product(*map(permutations, shares))


def priority_times(sizes, groups):
    orders = [sum(parts, ()) for parts in product(*map(permutations, groups))]
    return expected(sizes, [(Fraction(1, len(orders)), [order]) for order in orders])


def block_mechanism_times(sizes, machines, eps):
    """By rank: the paper's rule on every set of picks that one machine can hold."""
    padded = [0] * (-len(sizes) % machines) + sorted(sizes)
    blocks = [range(start, start + machines) for start in range(0, len(padded), machines)]
    times = Counter()
    for held in product(*blocks):
        own = [padded[job] for job in held]
        k = max(k for k in range(len(own)) if sum(own[:k]) <= eps * sum(own))
        for place, job in enumerate(held):
            in_tail = sum(own[:k]) + Fraction(sum(own[k:]) + own[place], 2)
            times[job] += sum(own[: place + 1]) if place < k else in_tail
    cases = machines ** (len(blocks) - 1)
    return [Fraction(times[job], cases) for job in range(len(padded))][-len(sizes) :]
