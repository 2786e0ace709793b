"""`rota`: fixed schedules for a batch that recurs, which are fair on average with no luck."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from fairopt import text
from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS, Number, json_fields, parse_eps, rounded_text, whole_number
from fairopt.lp.problem import Progress, Reporter
from fairopt.plots.figures import Axes
from fairopt.plots.gantt import plot_rota
from fairopt.scheduling.conversion import JobsLike, as_jobs
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.methods import Effort, can_enumerate
from fairopt.scheduling.optimum.problem import all_schedules
from fairopt.scheduling.optimum.proof import Optimum
from fairopt.scheduling.rotas.batch import RecurringBatch, RotaGrounds
from fairopt.scheduling.rotas.local_search import PenalisedLocalSearch
from fairopt.scheduling.rotas.start import first_plan
from fairopt.scheduling.sequencing import canonical
from fairopt.tables.table import ResultTable
from fairopt.tables.timetable import Timetable
from fairopt.verify.result import Result

MAX_ROUNDS = 1000
MAX_ENTRIES = 250_000
SEARCH_SECONDS = 3
PROOF_SECONDS = 30
_BRIEF_PATIENCE = 500
_PATIENCE = 50_000

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, repr=False)
class Rota(Result):
    """Fixed schedules that are fair on average. Its table has a row for each job in each round.

    Attributes:
        status: `optimal`, `feasible`, `infeasible` or `unknown`.
        grounds: What `optimal` or `infeasible` rests on: `exact` arithmetic, or the MIP `solver`.
        eps: The ε that was asked for.
        rounds: How many schedules the rota has.
        machines: How many machines there are.
        cost: The mean cost of a round, or None with no rota.
        lower_bound: No fair lottery costs less, and so no rota does.
        schedules: For each round and each machine, its jobs in order.
    """

    status: Status
    grounds: RotaGrounds | None
    eps: Fraction
    rounds: int
    machines: int
    cost: Fraction | None
    lower_bound: Fraction
    schedules: list[list[list[int]]]
    _instance: Instance = field(compare=False)

    @property
    def names(self) -> list[str]:
        """Each job's label, by position."""
        return list(map(self._instance.jobs.name, range(len(self._instance))))

    @property
    def unit(self) -> str | None:
        return self._instance.jobs.unit

    @property
    def unconstrained_cost(self) -> Fraction:
        """The least that a round can cost, fair or not."""
        return self._instance.real(self._instance.unconstrained_cost)

    @property
    def baseline_cost(self) -> Fraction:
        return self._instance.real(self._instance.baseline_cost)

    def lazy_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "grounds": self.grounds,
            **json_fields(eps=self.eps),
            "rounds": self.rounds,
            "machines": self.machines,
            **json_fields(cost=self.cost, lower_bound=self.lower_bound),
            "schedules": self.schedules,
            "names": self.names,
        }

    @property
    def timetable(self) -> Timetable:
        return Timetable(self._instance.jobs, self.schedules)

    def table(self) -> ResultTable:
        return self.timetable.table()

    def csv_rows(self) -> Iterator[Sequence[object]]:
        return self.timetable.csv_rows()

    def plot(self, ax: Axes | None = None) -> Axes:
        """A Gantt chart, with a row for each round and machine."""
        what = f"rota of {text.count(self.rounds, 'round')} at {text.epsilon(self.eps)}"
        title = f"A fair {what}" if self.schedules else f"No fair {what} was found"
        return plot_rota(ax, title, self._instance.jobs, self.schedules)

    def __repr__(self) -> str:
        cost = "" if self.cost is None else f"cost {rounded_text(self.cost)}, "
        bound = f"lower bound {rounded_text(self.lower_bound)}"
        return f"Rota({self.status}: rounds={self.rounds}, {cost}{bound})"


def rota(
    jobs: JobsLike,
    eps: Number | None = 0.1,
    *,
    rounds: int,
    machines: int = 1,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Rota:
    """The cheapest `rounds` schedules under which every job's mean completion time is ε-fair.

    The search ends at `time_limit` seconds with the best rota so far. By default that is 30
    where all schedules can be listed, and 3 where they cannot. `progress` is called as it goes.
    """
    allowance = DEFAULT_EPS if eps is None else parse_eps(eps)
    rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
    jobs = as_jobs(jobs)
    if jobs.weighting:
        raise InputError(
            "A rota takes no weights. Leave them out, or draw each round with schedule."
        )
    instance = Instance.of(jobs, machines)
    width, noun = max((len(instance), "jobs"), (instance.machines, "machines"))
    if width * rounds > MAX_ENTRIES:
        raise InputError(
            f"A rota is too long for {width:,} {noun} and {rounds:,} rounds: their product may be "
            f"at most {MAX_ENTRIES:,}. Use fewer rounds, or draw each round with schedule."
        )
    if time_limit is None:
        time_limit = PROOF_SECONDS if can_enumerate(instance) else SEARCH_SECONDS
    deadline = Deadline.after(time_limit)

    method = "closed-form" if instance.machines == 1 else Effort().method_for(instance)
    optimum = Effort(method, deadline.remaining / 2).optimum(instance, allowance)
    batch = RecurringBatch(instance, allowance, rounds, optimum.bound.value, Reporter(progress))
    grounds = _search(batch, optimum, deadline)
    status: Status
    if batch.plan:
        status = "optimal" if grounds else "feasible"
    else:
        status = "infeasible" if grounds else "unknown"
    played = Counter(map(canonical, batch.plan)).most_common()
    schedules = [instance.in_jobs(ranks) for ranks, times in played for _ in range(times)]
    return Rota(
        status,
        grounds,
        allowance,
        rounds,
        instance.machines,
        batch.mean_cost,
        instance.real(optimum.bound.value),
        schedules,
        instance,
    )


def _search(batch: RecurringBatch, optimum: Optimum, deadline: Deadline) -> RotaGrounds | None:
    """Leave the best plan found in `batch`, and say what rules out a better one."""
    if batch.overloaded:
        return "exact"
    start = first_plan(batch, optimum, deadline.share(0.5))
    if batch.settled:
        return "exact"
    instance = optimum.instance
    multipliers = optimum.bound.by_rank(instance)
    local, grounds = PenalisedLocalSearch(batch, start, multipliers), None
    if can_enumerate(instance):
        local.improve(deadline.share(0.25), _BRIEF_PATIENCE)
        if not batch.settled and not deadline.passed:
            from fairopt.scheduling.rotas.counts import search_all

            # If no proof comes, the local search puts the time that is left to better use.
            sooner = deadline.share(0.9)
            grounds = search_all(batch, list(all_schedules(instance)), multipliers, sooner)
    if grounds is None:
        local.improve(deadline, _PATIENCE)
    return "exact" if batch.settled else grounds
