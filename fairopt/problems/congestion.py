"""A link's time as a function of its load, made linear in who uses it."""

from collections.abc import Iterable, Mapping
from decimal import Context
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from fairopt.exact import Rational
from fairopt.problems.model import ModelBuilder, Terms, require_size

_DIGITS = Context(prec=12)
_MAX_LOADS = 48
_MEETING, _BEARING = "the users of a link meet", "the users of a link bear its load"
_ADVICE = "Use fewer agents (--trips) or fewer paths for each (--paths)."


def rounded(value: Rational, power: Rational = 1) -> Fraction:
    """value ** power, to 12 significant digits."""
    base, exponent = (_DIGITS.divide(*number.as_integer_ratio()) for number in (value, power))
    return Fraction(_DIGITS.power(base, exponent))


class Latency(NamedTuple):
    """The time to cross is delay + slope · load ** power."""

    delay: Rational = 0
    slope: Rational = 0
    power: Rational = 1

    def at(self, load: Rational) -> Rational:
        is_exact = self.power.denominator == 1
        strain = load**self.power.numerator if is_exact else rounded(load, self.power)
        time: Rational = self.delay + self.slope * strain
        return time


def use(agent: int, link: int) -> str:
    return f"use_{agent}_{link}"


class SharedLink:
    """One link and the demands of the agents who may use it. `use(agent, link)` says who does."""

    def __init__(
        self, link: int, latency: Latency, demands: Mapping[int, Rational], *, crowded: bool
    ) -> None:
        self.link, self.latency, self.demands = link, latency, demands
        # There are two ways to make the time linear: a variable for each pair of users, or one for
        # each possible load. The first gives a smaller model. On a crowded network the second gives
        # an LP bound that is several times tighter, so it is used there if the loads are few.
        few_loads = crowded and _subset_sums(demands.values(), _MAX_LOADS)
        self._paired = latency.power == 1 and not few_loads

    def add_to(self, model: ModelBuilder) -> dict[int, Terms]:
        """Each agent's time on the link."""
        if not self.latency.slope:
            return {agent: {use(agent, self.link): self.latency.delay} for agent in self.demands}
        return self._by_pairs(model) if self._paired else self._by_loads(model)

    def values(self, users: list[int]) -> Terms:
        """The link's variables when just these agents, in rising order, use it."""
        names = [use(agent, self.link) for agent in users]
        if self.latency.slope and self._paired:
            names += [self._meet(*pair) for pair in combinations(users, 2)]
        elif self.latency.slope and users:
            load = sum(self.demands[agent] for agent in users)
            names += [self._load(load), *(self._bear(agent, load) for agent in users)]
        return dict.fromkeys(names, 1)

    def _by_pairs(self, model: ModelBuilder) -> dict[int, Terms]:
        """Each pair of agents has a variable that is 1 if both use the link, and delays both."""
        times: dict[int, Terms] = {
            agent: {use(agent, self.link): self.latency.at(demand)}
            for agent, demand in self.demands.items()
        }
        for first, second in combinations(self.demands, 2):
            meet = model.variable(self._meet(first, second))
            both: Terms = {use(first, self.link): 1, use(second, self.link): 1, meet: -1}
            model.require(both, "<=", 1, _MEETING)
            times[first][meet] = self.latency.slope * self.demands[second]
            times[second][meet] = self.latency.slope * self.demands[first]
        if len(self.demands) > 2:
            self._add_secants(model, dict.fromkeys(self.demands, 1))
            if len(set(self.demands.values())) > 1:
                self._add_secants(model, self.demands)
        return times

    def _add_secants(self, model: ModelBuilder, sizes: Mapping[int, Rational]) -> None:
        """No total L of the users' sizes lies between neighbours a and b: (L − a)(L − b) ≥ 0.

        Without these rows the LP relaxation gives each agent a small fraction of many paths, and
        sets every pair's variable to 0.
        """
        totals = _subset_sums(sizes.values(), 10_000)
        gaps = list(pairwise(totals[1:])) if totals else []
        for below, above in gaps[:: len(gaps) // _MAX_LOADS + 1]:
            terms: Terms = {use(a, self.link): s * (s - below - above) for a, s in sizes.items()}
            for first, second in combinations(sizes, 2):
                terms[self._meet(first, second)] = 2 * sizes[first] * sizes[second]
            model.require(terms, ">=", -below * above, _MEETING)

    def _by_loads(self, model: ModelBuilder) -> dict[int, Terms]:
        """One variable says which load the link has, and one that a user suffers that load."""
        times: dict[int, Terms] = {}
        bearers: dict[Rational, Terms] = {}
        for agent, demand in self.demands.items():
            others = _subset_sums((d for a, d in self.demands.items() if a != agent), 10**5)
            require_size(10 * (len(model.names) + len(others)) if others else 10**9, _ADVICE)
            times[agent] = {}
            for load in (demand + rest for rest in others):
                if load not in bearers:
                    bearers[load] = {model.variable(self._load(load)): -load}
                bear = model.variable(self._bear(agent, load))
                model.require({bear: 1, self._load(load): -1}, "<=", 0, _BEARING)
                times[agent][bear], bearers[load][bear] = self.latency.at(load), demand
            one_load: Terms = {**dict.fromkeys(times[agent], 1), use(agent, self.link): -1}
            model.require(one_load, "==", 0, _BEARING)
        for terms in bearers.values():
            model.require(terms, "==", 0, _BEARING)
        model.require(dict.fromkeys(map(self._load, bearers), 1), "<=", 1, _BEARING)
        return times

    def _meet(self, first: int, second: int) -> str:
        return f"meet_{first}_{second}_{self.link}"

    def _load(self, load: Rational) -> str:
        return f"load_{self.link}_{load.numerator}_{load.denominator}"

    def _bear(self, agent: int, load: Rational) -> str:
        return f"bear_{agent}_{self._load(load)}"


def _subset_sums(sizes: Iterable[Rational], most: int) -> list[Rational]:
    """In rising order, or none if there are more than `most`."""
    sums: set[Rational] = {0}
    for size in sizes:
        sums |= {total + size for total in sums}
        if len(sums) > most:
            return []
    return sorted(sums)
