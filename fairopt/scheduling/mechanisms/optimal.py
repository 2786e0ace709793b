"""The cheapest fair lottery, or the best one found, as a mechanism."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.jobs import Integers
from fairopt.lp.problem import Progress
from fairopt.randomness import Randomness
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.optimum.methods import Method, briefly_improved, choose_method, find_optimum
from fairopt.scheduling.optimum.proof import Proof
from fairopt.scheduling.sequencing import Entries
from fairopt.scheduling.times import Times


@dataclass(frozen=True)
class Effort:
    """How the optimum is to be sought."""

    method: str = "auto"
    time_limit: float | None = None
    progress: Callable[[Progress], None] | None = None

    def method_for(self, instance: Instance) -> Method:
        Deadline.after(self.time_limit)  # A bad limit is an error even where it is not used.
        return choose_method(instance, self.method, self.time_limit)

    def optimum(
        self, instance: Instance, eps: Fraction, incumbent: Lottery | None = None
    ) -> "Optimum":
        method = self.method_for(instance)
        proof = find_optimum(
            instance,
            eps,
            method,
            incumbent=incumbent,
            time_limit=self.time_limit,
            progress=self.progress,
        )
        if (self.method, method) == ("auto", "bounds"):
            improved = briefly_improved(instance, eps, proof, self.time_limit)
            if improved is not proof:
                method, proof = "columns", improved
        return Optimum(instance, method, proof)


USUAL_EFFORT = Effort()


@dataclass(frozen=True)
class Optimum(Lottery):
    """The best fair lottery found. Its cost is reported between the two bounds of its proof."""

    method: Method
    proof: Proof

    def times(self) -> Times:
        return self._found.times()

    @property
    def exact_times(self) -> bool:
        return self._found.exact_times

    def draw(self, randomness: Randomness) -> Drawn:
        return self._found.draw(randomness)

    def expand(self) -> Entries | None:
        return self._found.expand()

    def assess(self) -> Assessment:
        cost, lower_bound = self.proof.cost, self.proof.bound.value
        return replace(self._found.assessment, cost=cost, lower_bound=lower_bound)

    @property
    def matches_blocks(self) -> bool:
        return self._found.matches_blocks

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "optimal"}

    def record(self, labels: Integers) -> object:
        return self._found.record(labels)

    @property
    def _found(self) -> Lottery:
        return self.proof.lottery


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
