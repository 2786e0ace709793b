from fractions import Fraction

import pytest

from fairopt.errors import InputError
from fairopt.readers.jobs import parse_sizes


@pytest.mark.parametrize(
    "text",
    [
        "100,200,300",
        "100, 200, 300,\n",
        "100 200 300\n",
        "100;200;300",
        "100\t200\t300",
        "100\n200\n300\n",
        "100,\n200,\n300\n",
        "# Example, 3 jobs\n100\n200\n300\n",
        "# Example\n\n100,200,300\n",
        "size\n100\n200\n300\n",
        "100 s 200 s 5 min",
    ],
)
def test_a_list_is_one_job_for_each_number(read, text):
    jobs = read(text)
    assert (jobs.sizes, jobs.names) == ((100, 200, 300), None)


def test_semicolons_leave_the_comma_to_be_decimal(read):
    assert read("1,5; 2").sizes == (Fraction(3, 2), 2)


def test_one_number_or_one_named_row_is_one_job(read):
    assert read("7").sizes == read("build,7").sizes == (7,)


def test_a_line_longer_than_a_block_is_read_whole(read):
    for separator in (",", " "):
        assert read(separator.join(map(str, range(50_000)))).units.tolist() == list(range(50_000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,x,3", 'item 2: size "x"'),
        ("x,2,3", 'item 1: size "x"'),
        ("1,,3", "item 2: size is empty"),
        ("1,000,2,500", "could separate sizes or be part of them"),
        ("1,5 2,5", "could separate sizes or be part of them"),
    ],
)
def test_a_bad_list_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("1,2,3", [1, 2, 3]),
        ("1,000", [1, 0]),
        (" 100 200, 0 ,", [100, 200, 0]),
        ("1/3,0.1,1.234", ["1/3", "1/10", "1.234"]),
        ("45s, 1.5 h 2:00", [45, 5400, 120]),
    ],
)
def test_commas_and_spaces_always_separate_on_the_command_line(text, sizes):
    assert parse_sizes(text).sizes == tuple(map(Fraction, sizes))


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "--sizes has no jobs"), ("1,,2", "item 2: size is empty"), ("1,-2", "is negative")],
)
def test_bad_sizes_on_the_command_line_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_sizes(text)
