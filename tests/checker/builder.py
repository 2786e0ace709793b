"""Certificates built from docs/certificates.md by brute force, with none of fairopt's code.

The builder takes what it is given on trust and works out the claim that follows. So if one part
breaks a rule, the result is a forgery that is consistent everywhere else.
"""

import math
from fractions import Fraction
from itertools import chain, pairwise, permutations, product
from types import SimpleNamespace

from tests.checker import block_mechanism

NUMBERS = ("cost", "lower_bound", "eps", "eps_lower_bound")


def build(sizes, eps, *, weights=None, machines=1, baseline="independent", version=2, **parts):
    """`parts` may give the `mechanism`, and the `lottery` and other keys of the proof.

    `proved` overrules numbers: `cost` and `lower_bound` of the claim, and the mechanism's four
    as `mechanism_cost` and so on. The verdict follows from the numbers.
    """
    problem = problem_of(sizes, eps, weights, machines, baseline)
    mechanism = dict(parts.pop("mechanism", {"name": "random"}))
    proved = parts.pop("proved", {})
    proof = {"lottery": "baseline", "bound": "ratio", "multipliers": [0] * len(sizes)} | parts
    if isinstance(proof["lottery"], dict):
        for queue in proof["lottery"].get("queues", []):
            if "cost" not in queue:
                queue["cost"] = cost_of(problem, queue_times(problem, queue))

    bound = proved.get("lower_bound") or bound_of(problem, proof)
    numbers = mechanism_numbers(problem, mechanism, proof, bound)
    numbers = [proved.get(f"mechanism_{key}", n) for key, n in zip(NUMBERS, numbers, strict=True)]
    if proof["lottery"] == "mechanism":
        cost = proved.get("cost", numbers[0])
    else:
        cost = proved.get("cost") or lottery_numbers(problem, proof)[0]
    claim = {
        "cost": cost,
        "lower_bound": bound,
        "verdict": verdict_of(problem.eps, cost, bound, *numbers),
        "mechanism": mechanism | dict(zip(NUMBERS, numbers, strict=True)),
    }
    stated = {"sizes": sizes, "machines": machines, "eps": eps, "baseline": baseline}
    stated |= {} if weights is None else {"weights": weights}
    parts = {"claim": claim, "problem": stated, "proof": proof}
    return {"format": "fairopt-certificate", "version": version} | as_json(parts)


def as_json(value, integers=False):
    if isinstance(value, dict):
        counts = {"machines", "k", "groups", "head", "jobs", "schedule"}
        counts |= {"conditioned_blocks", "grid_bits"}
        return {key: as_json(item, key in counts) for key, item in value.items()}
    if isinstance(value, list):
        return [as_json(item, integers) for item in value]
    return value if integers else str(value)


def schedules(*entries):
    """From (probability, order, order, …) with one order for each machine."""
    return {"schedules": [{"probability": p, "schedule": list(orders)} for p, *orders in entries]}


def queues(*parts):
    return {"queues": [{"machines": 1, "rotations": []} | part for part in parts]}


def sloped(head, probability, slope):
    return {"head": head, "probability": probability, "slope": slope}


def verdict_of(eps, cost, bound, most, least, own_most, own_least):
    applies = {
        "unfair": own_least > eps,
        "optimal": own_most <= eps and most <= bound,
        "suboptimal": cost < least,
        "undecided": True,
    }
    return next(verdict for verdict, holds in applies.items() if holds)


# The problem


def problem_of(sizes, eps, weights, machines, baseline):
    sizes, n = [Fraction(size) for size in sizes], len(sizes)
    # Deal n places round the machines. The chance that one given place is ahead of another:
    ahead = sum((later - place) % machines == 0 for later in range(n) for place in range(later))
    independent = baseline == "independent" or n == 1
    chance = Fraction(1, 2 * machines) if independent else Fraction(ahead, n * (n - 1))
    return SimpleNamespace(
        sizes=sizes,
        weights=[Fraction(weight) for weight in weights or [1] * n],
        machines=machines,
        eps=Fraction(eps),
        baselines=[size + chance * (sum(sizes) - size) for size in sizes],
    )


def ratio_order(sizes, weights):
    def key(job):
        size, weight = sizes[job], weights[job]
        return (0 if not size else size / weight if weight else math.inf), size, -weight, job

    return sorted(range(len(sizes)), key=key)


def cost_of(problem, times):
    return sum(problem.weights[job] * time for job, time in times.items())


def own_fairness(problem, times):
    ratios = [time / b for job, time in times.items() if (b := problem.baselines[job])]
    return max([1, *ratios]) - 1


def numbers_of(problem, times):
    return [cost_of(problem, times)] * 2 + [own_fairness(problem, times)] * 2


# Lotteries, each spelled out order by order


def mean_times(sizes, orders):
    """From (probability, order) pairs. A job named twice keeps its later time."""
    times = {}
    for chance, order in orders:
        ends = {job: sum(sizes[j] for j in order[: place + 1]) for place, job in enumerate(order)}
        for job, end in ends.items():
            times[job] = times.get(job, 0) + Fraction(chance) * end
    return times


def spelled_out(chance, order):
    groups = (permutations(item if isinstance(item, list) else [item]) for item in order)
    orders = [list(chain(*parts)) for parts in product(*groups)]
    return [(Fraction(chance) / len(orders), order) for order in orders]


def listed_times(problem, lottery):
    orders = [
        pair
        for entry in lottery["schedules"]
        for order in entry["schedule"]
        for pair in spelled_out(entry["probability"], order)
    ]
    return mean_times(problem.sizes, orders)


def rotated(problem, jobs, rotation):
    head, tail = jobs[: rotation["head"]], jobs[rotation["head"] :]
    chances = rotation.get("probabilities")
    if chances is None:
        tail.sort(key=problem.sizes.__getitem__)
        sizes, slope = [problem.sizes[job] for job in tail], Fraction(rotation["slope"])
        gaps = [min(slope * (b - a), b) for a, b in pairwise(sizes)]
        shares = [sizes[0] + sum(gaps), *(t - g for t, g in zip(sizes[1:], gaps, strict=True))]
        chances = [Fraction(rotation["probability"]) * q / (sum(sizes) or 1) for q in shares]
    return [(chance, head + tail[i:] + tail[:i]) for i, chance in enumerate(chances)]


def queue_times(problem, queue):
    sizes, jobs = problem.sizes, queue["jobs"]
    jobs = ratio_order(sizes, problem.weights) if jobs == "all" else jobs
    orders = [pair for turn in queue["rotations"] for pair in rotated(problem, jobs, turn)]
    ends = mean_times(sizes, orders or [(1, jobs)])
    return {job: (end - sizes[job]) / queue["machines"] + sizes[job] for job, end in ends.items()}


def lottery_numbers(problem, proof):
    lottery = proof["lottery"]
    if lottery == "baseline":
        return numbers_of(problem, dict(enumerate(problem.baselines)))
    if lottery == "block":
        return block_numbers(problem, proof)
    if "schedules" in lottery:
        return numbers_of(problem, listed_times(problem, lottery))
    parts = lottery["queues"]
    eps = max(own_fairness(problem, queue_times(problem, queue)) for queue in parts)
    shared = any(queue["machines"] > 1 for queue in parts)
    return sum(Fraction(queue["cost"]) for queue in parts), None, eps, 0 if shared else eps


# Bounds


def least_weighted_cost(sizes, weights, machines):
    def alone(jobs):
        orders = (mean_times(sizes, [(1, order)]) for order in permutations(jobs))
        return min(sum(weights[job] * end for job, end in ends.items()) for ends in orders)

    def shared(jobs, machines):
        if machines == 1 or not jobs:
            return alone(jobs)
        return min(
            alone([job for job, mine in zip(jobs, choice, strict=True) if mine])
            + shared(
                [job for job, mine in zip(jobs, choice, strict=True) if not mine], machines - 1
            )
            for choice in product([True, False], repeat=len(jobs))
        )

    return shared(range(len(sizes)), machines)


def bound_of(problem, proof):
    sizes, m, multipliers = problem.sizes, problem.machines, proof["multipliers"]
    if isinstance(multipliers, dict):
        rate = Fraction(multipliers["rate"])
        multipliers = [max(0, rate * d - w) for d, w in zip(sizes, problem.weights, strict=True)]
    multipliers = [Fraction(multiplier) for multiplier in multipliers]
    weights = [w + extra for w, extra in zip(problem.weights, multipliers, strict=False)]
    if proof["bound"] == "subsets":
        least = least_weighted_cost(sizes, weights, m)
    elif proof["bound"] == "blocks":
        least = sum(size * (1 + place // m) for place, size in enumerate(sorted(sizes)[::-1]))
    else:
        # Of any two jobs one waits for the other, and Smith's rule takes the cheaper way each time.
        jobs = list(zip(sizes, weights, strict=True))
        waits = sum(min(d * v, e * w) for i, (d, w) in enumerate(jobs) for e, v in jobs[:i])
        own = sum(d * w for d, w in jobs)
        least = (waits + own) / m + Fraction(m - 1, 2 * m) * own
    caps = [(1 + problem.eps) * baseline for baseline in problem.baselines]
    return least - sum(extra * cap for extra, cap in zip(multipliers, caps, strict=False))


# Mechanisms


def mechanism_numbers(problem, mechanism, proof, bound):
    name, ranked = mechanism["name"], ratio_order(problem.sizes, problem.weights)
    if name == "optimal":
        cost, _, eps, eps_lower_bound = lottery_numbers(problem, proof)
        return cost, bound, eps, eps_lower_bound
    if name == "random":
        return lottery_numbers(problem, {"lottery": "baseline"})
    if name == "block":
        return block_numbers(problem, proof)
    if name == "smith":
        return numbers_of(problem, block_mechanism.times(problem, ranked, eps=math.inf))
    if name == "pareto":
        lottery = schedules((1, [*ranked[: mechanism["k"]], ranked[mechanism["k"] :]]))
    else:
        lottery = mechanism.get("lottery") or schedules((1, mechanism["groups"]))
    return numbers_of(problem, listed_times(problem, lottery))


def block_numbers(problem, proof):
    ranked, conditioned = ratio_order(problem.sizes, problem.weights), proof["conditioned_blocks"]
    if conditioned == math.ceil(len(ranked) / problem.machines):
        return numbers_of(problem, block_mechanism.times(problem, ranked, problem.eps))
    bracket = block_mechanism.Bracket(problem, ranked)
    (least, most), (early, late) = bracket.cost(conditioned), bracket.times()
    if "grid_bits" in proof:
        low, high = bracket.cost_on_grid(proof["grid_bits"])
        least, most = max(least, low), min(most, high)
    return most, least, own_fairness(problem, late), own_fairness(problem, early)
