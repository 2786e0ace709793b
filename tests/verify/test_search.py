from fractions import Fraction
from random import Random

import pytest

from fairopt.deadline import Deadline
from fairopt.verify.search import CounterexampleSearch, Trial


def simplest(fails, score=sum, jobs=range(1, 7), seed=0):
    tried = []

    def test(batch, _):
        tried.append(batch.sizes)
        return Trial(not fails(batch.sizes), [Fraction(score(batch.sizes))])

    search = CounterexampleSearch(test, jobs, Random(seed))
    search.find(Deadline())
    search.shrink(Deadline())
    return search.simplest.sizes, list(map(tuple, tried))


@pytest.mark.parametrize(
    ("fails", "expected"),
    [
        (lambda sizes: 0 in sizes, (0, 1)),
        (lambda sizes: len(sizes) > 2 and sizes[1] > sizes[0] > sizes[2] > 0, (2, 3, 1)),
        (lambda sizes: len(sizes) == 6 and len(set(sizes)) == 1, (1,) * 6),
        (lambda sizes: len(sizes) > 1 and max(sizes) > 3600 * min(sizes) > 0, (1, 3601)),
        (lambda sizes: sum(500 < size < 900 for size in sizes) > 1, (501, 501)),
    ],
)
def test_the_simplest_failure_is_found(fails, expected):
    assert (
        simplest(fails, score=lambda sizes: sum(500 < size < 900 for size in sizes))[0] == expected
    )


def test_climbing_reaches_a_window_too_narrow_for_chance():
    found, _ = simplest(
        lambda sizes: abs(sum(sizes) - 7_654_321) < 300, lambda sizes: -abs(sum(sizes) - 7_654_321)
    )
    assert sum(found) == 7_654_321 - 299


def test_a_failure_that_needs_many_jobs_shrinks_to_as_few_as_it_can():
    assert simplest(lambda sizes: len(sizes) >= 37, len, range(1, 201))[0] == (0,) * 36 + (1,)


def test_a_seed_fixes_the_batches_and_none_is_tried_twice_or_has_too_many_jobs():
    def fails(sizes):
        return len(sizes) == 3 and 5000 < sizes[0] < 6000

    first, again, other = (simplest(fails, len, range(2, 4), seed)[1] for seed in (1, 1, 2))
    assert first == again != other
    assert len(set(first)) == len(first)
    assert set(map(len, first)) == {2, 3}
