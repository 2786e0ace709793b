"""Exact randomness from a seed's text alone. Stored seeds rely on it: it must never change."""

import math
from array import array
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import accumulate, count
from typing import TypeVar

from fairopt.errors import InputError, quoted

Item = TypeVar("Item")


def seed_text(seed: object) -> str:
    """A caller's seed, which is text or an integer, as the text that a draw starts from."""
    if not isinstance(seed, str) and not hasattr(seed, "__index__"):
        raise InputError(f"The seed must be text or an integer, not {quoted(repr(seed))}.")
    try:
        # Under a locale that is not UTF-8, a command line's bytes arrive as surrogates.
        return str(seed).encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeError:
        raise InputError(f"The seed {quoted(str(seed))} is not valid UTF-8 text.") from None


class Randomness:
    """The digests SHA-256(SHA-256(seed) + counter), used as docs/draw-procedure.md says."""

    def __init__(self, seed: str) -> None:
        key = sha256(seed.encode("utf-8")).digest()
        self._digests = (int.from_bytes(sha256(key + i.to_bytes(8)).digest()) for i in count())

    def below(self, bound: int) -> int:
        """A uniform integer from 0 to bound − 1. Rejection, not a remainder, keeps it exact."""
        bits = (bound - 1).bit_length()
        while True:
            value = 0
            for _ in range(0, bits, 256):
                value = value << 256 | next(self._digests)
            value &= (1 << bits) - 1
            if value < bound:
                return value

    def permutation(self, length: int) -> Sequence[int]:
        """Fisher and Yates's shuffle, with `below(place + 1)` written out to halve its time."""
        order = array("q", range(length))
        for place in range(length - 1, 0, -1):
            mask = (1 << place.bit_length()) - 1
            for digest in self._digests:
                if (other := digest & mask) <= place:
                    break
            order[place], order[other] = order[other], order[place]
        return order

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        listed: Sequence[Item] = items if isinstance(items, Sequence) else list(items)
        return [listed[place] for place in self.permutation(len(listed))]

    def pick(self, odds: Sequence[int]) -> int:
        """An index, with probability in proportion to its odds, whatever factor they share."""
        factor = math.gcd(*odds)
        point = self.below(sum(odds) // factor) * factor
        return next(index for index, end in enumerate(accumulate(odds)) if point < end)
