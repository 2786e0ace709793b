import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import fairopt
from fairopt.jobs import Jobs
from fairopt.scheduling.conversion import as_jobs, weighted

KINDS = "int8 uint8 int16 int32 uint32 int64 uint64 float16 float32 float64 longdouble object"


@pytest.mark.parametrize("kind", KINDS.split())
def test_an_array_of_any_type_does_not_overflow(kind):
    sizes = np.array([100, 120, 127] * 4, dtype=kind)
    smith = 100 * (12 + 11 + 10 + 9) + 120 * (8 + 7 + 6 + 5) + 127 * (4 + 3 + 2 + 1)
    assert fairopt.certify(sizes).unconstrained_cost == smith


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        (np.array([2**64 - 1, 1], dtype=np.uint64), [2**64 - 1, 1]),
        ([2**63, 1], [2**63, 1]),
        ([np.uint64(2**63), np.int8(1)], [2**63, 1]),
        (np.array([0.1, 2], dtype=np.float32), ["1/10", 2]),
        (np.array([1e23, 1.0]), [10**23, 1]),
        ([0.1, Decimal("0.2"), "1/3", Fraction(2, 7)], ["1/10", "1/5", "1/3", "2/7"]),
        (iter([2, 1]), [2, 1]),
        (pd.Series([2, 1], dtype="Int64"), [2, 1]),
        (pd.Series([0.1, 1], dtype="float32"), ["1/10", 1]),
        (pd.Series(pd.to_timedelta(["1.5s", "2min"])), ["3/2", 120]),
        ([datetime.timedelta(hours=1), pd.Timedelta(1, "ns")], [3600, "1/1000000000"]),
    ],
)
def test_sizes_are_the_numbers_that_they_print_as(given, sizes):
    assert as_jobs(given).sizes == tuple(map(Fraction, sizes))


def test_keys_and_a_series_index_are_names():
    assert as_jobs({"a": 1, 7: 2}).names == as_jobs(pd.Series({"a": 1, 7: 2})).names == ["a", "7"]
    assert as_jobs(pd.Series([1, 2])).names is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "no jobs"),
        ([1, -2], r'Job 1: size "-2" is negative'),
        ({"a": 1, "b": float("nan")}, r'Job 1 \("b"\): size "nan" is not a finite'),
        (np.array([1, np.inf]), "Job 1"),
        (pd.Series([1, None], dtype="Int64"), "Job 1"),
        (pd.Series(pd.to_timedelta(["1s", None])), "Job 1"),
        ([datetime.timedelta(1), pd.NaT], "Job 1"),
        (np.ma.masked_equal([1, 2], 2), "Job 1"),
        ([1, None], "Job 1"),
        ([True], "Job 0"),
        (np.array([1j]), "Job 0"),
        ([1, 10**300], "Job 1: size is beyond the limit"),
        ([Fraction(1, n) for n in range(1, 2000)], "common denominator"),
        (np.ones((2, 2)), "one size for each job"),
        (pd.DataFrame({"size": [1]}), "one size for each job"),
        (7, "one size for each job"),
        ("queue.csv", "read_jobs"),
        (range(10**7 + 1), "10,000,000"),
    ],
)
def test_bad_sizes_are_refused_with_their_place(given, message):
    with pytest.raises(fairopt.InputError, match=message):
        as_jobs(given)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_text_reads_as_a_column_of_a_file_does(kind):
    jobs = as_jobs(kind(["40 s", "1,5 min", "00:02:00", "1 200"]))
    assert (list(jobs), jobs.unit) == ([40, 90, 120, 1200], "s")
    assert as_jobs(kind(["1.234", "5"])).unit is None
    with pytest.raises(fairopt.InputError, match=r"Job 0: .* or a thousands separator"):
        as_jobs(kind(["1,234", "5"]))


def test_jobs_are_equal_if_their_sizes_names_and_weights_are():
    jobs = as_jobs([1, 2])
    assert {jobs} == {Jobs(np.array([2, 4]), 2, notes=("halved",))}
    others = [as_jobs([2, 1]), as_jobs([1]), as_jobs({"a": 1, "b": 2}), weighted(jobs, [1, 2])]
    assert jobs not in [*others, [1, 2]]


@pytest.mark.parametrize(
    "weights",
    [
        [0.5, 0],
        iter(["1/2", 0]),
        np.array([0.5, 0]),
        pd.Series([0.5, 0]),
        pd.Series({"b": 0, "a": 0.5}),
        {"b": 0, "a": 0.5, "absent": 9},
    ],
)
def test_weights_go_by_position_or_by_name(weights):
    assert weighted({"a": 1, "b": 2}, weights).weights == (Fraction(1, 2), 0)


def test_a_series_of_weights_follows_the_index_of_sorted_sizes():
    frame = pd.DataFrame({"size": [3, 1, 2], "weight": [30, 10, 20]})
    assert weighted(frame["size"].sort_values(), frame["weight"]).weights == (10, 20, 30)


def test_weights_may_have_thousands_of_denominators():
    weights = tuple(Fraction(1, size) for size in range(1, 3000))
    assert weighted(range(1, 3000), weights).weights == weights
    with pytest.raises(fairopt.InputError, match="more than 20,000 digits"):
        weighted(range(300), [Fraction(1, 10**90 + job) for job in range(300)])


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1], "1 weights for 2 jobs"),
        ([1, -1], r'Job 1 \("b"\): weight "-1" is negative'),
        ([None, 1], r'Job 0 \("a"\): weight'),
        ({"a": 1}, 'Job "b" has no weight'),
        (pd.Series([1, 2, 3], list("aab")), "several weights"),
        ({1, 2}, "no order"),
        (3, "one weight for each job"),
        ("cost", 'no column "cost"'),
    ],
)
def test_bad_weights_are_refused_with_their_job(weights, message):
    with pytest.raises(fairopt.InputError, match=message):
        weighted({"a": 1, "b": 2}, weights)
