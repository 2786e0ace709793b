"""Draws from a user's mechanism, against docs/draw-procedure.md written out again."""

from fractions import Fraction as F
from hashlib import sha256
from itertools import count

import pytest

import fairopt

SIZES = [5, 1, 5, 2, 9, 1]


class Procedure:
    def __init__(self, seed):
        key = sha256(seed.encode()).digest()
        self.digests = (sha256(key + i.to_bytes(8, "big")).digest() for i in count())

    def below(self, bound):
        while bound > 1:
            value = int.from_bytes(next(self.digests), "big") % 2 ** (bound - 1).bit_length()
            if value < bound:
                return value
        return 0

    def shuffle(self, items):
        for i in range(len(items) - 1, 0, -1):
            j = self.below(i + 1)
            items[i], items[j] = items[j], items[i]
        return items

    def weighted(self, weights):
        options = [i for i, weight in enumerate(weights) if weight]
        while True:
            i = options[self.below(len(options))]
            share = F(weights[i]) / max(weights)
            if self.below(share.denominator) < share.numerator:
                return i


def rule(instance, rng):
    jobs = list(range(6))
    rng.shuffle(jobs)
    head = [jobs.pop(rng.choices(range(6), [0, 1, 2, 0.5, 2, 7])[0])]
    value = rng.random()
    if value < 0.75 and value > 0.25:
        jobs.reverse()
    head += rng.sample(jobs, 2)
    head.insert(rng.randint(1, 2), head.pop(rng.randrange(3)))
    if rng.random() < rng.random():
        head.reverse()
    head.append(head.pop(int(3 * rng.random())))
    rng.randrange(10**30)
    return [*head, set(jobs) - set(head)]


def by_procedure(seed):
    draws = Procedure(seed)
    jobs = draws.shuffle(list(range(6)))
    head = [jobs.pop(draws.weighted([0, 1, 2, F(1, 2), 2, 7]))]
    if draws.weighted([F(3, 4), F(1, 4)]) == 0 and draws.weighted([F(1, 4), F(1, 2)]) == 1:
        jobs.reverse()
    for _ in range(2):
        place = draws.below(len(jobs))
        jobs[place], jobs[-1] = jobs[-1], jobs[place]
        head.append(jobs.pop())
    head.insert(1 + draws.below(2), head.pop(draws.below(3)))
    if draws.below(2) == 1:
        head.reverse()
    place = draws.weighted([1, 2]) and 1 + draws.weighted([1, 1])
    head.append(head.pop(place))
    draws.below(10**30)
    return [head + draws.shuffle(sorted(jobs))]


@pytest.mark.parametrize("seed", "abcdefgh")
def test_a_function_is_drawn_as_documented(seed):
    assert fairopt.schedule(SIZES, mechanism=rule, seed=seed).schedule == by_procedure(seed)


@pytest.mark.parametrize("seed", "abcdefgh")
def test_a_listed_lottery_is_drawn_as_documented(seed):
    lottery = [("1/3", [[3], {5, 4, 2, 1, 0}]), ("2/3", [{4, 0, 1}, [2, {3, 5}]])]
    draws = Procedure(seed)
    if draws.below(3) == 0:
        expected = [[3], draws.shuffle([0, 1, 2, 4, 5])]
    else:
        expected = [draws.shuffle([0, 1, 4]), [2, *draws.shuffle([3, 5])]]
    assert fairopt.schedule(SIZES, mechanism=lottery, machines=2, seed=seed).schedule == expected
