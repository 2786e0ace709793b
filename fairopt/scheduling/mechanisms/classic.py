"""Random order, Smith's rule and the paper's mechanism.

Each is given twice: as a lottery, which scales to millions of jobs, and as a user would write it.
"""

from fractions import Fraction
from itertools import accumulate

from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS, whole_number
from fairopt.jobs import Integers
from fairopt.rules.rng import Rng
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.blocks import BlockMechanism, MatchedBlocks
from fairopt.scheduling.lotteries.random_order import RandomOrder
from fairopt.scheduling.lotteries.shuffled_tail import ShuffledTail, longest_fair_head
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.mechanisms.custom import RuleInstance

_BLOCKS = Label(
    "block",
    "the block mechanism",
    "The block mechanism deals jobs of like size out to the machines at random. Each machine "
    "runs its shortest jobs first, and the rest in random order.",
)


class Random(Mechanism):
    """The baseline."""

    label = Label("random", "random order")
    always_fair = True

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        return RandomOrder(instance)

    def as_function(self, instance: RuleInstance, rng: Rng) -> list[set[int]]:
        schedule: list[set[int]] = [set() for _ in range(instance.machines)]
        for job in range(len(instance.sizes)):
            schedule[rng.randrange(instance.machines) if job else 0].add(job)
        return schedule


class Smith(Mechanism):
    """Shortest first (SPT), or by size over weight (WSPT). No schedule costs less."""

    label = Label("smith", "shortest first")

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        if instance.machines > 1:
            return MatchedBlocks(instance)
        return _SmithOrder(instance, len(instance) - 1)

    def as_function(self, instance: RuleInstance, rng: Rng) -> list[list[int]]:
        """Each block of m jobs gives every machine one of them at random.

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

    def label_on(self, instance: Instance, eps: Fraction | None) -> Label:
        return Label("smith", "shortest first by weight") if instance.weighted else self.label


class _SmithOrder(ShuffledTail):
    """Smith's rule on one machine is A^(n−1), whose shuffled tail is a single job."""

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "smith"}


class Pareto(Mechanism):
    """The paper's mechanism: A^k on one machine, and the block mechanism on several.

    With no `k`, it is the cheapest A^k that is ε-fair: the choice most favourable to the paper.
    """

    label = Label("pareto", "the Pareto mechanism")

    def __init__(self, k: int | None = None) -> None:
        self._k = k
        self.default_eps = DEFAULT_EPS if k is None else None

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        if self._k is not None:
            require_one_machine(instance, "k")
        if instance.machines == 1:
            return ShuffledTail(instance, self._head(instance, eps))
        assert eps is not None
        return BlockMechanism(instance, eps)

    def as_function(self, instance: RuleInstance, rng: Rng) -> list[list[int | set[int]]]:
        """Each machine runs the first k of its jobs under Smith's rule, and shuffles the rest."""
        schedule: list[list[int | set[int]]] = []
        for jobs in Smith().as_function(instance, rng):
            k = _head_length(instance, [instance.sizes[job] for job in jobs])
            schedule.append([*jobs[:k], set(jobs[k:])])
        return schedule

    def label_on(self, instance: Instance, eps: Fraction | None) -> Label:
        if instance.machines > 1:
            return _BLOCKS
        k = self._head(instance, eps)
        jobs = "job" if k == 1 else "jobs"
        first = (
            f"{jobs} of least size for their weight" if instance.weighted else f"shortest {jobs}"
        )
        runs = f"the {k:,} {first} first, and the rest" if k else "all jobs"
        return Label(
            "pareto", f"the Pareto mechanism A^{k}", f"A^{k} runs {runs} in random order.", k
        )

    def _head(self, instance: Instance, eps: Fraction | None) -> int:
        if self._k is None and eps is not None:
            return longest_fair_head(instance, eps)
        return whole_number("k", self._k, 0, len(instance) - 1)


def _head_length(instance: RuleInstance, sizes: list[Fraction]) -> int:
    """The largest k < n with P_k ≤ ε·(D + d_{k+1}) on one machine, and P_k ≤ ε·D on several."""
    assert instance.eps is not None
    prefix = [Fraction(0), *accumulate(sizes)]
    for k in range(len(sizes) - 1, 0, -1):
        allowance = prefix[-1] + sizes[k] if instance.machines == 1 else prefix[-1]
        if prefix[k] <= instance.eps * allowance:
            return k
    return 0


def require_one_machine(instance: Instance, argument: str) -> None:
    if instance.machines > 1:
        raise InputError(
            f"{argument} names a mechanism for one machine, not for {instance.machines:,}. "
            "Leave it out for the paper's block mechanism."
        )
