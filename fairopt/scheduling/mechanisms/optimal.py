"""The cheapest fair lottery, or the best one found, as a mechanism."""

from dataclasses import replace
from fractions import Fraction

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.optimum.methods import Effort


class Optimal(Mechanism):
    label = Label("optimal", "the cheapest fair lottery")
    always_fair = True

    def __init__(self, effort: Effort) -> None:
        self._effort = effort

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        assert eps is not None
        effort = self._effort
        if not self.needs_record(instance):
            # A seed alone must replay the draw, and a solver's lottery may change with its version.
            effort = replace(effort, method="closed-form")
        return effort.optimum(instance, eps)

    def label_on(self, instance: Instance, eps: Fraction | None) -> Label:
        return self.label._replace(title=self.label.title + " found" * self.needs_record(instance))

    def needs_record(self, instance: Instance) -> bool:
        return instance.machines > 1 or self._effort.method not in ("auto", "closed-form")
