"""Check a fairopt certificate, with no solver: `python -I -S checker.py FILE`.

This file stands alone and shares no code with the rest of fairopt, on purpose. It uses integers
and fractions only. docs/certificates.md describes the format, and links each rule to its proof.

Every proof rests on Part 1. Parts 2 to 4 have a section for each kind of lottery, bound and
mechanism. A certificate uses one of each, so a referee needs only those three sections, which the
tables of Part 5 name. Part 6 reads JSON and limits the work.

Sizes are first brought to integers, so times are in units of 1/scale until they become a cost.
"""

import json
import math
import os
import re
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate, chain, count, groupby, islice, pairwise, product
from operator import itemgetter, mul
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES = 4 * 10**9
MAX_JOBS = 10**7
MAX_MACHINES = 10**5
MAX_DIGITS = 100_000
MAX_PROBLEM_DIGITS = 1000
MAX_SUBSET_JOBS = 16
MAX_CASES = 10**6
MAX_WORK = 8 * 10**9
MAX_WORK_PER_BYTE = 2000


class CertificateError(ValueError):
    """The certificate does not prove its claim."""


class MechanismClaim(NamedTuple):
    name: str
    k: int | None
    cost: Fraction
    lower_bound: Fraction
    eps: Fraction
    eps_lower_bound: Fraction


class ClaimTuple(NamedTuple):
    verdict: str
    jobs: int
    machines: int
    eps: Fraction
    baseline: str
    cost: Fraction
    lower_bound: Fraction
    mechanism: MechanismClaim


class Claim(ClaimTuple):
    """What a certificate proves. `cost` and `lower_bound` enclose the optimum.

    Callers may unpack the tuple, so anything more is an attribute outside it.
    """

    weighted: bool = False
    custom_schedules: int | None = None
    """How many schedules the lottery of a `custom` mechanism lists."""


def check(path: str | os.PathLike[str]) -> Claim:
    """The claim in a certificate file, if its proof is right; otherwise `CertificateError`."""
    return check_document(*read_json(path))


# ==================================================================================================
# Part 1. The argument: a fair lottery from above, a Lagrangian bound from below, and the verdict
# ==================================================================================================


def check_document(document: Any, length: int) -> Claim:
    """Check parsed JSON, emptying parts of it. Its `length` in bytes sets the limit on work."""
    known = isinstance(document, dict) and document.get("format") == "fairopt-certificate"
    require(known, 'its "format" is not "fairopt-certificate"')
    version = document.get("version")
    known = type(version) is int and version in (1, 2)
    require(known, 'its "version" is unknown; this checker reads 1 and 2')
    fields(document, "the certificate", "format version problem claim proof")
    budget = WorkLimit(MAX_WORK + MAX_WORK_PER_BYTE * length)
    problem = read_problem(document["problem"], version, budget)
    claim = fields(document["claim"], "claim", "cost lower_bound verdict mechanism")
    proof = StatedProof(problem, document["proof"], claim["mechanism"])

    lottery, bound, mechanism = proof.lottery, proof.bound, proof.mechanism
    proof.require_all_read()
    confirm(claim, "claim", cost=lottery.cost, lower_bound=bound)
    confirm(proof.stated, "claim.mechanism", **mechanism._asdict())
    verdict = verdict_of(problem.eps, mechanism, lottery.cost, bound)
    require(claim["verdict"] == verdict, f'claim.verdict is not "{verdict}", as the proof gives')

    name = proof.stated["name"]
    proved = Claim(
        verdict,
        len(problem.jobs.sizes),
        problem.machines,
        problem.eps,
        problem.baseline,
        lottery.cost,
        bound,
        MechanismClaim(name, proof.stated.get("k"), *mechanism),
    )
    proved.weighted = problem.jobs.weights is not None
    if name == "custom":
        proved.custom_schedules = len(proof.stated["lottery"]["schedules"])
    return proved


class CostAndFairness(NamedTuple):
    """What is proved of a lottery: its cost and its own fairness, each between two bounds."""

    cost: Fraction
    lower_bound: Fraction
    eps: Fraction
    eps_lower_bound: Fraction


def verdict_of(
    eps: Fraction, mechanism: CostAndFairness, fair_cost: Fraction, bound: Fraction
) -> str:
    if mechanism.eps_lower_bound > eps:
        return "unfair"
    if mechanism.eps <= eps and mechanism.cost <= bound:
        return "optimal"
    return "suboptimal" if fair_cost < mechanism.lower_bound else "undecided"


class StatedProof:
    """A certificate's lottery, bound and mechanism. Each is worked out once, by its own section."""

    def __init__(self, problem: "StatedProblem", parts: Any, stated: Any) -> None:
        require(isinstance(parts, dict), "proof must be an object")
        require(isinstance(stated, dict), "claim.mechanism must be an object")
        self.problem, self.parts, self.unread = problem, parts, set(parts)
        self.stated: dict[str, Any] = stated

    def read(self, key: str) -> Any:
        require(key in self.parts, f"proof must have the key {key}")
        self.unread.discard(key)
        return self.parts[key]

    def require_all_read(self) -> None:
        require(not self.unread, "proof has a key that nothing in it uses")

    @cached_property
    def lottery(self) -> CostAndFairness:
        """A lottery that meets every cap, so the optimum is at most its cost."""
        value = self.read("lottery")
        name = tuple(value) if isinstance(value, dict) else value
        lottery: CostAndFairness = self.section(LOTTERIES, name, "proof.lottery")(self)
        fair = lottery.eps <= self.problem.eps
        require(fair, "proof.lottery is not proved fair: it breaks a cap, or may")
        return lottery

    @cached_property
    def bound(self) -> Fraction:
        """The Lagrangian bound W(w + λ) − Σ λ_j·cap_j, where W is a schedule's least weighted
        cost. For any λ ≥ 0, no fair lottery costs less."""
        problem = self.problem
        reweighted = with_multipliers(problem, self.read("multipliers"))
        least: Fraction = self.section(BOUNDS, self.read("bound"), "proof.bound")(self, reweighted)
        # Σ λ_j·b_j is Σ (w_j + λ_j)·b_j − Σ w_j·b_j.
        at_baselines = problem.baseline_cost(reweighted) - problem.baseline_cost(problem.jobs)
        return least / problem.scale - (1 + problem.eps) * at_baselines

    @cached_property
    def mechanism(self) -> CostAndFairness:
        section = self.section(MECHANISMS, self.stated.get("name"), "claim.mechanism.name")
        keys = MECHANISMS[self.stated["name"]].keys
        fields(self.stated, "claim.mechanism", f"name {keys} cost lower_bound eps eps_lower_bound")
        mechanism: CostAndFairness = section(self)
        return mechanism

    def section(self, table: Mapping[Any, "Section"], name: Any, where: str) -> Callable[..., Any]:
        """The function that checks `name`, if this version and number of machines allow it."""
        names = [
            known
            for known, entry in table.items()
            if entry.version <= self.problem.version and self.problem.machines in entry.machines
        ]
        spelled = (known if isinstance(known, str) else f"{{{known[0]}: ...}}" for known in names)
        require(name in names, f"{where} must be {' or '.join(spelled)}")
        return table[name].check


# ---- Jobs, baselines and own fairness


class JobList(NamedTuple):
    """Some jobs in some order. With no `weights`, each weighs 1."""

    sizes: list[int]
    weights: "Rationals | None"

    def pick(self, jobs: Sequence[int]) -> "JobList":
        weights = None if self.weights is None else self.weights.pick(jobs)
        return JobList(pick(self.sizes, jobs), weights)

    def weigh(self, values: Iterable[int]) -> Fraction:
        """Σ w_j·value_j."""
        return Fraction(sum(values)) if self.weights is None else self.weights.dot(values)

    def whole_weights(self, budget: "WorkLimit") -> tuple[list[int], int]:
        """The weights over their common denominator."""
        if self.weights is None:
            return [1] * len(self.sizes), 1
        return self.weights.over_common_denominator(budget)


def ratio_order(sizes: list[int], weights: "Rationals", budget: "WorkLimit") -> list[int]:
    """Smith's rule: size 0 first, then rising d/w, weight 0 last. Ties go by size, then by
    falling weight, then by position."""
    numerators, kinds, denominators, _ = weights
    heaviest, longest = max(numerators), max(sizes)
    # Each job gets one integer to sort by, with d/w in fixed point. Unequal fractions over a and b
    # differ by at least 1/(a·b), so this many binary places keep them apart.
    places = 2 * heaviest.bit_length()
    inverses = [denominator << places for denominator in denominators]
    infinite, fine = longest * max(inverses) + 1, max(denominators) ** 2
    budget.spend(len(sizes), infinite + fine, heaviest + longest, keeping=len(sizes))
    keys = [
        (size * inverses[kind] // weight if weight else infinite) * longest + size
        if size
        else -weight * fine // denominators[kind]
        for size, weight, kind in zip(sizes, numerators, kinds, strict=True)
    ]
    return copied(sorted(range(len(sizes)), key=keys.__getitem__))


class ExpectedTimes(NamedTuple):
    """The i-th of `jobs` expects to finish at `numerators[i] / denominator`."""

    jobs: JobList
    numerators: list[int]
    denominator: int


@dataclass(frozen=True)
class StatedProblem:
    """The certificate's problem. Sizes are integers: the stated ones times `scale`."""

    jobs: JobList
    scale: int
    machines: int
    eps: Fraction
    baseline: str
    version: int
    budget: "WorkLimit"

    @cached_property
    def total(self) -> int:
        return sum(self.jobs.sizes)

    @cached_property
    def ranked(self) -> JobList:
        """The jobs in ratio order."""
        sizes, weights = self.jobs
        if weights is None:
            return JobList(copied(sorted(sizes)), None)
        return self.jobs.pick(ratio_order(sizes, weights, self.budget))

    @cached_property
    def delay_chance(self) -> Fraction:
        """γ, the baseline's chance that one given job runs before another on its machine.
        Job j's baseline is b_j = γ·D + (1 − γ)·d_j."""
        n, m = len(self.jobs.sizes), self.machines
        if self.baseline == "independent" or n == 1:
            return Fraction(1, 2 * m)
        dealt = [len(range(machine, n, m)) for machine in range(m)]
        return Fraction(sum(jobs * (jobs - 1) for jobs in dealt), 2 * n * (n - 1))

    def baseline_times(self, jobs: JobList) -> ExpectedTimes:
        ahead, out_of = self.delay_chance.as_integer_ratio()
        base, slope = ahead * self.total, out_of - ahead
        return ExpectedTimes(jobs, [base + slope * size for size in jobs.sizes], out_of)

    def baseline_cost(self, jobs: JobList) -> Fraction:
        return self.cost(self.baseline_times(jobs))

    def cost(self, times: ExpectedTimes) -> Fraction:
        return times.jobs.weigh(times.numerators) / (times.denominator * self.scale)

    def own_fairness(self, times: ExpectedTimes) -> Fraction:
        """The least ε ≥ 0 at which these jobs meet their caps (1 + ε)·b_j."""
        _, baselines, out_of = self.baseline_times(times.jobs)
        worst_time, worst_baseline = times.denominator, out_of
        for time, baseline in zip(times.numerators, baselines, strict=True):
            if time * worst_baseline > worst_time * baseline:
                worst_time, worst_baseline = time, baseline
        require(worst_baseline > 0, "a job waits, though its baseline is 0")
        return Fraction(worst_time * out_of, worst_baseline * times.denominator) - 1

    def assess(self, times: ExpectedTimes) -> CostAndFairness:
        """From the exact times of all the jobs."""
        cost, eps = self.cost(times), self.own_fairness(times)
        return CostAndFairness(cost, cost, eps, eps)


def read_problem(value: Any, version: int, budget: "WorkLimit") -> StatedProblem:
    weighted = version >= 2 and isinstance(value, dict) and "weights" in value
    fields(value, "problem", "sizes machines eps baseline" + " weights" * weighted)
    machines = integer(value["machines"], "problem.machines", 1, MAX_MACHINES)
    eps = rational(value["eps"], "problem.eps", MAX_PROBLEM_DIGITS)
    require(value["baseline"] in ("independent", "balanced"), "problem.baseline is unknown")
    # The texts are popped because they take more memory than anything else.
    stated = rationals(value.pop("sizes"), "problem.sizes", budget, MAX_PROBLEM_DIGITS)
    sizes, scale = list(stated.times(stated.common)), stated.common
    require(1 <= len(sizes) <= MAX_JOBS, f"problem.sizes must hold 1 to {MAX_JOBS:,} jobs")
    weights = rationals(value.pop("weights"), "problem.weights", budget) if weighted else None
    if weights is not None:
        require(len(weights.numerators) == len(sizes), "problem.weights needs one for each job")
        require(machines == 1, "problem.weights needs one machine")
    problem = StatedProblem(
        JobList(sizes, weights), scale, machines, eps, value["baseline"], version, budget
    )
    budget.allow_for(problem)
    return problem


# ---- The multipliers


def with_multipliers(problem: StatedProblem, value: Any) -> JobList:
    """The jobs with the weights w + λ, in ratio order for those weights."""
    if problem.version >= 2 and isinstance(value, dict):
        fields(value, "proof.multipliers", "rate" + " lengths" * ("lengths" in value))
        rate = rational(value["rate"], "proof.multipliers.rate") / problem.scale
        if value.get("lengths", []) != []:
            return with_lengths(problem, rate, value["lengths"])
        return with_rate(problem, rate)
    sizes, budget = problem.jobs.sizes, problem.budget
    stated = rationals(value, "proof.multipliers", budget)
    multipliers, unit = stated.over_common_denominator(budget)
    require(len(multipliers) == len(sizes), "proof.multipliers needs one number for each job")
    own, scale = problem.jobs.whole_weights(budget)
    budget.spend(2 * len(sizes), max(own) + scale, max(multipliers) + unit, keeping=len(sizes))
    sums = [weight * unit + extra * scale for weight, extra in zip(own, multipliers, strict=True)]
    reweighted = Rationals.over(sums, unit * scale)
    return JobList(sizes, reweighted).pick(ratio_order(sizes, reweighted, budget))


def with_rate(problem: StatedProblem, rate: Fraction) -> JobList:
    """λ_j = max(0, rate·d_j − w_j). That turns each ratio d/w into min(d/w, 1/rate), so the jobs
    stay in ratio order, and those whose weights rise come last."""
    sizes, weights = problem.ranked
    own = weights or Rationals.over([1] * len(sizes), 1)
    cut = bisect_left(range(len(sizes)), True, key=lambda job: rate * sizes[job] > own.at(job))
    problem.budget.spend(4 * len(sizes), rate.numerator, problem.total, keeping=len(sizes))
    numerator, denominator = rate.as_integer_ratio()
    numerators = own.numerators[:cut] + [numerator * size for size in sizes[cut:]]
    kinds = own.kinds[:cut] + [len(own.denominators)] * (len(sizes) - cut)
    common = math.lcm(own.common, denominator)
    return JobList(sizes, Rationals(numerators, kinds, [*own.denominators, denominator], common))


def with_lengths(problem: StatedProblem, rate: Fraction, texts: Any) -> JobList:
    """λ_j = max(0, rate·a_j − 1). The largest jobs have the a_j listed, and the rest a_j = d_j."""
    require(problem.jobs.weights is None, "proof.multipliers.lengths does not hold with weights")
    sizes, budget = problem.ranked.sizes, problem.budget
    last, unit = rationals(texts, "a length", budget).over_common_denominator(budget)
    require(len(last) <= len(sizes), "proof.multipliers.lengths has more lengths than jobs")
    lengths = chain((a * unit for a in sizes[: -len(last)]), (a * problem.scale for a in last))
    numerator, one = rate.numerator, rate.denominator * unit
    budget.spend(2 * len(sizes), (numerator + one) * unit, problem.total, keeping=len(sizes))
    reweighted = Rationals.over([max(one, numerator * length) for length in lengths], one)
    return JobList(sizes, reweighted).pick(ratio_order(sizes, reweighted, budget))


# ==================================================================================================
# Part 2. Lotteries
# ==================================================================================================


# ---- The baseline: the lottery "baseline" and the mechanism "random"


def baseline_lottery(proof: StatedProof) -> CostAndFairness:
    cost = proof.problem.baseline_cost(proof.problem.jobs)
    return CostAndFairness(cost, cost, Fraction(0), Fraction(0))


# ---- The lottery "mechanism"


def mechanism_lottery(proof: StatedProof) -> CostAndFairness:
    circular = proof.stated.get("name") == "optimal"
    require(not circular, 'the mechanism "optimal" and the lottery "mechanism" define each other')
    return proof.mechanism


# ---- Listed schedules: the lottery {"schedules"} and the mechanisms "custom" and "priority"


def listed_lottery(proof: StatedProof) -> CostAndFairness:
    return assess_schedules(proof.problem, proof.read("lottery")["schedules"])


def custom_mechanism(proof: StatedProof) -> CostAndFairness:
    lottery = fields(proof.stated["lottery"], "claim.mechanism.lottery", "schedules")
    return assess_schedules(proof.problem, lottery["schedules"])


def priority_mechanism(proof: StatedProof) -> CostAndFairness:
    problem, groups = proof.problem, proof.stated["groups"]
    each_job_once(problem, joined(groups, "claim.mechanism.groups"), "claim.mechanism.groups")
    return problem.assess(
        ExpectedTimes(problem.jobs, twice_the_times(problem.jobs.sizes, [groups]), 2)
    )


def assess_schedules(problem: StatedProblem, entries: Any) -> CostAndFairness:
    entries = listed(entries, "schedules")
    for entry in entries:
        require_schedule(problem, fields(entry, "a schedule", "probability schedule")["schedule"])
    chances = distribution(problem, [entry["probability"] for entry in entries])
    sizes, unit = problem.jobs.sizes, chances.common
    problem.budget.spend((len(entries) + 3) * len(sizes), unit, problem.total, keeping=len(sizes))
    times = [0] * len(sizes)
    for entry, chance in zip(entries, chances.times(unit), strict=True):
        twice = twice_the_times(sizes, entry["schedule"])
        times = [so_far + chance * time for so_far, time in zip(times, twice, strict=True)]
    return problem.assess(ExpectedTimes(problem.jobs, times, 2 * unit))


def require_schedule(problem: StatedProblem, schedule: Any) -> None:
    jobs = joined(schedule, "a schedule")
    if problem.version >= 2:
        jobs = [job for item in jobs for job in (item if isinstance(item, list) else (item,))]
    each_job_once(problem, jobs, "a schedule")
    require(len(schedule) <= problem.machines, "a schedule uses too many machines")


def twice_the_times(sizes: list[int], schedule: list[list[int | list[int]]]) -> list[int]:
    """A job waits for all that is earlier, and for each other job of its group half the time."""
    times = [0] * len(sizes)
    for order in schedule:
        clock = 0
        for item in order:
            if isinstance(item, list):
                start, clock = clock, clock + sum(sizes[job] for job in item)
                for job in item:
                    times[job] = start + clock + sizes[job]
            else:
                clock += sizes[item]
                times[item] = 2 * clock
    return times


# ---- The lottery {"queues"}: each is a random order, list-scheduled on machines of its own


def queues_lottery(proof: StatedProof) -> CostAndFairness:
    problem = proof.problem
    queues = listed(proof.read("lottery")["queues"], "proof.lottery.queues")
    queues = [fields(queue, "a queue", "machines jobs rotations cost") for queue in queues]
    machines = [integer(q["machines"], "a queue's machines", 1, MAX_MACHINES) for q in queues]
    require(sum(machines) <= problem.machines, "the queues use too many machines")
    costs = rationals([queue["cost"] for queue in queues], "a queue's cost", problem.budget)

    eps = Fraction(0)
    for index, jobs in enumerate(queued_jobs(problem, queues)):
        times = queue_times(problem, jobs, machines[index], queues[index]["rotations"])
        require(problem.cost(times) <= costs.at(index), "a queue's cost is too low")
        eps = max(eps, problem.own_fairness(times))
    # The stated costs are only upper bounds, and so are the times on several machines.
    eps_lower_bound = eps if max(machines) == 1 else Fraction(0)
    return CostAndFairness(costs.total(), Fraction(0), eps, eps_lower_bound)


def queued_jobs(problem: StatedProblem, queues: list[dict[str, Any]]) -> Iterable[JobList]:
    lists = [queue["jobs"] for queue in queues]
    if problem.version >= 2 and lists == ["all"]:
        return [problem.ranked]
    each_job_once(problem, joined(lists, "a queue's jobs"), "the queues")
    return map(problem.jobs.pick, lists)


def queue_times(
    problem: StatedProblem, jobs: JobList, machines: int, rotations: Any
) -> ExpectedTimes:
    """Each job takes the first free machine. If it would start at S on one machine, it starts by
    S/m on m, because the least load is never above the mean load."""
    ends, denominator = one_machine_times(problem, jobs.sizes, rotations)
    if machines == 1:
        return ExpectedTimes(jobs, ends, denominator)
    own = (machines - 1) * denominator
    times = [end + own * size for end, size in zip(ends, jobs.sizes, strict=True)]
    return ExpectedTimes(jobs, times, machines * denominator)


def one_machine_times(
    problem: StatedProblem, sizes: list[int], rotations: Any
) -> tuple[list[int], int]:
    """Mean completion times, and their denominator, when a head runs in order and a tail turns."""
    if not listed(rotations, "a queue's rotations"):
        return list(accumulate(sizes)), 1
    starts: list[tuple[int, int]] = []
    start_texts, slope_texts, sloped_parts = [], [], []
    for rotation in rotations:
        sloped = problem.version >= 2 and isinstance(rotation, dict) and "slope" in rotation
        fields(rotation, "a rotation", "head probability slope" if sloped else "head probabilities")
        head = integer(rotation["head"], "a rotation's head", 0, len(sizes) - 1)
        if sloped:
            sloped_parts.append(sloped_times(problem, sizes, head, rotation))
            slope_texts.append(rotation["probability"])
        else:
            starts += [(head, start) for start in range(head, len(sizes))]
            start_texts += listed(rotation["probabilities"], "a rotation's probabilities")
            require(len(start_texts) == len(starts), "a rotation needs a probability for each job")
    chances = distribution(problem, start_texts + slope_texts)

    units = [number.denominator for part in sloped_parts for number in (part.base, part.step)]
    denominator = common_multiple([chances.common, *units], problem.budget)
    products = 2 * len(starts) + (3 + len(sloped_parts)) * len(sizes)
    problem.budget.spend(products, denominator, problem.total, keeping=len(starts) + len(sizes))
    listed_chances = list(islice(chances.times(denominator), len(starts)))
    times = listed_rotation_times(sizes, starts, listed_chances)
    for part in sloped_parts:
        part.add_to(times, denominator, sizes)
    return times, denominator


def listed_rotation_times(
    sizes: list[int], starts: list[tuple[int, int]], chances: list[int]
) -> list[int]:
    """Σ chance·(completion times) over the orders jobs[:head] + jobs[start:] + jobs[head:start]."""
    if not starts:
        return [0] * len(sizes)
    before, chance_of_any = running(sizes), sum(chances)
    # changes[i] is how much later job i ends than job i − 1, summed over the orders by chance.
    changes = [chance_of_any * size for size in sizes]
    for (head, start), chance in zip(starts, chances, strict=True):
        # Each of jobs[head:start] is delayed by `later`, and each after them gains `earlier`.
        later, earlier = before[-1] - before[start], before[start] - before[head]
        changes[head] += chance * later
        changes[start] -= chance * (later + earlier)
    return list(accumulate(changes))


class SlopedTimes(NamedTuple):
    """A sloped rotation's mean times, each multiplied by the rotation's probability.

    For the i-th job of the tail that product is base + step·rises[i].
    """

    probability: Fraction
    base: Fraction
    step: Fraction
    rises: list[int]

    def add_to(self, times: list[int], denominator: int, sizes: list[int]) -> None:
        chance, base, step = (int(number * denominator) for number in self[:3])
        head = len(sizes) - len(self.rises)
        for place, end in enumerate(accumulate(sizes[:head])):
            times[place] += chance * end
        for place, rise in enumerate(self.rises, head):
            times[place] += base + step * rise


def sloped_times(
    problem: StatedProblem, sizes: list[int], head: int, rotation: dict[str, Any]
) -> SlopedTimes:
    """The tail is sorted by size, t_0 ≤ t_1 ≤ …, with sum T. It starts at job i > 0 with
    probability (t_i − g_i)/T, where g_i = min(slope·(t_i − t_(i−1)), t_i).

    Job i ends t_i after job i − 1, except that it ends T − t_i before it if it starts the tail.
    So on average it ends g_i later. That fixes the mean times up to a constant, and the constant
    follows because every order of the tail has Σ t_j·C_j = (T² + Σ t_j²)/2.
    """
    probability = rational(rotation["probability"], "a rotation's probability")
    slope, tail = rational(rotation["slope"], "a rotation's slope"), sizes[head:]
    work = sum(tail)
    require(work > 0, "a rotation with a slope needs a tail with some work")
    width = work * (slope.numerator + slope.denominator)
    problem.budget.spend(5 * len(sizes), width, work, keeping=len(tail))
    # Up to a constant, g_1 + … + g_i is step·rises[i]. If slope ≤ 1 the sum telescopes.
    step, rises = (slope, tail) if slope <= 1 else steep_rises(tail, slope)
    moment = Fraction(work * work + sum(map(mul, tail, tail)), 2)
    base = sum(sizes[:head]) + (moment - step * sum(map(mul, tail, rises))) / work
    return SlopedTimes(probability, probability * base, probability * step, rises)


def steep_rises(tail: list[int], slope: Fraction) -> tuple[Fraction, list[int]]:
    """`step` and `rises` for a slope above 1, where some g_i may be limited by t_i."""
    (numerator, denominator), ordered = slope.as_integer_ratio(), sorted(tail)
    rises = running(min(numerator * (b - a), denominator * b) for a, b in pairwise(ordered))
    return Fraction(1, denominator), [rises[bisect_left(ordered, size)] for size in tail]


# ==================================================================================================
# Part 3. Bounds: each is at most the least Σ (w_j + λ_j)·C_j of any schedule
# ==================================================================================================


# ---- The bound "ratio"


def ratio_bound(proof: StatedProof, reweighted: JobList) -> Fraction:
    """Smith's rule, exact on one machine, and the bound of Eastman, Even and Isaacs on several."""
    m, one_machine = proof.problem.machines, reweighted.weigh(accumulate(reweighted.sizes))
    if m == 1:
        return one_machine
    return (2 * one_machine + (m - 1) * reweighted.weigh(reweighted.sizes)) / (2 * m)


# ---- The bound "subsets"


def subsets_bound(proof: StatedProof, reweighted: JobList) -> Fraction:
    """W exactly, by a dynamic programme over the sets of jobs, as bit masks."""
    sizes, budget = reweighted.sizes, proof.problem.budget
    require(len(sizes) <= MAX_SUBSET_JOBS, f'"subsets" is limited to {MAX_SUBSET_JOBS} jobs')
    weights, unit = reweighted.whole_weights(budget)
    budget.spend(3 ** (len(sizes) - 1), max(map(mul, sizes, weights)), keeping=2 << len(sizes))
    loads, alone = [0], [0]
    for size, weight in zip(sizes, weights, strict=True):
        alone += [cost + weight * (load + size) for cost, load in zip(alone, loads, strict=True)]
        loads += [load + size for load in loads]

    @cache
    def least(subset: int, machines: int) -> int:
        best = alone[subset]
        # One machine has the set's lowest job; try every choice of what the others take.
        others = rest = (subset & (subset - 1)) if machines > 1 else 0
        while others:
            best = min(best, alone[subset - others] + least(others, machines - 1))
            others = (others - 1) & rest
        return best

    return Fraction(least(len(alone) - 1, proof.problem.machines), unit)


# ---- The bound "blocks"


def blocks_bound(proof: StatedProof, reweighted: JobList) -> Fraction:
    """No weight 1 + λ_j is below 1, and no schedule costs less than matched blocks in order."""
    require(proof.problem.jobs.weights is None, 'the bound "blocks" does not hold with weights')
    return Fraction(sum(accumulate(map(sum, cut_into_blocks(proof.problem)))))


def cut_into_blocks(problem: StatedProblem) -> list[list[int]]:
    """The sizes in ratio order, m to a block, after enough zeros to fill the first block."""
    m, sizes = problem.machines, problem.ranked.sizes
    padded = [0] * (-len(sizes) % m) + sizes
    return [padded[start : start + m] for start in range(0, len(padded), m)]


# ---- The bound "shortened"


def shortened_bound(proof: StatedProof, reweighted: JobList) -> Fraction:
    """For a rate r, each weight is at least max(0, 1 − r·d_j) + b_j, where b_j = min(r·d_j, w_j).

    The first parts fall with size, so dealing the jobs round in order of size is best for them.
    For the second, cut each job short to a_j = b_j/r. Levelled loads then give
    Σ a_j·(start_j + a_j/2) ≥ (Σ a_j)²/(2m).
    """
    problem, m, multipliers = proof.problem, proof.problem.machines, proof.read("multipliers")
    require(isinstance(multipliers, dict), 'the bound "shortened" needs multipliers with a rate')
    rate = rational(multipliers["rate"], "proof.multipliers.rate") / problem.scale
    require(rate > 0, 'the bound "shortened" needs a positive rate')
    (p, q), sizes = rate.as_integer_ratio(), problem.ranked.sizes
    head = sizes[: bisect_left(sizes, 1 / rate)]
    dealt = (head[machine::m] for machine in range(m))
    first = sum(
        (q - p * d) * end for jobs in dealt for d, end in zip(jobs, accumulate(jobs), strict=True)
    )

    weights, unit = reweighted.whole_weights(problem.budget)
    unit, slope = q * unit, p * unit
    width = (unit + slope) * problem.total
    problem.budget.spend(len(sizes), width, width, keeping=len(sizes))
    parts = [min(slope * d, q * w) for d, w in zip(reweighted.sizes, weights, strict=True)]
    starts = Fraction(sum(parts) ** 2 - m * sum(map(mul, parts, parts)), 2 * m * unit * slope)
    return Fraction(first, q) + starts + Fraction(sum(map(mul, parts, reweighted.sizes)), unit)


# ---- The bound "machine"

Hull = list[tuple[int, int]]


def machine_bound(proof: StatedProof, reweighted: JobList) -> Fraction:
    """The stated `least`, once branch and bound has shown that no schedule costs less.

    At prices π_j, a schedule costs Σ π_j plus each machine's *value*, Σ (w_j·C_j − π_j).
    Jobs are placed from the last in ratio order to the first, so a node needs only the weight on
    each machine. Its bound lets every machine begin with any set of the jobs that are left.
    """
    problem, budget = proof.problem, proof.problem.budget
    least = rational(proof.read("least"), "proof.least") * problem.scale
    prices, unit = rationals(proof.read("prices"), "a price", budget).over_common_denominator(
        budget
    )
    require(len(prices) == len(reweighted.sizes), "proof.prices needs one number for each job")
    weights, weight_unit = reweighted.whole_weights(budget)
    # Multiplied by these, weights and prices are integers in one unit.
    per_price, per_weight = Fraction(weight_unit * problem.scale, unit).as_integer_ratio()
    width = (sum(weights) * per_weight + 1) * (problem.total + 1) + max(prices) * per_price
    budget.spend(2 * len(prices), width, width)
    jobs = [
        (size, weight * per_weight, price * per_price)
        for size, weight, price in zip(reweighted.sizes, weights, prices, strict=True)
    ]
    goal, hulls = math.ceil(least * weight_unit * per_weight), [[(0, 0)]]
    for job in jobs[:-1]:
        budget.spend(6 * len(hulls[-1]), width, problem.total, keeping=2 * len(hulls[-1]))
        hulls.append(longer_hull(hulls[-1], *job))

    # A node is the machines' weights, and the cost so far plus the prices of the jobs left.
    m = min(problem.machines, len(jobs))
    nodes = [((0,) * m, sum(price for _, _, price in jobs))]
    for (size, weight, price), hull in zip(reversed(jobs), reversed(hulls), strict=True):
        budget.spend(12 * m * len(nodes), width, problem.total)
        envelope, children = lower_envelope(hull), []
        for behind, cost in nodes:
            values = list(map(envelope, behind))
            room = goal - sum(values)
            for machine, new_weight in enumerate(each + weight for each in behind):
                new_cost = cost + size * new_weight - price
                new = machine == 0 or behind[machine - 1] < behind[machine]
                if new and new_cost + envelope(new_weight) - values[machine] < room:
                    budget.spend(m // 4, 1, keeping=m // 8)
                    after = sorted((*behind[:machine], new_weight, *behind[machine + 1 :]))
                    children.append((tuple(after), new_cost))
        budget.spend(0, width, keeping=len(children))
        # Of the nodes with the same weights, only the cheapest matters.
        nodes = [next(alike) for _, alike in groupby(sorted(children), itemgetter(0))]
    require(not nodes, "proof.least is too high: a schedule costs less")
    return least


def longer_hull(hull: Hull, size: int, weight: int, price: int) -> Hull:
    """The (load, value) of the sets that one machine may run, once one more job is allowed.

    Later jobs add their total weight times that load, so only the falling part of the lower convex
    hull can be best, and only that is kept.
    """
    longer = [(load + size, value + weight * (load + size) - price) for load, value in hull]
    kept: Hull = []
    for x, y in sorted(hull + longer):
        if not kept or y < kept[-1][1]:
            while len(kept) > 1:
                (x0, y0), (x1, y1) = kept[-2:]
                if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                    break
                kept.pop()
            kept.append((x, y))
    return kept


def lower_envelope(hull: Hull) -> Callable[[int], int]:
    """A function from a whole weight to the least value + weight·load over the hull."""
    # A point is as good as the one before it while the weight is at most the downward slope
    # between them. Those slopes fall along the hull, so they are negated for bisection.
    falls = [-((y0 - y1) // (x1 - x0)) for (x0, y0), (x1, y1) in pairwise(hull)]

    def envelope(weight: int) -> int:
        load, value = hull[bisect_left(falls, 1 - weight)]
        return value + weight * load

    return envelope


# ==================================================================================================
# Part 4. Mechanisms ("random", "custom" and "priority" are with their lotteries in Part 2)
# ==================================================================================================


# ---- The mechanism "optimal"


def optimal_mechanism(proof: StatedProof) -> CostAndFairness:
    """The proof's own lottery. It is fair, so it costs no less than the bound."""
    return proof.lottery._replace(lower_bound=proof.bound)


# ---- The mechanism "pareto"


def pareto_mechanism(proof: StatedProof) -> CostAndFairness:
    """A^k: the first k jobs in ratio order, then the rest in random order."""
    problem = proof.problem
    sizes = problem.ranked.sizes
    k = integer(proof.stated["k"], "claim.mechanism.k", 0, len(sizes) - 1)
    shared = sum(sizes[:k]) + problem.total
    twice = [2 * end for end in accumulate(sizes[:k])] + [shared + size for size in sizes[k:]]
    return problem.assess(ExpectedTimes(problem.ranked, twice, 2))


# ---- The mechanism "smith"


def smith_mechanism(proof: StatedProof) -> CostAndFairness:
    """Blocks in order, each matched at random: a job waits for 1/m of every earlier block."""
    problem = proof.problem
    m, sizes = problem.machines, problem.ranked.sizes
    before, padding = running(sizes), -len(sizes) % m
    times = [
        before[max(rank - (rank + padding) % m, 0)] + m * size for rank, size in enumerate(sizes)
    ]
    return problem.assess(ExpectedTimes(problem.ranked, times, m))


# ---- The block mechanism: the mechanism "block" and the lottery "block"


def block_mechanism(proof: StatedProof) -> CostAndFairness:
    problem, blocks = proof.problem, cut_into_blocks(proof.problem)
    conditioned = integer(proof.read("conditioned_blocks"), "conditioned_blocks", 0, len(blocks))
    if conditioned == len(blocks):
        return problem.assess(block_times(problem, blocks))
    bracket = HeadBounds(problem, blocks)
    least, most = bracket.cost(conditioned)
    if problem.version >= 2 and "grid_bits" in proof.parts:
        low, high = cost_on_grid(bracket, integer(proof.read("grid_bits"), "grid_bits", 1, 20))
        least, most = max(least, low), min(most, high)
    eps = problem.own_fairness(bracket.times(bracket.longest_waits))
    return CostAndFairness(
        most, least, eps, problem.own_fairness(bracket.times(bracket.shortest_waits))
    )


def summed_by_key(pairs: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Each key with its counts summed. In a dict, chosen keys could collide and be slow."""
    return [(key, sum(c for _, c in same)) for key, same in groupby(sorted(pairs), itemgetter(0))]


def convolved(one: list[tuple[int, int]], other: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The (sum, odds) of two independent picks."""
    # A dict is quicker, and is safe below this modulus, where an integer is its own hash.
    if max(one)[0] + max(other)[0] >= sys.hash_info.modulus:
        return summed_by_key((a + b, x * y) for b, y in other for a, x in one)
    odds: dict[int, int] = defaultdict(int)
    for b, y in other:
        for a, x in one:
            odds[a + b] += x * y
    return list(odds.items())


def odds_of_picks(block: list[int]) -> list[tuple[int, int]]:
    """(size, odds) pairs. A block of one size counts once, which keeps the odds short."""
    return summed_by_key((size, 1) for size in (block if block[0] != block[-1] else block[:1]))


def block_times(problem: StatedProblem, blocks: list[list[int]]) -> ExpectedTimes:
    """Exactly, by going through every way in which one machine can pick from the blocks."""
    odds, steps = list(map(odds_of_picks, blocks)), len(blocks)
    for picks in odds:
        steps *= len(picks)
        require(steps <= MAX_CASES, f"the mechanism has over {MAX_CASES:,} cases to go through")
    eps, one = problem.eps.as_integer_ratio()
    problem.budget.spend(2 * steps, problem.total, eps + one)
    twice = [[0] * len(picks) for picks in odds]
    choices = [[(i, *pick) for i, pick in enumerate(picks)] for picks in odds]
    for case in product(*choices):
        places, sizes, counts = zip(*case, strict=True)
        ways, ends = math.prod(counts), list(accumulate(sizes))
        k = bisect_left(ends, eps * ends[-1] // one + 1, hi=len(ends) - 1)
        shared = ends[-1] + (ends[k - 1] if k else 0)
        for r, i in enumerate(places):
            twice[r][i] += ways * (2 * ends[r] if r < k else shared + sizes[r])

    # A job's expectation is conditional on its own size being the pick from its block.
    times, totals = [], [sum(repeats for _, repeats in picks) for picks in odds]
    for picks, sums, total in zip(odds, twice, totals, strict=True):
        for (_, repeats), time in zip(picks, sums, strict=True):
            times += [time * total // repeats] * (repeats * problem.machines // total)
    return ExpectedTimes(problem.ranked, times[-len(problem.jobs.sizes) :], 2 * math.prod(totals))


class HeadBounds:
    """Bounds on the block mechanism, from the shortest and longest head that a machine can have.

    They are derived in docs/several-machines.md. A *pick* is the job that one machine gets from a
    block. Blocks count from 0 here.
    """

    def __init__(self, problem: StatedProblem, blocks: list[list[int]]) -> None:
        self.problem, self.blocks = problem, blocks
        # ε and 1 − ε as integers, in units of 1/one.
        self.eps, self.one = eps, one = min(problem.eps, Fraction(1)).as_integer_ratio()
        self.rest = rest = one - eps
        # For one machine's first r picks: their least sum, their greatest, and m times their mean.
        self.low = low = running(block[0] for block in blocks)
        self.high = high = running(block[-1] for block in blocks)
        self.mean = running(map(sum, blocks))
        # k₋ and k₊.
        heads = range(len(blocks))
        self.shortest = max(k for k in heads if rest * high[k] <= eps * (low[-1] - low[k]))
        self.longest = max(k for k in heads if rest * low[k] <= eps * (high[-1] - high[k]))

    def times(self, waits: Callable[[int, int], tuple[int, int, int]]) -> ExpectedTimes:
        """Bounds on the expected times, by `longest_waits` or `shortest_waits`.

        In the head, twice a job's wait is twice the picks before it. In the tail it is the other
        picks plus the head. `waits` bounds that for block r by three numbers: a constant, and a
        range to which ε·(the machine's load) is clipped before it is added. All are times m·one.
        """
        m, mean, ranked = self.problem.machines, self.mean, self.problem.ranked
        unit, slope = 2 * m * self.one, m * self.eps
        times: list[int] = []
        for r, block in enumerate(self.blocks):
            others = mean[-1] - mean[r + 1] + mean[r]
            wait, low, high = (
                waits(r, others) if r >= self.shortest else (2 * self.one * mean[r], 0, 0)
            )
            base = self.eps * others
            times += [
                wait
                + unit * size
                + (low if (x := base + slope * size) < low else high if x > high else x)
                for size in block
            ]
        del times[: -len(ranked.sizes)]
        return ExpectedTimes(ranked, times, unit)

    def longest_waits(self, r: int, others: int) -> tuple[int, int, int]:
        return self.one * others, 0, self.one * self.mean[min(r, self.longest)]

    def shortest_waits(self, r: int, others: int) -> tuple[int, int, int]:
        one, mean, m = self.one, self.mean, self.problem.machines
        if r < self.longest:
            return one * (mean[self.shortest] + mean[r]), 0, 0
        next_pick = one * m * self.blocks[self.longest][-1]
        low = one * mean[self.shortest] + next_pick
        return one * others - next_pick, low, low + one * m * self.high[-1]

    def cases(self, free: int) -> list[tuple[int, int]]:
        """Each sum of the picks from block `free` on, with its odds."""
        require(self.longest <= free, "proof.conditioned_blocks reaches into the head")
        cases, steps = [(0, 1)], 0
        for picks in map(odds_of_picks, self.blocks[free:][::-1]):
            steps += (more := len(cases) * len(picks))
            require(steps <= MAX_CASES, "proof.conditioned_blocks asks for too many cases")
            self.problem.budget.spend(more, self.high[-1], keeping=2 * more)
            cases = convolved(cases, picks)
        steps = (len(cases) - 1) * (self.longest - self.shortest)
        require(steps <= MAX_CASES, "proof.conditioned_blocks asks for too many cases")
        return cases

    def cost(self, conditioned: int) -> tuple[Fraction, Fraction]:
        """The least and the most cost, taking each sum of the last blocks' picks as a case.

        The head reaches k when Z = eps·tail − rest·head ≥ 0, and that saves G_k. Cantelli's
        inequality bounds the chance, in millionths, that Z is on the other side of 0 from its mean.
        """
        m, blocks, eps, rest = self.problem.machines, self.blocks, self.eps, self.rest
        low, high, mean, free = self.low, self.high, self.mean, len(blocks) - conditioned
        cases, heads = self.cases(free), range(self.shortest + 1, self.longest + 1)
        width = high[-1] * self.one
        self.problem.budget.spend(2 * len(cases) * len(heads), width, width)
        variance_to = running(m * sum(size * size for size in b) - sum(b) ** 2 for b in blocks)

        surely = possibly = 0
        for k in heads:
            variance = eps**2 * (variance_to[free] - variance_to[k]) + rest**2 * variance_to[k]
            behind, mean_pick = len(blocks) - k, mean[k] - mean[k - 1]
            light_head, mean_head, heavy_head = rest * low[k], rest * mean[k], rest * high[k]
            light, middle, heavy = (sums[free] - sums[k] for sums in (low, mean, high))
            for last, odds in cases:
                tail = middle + m * last
                z, saving, uncertain = (
                    eps * tail - mean_head,
                    10**6 * (tail - behind * mean_pick),
                    0,
                )
                if eps * (light + last) < heavy_head and eps * (heavy + last) >= light_head:
                    chance = -(-(10**6) * variance // (variance + z * z))
                    uncertain = min(saving, chance * m * (heavy + last - behind * blocks[k - 1][0]))
                surely += odds * (saving - uncertain if z >= 0 else 0)
                possibly += odds * (saving if z >= 0 else uncertain)

        unit = 2 * 10**6 * sum(odds for _, odds in cases)
        return self.cost_after_saving(Fraction(possibly, unit)), self.cost_after_saving(
            Fraction(surely, unit)
        )

    def cost_after_saving(self, saving: Fraction) -> Fraction:
        """The cost if every machine's head were the shortest, less what longer heads save."""
        k, mean = self.shortest, self.mean
        cost = sum(mean[:k]) + (len(self.blocks) - k + 1) * Fraction(mean[k] + mean[-1], 2)
        return (cost - saving) / self.problem.scale


# ---- The block mechanism's cost on a grid: the key "grid_bits"

Cell = tuple[int, int, int, int]
"""Outcomes of some picks: their least and greatest sum, their number, and a total over them."""


def cost_on_grid(bracket: HeadBounds, bits: int) -> tuple[Fraction, Fraction]:
    """The least and the most cost, from the distributions of the head's and the tail's sums.

    A head that reaches k saves (L_k − (τ − k)·X_k)/2 ≥ 0, and it does so if eps·L_k ≥ rest·P_k.
    The head and the tail are independent, and a pair of their cells passes that test surely,
    possibly or not at all.
    """
    first, last = bracket.shortest + 1, bracket.longest
    require(first <= last, "proof.grid_bits is given, but the head's length is certain")
    budget, eps, rest = bracket.problem.budget, bracket.eps, bracket.rest
    budget.spend(2 * len(bracket.problem.jobs.sizes), bracket.high[-1], bracket.high[-1])
    unit = math.gcd(*bracket.problem.jobs.sizes)
    blocks = [[size // unit for size in block] for block in bracket.blocks]
    heads = cells_of_sums(blocks[:last], first, bits, budget, every_pick=False)
    tails = cells_of_sums(blocks[first:][::-1], len(blocks) - last, bits, budget, every_pick=True)
    outcomes = sum(cell[2] for cell in heads[0]) * sum(cell[2] for cell in tails[-1])

    def saving(head_end: int, tail_end: int) -> Fraction:
        """The saving if each cell is tested at its least sum (end 0) or its greatest (end 1)."""
        total = 0
        for k, head, tail in zip(range(first, last + 1), heads, reversed(tails), strict=True):
            width = outcomes * bracket.high[-1] * bracket.one
            budget.spend(len(head), width, width // bracket.one)
            tail.sort(key=itemgetter(tail_end), reverse=True)
            thresholds = [-eps * cell[tail_end] for cell in tail]
            ways, work = running(cell[2] for cell in tail), running(cell[3] for cell in tail)
            for cell in head:
                passing = bisect_left(thresholds, 1 - rest * cell[head_end])
                total += cell[2] * work[passing] - (len(blocks) - k) * cell[3] * ways[passing]
        return Fraction(bracket.problem.machines * unit * total, 2 * outcomes)

    return bracket.cost_after_saving(saving(0, 1)), bracket.cost_after_saving(saving(1, 0))


def cells_of_sums(
    blocks: list[list[int]], first: int, bits: int, budget: "WorkLimit", *, every_pick: bool
) -> list[list[Cell]]:
    """The cells after `first` blocks and after each further one. A cell's total is of every pick,
    or of the last."""
    cells, found, outcomes, least = [(0, 0, 1, 0)], [], 1, 0
    for used, block in enumerate(blocks, 1):
        picks = [(size, size, odds, size * odds) for size, odds in odds_of_picks(block)]
        picks = merged_cells(picks, block[0], least, bits)
        outcomes, least = outcomes * sum(cell[2] for cell in picks), least + block[0]
        budget.spend(6 * len(cells) * len(picks), outcomes, block[-1] * len(blocks))
        longer = (
            (low + lightest, high + heaviest, ways * odds, total * every_pick * odds + ways * work)
            for lightest, heaviest, odds, work in picks
            for low, high, ways, total in cells
        )
        cells = merged_cells(longer, least, 0, bits)
        if used >= first:
            budget.spend(0, outcomes, block[-1] * len(blocks), keeping=2 * len(cells))
            found.append(cells)
    return found


def merged_cells(cells: Iterable[Cell], least: int, before: int, bits: int) -> list[Cell]:
    """Merge the cells whose least sums fall in the same step of the grid, counted from `least`.

    At a sum x the step is 2^dropped, which leaves `before` + x its first `bits` binary digits. Any
    way of merging would be sound. This one keeps each cell narrow in proportion to its sums.
    """
    merged: dict[int, Cell] = {}
    for low, high, ways, total in cells:
        key = low - least
        if (dropped := (before + low).bit_length() - bits) > 0:
            key = (dropped << bits) + (key >> dropped)
        if other := merged.get(key):
            low_0, high_0, ways_0, total_0 = other
            low, high = low if low < low_0 else low_0, high if high > high_0 else high_0
            ways, total = ways + ways_0, total + total_0
        merged[key] = low, high, ways, total
    return list(merged.values())


# ==================================================================================================
# Part 5. The tables: which section checks each kind of lottery, bound and mechanism
# ==================================================================================================

ONE, SEVERAL, ANY = range(1, 2), range(2, MAX_MACHINES + 1), range(1, MAX_MACHINES + 1)


class Section(NamedTuple):
    """How one kind of lottery, bound or mechanism is checked, and where it is allowed."""

    check: Callable[..., Any]
    version: int
    """The first version of the format that has it."""
    machines: range = ANY
    keys: str = ""
    """What a mechanism states besides its name and its four numbers."""


# A lottery that is a JSON object is looked up by its keys.
LOTTERIES = {
    ("schedules",): Section(listed_lottery, version=1),
    ("queues",): Section(queues_lottery, version=1),
    "baseline": Section(baseline_lottery, version=1),
    "mechanism": Section(mechanism_lottery, version=1),
    "block": Section(block_mechanism, version=2, machines=SEVERAL),
}
BOUNDS = {
    "ratio": Section(ratio_bound, version=1),
    "subsets": Section(subsets_bound, version=1),
    "blocks": Section(blocks_bound, version=1),
    "shortened": Section(shortened_bound, version=2, machines=SEVERAL),
    "machine": Section(machine_bound, version=2, machines=SEVERAL),
}
MECHANISMS = {
    "pareto": Section(pareto_mechanism, version=1, machines=ONE, keys="k"),
    "priority": Section(priority_mechanism, version=1, machines=ONE, keys="groups"),
    "block": Section(block_mechanism, version=1, machines=SEVERAL),
    "smith": Section(smith_mechanism, version=2),
    "random": Section(baseline_lottery, version=2),
    "custom": Section(custom_mechanism, version=2, keys="lottery"),
    "optimal": Section(optimal_mechanism, version=2),
}


# ==================================================================================================
# Part 6. Reading JSON strictly, and limits on work
# ==================================================================================================


def read_json(path: str | os.PathLike[str]) -> tuple[Any, int]:
    """A file's JSON, and its length in bytes."""
    text = bytearray()
    with Path(path).open("rb") as file:
        while piece := file.read(2**20):
            text += piece
            require(b"\0" not in piece, "this is not UTF-8 text")
            require(len(text) <= MAX_BYTES, f"the file has over {MAX_BYTES:,} bytes")
    try:
        return json.loads(text, object_pairs_hook=without_repeats), len(text)
    except RecursionError:
        raise CertificateError("the JSON is nested too deeply") from None
    except ValueError as error:
        cause = str(error).split(";")[0]
        raise CertificateError(f"this is not a certificate's JSON: {cause}") from None


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise CertificateError(otherwise)


def confirm(claim: dict[str, Any], where: str, **proved: Fraction) -> None:
    for key, value in proved.items():
        if rational(claim[key], f"{where}.{key}") != value:
            raise CertificateError(f"{where}.{key} is not what the proof gives, {about(value)}")


def about(value: Fraction) -> str:
    return f"about {Context(prec=20, traps=[]).divide(value.numerator, value.denominator)}"


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def fields(value: Any, where: str, keys: str) -> dict[str, Any]:
    if isinstance(value, dict) and value.keys() == set(keys.split()):
        return value
    raise CertificateError(f"{where} must have exactly the keys {', '.join(keys.split())}")


def listed(value: Any, where: str) -> list[Any]:
    if isinstance(value, list):
        return value
    raise CertificateError(f"{where} must be a list")


def joined(lists: Any, where: str) -> list[Any]:
    return list(chain.from_iterable(listed(part, where) for part in listed(lists, where)))


def integer(value: Any, where: str, least: int, most: int) -> int:
    valid = type(value) is int and least <= value <= most
    require(valid, f"{where} must be an integer from {least} to {most}")
    return int(value)


def each_job_once(problem: StatedProblem, jobs: list[Any], where: str) -> None:
    n = len(problem.jobs.sizes)
    in_range = set(map(type, jobs)) == {int} and min(jobs) >= 0 and max(jobs) < n
    require(in_range and len(jobs) == len(set(jobs)) == n, f"{where} must hold each job once")


class Rationals(NamedTuple):
    """A list of fractions that share a few denominators.

    Number j is `numerators[j] / denominators[kinds[j]]`. So the numbers stay short even when
    `common`, the denominators' least common multiple, is long.
    """

    numerators: list[int]
    kinds: list[int]
    denominators: list[int]
    common: int

    @classmethod
    def over(cls, numerators: list[int], denominator: int) -> "Rationals":
        return cls(numerators, [0] * len(numerators), [denominator], denominator)

    def at(self, index: int) -> Fraction:
        return Fraction(self.numerators[index], self.denominators[self.kinds[index]])

    def pick(self, indices: Sequence[int]) -> "Rationals":
        numerators, kinds = pick(self.numerators, indices), pick(self.kinds, indices)
        return self._replace(numerators=numerators, kinds=kinds)

    def dot(self, values: Iterable[int]) -> Fraction:
        if len(self.denominators) == 1:  # Only for speed.
            return Fraction(sum(map(mul, self.numerators, values)), self.common)
        sums = [0] * len(self.denominators)
        for numerator, kind, value in zip(self.numerators, self.kinds, values, strict=True):
            sums[kind] += numerator * value
        factors = (self.common // denominator for denominator in self.denominators)
        return Fraction(sum(map(mul, sums, factors)), self.common)

    def total(self) -> Fraction:
        return self.dot([1] * len(self.numerators))

    def times(self, multiple: int) -> Iterator[int]:
        """Each number times a multiple of `common`, which makes it an integer."""
        if self.denominators == [multiple]:  # Only for speed.
            return iter(self.numerators)
        pairs = zip(self.numerators, self.kinds, strict=True)
        return (numerator * (multiple // self.denominators[kind]) for numerator, kind in pairs)

    def over_common_denominator(self, budget: "WorkLimit") -> tuple[list[int], int]:
        products = len(self.numerators)
        width = max(self.numerators + self.denominators)
        budget.spend(products, self.common, width, keeping=products)
        return list(self.times(self.common)), self.common


def rationals(texts: Any, where: str, budget: "WorkLimit", digits: int = MAX_DIGITS) -> Rationals:
    numerators, kinds, denominators = parse(listed(texts, where), where, digits)
    common = common_multiple(denominators, budget, digits)
    return Rationals(numerators, kinds, denominators, common)


def common_multiple(denominators: list[int], budget: "WorkLimit", digits: int = MAX_DIGITS) -> int:
    common = 1
    for denominator in denominators:
        budget.spend(3, common, denominator)
        common = math.lcm(common, denominator)
        require(common.bit_length() <= 4 * digits, "a common denominator is too long")
    return common


def rational(text: Any, where: str, digits: int = MAX_DIGITS) -> Fraction:
    (numerator,), _, (denominator,) = parse([text], where, digits)
    return Fraction(numerator, denominator)


def parse(texts: list[Any], where: str, digits: int) -> tuple[list[int], list[int], list[int]]:
    """The first three fields of `Rationals`. A sign is malformed, so no number is negative."""
    malformed = f'{where}: a number must be text like "3" or "1/8", not negative'
    require(set(map(type, texts)) <= {str}, malformed)
    # All the texts are matched at once. Commas around each show an empty part of a fraction.
    whole = ",".join(["", *texts, ""])
    plain = re.fullmatch("[0-9/,]*", whole) and whole.count(",") == len(texts) + 1
    require(bool(plain) and not any(pair in whole for pair in (",,", ",/", "/,", "/0")), malformed)

    def long_integer(text: str) -> int:
        require(len(text) <= digits, f"{where}: a number has over {digits:,} digits")
        return int(Decimal(text))

    # Python may refuse int() of 640 digits or more.
    to_integer = int if max(map(len, texts), default=0) < 640 else long_integer
    if "/" not in whole:
        return list(map(to_integer, texts)), [0] * len(texts), [1]
    numerators, kinds = [], []
    kind_of: dict[str, int] = defaultdict(count().__next__)
    for text in texts:
        numerator, _, denominator = text.partition("/")
        numerators.append(to_integer(numerator))
        kinds.append(kind_of[denominator])
    require(not any("/" in denominator for denominator in kind_of), malformed)
    return numerators, kinds, [to_integer(denominator or "1") for denominator in kind_of]


def distribution(problem: StatedProblem, texts: list[Any]) -> Rationals:
    chances = rationals(texts, "a probability", problem.budget)
    require(chances.total() == 1, "the probabilities do not sum to 1")
    return chances


def pick(values: list[int], indices: Iterable[int]) -> list[int]:
    return [values[index] + 0 for index in indices]  # See `copied`.


def copied(values: Iterable[int]) -> list[int]:
    """New integer objects, which lie in memory in this order. That halves each later pass."""
    return [value + 0 for value in values]


def running(values: Iterable[int]) -> list[int]:
    return [0, *accumulate(values)]


@dataclass
class WorkLimit:
    """What is left for arithmetic, roughly in nanoseconds, so that no small file takes long."""

    left: int

    def spend(self, steps: int, a: int, b: int = 1, *, keeping: int = 0) -> None:
        """Pay ahead for `steps` products of numbers as long as a and b, and for storing some."""
        x, y = words(a), words(b)
        self.left -= steps * (x * y + 200) + keeping * 100 * (x + y)
        require(self.left >= 0, "checking it would take too much work for its length")

    def allow_for(self, problem: StatedProblem) -> None:
        """Add what an honest proof needs for a problem of this size.

        For each job it takes a few products of the problem's numbers. One long size makes all the
        times long, so the file's length alone would allow too little.
        """
        width = words(problem.total) + words(problem.eps.numerator + problem.eps.denominator)
        if problem.jobs.weights is not None:
            width += words(max(problem.jobs.weights.numerators + problem.jobs.weights.denominators))
        width = min(width, words(10**MAX_PROBLEM_DIGITS))
        self.left += len(problem.jobs.sizes) * (20_000 + 2000 * width + 100 * width**2)


def words(number: int) -> int:
    """The length of an integer in the 30-bit digits that Python computes with."""
    return number.bit_length() // 30 + 1


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        claim = check(arguments[0])
    except OSError as error:
        print(f"Cannot read {arguments[0]!a}: {error.strerror}.", file=sys.stderr)
        return 2
    except CertificateError as error:
        print(f"Rejected: {error}.")
        return 1
    print(f"Verified: {claim.verdict}.")
    facts = claim._asdict() | vars(claim)
    for prefix, part in (("", facts), ("mechanism.", claim.mechanism._asdict())):
        for key, value in part.items():
            if key not in ("verdict", "mechanism") and value is not None:
                print(f"  {prefix}{key}: {about(value) if isinstance(value, Fraction) else value}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
