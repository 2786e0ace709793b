"""The solution of an allocation, told by person and by rank."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, zip_longest
from typing import Any

from fairopt import text
from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted, suggestion
from fairopt.exact import exact_text, json_fields
from fairopt.lazy import lazily
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.problem import FairOptimum
from fairopt.plots.allocation import plot_ranks
from fairopt.plots.figures import Axes
from fairopt.problems.allocation import Allocation
from fairopt.tables.table import ResultTable
from fairopt.verify.solution import Solution, in_order


@dataclass(frozen=True, repr=False, eq=False)
class AllocationSolution(Solution[LinearOutcome]):
    """What `solve` returns for an `Allocation`. Its table has a row for each person."""

    @property
    def mean_rank(self) -> Fraction | None:
        """The rank that a person expects, on average over people."""
        return None if self.cost is None else self._allocation.mean_rank(self.cost)

    @property
    def baseline_mean_rank(self) -> Fraction:
        """The same under the baseline."""
        return self._allocation.mean_rank(self.baseline_cost)

    @cached_property
    def chances(self) -> dict[Hashable, list[Fraction]]:
        """Each person's chance of each of their ranks, best first."""
        return self._by_person(in_order(self.expected)) if self.lottery else {}

    @cached_property
    def baseline_chances(self) -> dict[Hashable, list[Fraction]]:
        """The same under the baseline."""
        return self._by_person(self._allocation.baseline())

    def explain(self, person: Hashable, seed: str | int | None = None) -> str:
        """One person's chances beside the baseline's, and the place that `seed` gives them."""
        problem, name = self._allocation, self._named(person)
        self._require_lottery()
        ranking, who = problem.ranking(problem.people.index(name)), text.shortened(str(name))
        fair, baseline = self.chances[name], self.baseline_chances[name]
        rows = [["rank", "choice", "chance", "baseline", "this or better", "baseline"]]
        for rank, tied in enumerate(ranking, 1):
            shares = fair[rank - 1], baseline[rank - 1], sum(fair[:rank]), sum(baseline[:rank])
            rows.append([str(rank), text.shortened(_joined(tied), 24), *map(text.percent, shares)])
        rows.append(["", "nothing", *(text.percent(1 - sum(each)) for each in (fair, baseline))])
        rows[-1] += ["", ""]
        lead = f"These are the chances of {who}."
        if seed is not None:
            place = problem.shares(self.draw(seed))[name]
            number = _rank_of(place, ranking)
            got = (
                f"{text.shortened(str(place))}, their choice number {number}"
                if number
                else "nothing"
            )
            lead = f"The seed {quoted(str(seed))} gives {who} {got}. These were their chances."
        baseline_text = text.paragraph(f"The baseline is {problem.baseline_name}.")
        return "\n\n".join([text.paragraph(lead), text.table(rows, left=(1,)), baseline_text])

    def headcounts(self) -> list[tuple[str, Fraction, Fraction]]:
        """How many expect their first choice, their top three and nothing; and at the baseline."""

        def counts(chances: dict[Hashable, list[Fraction]]) -> list[Fraction]:
            ranks = zip_longest(*chances.values(), fillvalue=Fraction(0))
            within = list(accumulate(sum(each, Fraction(0)) for each in ranks))
            return [within[0], within[:3][-1], len(chances) - within[-1]]

        labels = "First choice", "Top three", "Nothing"
        return list(zip(labels, counts(self.chances), counts(self.baseline_chances), strict=True))

    def plot(self, ax: Axes | None = None) -> Axes:
        """How many people expect their first choice, their top three and nothing."""
        self._require_lottery()
        rows = [(label, float(fair), float(usual)) for label, fair, usual in self.headcounts()]
        means = (
            text.number(rank or 0, digits=4) for rank in (self.mean_rank, self.baseline_mean_rank)
        )
        title = "Mean rank {}, against {} under the baseline".format(*means)
        return plot_ranks(ax, title, rows, self._allocation.baseline_label)

    def lazy_json(self, seed: str | int | None = None) -> dict[str, Any]:
        ranks = json_fields(mean_rank=self.mean_rank, baseline_mean_rank=self.baseline_mean_rank)
        return super().lazy_json(seed) | ranks

    def table(self, seed: str | int | None = None) -> ResultTable:
        problem = self._allocation
        rankings = list(map(problem.ranking, range(len(problem.people))))
        columns: dict[str, Any] = {"name": list(map(str, problem.people))}
        if seed is not None and self.lottery:
            places = list(problem.shares(self.draw(seed)).values())
            columns["place"] = [None if place is None else str(place) for place in places]
            columns["rank"] = list(map(_rank_of, places, rankings))
        both = {"chance": self.chances, "baseline_chance": self.baseline_chances}
        both = {heading: chances for heading, chances in both.items() if chances}
        for k in range(problem.longest):
            columns[f"choice_{k + 1}"] = [_joined(own[k]) if own[k:] else None for own in rankings]
            for heading, chances in both.items():
                column = [float(own[k]) if own[k:] else None for own in chances.values()]
                columns[f"{heading}_{k + 1}"] = column
        for heading, chances in both.items():
            columns[f"{heading}_nothing"] = [float(1 - sum(own)) for own in chances.values()]
        return ResultTable(columns)

    def _agents_json(self) -> Sequence[dict[str, object]]:
        """A person's costs are the sums of those of their agents, one for each rank."""
        people = self._allocation.people
        totals = {person: [Fraction(0)] * 3 for person in people}
        for (person, _), (_, *costs) in zip(self.problem.agents, self.standings(), strict=True):
            totals[person] = [a + (b or 0) for a, b in zip(totals[person], costs, strict=True)]

        def entries(start: int, stop: int) -> Iterator[dict[str, object]]:
            for person in people[start:stop]:
                baseline, cap, expected = totals[person]
                found = expected if self.lottery else None
                entry = {"name": str(person)} | json_fields(
                    baseline=baseline, cap=cap, expected=found
                )
                for key in ("chances", "baseline_chances"):
                    own = getattr(self, key).get(person)
                    entry[key] = own and list(map(float, own))
                    entry[f"{key}_exact"] = own and list(map(exact_text, own))
                yield entry

        return lazily(len(people), entries)

    def _named(self, person: Hashable) -> Hashable:
        people = self._allocation.people
        if person in people:
            return person
        alike = [name for name in people if str(name).casefold() == str(person).casefold()]
        if len(alike) != 1:
            hint = suggestion(str(person), map(str, people))
            raise InputError(f"Nobody is named {quoted(str(person))}.{hint}")
        return alike[0]

    def _by_person(self, costs: Sequence[Fraction]) -> dict[Hashable, list[Fraction]]:
        return dict(zip(self._allocation.people, self._allocation.rank_chances(costs), strict=True))

    @property
    def _allocation(self) -> Allocation:
        problem: Allocation = self.problem
        return problem


def solution_of(
    optimum: FairOptimum[Any], eps: Fraction | None, deadline: Deadline
) -> Solution[Any]:
    kind = AllocationSolution if isinstance(optimum.problem, Allocation) else Solution
    return kind.of(optimum, eps, deadline)


def _joined(tied: Sequence[Hashable]) -> str:
    return " or ".join(map(str, tied))


def _rank_of(place: Hashable, ranking: Sequence[Sequence[Hashable]]) -> int | None:
    return next((rank for rank, tied in enumerate(ranking, 1) if place in tied), None)
