"""Exact numbers in and out. The text `0.1` and the float `0.1` both mean 1/10."""

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import TypeAlias, TypeVar

from fairopt.errors import InputError, quoted

Rational: TypeAlias = int | Fraction
Number: TypeAlias = int | float | str | Fraction | Decimal
Choice = TypeVar("Choice", bound=str)

DEFAULT_EPS = Fraction(1, 10)
MAX_DIGITS = 100
MAX_EXPONENT = 100
LARGEST: int = 10 ** (MAX_DIGITS + MAX_EXPONENT)
"""No text within the limits spells a numerator or a denominator above this."""

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)0*([0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+) */ *([0-9]+)")


def parse_number(text: str) -> Fraction:
    """Read `12`, `0.5`, `1e-3` or `1/3`. An error starts with the quoted text."""
    text = text.strip()
    if len(text) > 3 * MAX_DIGITS:
        raise InputError(f"{quoted(text)} is too long: a number has at most {MAX_DIGITS} digits")
    if ratio := _RATIO.fullmatch(text):
        numerator, denominator = (_digits(text, part) for part in ratio.groups())
        if denominator == 0:
            raise InputError(f"{quoted(text)} divides by zero")
        return Fraction(numerator, denominator)

    decimal = _DECIMAL.fullmatch(text)
    if not decimal or not (decimal[2] or decimal[3]):
        finite = text.lower().lstrip("+-") not in ("inf", "infinity", "nan")
        raise InputError(f"{quoted(text)} is not a {'' if finite else 'finite '}number")
    sign, whole, places, exponent_sign, exponent = decimal.groups("")
    if int(exponent or 0) > MAX_EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent beyond the limit of {MAX_EXPONENT}")
    mantissa = _digits(text, sign + whole + places)
    shift = int(exponent_sign + exponent or 0) - len(places)
    return Fraction(mantissa * 10**shift) if shift >= 0 else Fraction(mantissa, 10**-shift)


def _digits(text: str, digits: str) -> int:
    if len(digits.lstrip("+-")) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} has more than {MAX_DIGITS} digits")
    return int(digits)


def rational(value: object) -> Fraction:
    """Any Python or numpy number, or its text, as the rational that it prints as."""
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{quoted(str(value))} is not a number")
    if not isinstance(value, numbers.Rational):
        return parse_number(str(value))
    number = python_fraction(value)
    if max(abs(number.numerator), number.denominator) > LARGEST:
        raise InputError(
            f"is beyond the limit of {MAX_DIGITS} digits and an exponent of {MAX_EXPONENT}"
        )
    return number


def exact_number(value: object, where: str) -> Rational:
    """`rational(value)`, as an int if it is whole. An error starts with `where`."""
    if type(value) is int or type(value) is float:
        if abs(value) < 1e15 and value == int(value):
            return int(value)
    elif type(value) is Fraction and abs(exact := python_fraction(value)) <= LARGEST:
        # An exact expectation or a dual may be far longer than any number that a user types.
        return plain(exact)
    try:
        return plain(rational(value))
    except InputError as error:
        raise InputError(f"{where}: {error}.") from None


def python_fraction(value: numbers.Rational) -> Fraction:
    """The same number in Python's integers. Even a Fraction may hold numpy's, which overflow."""
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    return Fraction(int(value.numerator), int(value.denominator))


def plain(value: Rational) -> Rational:
    """An int where that will do, since ints are many times as fast as Fractions."""
    return value.numerator if value.denominator == 1 else value


def parse_eps(value: object) -> Fraction:
    """ε from a number, or from text such as `0.1`, `1/10` or `10%`."""
    try:
        if isinstance(value, str) and value.rstrip().endswith("%"):
            eps = parse_number(value.rstrip()[:-1]) / 100
        else:
            eps = rational(value)
    except InputError as error:
        raise InputError(f"eps {error}. Write it as 0.1, 1/10 or 10%.") from None
    if eps < 0:
        raise InputError(f"eps {quoted(str(value))} is negative. It must be 0 or more.")
    return eps


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """The argument called `name`, which must be an integer from `least` to `most`."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if least <= int(value) <= most:
            return int(value)
        value = exact_text(int(value)) if abs(int(value)) <= LARGEST else "that large"
    raise InputError(
        f"{name} must be a whole number from {least:,} to {most:,}, not {quoted(str(value))}."
    )


def one_of(name: str, value: object, choices: Sequence[Choice]) -> Choice:
    """The argument called `name`, which must be among `choices`."""
    for choice in choices:
        if value == choice:
            return choice
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {quoted(str(value))}.")


def over_common_denominator(values: Sequence[Rational]) -> tuple[list[int], int]:
    """Integers and the least denominator that turns them back into `values`."""
    if set(map(type, values)) <= {int}:
        return list(values), 1  # type: ignore[arg-type]
    denominator = math.lcm(*{value.denominator for value in values})
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def exact_text(value: Rational) -> str:
    """`str(value)`, without Python's refusal of integers over 4,300 digits."""
    try:
        return str(value)
    except ValueError:
        text = str(Decimal(value.numerator))
        return text if value.denominator == 1 else f"{text}/{Decimal(value.denominator)}"


def rounded_text(value: Rational) -> str:
    """Ten significant digits, also of a number too large for a float."""
    return f"{Context(prec=10, traps=[]).divide(value.numerator, value.denominator):g}"


def json_fields(**values: Rational | None) -> dict[str, object]:
    """Each rational twice: `name` as a JSON number and `name_exact` as text for `Fraction()`."""
    fields: dict[str, object] = {}
    for name, value in values.items():
        if value is None:
            fields[name] = fields[f"{name}_exact"] = None
        else:
            whole = value.denominator == 1 or abs(int(value)) > 10**300  # No float is much larger.
            fields[name] = int(value) if whole else float(value)
            fields[f"{name}_exact"] = exact_text(value)
    return fields
