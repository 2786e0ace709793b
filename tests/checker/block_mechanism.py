"""The block mechanism and its bracket, as docs/several-machines.md states them, for the builder."""

import math
from fractions import Fraction
from itertools import accumulate, product
from statistics import mean, pvariance


def blocks_of(problem, ranked):
    """Lists of (job, size). Padding is the job None."""
    m = problem.machines
    padded = [(None, Fraction(0))] * (-len(ranked) % m) + [(j, problem.sizes[j]) for j in ranked]
    return [padded[start : start + m] for start in range(0, len(padded), m)]


def times(problem, ranked, eps):
    """Each job's mean over all that its machine may pick. At an infinite ε it is Smith's rule."""
    seen = {job: [] for job in ranked}
    for picks in product(*blocks_of(problem, ranked)):
        sizes = [size for _, size in picks]
        load = sum(sizes)
        k = max(k for k in range(len(sizes)) if not load or sum(sizes[:k]) / load <= eps)
        for place, (job, size) in enumerate(picks):
            in_tail = sum(sizes[:k]) + (sum(sizes[k:]) + size) / 2
            if job is not None:
                seen[job].append(sum(sizes[: place + 1]) if place < k else in_tail)
    return {job: mean(ends) for job, ends in seen.items()}


class Bracket:
    def __init__(self, problem, ranked):
        self.jobs, self.machines = blocks_of(problem, ranked), problem.machines
        self.blocks = [[size for _, size in block] for block in self.jobs]
        self.eps = min(problem.eps, 1)
        heads, low, high = (
            range(len(self.blocks)),
            [*map(min, self.blocks)],
            [*map(max, self.blocks)],
        )
        self.shortest = max(k for k in heads if self.test(k, high[:k] + low[k:]) >= 0)
        self.longest = max(k for k in heads if self.test(k, low[:k] + high[k:]) >= 0)

    def test(self, k, picks):
        """Z_k."""
        return self.eps * sum(picks[k:]) - (1 - self.eps) * sum(picks[:k])

    def cost_at_the_shortest_head(self):
        k, totals = self.shortest, [sum(block) for block in self.blocks]
        head, tail = sum(totals[:k]), sum(totals[k:])
        return sum(accumulate(totals[:k])) + sum(head + (tail + total) / 2 for total in totals[k:])

    def cost(self, conditioned):
        least = most = self.cost_at_the_shortest_head()
        free = len(self.blocks) - conditioned
        cases = list(product(*self.blocks[free:]))
        for case, k in product(cases, range(self.shortest + 1, self.longest + 1)):
            surely, possibly = self.saving(k, self.blocks[:free] + [[size] for size in case])
            least -= Fraction(self.machines, len(cases)) * possibly
            most -= Fraction(self.machines, len(cases)) * surely
        return least, most

    def saving(self, k, blocks):
        tests, behind = [self.test(k, picks) for picks in product(*blocks)], len(blocks) - k
        gains = [(sum(picks[k:]) - behind * picks[k - 1]) / 2 for picks in product(*blocks)]
        chance = 0
        if min(tests) < 0 <= max(tests):
            cantelli = pvariance(tests) / (pvariance(tests) + mean(tests) ** 2)
            chance = Fraction(math.ceil(cantelli * 10**6), 10**6)
        doubt = min(mean(gains), chance * max(gains))
        return (mean(gains) - doubt, mean(gains)) if mean(tests) >= 0 else (0, doubt)

    def times(self):
        def head(k):
            return sum(mean(block) for block in self.blocks[:k])

        early, late, shortest, longest = {}, {}, self.shortest, self.longest
        for r, block in enumerate(self.jobs, start=1):
            for job, size in block:
                others = head(len(self.blocks)) - mean(self.blocks[r - 1])
                share = self.eps * (others + size)
                if r <= shortest:
                    least = most = 2 * head(r - 1)
                elif r <= longest:
                    least, most = head(shortest) + head(r - 1), others + min(share, head(r - 1))
                else:
                    least = others + max(head(shortest), share - max(self.blocks[longest]))
                    most = others + min(share, head(longest))
                if job is not None:
                    early[job], late[job] = size + Fraction(least) / 2, size + Fraction(most) / 2
        return early, late

    def cost_on_grid(self, bits):
        """Each cell is kept as the list of its outcomes, and an outcome as its picks."""
        sizes = [size for block in self.blocks for size in block]
        scale = math.lcm(*(size.denominator for size in sizes))
        unit = Fraction(math.gcd(*(int(size * scale) for size in sizes)), scale)
        blocks = [[int(size / unit) for size in block] for block in self.blocks]
        least = most = self.cost_at_the_shortest_head()
        for k in range(self.shortest + 1, self.longest + 1):
            for head, tail in product(cells(blocks[:k], bits), cells(blocks[k:][::-1], bits)):
                pairs, behind = list(product(head, tail)), len(blocks) - k
                gains = Fraction(sum(sum(late) - behind * early[-1] for early, late in pairs), 2)
                saving = self.machines * unit * gains / self.machines ** len(blocks)
                tests = [self.test(k, early + late) for early, late in pairs]
                least -= saving * (max(tests) >= 0)
                most -= saving * (min(tests) >= 0)
        return least, most


def cells(blocks, bits):
    def merged(cells, before):
        lows, alike = [min(map(sum, cell)) for cell in cells], {}
        for cell, low in zip(cells, lows, strict=True):
            step = 2 ** max(0, (before + low).bit_length() - bits)
            alike.setdefault((step, (low - min(lows)) // step), []).extend(cell)
        return list(alike.values())

    found = [[()]]
    for used, block in enumerate(blocks):
        picks = merged([[(size,)] for size in block], sum(map(min, blocks[:used])))
        found = merged([[a + b for a, b in product(*pair)] for pair in product(found, picks)], 0)
    return found
