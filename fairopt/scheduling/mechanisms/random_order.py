"""Random order, the baseline."""

from fractions import Fraction

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.random_order import RandomOrder
from fairopt.scheduling.mechanisms.base import Label, Mechanism


class Random(Mechanism):
    label = Label("random", "random order")
    always_fair = True

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        return RandomOrder(instance)

    def needs_record(self, instance: Instance) -> bool:
        return False
