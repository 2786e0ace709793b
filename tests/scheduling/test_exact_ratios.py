import math
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from fairopt.jobs import integers
from fairopt.scheduling.exact_ratios import largest_ratio, ratio_levels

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
