"""The `rng` that a user's function is given. Stored seeds rely on the order of its choices."""

import operator
from bisect import bisect_right
from collections.abc import Iterable, Mapping, MutableSequence, Sequence, Set
from itertools import accumulate, pairwise
from typing import Any, NoReturn, TypeVar

from fairopt.exact import Rational
from fairopt.rules.branches import Choose
from fairopt.rules.refusals import refuse
from fairopt.rules.uniform import Uniform, UniformValue, exact

Item = TypeVar("Item")

METHODS = (
    "rng has shuffle, choice, choices, sample, randrange, randint, random and uniform, as in "
    "Python's random and not as in numpy"
)
_INSTEAD = {
    "permutation": "Write rng.sample(items, len(items))",
    "integers": "Write rng.randrange(low, high)",
    "getrandbits": "Write rng.randrange(2**bits)",
    "expovariate": "To find which of several clocks rings first, give rng.choices their rates",
    "seed": "Leave it out: every branch is followed, and a draw takes its seed from the caller",
}


class Rng:
    """The methods of `random.Random` that have finitely many results, and `random` itself."""

    def __init__(self, choose: Choose) -> None:
        self._choose = choose
        self._stand_ins: list[Rational] = [0, 1]

    def shuffle(self, x: MutableSequence[Any]) -> None:
        for place in range(len(x) - 1, 0, -1):
            other = self._choose(place + 1)
            x[place], x[other] = x[other], x[place]

    def choice(self, seq: Sequence[Item]) -> Item:
        return seq[self._below(len(seq))]

    def choices(
        self,
        population: Sequence[Item],
        weights: Iterable[object] | None = None,
        *,
        cum_weights: Iterable[object] | None = None,
        k: int = 1,
    ) -> list[Item]:
        if cum_weights is not None:
            if weights is not None:
                raise TypeError("Cannot specify both weights and cumulative weights")
            weights = [end - start for start, end in pairwise([0, *map(exact, cum_weights)])]
        if weights is None:
            return [self.choice(population) for _ in range(k)]
        odds = [exact(weight).as_integer_ratio() for weight in weights]
        if len(odds) != len(population):
            raise ValueError("The number of weights does not match the population")
        possible = [option for option, (numerator, _) in enumerate(odds) if numerator]
        if not possible or min(odds)[0] < 0:
            raise ValueError("Weights must be 0 or more, and not all 0")
        among = tuple([odds[option] for option in possible])
        return [population[possible[self._choose(among) if among[1:] else 0]] for _ in range(k)]

    def sample(
        self, population: Sequence[Item], k: int, *, counts: Iterable[int] | None = None
    ) -> list[Item]:
        if isinstance(population, Set | Mapping):
            raise TypeError("The population must be a sequence. For a set, use sorted()")
        if counts is not None:
            ends = list(accumulate(map(operator.index, counts)))
            if len(ends) != len(population):
                raise ValueError("The number of counts does not match the population")
            return [population[bisect_right(ends, at)] for at in self.sample(range(ends[-1]), k)]
        if not 0 <= k <= len(population):
            raise ValueError("Sample larger than population or is negative")
        # The first k steps of a shuffle, without a copy of the population.
        sample: list[Item] = []
        moved: dict[int, int] = {}
        for last in range(len(population) - 1, len(population) - 1 - k, -1):
            place = self._below(last + 1)
            sample.append(population[moved.get(place, place)])
            moved[place] = moved.get(last, last)
        return sample

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        first, end = (0, _whole(start)) if stop is None else (_whole(start), _whole(stop))
        return first + _whole(step) * self._below(-((first - end) // _whole(step)))

    def randint(self, a: int, b: int) -> int:
        return self.randrange(a, b + 1)

    def random(self) -> Uniform:
        return Uniform(UniformValue(self._choose, self._stand_ins))

    def uniform(self, a: object, b: object) -> object:
        return self.random() * (exact(b) - exact(a)) + exact(a)

    def _below(self, count: int) -> int:
        if count < 1:
            raise IndexError("Cannot choose from nothing")
        return self._choose(count) if count > 1 else 0

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in _INSTEAD:
            refuse(f"uses rng.{name}, which rng lacks. {_INSTEAD[name]}")
        refuse(f"uses rng.{name}, which cannot be followed exactly. {METHODS}")


def _whole(value: object) -> int:
    """Accepts a whole Fraction too, so that `rng.randrange(size)` works."""
    whole, rest = divmod(exact(value), 1)
    if rest:
        raise ValueError(f"{value} is not a whole number")
    return int(whole)
