"""Numbers, sentences and tables as plain text. No markup is read, so a job's name stays text."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, TypeVar

from fairopt.errors import printable
from fairopt.exact import Rational, rounded_text

if TYPE_CHECKING:
    from fairopt.jobs import Jobs

Item = TypeVar("Item")

WIDTH = 80
DOWN, NEAREST, UP = ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_CEILING

_UNITS = {"ns": "nanoseconds", "us": "microseconds", "ms": "milliseconds", "s": "seconds"}
_UNITS |= {"min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_context = cache(Context)


def number(value: Rational | float, rounding: str = NEAREST, digits: int = 6) -> str:
    """`digits` significant digits, or all those before the point where they are few enough."""
    if isinstance(value, float) and rounding == NEAREST and 10**digits <= value < 1e15:
        return f"{value:,.0f}"  # The same as below, and quicker in a long table.
    numerator, denominator = value.as_integer_ratio()
    whole = abs(numerator) // denominator
    if whole < 10**15:
        if denominator == 1:
            return f"{numerator:,}"
        digits = max(digits, len(str(whole)))
    context = _context(digits, rounding)
    rounded = context.divide(numerator, denominator).normalize(context)
    return f"{rounded:,f}" if -7 < rounded.adjusted() < 15 else f"{rounded:e}"


def exactly(value: Fraction) -> str:
    """The fraction itself, if it is short enough to read."""
    short = abs(value.numerator) * value.denominator < 10**32
    return str(value) if short else f"about {number(value, digits=12)}"


def epsilon(eps: Fraction) -> str:
    """A verdict can turn on the last digit of ε, so a rounded one is marked as such."""
    if Fraction(number(eps).replace(",", "")) == eps:
        return f"ε = {number(eps)}"
    return f"ε = {eps}" if max(eps.as_integer_ratio()) < 10**4 else f"ε ≈ {number(eps)}"


def between(low: Fraction, high: Fraction) -> str:
    """An interval, rounded outwards so that it stays true."""
    return f"between {number(low, DOWN)} and {number(high, UP)}"


def span(low: Fraction, high: Fraction) -> str:
    """A number or an interval, as a repr shows it."""
    if low != high:
        return f"{rounded_text(low)} to {rounded_text(high)}"
    return str(low) if max(low.as_integer_ratio()) < 10**15 else f"about {rounded_text(low)}"


def percent(share: Rational, rounding: str = NEAREST) -> str:
    """A share as a percentage that never shows a real difference as 0."""
    points = 100 * Fraction(share)
    if not Fraction(1, 10**4) <= points < 100:
        return number(points, rounding, digits=3) + "%"
    digits = 3 if points >= 1 else 2
    rounded = _context(digits, rounding).divide(*points.as_integer_ratio())
    return f"{rounded:.{max(0, digits - 1 - rounded.adjusted())}f}%"


def change(share: Rational | float) -> str:
    return f"{float(share):+.1%}"


def in_unit(unit: str | None) -> str:
    """The words " in seconds", or none if the unit is not known."""
    return "" if unit is None else f" in {_UNITS[unit]}"


def capitalized(words: str) -> str:
    return words[:1].upper() + words[1:]


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}".replace("persons", "people")


def counts(**amounts: int) -> str:
    """`counts(job=3, machine=1)` is "3 jobs, 1 machine"."""
    return ", ".join(count(amount, noun) for noun, amount in amounts.items())


def people(amount: Rational | float) -> str:
    """An expected number of people, to a tenth."""
    return f"{float(amount):,.1f}".removesuffix(".0")


def shortened(name: str, width: int = 40) -> str:
    """A name that is safe to show. Long names, such as paths, differ most at their ends."""
    name = printable(name)
    return name if len(name) <= width else f"...{name[3 - width :]}"


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def table(rows: Sequence[Sequence[str]], left: Iterable[int] = (0,)) -> str:
    """Columns aligned to the right, but for those in `left`."""
    return aligner(rows, left)(rows)


def aligner(
    sample: Sequence[Sequence[str]], left: Iterable[int]
) -> Callable[[Iterable[Sequence[str]]], str]:
    """For a table too long to measure: sets rows in columns as wide as those of `sample`."""
    lefts, widths = set(left), [max(map(len, column)) for column in zip(*sample, strict=True)]
    cells = (f"{{:{'<' if i in lefts else '>'}{width}}}" for i, width in enumerate(widths))
    template = "   ".join(cells)
    return lambda rows: "\n".join(template.format(*row).rstrip() for row in rows)


def runs_of_rounds(schedules: Iterable[Item]) -> Iterator[tuple[str, Item]]:
    """Each run of equal schedules, after its rounds as in "3" or "4-6"."""
    done = 0
    for schedule, equals in groupby(schedules):
        first, done = done + 1, done + len(list(equals))
        yield str(first) if first == done else f"{first}-{done}", schedule


def schedule_list(jobs: "Jobs", heading: str, rows: Sequence[tuple[str, list[list[int]]]]) -> str:
    """Schedules, one to a line, each after its entry in a column called `heading`."""
    width = max(len(heading), *(len(first) for first, _ in rows))
    several = len(rows[0][1]) > 1
    title = "order on each machine" if several else "order"
    lines = [f"{heading:>{width}}   {title}{'' if jobs.names else ' (jobs by position, from 0)'}"]
    for first, schedule in rows:
        orders = (
            ", ".join(shortened(jobs.name(job)) for job in order) for order in schedule if order
        )
        lines.append(paragraph(f"{first:>{width}}   {' | '.join(orders)}", " " * (width + 5)))
    return "\n".join(lines)
