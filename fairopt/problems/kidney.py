"""Kidney exchange in short cycles and altruists' chains, against first come, first served."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from typing import Any, NamedTuple, Self

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, whole_number
from fairopt.problems.baselines import in_random_order
from fairopt.problems.installed import Baseline, InstalledProblem, amount, look_up, require_graph
from fairopt.problems.model import ModelBuilder, Terms, require_size
from fairopt.readers.options import FilePath
from fairopt.readers.pools import read_pool

MAX_CYCLES = 500_000


class _Exchange(NamedTuple):
    """A cycle, or one gift in a chain, which is then its `step`-th."""

    gifts: tuple[tuple[int, int], ...]
    patients: int
    """As a bit mask."""
    step: int = 0


class _Pool(NamedTuple):
    served: int
    ends: frozenset[tuple[int, int]]
    """Each chain's last donor, and how many patients the chain has served."""
    chosen: frozenset[str]


class KidneyExchange(InstalledProblem[Hashable]):
    """A node is a patient with a willing donor, or an `altruist`, who is a donor alone.

    An arc says that its tail's donor suits its head's patient, who gains its `weight`, by default
    1. A cycle has at most `cycle` pairs, and a chain serves at most `chain` patients. The model has
    a variable for each cycle, and one for each arc at each step of a chain (known as PICEF).
    """

    noun = "patient"
    share_heading = "donor"
    baseline_label = "Random arrivals"

    def __init__(
        self, graph: "nx.DiGraph[Any]", *, cycle: int = 3, chain: int = 3, baseline: Any = None
    ) -> None:
        require_graph(graph)
        if not graph.is_directed() or graph.is_multigraph():
            raise InputError("A pool is an nx.DiGraph, with arcs from donors to patients.")
        cycle, chain = whole_number("cycle", cycle, 0, 1000), whole_number("chain", chain, 0, 1000)
        altruists = [node for node in graph if graph.nodes[node].get("altruist")]
        patients = [node for node in graph if not graph.nodes[node].get("altruist")]
        if not patients:
            raise InputError("The pool has no patients.")
        self._nodes = patients + altruists
        self._patients, self._longest = len(patients), min(chain, len(patients))
        places = self._places = {node: at for at, node in enumerate(self._nodes)}
        self._weights = {
            (places[donor], places[patient]): amount(
                weight, f"The weight from {quoted(str(donor))} to {quoted(str(patient))}"
            )
            for donor, patient, weight in graph.edges(data="weight", default=1)
            if places[patient] < len(patients)
        }
        self._exchanges = self._cycles(cycle) | self._chain_gifts()

        model = ModelBuilder()
        self._gains: list[Terms] = [{} for _ in patients]
        passed_on: dict[tuple[int, int], Terms] = defaultdict(dict)
        for name, (gifts, _, step) in self._exchanges.items():
            model.variable(name, integer=True)
            for donor, patient in gifts:
                self._gains[patient][name] = self._weights[donor, patient]
                if step:
                    passed_on[donor, step][name] = 1
                    passed_on[patient, step + 1][name] = -1
        for terms in self._gains:
            model.require(dict.fromkeys(terms, 1), "<=", 1, "a patient receives once")
        # An altruist gives once. Any other donor gives only a step after its patient receives.
        for (_, step), terms in passed_on.items():
            if 1 in terms.values():
                model.require(terms, "<=", int(step == 1), "a chain does not fork")
        by_name = dict(zip(patients, self._gains, strict=True))
        super().__init__(model, by_name, utilities=True, baseline=baseline)

    @classmethod
    def read(cls, path: FilePath, *, cycle: int = 3, chain: int = 3) -> Self:
        """From a PrefLib .wmd file in either form, or a plain list of arcs."""
        return cls(read_pool(path), cycle=cycle, chain=chain)

    def _cycles(self, longest: int) -> dict[str, _Exchange]:
        graph = nx.DiGraph(list(self._weights))
        # Counting the triangles is far quicker than listing them.
        too_many = longest >= 3 and _has_too_many_triangles(graph)
        found = () if too_many else nx.simple_cycles(graph, length_bound=longest)
        cycles = sorted(map(_from_least, islice(found, MAX_CYCLES + 1)))
        if too_many or len(cycles) > MAX_CYCLES:
            raise InputError(
                f"The pool has more than {MAX_CYCLES:,} cycles of up to {longest} pairs. "
                "Allow only shorter ones (--cycle)."
            )
        return {
            _cycle(pairs): _Exchange(tuple(pairwise(pairs + pairs[:1])), sum(1 << p for p in pairs))
            for pairs in cycles
        }

    def _chain_gifts(self) -> dict[str, _Exchange]:
        by_step = []
        donors = set(range(self._patients, len(self._nodes)))
        for _ in range(self._longest):
            by_step.append([arc for arc in self._weights if arc[0] in donors and arc[0] != arc[1]])
            require_size(sum(map(len, by_step)), "Allow only shorter chains (--chain).")
            donors = {patient for _, patient in by_step[-1]}
        return {
            _gift(step, *arc): _Exchange((arc,), 1 << arc[1], step)
            for step, arcs in enumerate(by_step, 1)
            for arc in arcs
        }

    def _natural_baseline(self) -> Baseline:
        """In random order, each patient still waiting takes the best kidney still to be had."""
        gains = self._gains
        cycles = [
            [(self._exchanges[name].patients, name) for name in own if name.startswith("cycle")]
            for own in gains
        ]

        def choices(pool: _Pool, patient: int) -> list[str]:
            served = pool.served
            if served >> patient & 1:
                return []
            names = [name for patients, name in cycles[patient] if not patients & served]
            chains = (_gift(step + 1, donor, patient) for donor, step in sorted(pool.ends))
            names += [name for name in chains if name in self._exchanges]
            offers = list(map(gains[patient].__getitem__, names))
            best = max(offers, default=0)
            return [name for name, offer in zip(names, offers, strict=True) if offer == best]

        def after(pool: _Pool, patient: int, name: str) -> _Pool:
            gifts, patients, step = self._exchanges[name]
            ends = pool.ends ^ {(gifts[0][0], step - 1), (patient, step)} if step else pool.ends
            return _Pool(pool.served | patients, ends, pool.chosen | {name})

        altruists = frozenset((donor, 0) for donor in range(self._patients, len(self._nodes)))
        hopeful = [patient for patient, own in enumerate(gains) if own]
        chances, draws = in_random_order(hopeful, _Pool(0, altruists, frozenset()), choices, after)
        lottery: list[tuple[Fraction, Terms]] = [
            (chance, dict.fromkeys(pool.chosen, 1)) for pool, chance in chances.items()
        ]
        return Baseline("first come, first served in random order", lottery, draws)

    def _decode(self, values: Mapping[str, Rational]) -> dict[int, Hashable]:
        gifts = (gift for name in values for gift in self._exchanges[name].gifts)
        return {patient: self._nodes[donor] for donor, patient in gifts}

    def _encode(self, shares: Sequence[Any]) -> Terms:
        donors = {
            patient: look_up(self._places, donor, "in the pool")
            for patient, donor in enumerate(shares)
            if donor is not None
        }
        values: Terms = {}
        for patient, donor in donors.items():
            trail = [patient]
            while trail[-1] in donors and donors[trail[-1]] not in trail:
                trail.append(donors[trail[-1]])
            is_cycle = trail[-1] in donors
            name = (
                _cycle(_from_least(trail[::-1]))
                if is_cycle
                else _gift(len(trail) - 1, donor, patient)
            )
            if name not in self._exchanges or (is_cycle and donors[trail[-1]] != patient):
                raise InputError(
                    f"The gift from {quoted(str(self._nodes[donor]))} to "
                    f"{quoted(str(self._nodes[patient]))} is in no cycle or chain that is allowed."
                )
            values[name] = 1
        return values


def _has_too_many_triangles(graph: "nx.DiGraph[int]") -> bool:
    after = {node: set(graph.succ[node]) - {node} for node in graph}
    before = {node: set(graph.pred[node]) - {node} for node in graph}
    # Each triangle is met three times, once on each of its arcs.
    on_arcs = (len(after[head] & before[tail]) for tail in graph for head in after[tail])
    return any(total > 3 * MAX_CYCLES for total in accumulate(on_arcs))


def _from_least(cycle: list[int]) -> list[int]:
    start = cycle.index(min(cycle))
    return cycle[start:] + cycle[:start]


def _cycle(pairs: Iterable[int]) -> str:
    return "cycle_" + "_".join(map(str, pairs))


def _gift(step: int, donor: int, patient: int) -> str:
    return f"chain_{step}_{donor}_{patient}"
