"""People rank items and get at most one each, against random serial dictatorship."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any, Self

from fairopt.errors import InputError, quoted, suggestion
from fairopt.exact import Rational, exact_number, whole_number
from fairopt.lp.linear.problem import values_for
from fairopt.problems.bipartite import BipartiteProblem, gets
from fairopt.problems.installed import Baseline
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.problems.serial_dictatorship import Ranking, Supply, serial_dictatorship
from fairopt.readers.options import FilePath
from fairopt.readers.rankings import read_rankings

MAX_CHOICES = 500_000
MAX_TERMS = 10_000_000
"""A list of k choices puts k·(k + 1)/2 terms into the model."""
_MOST_PLACES = 10**12


class Allocation(BipartiteProblem):
    """People rank items, and each gets at most one of those that they listed.

    In the baseline, people choose one by one in random order. Under the fair lottery nobody's
    chance of their top k, for any k, falls below 1 − ε times that, and the mean rank is the least
    possible. Going without counts as one rank below the longest list.

    Args:
        rankings: Each person's choices, best first, by name or in a list. A set is a tie: tied
            items share a rank, and the next rank follows on.
        capacities: How many people each item takes: a mapping by item, or one number for all.
        groups: Limits on disjoint groups of items, as `{"lab": (["robots", "bees"], 1)}`.
        baseline: Another baseline: a mechanism, or by name each person's chance of each rank.

    Attributes:
        people: Their names, in the order given.
        items: The items, in order of name.
        agents: The model has an agent (person, k) for each rank k of each person, whose utility
            is getting one of that person's top k.
    """

    noun = "person"
    share_heading = "place"
    baseline_label = "Random order"

    def __init__(
        self,
        rankings: Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]],
        capacities: Mapping[Any, int] | int = 1,
        groups: Mapping[Any, tuple[Iterable[Any], int]] | None = None,
        *,
        baseline: Any = None,
    ) -> None:
        lists = _lists(rankings)
        self.people = tuple(lists)
        self.items, self._supply = _supply(lists, capacities, groups or {})
        places = {item: index for index, item in enumerate(self.items)}
        self._rankings: list[Ranking] = [
            tuple(tuple(sorted(map(places.__getitem__, tied))) for tied in own)
            for own in lists.values()
        ]
        self._allowed = [list(chain.from_iterable(ranking)) for ranking in self._rankings]
        self.longest = max(map(len, self._rankings))
        utilities: dict[Hashable, Terms] = {}
        for index, (person, ranking) in enumerate(zip(self.people, self._rankings, strict=True)):
            top: list[str] = []
            for k, tied in enumerate(ranking, 1):
                top += (gets(index, item) for item in tied)
                utilities[person, k] = dict.fromkeys(top, self._weight(ranking, k))
        super().__init__(self._model(), utilities, utilities=True, baseline=baseline)

    @classmethod
    def read(
        cls,
        choices: FilePath,
        capacities: FilePath | None = None,
        groups: FilePath | None = None,
        *,
        capacity: int | None = None,
        layout: str | None = None,
        **reading: Any,
    ) -> Self:
        """From a table, a workbook or a PrefLib file of choices, and optional tables of limits.

        Args:
            choices: The people's choices.
            capacities: Each item's capacity, and perhaps its group.
            groups: Each group's limit.
            capacity: One capacity for all items, if no file gives them. By default 1.
            layout: `choices`, `ranks` or `long`, where the headings leave a doubt.
            **reading: `name`, `separator`, `decimal`, `header` and `sheet`, as for `read_jobs`.
        """
        found = read_rankings(choices, capacities, groups, layout=layout, **reading)
        if found.capacities and capacity is not None:
            raise InputError("The files give the capacities already. Leave out --capacity.")
        each = 1 if capacity is None else whole_number("--capacity", capacity, 0, _MOST_PLACES)
        problem = cls(found.choices, found.capacities or each, found.groups)
        problem.notes = notes = list(found.notes)
        if not found.capacities and capacity is None:
            notes.append("Each item takes one person. --capacity, or a table, changes that.")
        return problem

    @property
    def holders(self) -> Sequence[Hashable]:
        return self.people

    def ranking(self, person: int) -> list[list[Hashable]]:
        """The items of each rank of the person at this position."""
        return [[self.items[item] for item in tied] for tied in self._rankings[person]]

    def rank_chances(self, costs: Iterable[Rational]) -> list[list[Fraction]]:
        """Each person's chance of each of their ranks, from the expected cost of each agent."""
        remaining, chances = iter(costs), []
        for ranking in self._rankings:
            ranks = range(1, len(ranking) + 1)
            tops = [Fraction(-next(remaining), self._weight(ranking, k)) for k in ranks]
            chances.append([top - above for above, top in pairwise([Fraction(0), *tops])])
        return chances

    def mean_rank(self, cost: Rational) -> Fraction:
        """The mean rank of a lottery that has this cost."""
        return self.longest + 1 + Fraction(cost, len(self.people))

    def in_agent_order(self, given: Any, what: str) -> list[Any]:
        """An ε, or a baseline by name, is given for each person and not for each agent."""
        if what == "eps":
            own = zip(values_for(self.people, given, what), self._rankings, strict=True)
            return [eps for eps, ranking in own for _ in ranking]
        if what != "baseline" or not hasattr(given, "keys"):
            return super().in_agent_order(given, what)
        values = []
        listed = values_for(self.people, given, what)
        for person, ranking, chances in zip(self.people, self._rankings, listed, strict=True):
            place = f"The baseline of {quoted(str(person))}"
            if not isinstance(chances, Sequence) or len(chances) != len(ranking):
                raise InputError(f"{place} must list a chance for each of {len(ranking)} ranks.")
            values += self._utilities(ranking, [exact_number(each, place) for each in chances])
        return values

    def _route(self, holder: int, item: int) -> tuple[Hashable, ...]:
        return *super()._route(holder, item), ("group", self._supply.groups[item])

    def _weight(self, ranking: Ranking, k: int) -> int:
        """A short list's last agent stands also for the ranks beyond it, up to the longest."""
        return 1 if k < len(ranking) else self.longest + 1 - k

    def _utilities(self, ranking: Ranking, chances: Iterable[Rational]) -> list[Rational]:
        return [top * self._weight(ranking, k) for k, top in enumerate(accumulate(chances), 1)]

    def _model(self) -> ModelBuilder:
        """People come in an order of their own, so that a seed's draw ignores the order given."""
        model, (capacities, groups, limits) = ModelBuilder(), self._supply
        by_name = sorted(range(len(self.people)), key=lambda index: repr(self.people[index]))
        takers = self._add_choices(model, by_name, "<=", "a person gets at most one item")
        members: dict[int, Terms] = defaultdict(dict)
        for item, terms in enumerate(takers):
            model.require(terms, "<=", capacities[item], "an item keeps to its capacity")
            if terms and limits[groups[item]] < _MOST_PLACES:
                members[groups[item]] |= terms
        for group, terms in members.items():
            model.require(terms, "<=", limits[group], "a group keeps to its limit")
        return model

    def _natural_baseline(self) -> Baseline:
        chances, draws = serial_dictatorship(Counter(self._rankings), self._supply)
        self._chances = [chances[ranking] for ranking in self._rankings]
        expected: list[Rational] = []
        for ranking, own in zip(self._rankings, self._chances, strict=True):
            by_rank = [sum(own.get(item, 0) for item in tied) for tied in ranking]
            expected += self._utilities(ranking, by_rank)
        name = "random order, in which each person takes their best remaining choice"
        return Baseline(name, expected, draws)


def _lists(rankings: Any) -> dict[Hashable, list[list[Hashable]]]:
    """Each person's ranks, each as a list of tied items."""
    if isinstance(rankings, str) or not isinstance(rankings, Iterable):
        raise InputError(
            "Give each person's choices, by name or in a list. For a file, call read()."
        )
    lists = {}
    for person, ranking in rankings.items() if hasattr(rankings, "items") else enumerate(rankings):
        whose = f"The choices of {quoted(str(person))}"
        if isinstance(ranking, str | Set | Mapping) or not isinstance(ranking, Iterable):
            raise InputError(f"{whose} must be a list, best first, not {quoted(repr(ranking))}.")
        ranks = [list(each) if isinstance(each, Set | list) else [each] for each in ranking]
        try:
            uses = Counter(item for tied in ranks for item in tied)
        except TypeError:
            raise InputError(f"{whose} must be names, or sets of names for ties.") from None
        for item, times in uses.items():
            if item is None or item != item:
                raise InputError(f"{whose} hold {item}. Leave out a choice that was not made.")
            if times > 1:
                raise InputError(f"{whose} list {quoted(str(item))} twice. Keep one.")
        lists[person] = list(filter(None, ranks))
    lengths = [sum(map(len, own)) for own in lists.values()]
    if not any(lengths):
        raise InputError("Nobody has chosen anything. Give each person's choices, best first.")
    if sum(lengths) > MAX_CHOICES or sum(k * (k + 1) // 2 for k in lengths) > MAX_TERMS:
        raise InputError(
            f"{len(lists):,} people with {sum(lengths):,} choices in all are beyond the limit of "
            f"{MAX_CHOICES:,} choices, or fewer if the lists are long. Keep each person's top few."
        )
    return lists


def _supply(
    lists: Mapping[Hashable, list[list[Hashable]]], capacities: Any, groups: Any
) -> tuple[tuple[Hashable, ...], Supply]:
    """The items in order of name, with their capacities and groups."""
    chosen = {item: person for person, own in lists.items() for tied in own for item in tied}
    if not hasattr(groups, "items"):
        raise InputError('Give the groups by name, as {"lab": (["robots", "bees"], 1)}.')
    members = {name: _group(name, group) for name, group in groups.items()}
    if not hasattr(capacities, "items"):
        grouped = (item for items, _ in members.values() for item in items)
        each = whole_number("The capacity", capacities, 0, _MOST_PLACES)
        capacities = dict.fromkeys([*chosen, *grouped], each)
    capacities = dict(capacities.items())

    def require_known(item: Hashable, where: str) -> None:
        if item not in capacities:
            raise InputError(
                f"{quoted(str(item))}, {where}, is not among the capacities."
                f"{suggestion(str(item), map(str, capacities)) or ' Add it.'}"
            )

    for item, person in chosen.items():
        require_known(item, f"a choice of {quoted(str(person))}")
    items = tuple(sorted(capacities, key=repr))
    # Group 0 holds the items that belong to none.
    group_of: dict[Hashable, int] = {}
    limits = [_MOST_PLACES]
    for name, (own, limit) in members.items():
        for item in own:
            require_known(item, f"in the group {quoted(str(name))}")
            if group_of.setdefault(item, len(limits)) != len(limits):
                raise InputError(f"{quoted(str(item))} is in two groups. Keep it in one.")
        limits.append(limit)
    places = [
        whole_number(f"The capacity of {quoted(str(item))}", capacities[item], 0, _MOST_PLACES)
        for item in items
    ]
    return items, Supply(places, [group_of.get(item, 0) for item in items], limits)


def _group(name: Hashable, group: Any) -> tuple[list[Hashable], int]:
    whose = f"the group {quoted(str(name))}"
    match group:
        case [Set() | list() | tuple() as items, limit]:
            return list(items), whole_number(f"The limit of {whose}", limit, 0, _MOST_PLACES)
    raise InputError(f"Give {whose} as (its items, its limit), not {quoted(repr(group))}.")
