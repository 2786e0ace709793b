import math
import random
from fractions import Fraction
from itertools import accumulate
from operator import mul

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.jobs import Jobs, integers
from fairopt.scheduling.arrays import PrefixSums, dot, largest_ratio, ratio_levels

BITS = [1, 20, 26, 27, 28, 30, 31, 32, 52, 54, 55, 56, 61, 62, 63]


def near_the_top(bits, count):
    rng = random.Random(bits * count)
    return [2**bits - 1 - rng.choice([0, 0, 1, rng.randrange(2**bits)]) for _ in range(count)]


@pytest.mark.parametrize("count", [1, 2, 3, 127, 128, 255, 256, 257])
@pytest.mark.parametrize("bits", BITS)
def test_int64_sums_are_exact_at_the_overflow_boundary(bits, count):
    for values in (near_the_top(bits, count), [2**bits - 1] * count):
        array = np.array(values, dtype=np.int64)
        assert dot(array, array) == sum(map(mul, values, values))
        assert dot(array, array[::-1]) == sum(map(mul, values, values[::-1]))
        sums = PrefixSums(array)
        assert [sums[k] for k in range(count + 1)] == [0, *accumulate(values)]


@pytest.mark.parametrize("machines", [1, 3])
@pytest.mark.parametrize("bits", BITS)
def test_the_fast_path_and_python_integers_give_the_same_answer(bits, machines):
    sizes = near_the_top(bits, 127 + bits % 3)
    fast, slow = (
        fairopt.certify(Jobs(np.array(sizes, dtype=kind)), "1/7", machines=machines).to_json()
        for kind in (np.int64, object)
    )
    assert fast == slow


# Neighbours of one large number have ratios that floats cannot tell apart.
NUMBERS = st.sampled_from([0, 2**30, 2**53 - 2, 2**62, 10**30, 10**900]).map(
    lambda base: st.one_of(st.integers(base, base + 4), st.integers(0, 2))
)
PAIRS = st.tuples(NUMBERS, NUMBERS).flatmap(lambda kinds: st.lists(st.tuples(*kinds), min_size=1))


@settings(max_examples=300)
@given(PAIRS)
def test_ratios_are_ordered_exactly(pairs):
    ratios = [Fraction(a, b) if b else math.inf if a else 0 for a, b in pairs]
    arrays = [integers(column) for column in zip(*pairs, strict=True)]
    assert ratio_levels(*arrays).tolist() == list(map(sorted(set(ratios)).index, ratios))
    assert largest_ratio(*arrays) == ratios.index(max(ratios))
