"""The paper's mechanism: A^k on one machine, and the block mechanism on several."""

from fractions import Fraction

from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS, whole_number
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.block_mechanism import BlockMechanism
from fairopt.scheduling.lotteries.shuffled_tail import ShuffledTail, longest_fair_head
from fairopt.scheduling.mechanisms.base import Label, Mechanism

_BLOCKS = Label(
    "block",
    "the block mechanism",
    "The block mechanism deals jobs of like size out to the machines at random. Each machine "
    "runs its shortest jobs first, and the rest in random order.",
)


class Pareto(Mechanism):
    """With no `k`, the cheapest A^k that is ε-fair: the choice most favourable to the paper."""

    label = Label("pareto", "the Pareto mechanism")

    def __init__(self, k: int | None = None) -> None:
        self._k = k
        self.default_eps = DEFAULT_EPS if k is None else None

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        if instance.machines == 1:
            return ShuffledTail(instance, self._head(instance, eps))
        if eps is None or self._k is not None:
            raise InputError(
                f"k names a mechanism for one machine, not for {instance.machines:,}. "
                "Leave it out for the paper's block mechanism."
            )
        return BlockMechanism(instance, eps)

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

    def needs_record(self, instance: Instance) -> bool:
        return False

    def _head(self, instance: Instance, eps: Fraction | None) -> int:
        if self._k is None and eps is not None:
            return longest_fair_head(instance, eps)
        return whole_number("k", self._k, 0, len(instance) - 1)
