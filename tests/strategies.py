"""Instances for Hypothesis, with zeros, ties, fractions and wide ranges among them."""

from fractions import Fraction

from hypothesis import strategies as st

_KINDS = [
    st.integers(0, 3),
    st.integers(1, 9),
    st.integers(1, 100),
    st.sampled_from([0, 1, 2, 50]),
    st.fractions(0, 30, max_denominator=7),
    st.integers(0, 15).map(lambda exponent: 10**exponent),
    st.integers(10**15, 10**15 + 3),
]

allowances = st.sampled_from([Fraction(percent, 100) for percent in (0, 1, 2, 5, 10, 25, 50, 150)])
baselines = st.sampled_from(["independent", "balanced"])


@st.composite
def batches(draw, most, least=1):
    # Left to itself, Hypothesis makes mostly very short lists.
    count = draw(st.sampled_from(range(most, least - 1, -1)))
    return draw(st.lists(draw(st.sampled_from(_KINDS)), min_size=count, max_size=count))


@st.composite
def weighted_batches(draw, most):
    """Sizes, and their weights or None."""
    sizes = draw(batches(most))
    return sizes, draw(st.one_of(batches(len(sizes), len(sizes)), st.none(), st.just(sizes)))
