"""Random serial dictatorship: in random order, each person takes their best remaining choice.

Among tied items they take a random one. Its chances are #P-hard to compute (Aziz, Brandt and Brill,
2013), so they are exact only while the cases are few, and otherwise come from a seeded sample.
People with the same ranking form one class, and share their chances equally.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from hashlib import shake_256
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fairopt.problems.baselines import MAX_STATES, SEED

Ranking: TypeAlias = tuple[tuple[int, ...], ...]
"""The items of each rank, best first."""

_MANY_DRAWS, _FEW_DRAWS = 10_000, 2000
_FEW_CHOICES = 5000
_MAX_CELLS = 2 * 10**7
"""How many numbers the orders of one batch of draws may hold."""


class Supply(NamedTuple):
    """Each item's capacity and group, and each group's limit. An item may be a group by itself."""

    capacities: Sequence[int]
    groups: Sequence[int]
    limits: Sequence[int]


def serial_dictatorship(
    classes: Mapping[Ranking, int], supply: Supply
) -> tuple[dict[Ranking, dict[int, Fraction]], int | None]:
    """For each ranking, one person's chance of each item; and the size of the sample, if any."""
    rankings = sorted(ranking for ranking in classes if ranking)
    sizes = [classes[ranking] for ranking in rankings]
    taken: Mapping[tuple[int, int], Any] | None = _exactly(rankings, sizes, supply)
    draws = None
    if taken is None:
        choices = sum(sizes) * max(sum(map(len, ranking)) for ranking in rankings)
        draws = _MANY_DRAWS if choices <= _FEW_CHOICES else _FEW_DRAWS
        taken = _sampled(rankings, sizes, supply, draws)
    chances: dict[Ranking, dict[int, Fraction]] = {ranking: {} for ranking in classes}
    for (index, item), total in taken.items():
        chances[rankings[index]][item] = Fraction(total, sizes[index] * (draws or 1))
    return chances, draws


def _exactly(
    rankings: Sequence[Ranking], sizes: Sequence[int], supply: Supply
) -> dict[tuple[int, int], Fraction] | None:
    """How many of each class expect each item, or None if there are too many cases.

    A state is how many of each class still wait, and the items taken so far.
    """
    if math.prod(size + 1 for size in sizes[:64]) > MAX_STATES // 4:
        return None
    expected: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    layer: dict[tuple[tuple[int, ...], frozenset[tuple[int, int]]], Fraction]
    layer, states = {(tuple(sizes), frozenset()): Fraction(1)}, 0
    for people in range(sum(sizes), 0, -1):
        before, layer = layer, defaultdict(Fraction)
        for (waiting, taken), chance in before.items():
            used = Counter(dict(taken))
            for index in filter(waiting.__getitem__, range(len(sizes))):
                rest = (*waiting[:index], waiting[index] - 1, *waiting[index + 1 :])
                items = _best_left(rankings[index], used, supply)
                share = chance * Fraction(waiting[index], people * max(1, len(items)))
                for item in items:
                    expected[index, item] += share
                    layer[rest, frozenset({**used, item: used[item] + 1}.items())] += share
                if not items:
                    layer[rest, taken] += share
            if states + len(layer) > MAX_STATES:
                return None
        states += len(layer)
    return expected


def _best_left(ranking: Ranking, used: Counter[int], supply: Supply) -> list[int]:
    def has_room(item: int) -> bool:
        group = supply.groups[item]
        in_group = sum(count for other, count in used.items() if supply.groups[other] == group)
        return used[item] < supply.capacities[item] and in_group < supply.limits[group]

    return next(filter(None, (list(filter(has_room, tied)) for tied in ranking)), [])


def _sampled(
    rankings: Sequence[Ranking], sizes: Sequence[int], supply: Supply, draws: int
) -> dict[tuple[int, int], int]:
    """How often each class takes each item. Many draws run side by side, a turn at a time."""
    lists = [[(rank, item) for rank, tied in enumerate(own) for item in tied] for own in rankings]
    width, people = max(map(len, lists)) + 1, sum(sizes)
    # Every list ends in a stand-in for going without, which has room for everyone.
    nothing = (width, len(supply.capacities))
    padded = np.array([own + [nothing] * (width - len(own)) for own in lists])
    ranks, items = padded[..., 0].copy(), padded[..., 1].copy()
    capacities = np.minimum([*supply.capacities, people], people)
    limits = np.minimum([*supply.limits, people], people)
    groups = np.array([*supply.groups, len(supply.limits)])
    classes = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    has_ties = any(len(tied) > 1 for ranking in rankings for tied in ranking)

    counts = np.zeros((len(lists), width), dtype=np.int64)
    batch = max(1, _MAX_CELLS // max(people, len(capacities)))
    for first in range(0, draws, batch):
        numbers = range(first, min(first + batch, draws))
        orders = np.stack(
            [classes[_keys("order", n, people).argsort(kind="stable")] for n in numbers]
        )
        size, draw = len(numbers), np.arange(len(numbers))
        room, group_room = np.tile(capacities, (size, 1)), np.tile(limits, (size, 1))
        for turn, choosers in enumerate(orders.T):
            wanted = items[choosers]
            free = room[draw[:, None], wanted] > 0
            free &= group_room[draw[:, None], groups[wanted]] > 0
            place = free.argmax(axis=1)
            if has_ties:
                tied = free & (ranks[choosers] == ranks[choosers, place][:, None])
                tickets = _keys(f"tie {turn}", first, size) % tied.sum(axis=1, dtype=np.uint64)
                place = (tied.cumsum(axis=1) > tickets.astype(np.int64)[:, None]).argmax(axis=1)
            item = wanted[draw, place]
            room[draw, item] -= 1
            group_room[draw, groups[item]] -= 1
            np.add.at(counts, (choosers, place), 1)
    return {
        (index, item): count
        for index, (own, row) in enumerate(zip(lists, counts.tolist(), strict=True))
        for (_, item), count in zip(own, row, strict=False)
        if count
    }


def _keys(purpose: str, number: int, count: int) -> Any:
    """Random 64-bit integers that do not depend on numpy's version."""
    return np.frombuffer(shake_256(f"{SEED} {purpose} {number}".encode()).digest(8 * count), "<u8")
