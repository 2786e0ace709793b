"""The program with whole counts: how often to play each outcome in a fixed number of rounds.

With λ ≥ 0, W the least cost of an outcome under the weights 1 + λ, and r_s the reduced cost of
outcome s (what it costs above W), any counts p cost exactly

    rounds·W − Σ λ_j·limit_j  +  Σ r_s·p_s  +  Σ λ_j·slack_j.

The first two terms are the Lagrangian bound. Counts that cost at most `gap` above it play no
outcome with r_s > gap (reduced-cost fixing), and leave no agent more slack than gap/λ_j. The search
widens the gap until it holds a solution. Within a gap it tries every choice if they are few, and
otherwise solves a MIP.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import over_common_denominator
from fairopt.scheduling.rotas.counts.branching import MAX_VARIABLES, branch
from fairopt.scheduling.rotas.counts.exhaustion import Exhaustion, TooMany
from fairopt.scheduling.rotas.counts.finding import Finding
from fairopt.scheduling.rotas.counts.lattice import Integers, Lattice
from fairopt.scheduling.rotas.counts.program import FloatConstraint, MixedProgram
from fairopt.scheduling.rotas.counts.tallies import Outcomes

RESOLUTION = 10**6
"""The largest coefficient at which the solver is believed to tell one unit from none."""

_WIDENING = 3
_SHARE_TO_BRANCH = 0.9

_ExactRow: TypeAlias = tuple[int | None, Integers, int | Fraction]


class CountSearch:
    """Counts that sum to `rounds` and keep each agent's summed costs within its limit."""

    def __init__(
        self,
        outcomes: Outcomes,
        limits: Sequence[int],
        rounds: int,
        multipliers: Sequence[Fraction],
        deadline: Deadline,
    ) -> None:
        self._outcomes = outcomes
        self._rounds = rounds
        self._multipliers = multipliers
        self._deadline = deadline
        self._exhaustion = Exhaustion(deadline)
        # Every outcome includes `base`, so it is taken off the limits and the costs from here on.
        self._room: Integers = np.array(limits, dtype=object) - rounds * outcomes.base
        self._fixed: int = rounds * outcomes.base.sum()

        numerators, self._unit = over_common_denominator(multipliers)
        prices = np.array(numerators, dtype=object)
        weighted = outcomes.values((prices + self._unit) @ outcomes.effects)
        self._reduced = weighted - weighted.min()
        self._bound = Fraction(rounds * weighted.min() - self._room @ prices, self._unit)

    @property
    def floor(self) -> int:
        """No fair counts cost less, by exact arithmetic alone."""
        return self._fixed + math.ceil(self._bound)

    def cheapest(self, most: int, report: Callable[[], None]) -> Finding:
        """The cheapest fair counts among those that cost `most` or less."""
        finding = Finding(None, "exact")
        for ceiling in self._ceilings(most - self._fixed):
            if self._deadline.passed:
                return Finding()
            report()
            # A higher ceiling searches all that a lower one did, so the last one's grounds count.
            finding = self._under(ceiling)
            if finding.counts:
                break
        return finding

    def _ceilings(self, most: int) -> Iterator[int]:
        """Rising limits on the cost. With more rounds the optimum lies nearer to the bound."""
        gap, least = most - self._bound, math.ceil(self._bound)
        if gap < 0:
            return
        steps = range(int(2 * math.log(self._rounds, _WIDENING)), -1, -1)
        yield from sorted({max(least, math.floor(self._bound + gap / _WIDENING**k)) for k in steps})

    def _under(self, ceiling: int) -> Finding:
        gap = ceiling - self._bound
        kept = np.flatnonzero(self._reduced <= math.floor(gap * self._unit))
        kept = kept[np.argsort(self._reduced[kept], kind="stable")]
        outcomes, reduced = self._outcomes.only(kept), self._reduced[kept]
        try:
            finding = self._by_exhaustion(outcomes, reduced, ceiling)
        except TooMany:
            finding = self._by_branching(outcomes, self._lattice(outcomes, reduced, gap), ceiling)
        if finding.counts is None:
            return finding

        counts = np.zeros(len(self._outcomes), dtype=np.int64)
        counts[kept] = finding.counts
        costs = self._outcomes.effects @ (counts @ self._outcomes.marks).astype(object)
        played = counts.min() >= 0 and counts.sum() == self._rounds
        if played and (costs <= self._room).all() and costs.sum() <= ceiling:
            return Finding(counts.tolist(), finding.grounds)
        return Finding()

    def _by_exhaustion(self, outcomes: Outcomes, reduced: Integers, ceiling: int) -> Finding:
        costs = np.column_stack([outcomes.values(effect) for effect in outcomes.effects])
        # Reduced costs are rounded down to keep them short. That only relaxes their limit.
        uses = np.column_stack([costs.sum(axis=1), reduced // self._unit, costs])
        room = np.array([ceiling, math.floor(ceiling - self._bound), *self._room], dtype=object)
        played = self._exhaustion.cheapest(uses, room, self._rounds)
        if played is None:
            return Finding(None, "exact")
        return Finding(np.bincount(played, minlength=len(outcomes)).tolist(), "exact")

    def _by_branching(self, outcomes: Outcomes, lattice: Lattice, ceiling: int) -> Finding:
        # First relax the counts and keep only the tallies whole. That is much quicker, and whole
        # counts with those tallies nearly always exist.
        for whole in (False, True):
            tallies, final = self._tallies(outcomes, lattice, ceiling, whole=whole)
            if tallies is None:
                return Finding(None, "solver" if final else None)
            if counts := outcomes.counts_for(tallies, self._rounds, self._deadline):
                return Finding(counts, "solver" if final else None)
        return Finding()

    def _lattice(self, outcomes: Outcomes, reduced: Integers, gap: Fraction) -> Lattice:
        """Coordinates suited to the tallies that lie within this gap."""
        rounds, width = self._rounds, max(gap, Fraction(1, 2))
        budget = math.ceil(width * self._unit)
        # Outcome s fits in the gap about gap/r_s times. Weighted by that, the marks' covariance
        # estimates the shape of the region that the tallies lie in.
        likely = np.array([budget / max(budget, rounds * cost) for cost in reduced]) ** 2
        centre = np.average(outcomes.marks, axis=0, weights=likely)
        offsets = outcomes.marks - centre
        shape = (2 * rounds) ** 2 * (offsets.T * likely / likely.sum()) @ offsets
        spread = np.linalg.inv(np.linalg.cholesky(shape + 0.1 * np.eye(len(centre))))

        # The agents share the gap, so each one's slack seldom takes over a third of it.
        prices = np.array([3 * price / width for price in self._multipliers])
        forms = [*spread, *(outcomes.effects * prices[:, None]), outcomes.effects.sum(0) / width]
        centres = [*(spread @ (rounds * centre)), *(self._room * prices), self._bound / width]
        return Lattice.around(forms, centres)

    def _tallies(
        self, outcomes: Outcomes, lattice: Lattice, ceiling: int, *, whole: bool
    ) -> tuple[Integers | None, bool]:
        """The cheapest fair tallies under the ceiling, and whether the solver rules out better."""
        limited = [(outcomes.effects.sum(axis=0), ceiling)]
        agents = zip(outcomes.effects, self._room, self._multipliers, strict=True)
        for effect, room, price in agents:
            if price or self._rounds * outcomes.values(effect).max() > room:
                limited.append((effect, room))
        # Half a unit of margin keeps every fair point clear of the solver's tolerances.
        rows: list[_ExactRow] = [
            (None, form @ lattice.basis, most - form @ lattice.origin + Fraction(1, 2))
            for form, most in limited
        ]
        counts = len(outcomes) if whole or outcomes.facets is None else 0
        if counts > MAX_VARIABLES:
            return None, False
        rows += (_mixing if counts else _within_facets)(outcomes, lattice, self._rounds)

        scaled = [_in_floats(*row) for row in rows]
        build = partial(MixedProgram, scaled[0].coefficients, scaled, counts, whole=whole)
        answer = branch(build, Deadline.after(_SHARE_TO_BRANCH * self._deadline.remaining))
        final = answer.final and all(abs(row).max() <= RESOLUTION for _, row, _ in rows)
        if answer.values is None:
            return None, final
        tallies = lattice.point(answer.values[: len(lattice.basis)])
        possible = 0 <= tallies.min() <= tallies.max() <= self._rounds
        return (tallies, final) if possible else (None, False)


def _mixing(outcomes: Outcomes, lattice: Lattice, rounds: int) -> Iterator[_ExactRow]:
    """Rows that make the tallies those of counts p, which sum to `rounds`."""
    yield rounds, np.array([0] * len(lattice.basis) + [1] * len(outcomes)), rounds
    for steps, start, marks in zip(lattice.basis, lattice.origin, outcomes.marks.T, strict=True):
        yield start, np.concatenate([-steps, marks]), start


def _within_facets(outcomes: Outcomes, lattice: Lattice, rounds: int) -> Iterator[_ExactRow]:
    """Rows that follow from those of `_mixing`, and need no variable for each outcome."""
    for form, low, high in zip(outcomes.forms, *outcomes.ranges, strict=True):
        start = form @ lattice.origin
        yield rounds * int(low) - start, form @ lattice.basis, rounds * int(high) - start


def _in_floats(low: int | None, coefficients: Integers, high: int | Fraction) -> FloatConstraint:
    """The row, scaled down if it is beyond the solver's resolution."""
    scale = max(1, -(-int(abs(coefficients).max()) // RESOLUTION))
    far = RESOLUTION**3 * scale
    return FloatConstraint(
        None if low is None else max(-far, min(low, far)) / scale,
        (coefficients / scale).tolist(),
        float(max(-far, min(high, far)) / scale),
    )
