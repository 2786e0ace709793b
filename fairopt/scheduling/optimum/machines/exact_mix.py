"""From a mixture in floats to a lottery that is exactly fair."""

from collections.abc import Sequence
from fractions import Fraction

from fairopt.lp.columns import Column
from fairopt.lp.exact_master import ExactMaster
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.optimum.machines.pool import Mix, Pool
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.proof import FairLottery
from fairopt.scheduling.sequencing import Ranks, completion_times, merged

_TICKETS = 10**12


def rounded(instance: Instance, eps: Fraction, mix: Mix) -> FairLottery | None:
    """The mixture with its probabilities rounded, if that leaves it fair."""
    tickets = [round(probability * _TICKETS) for probability, _ in mix.played]
    tickets[tickets.index(max(tickets))] += _TICKETS - sum(tickets)
    entries = merged(
        (Fraction(count, _TICKETS), schedule.ranks())
        for count, (_, schedule) in zip(tickets, mix.played, strict=True)
        if count
    )
    lottery = Mixture(instance, entries)
    return FairLottery(lottery.assessment.cost, lottery) if lottery.assessment.eps <= eps else None


class ExactProgram:
    """The pool's program in rationals, which only a few jobs can afford."""

    def __init__(
        self, instance: Instance, caps: Sequence[Fraction], pool: Pool, work: Work
    ) -> None:
        self._instance, self._caps, self._pool, self._work = instance, caps, pool, work
        self._columns: list[Column[Ranks]] = []

    def solve(self) -> tuple[FairLottery, list[Fraction]] | None:
        """The optimum and its multipliers, from the last mix's basis, if the work suffices."""
        instance, columns, jobs = self._instance, self._columns, len(self._instance)
        for schedule in self._pool.schedules[len(columns) :]:
            ranks = schedule.ranks()
            columns.append(Column(ranks, tuple(completion_times(instance.sizes, ranks)), 1))
            self._work.spend(50 + jobs)
        basis = self._pool.basis()
        pivot = 500 + 3 * len(basis.variables) * jobs + len(columns) * jobs / 5
        simplex = ExactMaster(self._caps, columns, basis, [1] * jobs)
        self._work.spend(2 * pivot)
        while simplex.pivot():
            self._work.spend(pivot)
            if not self._work.left:
                return None
        if not simplex.feasible:
            return None
        lottery = Mixture(instance, merged((p, column.outcome) for p, column in simplex.lottery()))
        return FairLottery(lottery.assessment.cost, lottery), simplex.multipliers()
