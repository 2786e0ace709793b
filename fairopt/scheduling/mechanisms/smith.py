"""Smith's rule: shortest first (SPT), or by size over weight (WSPT). No schedule costs less."""

from fractions import Fraction

from fairopt.jobs import Integers
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.blocks import MatchedBlocks
from fairopt.scheduling.lotteries.shuffled_tail import ShuffledTail
from fairopt.scheduling.mechanisms.base import Label, Mechanism


class Smith(Mechanism):
    label = Label("smith", "shortest first")

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        if instance.machines > 1:
            return MatchedBlocks(instance)
        return _SmithOrder(instance, len(instance) - 1)

    def label_on(self, instance: Instance, eps: Fraction | None) -> Label:
        return Label("smith", "shortest first by weight") if instance.weighted else self.label

    def needs_record(self, instance: Instance) -> bool:
        return False


class _SmithOrder(ShuffledTail):
    """Smith's rule on one machine is A^(n−1), whose shuffled tail is a single job."""

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "smith"}
