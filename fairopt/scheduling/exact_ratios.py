"""Comparing many ratios exactly, at nearly the speed of floats.

Correct rounding keeps order: where two quotients differ as floats, the ratios differ the same
way. So only ratios that round to the same float need integer arithmetic.
"""

import math
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.jobs import Integers
from fairopt.scheduling.exact_sums import largest, products, spread

Floats: TypeAlias = NDArray[np.float64]


def quotients(numerators: Integers, denominators: Integers | int) -> Floats:
    """Correctly rounded quotients of nonnegative integers. 0/0 is 0, and 1/0 infinity."""
    divisors = spread(denominators, len(numerators))
    if max(largest(numerators), largest(divisors)) > 2**53:
        pairs = map(int, numerators), map(int, divisors)
        return np.fromiter(map(_quotient, *pairs), float, len(numerators))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(numerators == 0, 0.0, numerators.astype(float) / divisors.astype(float))


def _quotient(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except ArithmeticError:
        return math.inf if numerator else 0.0


def ratio_levels(numerators: Integers, denominators: Integers) -> Integers:
    """For each ratio, how many different ratios lie below it: its dense rank."""
    # A weight can have thousands of digits, and then every quotient would round to 0.
    spare_bits = largest(denominators).bit_length() - largest(numerators).bit_length()
    scaled = products(numerators, 1 << spare_bits) if spare_bits > 500 else numerators
    keys = quotients(scaled, denominators)
    order = np.argsort(keys)
    keys = keys[order]
    denominators = np.where(numerators == 0, 1, denominators)

    def differ(places: Integers) -> NDArray[np.bool_]:
        one, other = order[places], order[places + 1]
        return np.not_equal(
            products(numerators[one], denominators[other]),
            products(numerators[other], denominators[one]),
        )

    def exactly(index: int) -> tuple[bool, Fraction]:
        denominator = int(denominators[index])
        return denominator == 0, Fraction(int(numerators[index]), denominator or 1)

    rises = keys[1:] != keys[:-1]
    ties = np.flatnonzero(~rises)
    for key in np.unique(keys[ties[differ(ties)]]):
        start, stop = np.searchsorted(keys, key), np.searchsorted(keys, key, "right")
        order[start:stop] = sorted(order[start:stop], key=exactly)
        rises[start : stop - 1] = differ(np.arange(start, stop - 1))
    levels = np.zeros(len(order), dtype=np.int64)
    levels[order[1:]] = np.cumsum(rises)
    return levels


def largest_ratio(numerators: Integers, denominators: Integers) -> int:
    """The first place where the ratio is largest."""
    keys = quotients(numerators, denominators)
    places = np.flatnonzero(keys == keys.max())
    return int(places[ratio_levels(numerators[places], denominators[places]).argmax()])
