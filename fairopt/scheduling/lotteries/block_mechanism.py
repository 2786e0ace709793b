"""The paper's mechanism for several machines: its cost and fairness, exact or between bounds.

One machine holds an independent, uniform pick X_r from each block, and runs A^k on its picks
with the largest k for which X_1 + … + X_k is at most ε of its load. The bounds are derived in
docs/several-machines.md, and are never sampled.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, product

from fairopt.randomness import Randomness
from fairopt.scheduling.jobs import Integers
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES, Assessment, Drawn, Lottery
from fairopt.scheduling.lotteries.blocks import MatchedBlocks, cut_into_blocks
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times

_EXACT_STEPS = 600_000
_INTERVAL_STEPS = 300_000
_PRECISION = 10**6


def _head_length(sizes: Sequence[int], eps: Fraction) -> int:
    """The paper's k for one machine's sorted sizes."""
    ends = list(accumulate(sizes))
    return bisect_right(ends, eps.numerator * ends[-1] // eps.denominator, hi=len(ends) - 1)


@dataclass(frozen=True)
class BlockMechanism(Lottery):
    eps: Fraction

    @cached_property
    def blocks(self) -> list[list[int]]:
        """Each block's sizes, padding included."""
        return cut_into_blocks(self.instance.sizes, self.instance.machines, 0)

    @cached_property
    def exact(self) -> bool:
        """Whether one machine's possible picks are few enough to go through them all."""
        steps = len(self.blocks)
        for block in self.blocks:
            steps *= len(set(block))
            if steps > _EXACT_STEPS:
                return False
        return True

    @property
    def conditioned_blocks(self) -> int:
        """How many of the last blocks have their picks taken case by case."""
        return len(self.blocks) if self.exact else self._cases[0]

    def times(self) -> Times:
        return Times.of(self._time_bounds[1])

    @property
    def exact_times(self) -> bool:
        return self._time_bounds[0] == self._time_bounds[1]

    def assess(self) -> Assessment:
        earliest, latest = self._time_bounds
        eps_lower_bound, worst_rank = self.instance.worst_off(Times.of(earliest))
        if self.exact:
            return Assessment.exact(sum(latest, Fraction(0)), eps_lower_bound, worst_rank)
        least, most = self._cost_bounds()
        eps = self.instance.worst_off(self.times())[0]
        return Assessment(most, least, eps, eps_lower_bound, worst_rank)

    def draw(self, randomness: Randomness) -> Drawn:
        parts = map(self.head_and_tail, MatchedBlocks(self.instance).draw(randomness))
        return [[*head, *randomness.shuffled(tail)] for head, tail in parts]

    def expand(self) -> Entries | None:
        """A job's expectation needs only each block turned round, and each tail both ways."""
        turned = MatchedBlocks(self.instance).turned(MAX_LISTED_SCHEDULES // 2)
        if turned is None:
            return None
        chance = Fraction(1, 2 * len(turned))
        return merged(
            (chance, [(*head, *tail[::way]) for head, tail in map(self.head_and_tail, shares)])
            for shares in turned
            for way in (1, -1)
        )

    def head_and_tail(self, share: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
        """One machine's ranks, cut at the paper's k. Padding would only lengthen the head."""
        k = _head_length([self.instance.sizes[rank] for rank in share], self.eps) if share else 0
        return share[:k], share[k:]

    @property
    def matches_blocks(self) -> bool:
        return True

    def to_json(self, labels: Integers) -> object:
        return "block"

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "block"}

    def proof_keys(self) -> dict[str, object]:
        return {"conditioned_blocks": self.conditioned_blocks}

    def record(self, labels: Integers) -> object:
        return "mechanism"

    @cached_property
    def _time_bounds(self) -> tuple[list[Fraction], list[Fraction]]:
        padding = -len(self.instance) % self.instance.machines
        if self.exact:
            times = self._enumerated_times()[padding:]
            return times, times
        earliest, latest = self._bracketed_times()
        return earliest[padding:], latest[padding:]

    def _enumerated_times(self) -> list[Fraction]:
        counts = list(map(_picks, self.blocks))
        twice: list[defaultdict[int, int]] = [defaultdict(int) for _ in counts]
        for case in product(*(count.items() for count in counts)):
            picks, repeats = zip(*case, strict=True)
            ways, k = math.prod(repeats), _head_length(picks, self.eps)
            ends = [0, *accumulate(picks)]
            for block, size in enumerate(picks):
                time = 2 * ends[block + 1] if block < k else ends[k] + ends[-1] + size
                twice[block][size] += ways * time
        cases = math.prod(count.total() for count in counts)
        return [
            Fraction(sums[size] * count.total(), 2 * cases * count[size])
            for block, sums, count in zip(self.blocks, twice, counts, strict=True)
            for size in block
        ]

    @cached_property
    def _totals(self) -> list[int]:
        """The sums M_1 + … + M_r, which are m times the mean of the first r picks."""
        return _running(map(sum, self.blocks))

    @cached_property
    def _extremes(self) -> tuple[list[int], list[int]]:
        """The least and the most that the first r picks can come to."""
        return _running(b[0] for b in self.blocks), _running(b[-1] for b in self.blocks)

    @cached_property
    def _share(self) -> tuple[int, int]:
        """ε as a ratio. Beyond 1 it changes no machine's k."""
        return min(self.eps, Fraction(1)).as_integer_ratio()

    @cached_property
    def _bracket(self) -> tuple[int, int]:
        """The shortest and the longest head that any picks can give."""
        over, under = self._share

        def longest(heads: list[int], tails: list[int]) -> int:
            return max(
                k
                for k in range(len(self.blocks))
                if (under - over) * heads[k] <= over * (tails[-1] - tails[k])
            )

        lows, highs = self._extremes
        return longest(highs, lows), longest(lows, highs)

    def _bracketed_times(self) -> tuple[list[Fraction], list[Fraction]]:
        machines, totals = self.instance.machines, self._totals
        (shortest, longest), (over, under) = self._bracket, self._share
        next_pick = machines * self.blocks[longest][-1]
        earliest, latest = [], []
        for index, block in enumerate(self.blocks):
            for size in block:
                # `early` and `late` bound twice the wait, times m·under.
                others = totals[-1] - totals[index + 1] + totals[index]
                allowance = over * (others + machines * size)
                if index < shortest:
                    early = late = 2 * under * totals[index]
                else:
                    late = under * others + min(allowance, under * totals[min(index, longest)])
                    if index < longest:
                        early = under * (totals[shortest] + totals[index])
                    else:
                        head = max(under * totals[shortest], allowance - under * next_pick)
                        early = under * others + head
                unit = 2 * machines * under
                earliest.append(Fraction(early + unit * size, unit))
                latest.append(Fraction(late + unit * size, unit))
        return earliest, latest

    @cached_property
    def _cases(self) -> tuple[int, dict[int, int]]:
        """As many last blocks as are quick to condition on, and the ways to each sum of picks."""
        shortest, longest = self._bracket
        count, ways = 0, {0: 1}
        steps = _INTERVAL_STEPS
        for block in reversed(self.blocks[longest:] if longest > shortest else []):
            picks = _picks(block)
            steps -= len(ways) * len(picks)
            if steps < 0:
                break
            more: defaultdict[int, int] = defaultdict(int)
            for (total, paths), (size, repeats) in product(ways.items(), picks.items()):
                more[total + size] += paths * repeats
            if len(more) * (longest - shortest) > _INTERVAL_STEPS:
                break
            count, ways = count + 1, more
        return count, ways

    def _cost_bounds(self) -> tuple[Fraction, Fraction]:
        """The cost at the shortest head, less what each longer head saves when it is reached.

        The head reaches k if Z = ε·(tail) − (1 − ε)·(head) ≥ 0. Given the last picks, Cantelli's
        inequality bounds the chance that Z falls on the other side of 0 from its mean.
        """
        blocks, machines, totals = self.blocks, self.instance.machines, self._totals
        (shortest, longest), (over, under) = self._bracket, self._share
        (lows, highs), (conditioned, ways) = self._extremes, self._cases
        spreads = _running(machines * sum(x * x for x in b) - sum(b) ** 2 for b in blocks)
        free, rest = len(blocks) - conditioned, under - over

        surely = possibly = 0
        for k in range(shortest + 1, longest + 1):
            variance = over**2 * (spreads[free] - spreads[k]) + rest**2 * spreads[k]
            behind = len(blocks) - k
            for last, paths in ways.items():
                tail = totals[free] - totals[k] + machines * last
                heaviest = highs[free] - highs[k] + last
                mean = over * tail - rest * totals[k]
                saving = _PRECISION * (tail - behind * (totals[k] - totals[k - 1]))
                always = over * (lows[free] - lows[k] + last) >= rest * highs[k]
                doubt = 0
                if not always and over * heaviest >= rest * lows[k]:
                    chance = -(-_PRECISION * variance // (variance + mean * mean))
                    doubt = min(saving, chance * machines * (heaviest - behind * blocks[k - 1][0]))
                surely += paths * (saving - doubt if mean >= 0 else 0)
                possibly += paths * (saving if mean >= 0 else doubt)

        head_cost, tail_jobs = sum(totals[: shortest + 1]), len(blocks) - shortest
        head, tail = totals[shortest], totals[-1] - totals[shortest]
        cost = head_cost + tail_jobs * head + Fraction(tail * (tail_jobs + 1), 2)
        unit = 2 * _PRECISION * sum(ways.values())
        return cost - Fraction(possibly, unit), cost - Fraction(surely, unit)


def _picks(block: Sequence[int]) -> Counter[int]:
    """The odds of each size. A block of one size counts once, or the odds would reach m^τ."""
    return Counter(block if block[0] != block[-1] else block[:1])


def _running(values: Iterable[int]) -> list[int]:
    return [0, *accumulate(values)]
