"""Exact sums at numpy's speed: integers are cut into limbs so that int64 never overflows.

Arrays are nonnegative. One that holds Python integers is its own single limb.
"""

import numpy as np

from fairopt.scheduling.jobs import Integers


def _limbs(values: Integers, width: int) -> list[tuple[int, Integers]]:
    """Pairs (shift, limb) with values = Σ limb << shift, each int64 limb below 2**width."""
    if values.dtype == object:
        return [(0, values)]
    bits = int(values.max(initial=0)).bit_length()
    if bits <= width:
        return [(0, values)]
    return [(shift, (values >> shift) & ((1 << width) - 1)) for shift in range(0, bits, width)]


def dot(left: Integers, right: Integers) -> int:
    """Σ left_j·right_j."""
    width = (63 - len(left).bit_length()) // 2
    lefts = _limbs(left, width)
    rights = lefts if right is left else _limbs(right, width)
    return sum(int(a @ b) << (i + j) for i, a in lefts for j, b in rights)


class PrefixSums:
    """`sums[k]` is the sum of the first k values."""

    def __init__(self, values: Integers) -> None:
        width = 63 - len(values).bit_length()
        self._limbs = [(shift, np.cumsum(limb)) for shift, limb in _limbs(values, width)]

    def __getitem__(self, count: int) -> int:
        return sum(int(sums[count - 1]) << shift for shift, sums in self._limbs) if count else 0
