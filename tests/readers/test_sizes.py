import math
import random
from fractions import Fraction

import numpy as np
import pytest


def column(cells, separator=";"):
    rows = [("id", "size"), *enumerate(cells)]
    return "".join(f"{name}{separator}{cell}\n" for name, cell in rows)


@pytest.mark.parametrize(
    ("cell", "size"),
    [
        ("0", "0"),
        ("007", "7"),
        ("+.5", "1/2"),
        ("0.1", "1/10"),
        ("1e-3", "1/1000"),
        ("1,5E+03", "1500"),
        ("1/3", "1/3"),
        ("1 234 567", "1234567"),
        ("1\u202f234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("12,34,567", "1234567"),
        ("１２", "12"),
        ("1-02:03:04", "93784"),
        ("100:00:00", "360000"),
        ("02:03.25", "123.25"),
        ("2 days, 0:00:01", "172801"),
        ("0 days 00:01:02.500000", "62.5"),
        ("45 s", "45"),
        ("1.5 h", "5400"),
        ("1,5 Hours", "5400"),
        ("250ms", "1/4"),
        ("3 µs", "3/1000000"),
        ("1h30m", "5400"),
        ("1 h 30 min", "5400"),
        ("P1DT1M", "86460"),
        ("9" * 100, "9" * 100),
        ("1e100", "1e100"),
    ],
)
def test_a_cell_is_read_exactly(read, cell, size):
    assert read(column([cell])).sizes == (Fraction(size),)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("", "is empty"),
        ("-0.5", "is negative"),
        ("−2", "is negative"),
        ("inf", "is not a finite number"),
        ("1/0", "divides by zero"),
        (".", "is not a number"),
        ("1.2.3", "is not a number"),
        ("1 2", "is not a number"),
        ("10²", "is not a number"),
        ("1:75", "is not a number"),
        ("1:75:00", "more than 59 minutes"),
        ("5M", "no unit that I know"),
        ("P1M", "is not a number"),
        ("1e999999999", "exponent beyond the limit"),
        ("1e101 s", "exponent beyond the limit"),
        ("9" * 101, "more than 100 digits"),
        pytest.param("9" * 999_000, "at most 100 digits", id="huge"),
    ],
)
def test_a_bad_cell_is_refused_with_its_line(refusal, cell, cause):
    message = refusal(column(["1", cell, "2"]))
    assert message.startswith("jobs, line 3: size ")
    assert cause in message
    assert len(message) < 200


@pytest.mark.parametrize(
    ("cells", "sizes"),
    [
        (["1,234", "2,5"], ["1.234", "2.5"]),
        (["1,234", "2.5"], ["1234", "2.5"]),
        (["1.234", "2,5"], ["1234", "2.5"]),
        (["1.234", "0.125"], ["1.234", "0.125"]),
        (["1.234", "1.000.000"], ["1234", "1000000"]),
        (["1,234", "5000"], ["1.234", "5000"]),
        (["1,200", "45"], ["1200", "45"]),
        (["1,234 s", "0,5 s"], ["1.234", "0.5"]),
    ],
)
def test_the_whole_column_decides_the_decimal_mark(read, cells, sizes):
    assert read(column(cells)).sizes == tuple(map(Fraction, sizes))


def test_the_cell_that_decides_the_mark_may_come_last(read):
    assert read(column(["1,234"] * 20_000 + ["0,5"])).sizes[0] == Fraction("1.234")


def test_a_point_is_decimal_unless_semicolons_separate(read):
    assert read(column(["1.234", "5.678"], ",")).sizes[0] == Fraction("1.234")


def test_decimal_commas_do_not_split_a_single_column_or_a_spaced_table(read):
    for text in (
        "size\n1,5\n2,5\n",
        "durée\n1,5\n2,5\n",
        "kesto\n1,5\n2,5\n",
        "name size\na 1,5\nb 2,5\n",
    ):
        assert read(text).sizes == (Fraction(3, 2), Fraction(5, 2))


@pytest.mark.parametrize("cells", [["1.234 s", "5 s"], ["1.234", "5"], ["1,234", "1.234"]])
def test_a_mark_that_could_be_either_is_refused(refusal, cells):
    assert "could have a decimal mark or a thousands separator" in refusal(column(cells))


@pytest.mark.parametrize("mark", ".,")
def test_sizes_that_are_all_doubtful_alike_are_decimals_with_a_note(read, mark):
    jobs = read(column([f"1{mark}125", f"12{mark}375", "0"]))
    assert jobs.sizes == (Fraction(9, 8), Fraction(99, 8), 0)
    assert "1000 times as large" in jobs.notes[-1 if mark == "." else -2]


@pytest.mark.parametrize(
    ("heading", "sizes"),
    [
        ("duration (hh:mm)", (5400, 2700, 7)),
        ("Duration H:MM", (5400, 2700, 7)),
        ("time [h]:mm", (5400, 2700, 7)),
        ("hours", (5400, 2700, 7)),
        ("duration (mm:ss)", (90, 45, 7)),
        ("duration (hh:mm:ss)", (90, 45, 7)),
        ("duration", (90, 45, 7)),
    ],
)
def test_a_two_part_clock_obeys_its_heading(read, heading, sizes):
    assert read(f"name,{heading}\na,01:30\nb,00:45\nc,00:00:07\n").sizes == sizes


def test_a_column_with_both_marks_is_refused(refusal):
    assert 'line 3: size "2,5" has a decimal comma' in refusal(column(["1.5", "2,5"]))


def test_two_part_clocks_and_mixed_units_are_noted(read):
    notes = " ".join(read(column(["1:30", "20"])).notes)
    assert "as minutes and seconds" in notes
    assert "bare numbers count as seconds" in notes


@pytest.mark.parametrize("digits", [2, 9, 17, 18, 19, 20, 40])
def test_sizes_agree_with_fraction_on_either_side_of_int64(read, digits):
    chance = random.Random(digits)
    forms = ["{}"] * 20 + ["{}.5", "{}.25", "0.{}", "{}e-3", "{}/7"]
    cells = [chance.choice(forms).format(chance.randrange(10**digits)) for _ in range(300)]
    # Long columns are read in blocks, and these whole numbers fill one with a scale of its own.
    cells[150:150] = ["123456789012"] * 25_000
    jobs = read(column(cells, ","))
    sizes = tuple(map(Fraction, cells))
    assert jobs.sizes == sizes
    assert jobs.scale == math.lcm(*(size.denominator for size in sizes))


@pytest.mark.parametrize(
    ("cells", "units", "scale"),
    [
        (["1.50", "2.00"], [3, 4], 2),
        (["1." + "0" * 30, "2"], [1, 2], 1),
        (["0." + "0" * 30], [0], 1),
        ([str(2**63 - 1)], [2**63 - 1], 1),
    ],
)
def test_sizes_are_in_lowest_terms_and_in_int64_where_they_fit(read, cells, units, scale):
    jobs = read(column(cells))
    assert (jobs.units.tolist(), jobs.scale, jobs.units.dtype) == (units, scale, np.int64)


def test_a_runaway_common_denominator_is_refused(refusal):
    assert "common denominator" in refusal(column(f"1/{n}" for n in range(1, 2000)))
