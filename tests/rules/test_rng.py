"""Each method of `rng` against probabilities worked out by hand."""

import math
from bisect import bisect
from collections import Counter
from fractions import Fraction as F
from itertools import permutations, product

import numpy as np
import pytest

from fairopt.errors import InputError
from fairopt.randomness import Randomness
from tests.rules.running import draw, follow


def rule(function):
    return lambda _, rng: function(rng)


def alike(outcomes):
    counts = Counter(outcomes)
    return {outcome: F(count, counts.total()) for outcome, count in counts.items()}


def coin(probability):
    return {True: probability, False: 1 - probability}


def shuffled(rng, count=4):
    items = list(range(count))
    rng.shuffle(items)
    return items


def one_value_thrice(rng):
    value = rng.random()
    return value < 0.5, value >= 0.2, value > F(1, 2)


def count_down_tickets(rng):
    left = rng.random() * 6
    for holder, tickets in enumerate([1, 0, 2, 3]):
        left -= tickets
        if left <= 0:
            return holder
    raise AssertionError


def with_itself(rng):
    value = rng.random()
    return value < value, value <= value, value == value, value >= value, value > value


CASES = [
    (shuffled, alike(permutations(range(4)))),
    (lambda rng: rng.choice("aab"), alike("aab")),
    (lambda rng: rng.choices("ab", k=2), alike(product("ab", repeat=2))),
    (lambda rng: rng.choices("abc", [0.1, 0, F(1, 5)])[0], alike("acc")),
    (lambda rng: rng.choices("abc", np.array([0, 2, 0]))[0], alike("b")),
    (lambda rng: rng.choices("abc", cum_weights=[1, 1, 4])[0], alike("accc")),
    (lambda rng: rng.sample(range(5), 3), alike(permutations(range(5), 3))),
    (lambda rng: rng.sample("ab", 2, counts=[2, 1]), alike(permutations("aab", 2))),
    (lambda rng: rng.randrange(F(3)), alike([0, 1, 2])),
    (lambda rng: rng.randrange(10, 2, -3), alike([10, 7, 4])),
    (lambda rng: rng.randint(np.int64(-1), 1), alike([-1, 0, 1])),
    (lambda rng: rng.random() < 0.1, coin(F(1, 10))),
    (lambda rng: rng.random() <= F(1, 3), coin(F(1, 3))),
    (lambda rng: rng.random() > 0.1, coin(F(9, 10))),
    (lambda rng: np.float64(0.25) >= rng.random(), coin(F(1, 4))),
    (lambda rng: F(1, 4) < rng.random() < 0.75, coin(F(1, 2))),
    (lambda rng: 1 - rng.random() / 2 < 0.6, coin(F(1, 5))),
    (lambda rng: rng.uniform(2, 6) < 3, coin(F(1, 4))),
    (lambda rng: (rng.random() < 0, rng.random() < 1, rng.random() == 0.5), {(0, 1, 0): 1}),
    (lambda rng: rng.random() < math.inf, {True: 1}),
    (one_value_thrice, {(1, 0, 0): F(1, 5), (1, 1, 0): F(3, 10), (0, 1, 1): F(1, 2)}),
    (with_itself, {(0, 1, 1, 1, 0): 1}),
    (count_down_tickets, alike([0, 2, 2, 3, 3, 3])),
    (lambda rng: bisect([0.25, 0.5], rng.random()), alike([0, 1, 2, 2])),
    (lambda rng: int(rng.random() * 2.5), alike([0, 0, 1, 1, 2])),
    (lambda rng: int(rng.uniform(-2, 1)), alike([-1, 0, 0])),
    (lambda rng: sorted(range(4), key=lambda _: rng.random()), alike(permutations(range(4)))),
    (
        lambda rng: sorted(range(3), key=lambda j: (j > 0, rng.random())),
        alike([(0, 1, 2), (0, 2, 1)]),
    ),
    (lambda rng: max(range(3), key=lambda j: j // 2 - rng.random()), {2: 1}),
]


@pytest.mark.parametrize(("function", "expected"), CASES)
def test_branches_have_their_exact_probabilities(function, expected):
    assert follow(rule(function)) == expected


def test_draws_come_as_often_as_their_probabilities_say():
    def function(rng):
        return rng.choices("ab", [1, 3])[0], rng.random() < 0.2, rng.randrange(2)

    counts = Counter(draw(rule(function), seed=str(seed)) for seed in range(800))
    expected = alike(product("abbb", [True, False, False, False, False], range(2)))
    chi_square = sum((counts[key] - 800 * p) ** 2 / (800 * p) for key, p in expected.items())
    assert chi_square < 24.3  # The 0.1% point for 7 degrees of freedom.


def test_a_shuffle_too_long_to_follow_is_drawn_by_the_documented_procedure():
    drawn = draw(lambda _, rng: shuffled(rng, 500), seed="seed")
    assert list(drawn) == Randomness("seed").shuffled(range(500))


def both_ways(rng):
    value = rng.random()
    return value < 0.5 and value < rng.random()


def swallowing(rng):
    try:
        return float(rng.random())
    except Exception:
        return 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda rng: math.log(rng.random()), "cannot be followed exactly"),
        (lambda rng: rng.random() ** 2, "cannot be followed exactly"),
        (lambda rng: rng.random() + rng.random(), "cannot be followed exactly"),
        (lambda rng: hash(rng.random()) % 2, "cannot be followed exactly"),
        (lambda rng: f"{rng.random():.1f}", "cannot be followed exactly"),
        (swallowing, "cannot be followed exactly"),
        (lambda rng: 2 * rng.random() < rng.random(), "different scales"),
        (both_ways, "both with a number and with another"),
        (lambda rng: rng.random() < math.nan, "finite number"),
        (lambda rng: rng.gauss(0, 1), "rng.gauss.*rng has shuffle"),
        (lambda rng: rng.permutation(3), "rng.permutation, which rng lacks. Write rng.sample"),
        (lambda rng: rng.choice([]), "from nothing"),
        (lambda rng: rng.randrange(2, 2), "from nothing"),
        (lambda rng: rng.randrange(2.5), "not a whole number"),
        (lambda rng: rng.choices("ab", [2, -1]), "0 or more"),
        (lambda rng: rng.choices("ab", [1]), "does not match"),
        (lambda rng: rng.sample("ab", 3), "larger than population"),
    ],
)
def test_what_cannot_be_exact_is_refused_with_the_users_line(function, message):
    with pytest.raises(InputError, match=rf"{message}.*\n.*test_rng.py, line \d+\n.*rng"):
        follow(rule(function))


def test_a_call_in_numpys_manner_is_pointed_to_pythons():
    with pytest.raises(InputError, match=r"(?s)argument 'p'.*as in Python's random and not"):
        follow(lambda _, rng: rng.choice(2, p=[0.5, 0.5]))
