"""Exact randomness from a seed's text alone. Stored seeds rely on it: it must never change."""

import math
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import accumulate
from typing import TypeVar

Item = TypeVar("Item")


class Randomness:
    """The digests SHA-256(SHA-256(seed) + counter), turned into draws as docs/draws.md says."""

    def __init__(self, seed: str) -> None:
        self._key = sha256(seed.encode("utf-8")).digest()
        self._counter = 0

    def below(self, bound: int) -> int:
        """A uniform integer from 0 to bound − 1. Rejection, not a remainder, keeps it exact."""
        bits = (bound - 1).bit_length()
        while True:
            value = 0
            for _ in range(0, bits, 256):
                digest = sha256(self._key + self._counter.to_bytes(8, "big")).digest()
                value = value << 256 | int.from_bytes(digest, "big")
                self._counter += 1
            value &= (1 << bits) - 1
            if value < bound:
                return value

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        shuffled = list(items)
        for place in range(len(shuffled) - 1, 0, -1):
            other = self.below(place + 1)
            shuffled[place], shuffled[other] = shuffled[other], shuffled[place]
        return shuffled

    def pick(self, odds: Sequence[int]) -> int:
        """An index, with probability in proportion to its odds, whatever factor they share."""
        factor = math.gcd(*odds)
        point = self.below(sum(odds) // factor) * factor
        return next(index for index, end in enumerate(accumulate(odds)) if point < end)
