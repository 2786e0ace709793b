"""A lottery that a user lists: pairs (probability, outcome), or their JSON objects."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from fairopt.errors import InputError
from fairopt.exact import python_fraction, rational, rounded_text
from fairopt.rules.refusals import shown

Outcome = TypeVar("Outcome")

# An exact optimum's probabilities can be longer than any number that `rational` accepts.
_LONG_RATIO = re.compile(r"([0-9]{1,100000})/(0*[1-9][0-9]{0,100000})")


def read_lottery(
    entries: object,
    read_outcome: Callable[[Any], Outcome],
    source: str,
    noun: str = "outcome",
    *,
    check_unplayed: bool = True,
) -> list[tuple[Fraction, Outcome]]:
    """The entries, checked, without those of probability 0.

    `read_outcome` checks one outcome, which messages call a `noun`. They start with `source`.
    With `check_unplayed`, it sees those of probability 0 too.
    """
    if not isinstance(entries, Iterable) or isinstance(entries, str | Mapping):
        raise InputError(f"{source} must be a list of (probability, {noun}), not {shown(entries)}.")
    lottery = []
    for place, entry in enumerate(entries):
        try:
            probability, outcome = read_entry(entry, noun)
            if probability or check_unplayed:
                lottery.append((probability, read_outcome(outcome)))
        except InputError as error:
            raise InputError(f"{source}, entry {place}: {str(error).rstrip('.')}.") from None
    if (total := sum((probability for probability, _ in lottery), Fraction(0))) != 1:
        amount, hint = rounded_text(total), ""
        if abs(total - 1) <= 0.02:
            amount = f"1 {'-' if total < 1 else '+'} {rounded_text(abs(total - 1))}"
            hint = ' Write a third as "1/3" or Fraction(1, 3), since a decimal is taken exactly.'
        raise InputError(f"{source}: the probabilities sum to {amount}, not to 1.{hint}")
    return [(probability, outcome) for probability, outcome in lottery if probability]


def read_entry(entry: object, noun: str) -> tuple[Fraction, Any]:
    """An entry's probability, and its outcome as it was given."""
    if isinstance(entry, Mapping):
        return _read_object(entry, noun)
    if not isinstance(entry, tuple | list) or len(entry) != 2 or isinstance(entry[0], tuple | list):
        raise InputError(f"{shown(entry)} is not a pair (probability, {noun})")
    return _probability(entry[0]), entry[1]


def _read_object(entry: Mapping[str, Any], noun: str) -> tuple[Fraction, Any]:
    """fairopt's JSON gives a probability twice, rounded and exact. An edit to one is an error."""
    given = [entry[key] for key in ("probability_exact", "probability") if key in entry]
    if not given or noun not in entry:
        raise InputError(f'it needs the keys "probability" and "{noun}", or to be a pair of those')
    exact = _probability(given[0])
    if isinstance(rounded := given[-1], float | Decimal | int):
        agree = math.isclose(Decimal(rounded), exact, rel_tol=1e-9, abs_tol=1e-300)
    else:
        agree = _probability(rounded) == exact
    if not agree:
        raise InputError('"probability" and "probability_exact" differ. Remove one of them')
    return exact, entry[noun]


def _probability(value: Any) -> Fraction:
    if isinstance(value, str) and (ratio := _LONG_RATIO.fullmatch(value)):
        value = Fraction(*(int(Decimal(part)) for part in ratio.groups()))
    try:
        number = value if type(value) is Fraction else rational(value)
    except InputError as error:
        raise InputError(f"the probability {error}") from None
    if not 0 <= number <= 1:
        raise InputError(f"the probability {rounded_text(number)} is not from 0 to 1")
    return python_fraction(number)
