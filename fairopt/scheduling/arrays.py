"""Exact sums and comparisons of ratios at numpy's speed, over arrays of nonnegative integers.

For sums, each int64 is cut into *limbs*, groups of binary digits so short that their sums cannot
overflow. An array of Python integers needs no cutting, and is its own single limb.

Ratios are compared as floats first. Correct rounding keeps order: where two quotients differ as
floats, the ratios differ the same way. So only those that round alike need integer arithmetic.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.jobs import Integers, integers

Floats: TypeAlias = NDArray[np.float64]


def largest(values: Integers) -> int:
    return int(values.max(initial=0))


def wide_enough(values: Integers, bound: int) -> Integers:
    """The values in a type whose arithmetic is exact for results up to `bound`."""
    return values if bound < 2**63 else values.astype(object, copy=False)


def spread(values: Integers | int, length: int) -> Integers:
    """An array unchanged, or one integer repeated as an array that takes no memory."""
    return np.broadcast_to(integers([values]), length) if isinstance(values, int) else values


def products(left: Integers, right: Integers | int) -> Integers:
    most = right if isinstance(right, int) else largest(right)
    return wide_enough(left, (largest(left) + 1) * most) * right


def running(values: Integers) -> Integers:
    """Each value plus all those before it."""
    return np.cumsum(wide_enough(values, largest(values) * len(values)))


def sum_of(values: Integers) -> int:
    width = 63 - len(values).bit_length()
    return sum(int(limb.sum()) << shift for shift, limb in _limbs(values, width))


def dot(left: Integers, right: Integers) -> int:
    """Σ left_j·right_j."""
    return sum(int(a @ b) << shift for shift, a, b in _limb_pairs(left, right))


class PrefixSums:
    """`sums[k]` is the sum of the first k values, each times its factor if there are factors."""

    def __init__(self, values: Integers, factors: Integers | None = None) -> None:
        terms = (
            _limbs(values, 63 - len(values).bit_length())
            if factors is None
            else ((shift, a * b) for shift, a, b in _limb_pairs(values, factors))
        )
        self._limbs = [(shift, _sums_from_zero(limb)) for shift, limb in terms]

    def __getitem__(self, count: int) -> int:
        return sum(int(sums[count]) << shift for shift, sums in self._limbs)

    def take(self, counts: Integers) -> Integers:
        """Many sums at once, as Python integers."""
        first, *rest = (sums[counts].astype(object) << shift for shift, sums in self._limbs)
        return np.asarray(sum(rest, first))


def _sums_from_zero(values: Integers) -> Integers:
    sums = np.zeros(len(values) + 1, dtype=values.dtype)
    np.cumsum(values, out=sums[1:])
    return sums


def _limb_pairs(left: Integers, right: Integers) -> Iterator[tuple[int, Integers, Integers]]:
    """Triples (shift, a, b) with left·right = Σ a·b << shift, where a·b can be summed safely."""
    if object in (left.dtype, right.dtype):
        yield 0, left, right
        return
    room = 63 - len(left).bit_length()
    width = min(room // 2, largest(right).bit_length() or 1)
    rights = _limbs(right, width)
    for i, a in _limbs(left, room - width):
        for j, b in rights:
            yield i + j, a, b


def _limbs(values: Integers, width: int) -> list[tuple[int, Integers]]:
    """Pairs (shift, limb) with values = Σ limb << shift, each int64 limb below 2**width."""
    if values.dtype == object or (bits := largest(values).bit_length()) <= width:
        return [(0, values)]
    return [(shift, (values >> shift) & ((1 << width) - 1)) for shift in range(0, bits, width)]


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
