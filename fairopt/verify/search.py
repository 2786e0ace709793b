"""A search for a batch of jobs that fails a test, and then for the simplest such batch."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, count, islice
from random import Random
from typing import NamedTuple

from fairopt.deadline import Deadline
from fairopt.exact import DEFAULT_EPS, over_common_denominator
from fairopt.rules.refusals import OutOfTime
from fairopt.verify.batches import SMALL_SIZES, Batch, random_batch, simplified, small_batches
from fairopt.verify.climbing import HillClimb

UNTIMED_ROUNDS = 100

_BEFORE_LEADS = 50
_AFTER_LEADS = 150
_EACH_ROUND = 60
_SHRINKING_ROUNDS = 4


class Trial(NamedTuple):
    passed: bool
    scores: Sequence[Fraction] = ()
    """Measures that rise towards failure. Each hill climb maximises one of them."""


class _SimplerFailure(Exception):
    """A batch has failed, and is the simplest so far."""


@dataclass
class CounterexampleSearch:
    """The batches tried depend on the seed alone. Only where the search stops depends on time."""

    test: Callable[[Batch, Deadline], Trial]
    jobs: range
    """The numbers of jobs allowed."""
    random: Random
    eps: Fraction = DEFAULT_EPS
    """It shapes the batches that climbs start from."""
    order_matters: bool = True
    simplest: Batch | None = None

    def __post_init__(self) -> None:
        self._scores: dict[int, Sequence[Fraction]] = {}  # By hash: a batch can be long.

    def find(
        self,
        deadline: Deadline,
        leads: Iterable[Batch] = (),
        weights_matter: Callable[[], bool] = bool,
    ) -> None:
        """Go on until a batch fails. `leads` are the caller's own candidates, and come early."""
        self._deadline, small = deadline, small_batches(self.jobs, self.order_matters)
        # A climb on many jobs starts on few, and has four times as many at each stage.
        most = self.jobs[-1]
        shifts = range(0, max(most.bit_length() - 2, 1), 2)
        stages = [max(most >> shift, self.jobs[0]) for shift in reversed(shifts)]
        with suppress(_SimplerFailure, OutOfTime):
            for batch in chain(islice(small, _BEFORE_LEADS), leads, islice(small, _AFTER_LEADS)):
                self._try(batch)
            for turn in count() if deadline.moment < math.inf else range(UNTIMED_ROUNDS):
                for batch in islice(small, _EACH_ROUND):
                    self._try(batch)
                for _ in range(_EACH_ROUND):
                    self._try(random_batch(self.jobs, self.random, weights_matter()))
                self._climb(turn, stages, SMALL_SIZES[-1:])

    def shrink(self, deadline: Deadline) -> None:
        """Replace `simplest` by a simpler batch that fails, for as long as there is one."""
        self._deadline = deadline
        while self.simplest is not None:
            try:
                for batch in simplified(self.simplest):
                    weighty = batch.weights is None or any(batch.weights)
                    if len(batch.sizes) in self.jobs and any(batch.sizes) and weighty:
                        self._try(batch)
                if len(self.simplest.sizes) > max(self.jobs[0], 2):
                    fewer = sorted(over_common_denominator(self.simplest.sizes)[0])[1:]
                    for turn in range(_SHRINKING_ROUNDS):
                        self._climb(turn, [len(fewer)], fewer)
                return
            except _SimplerFailure:
                continue
            except OutOfTime:
                return

    def _try(self, batch: Batch) -> Sequence[Fraction]:
        if self._deadline.passed:
            raise OutOfTime
        if (key := hash(batch)) not in self._scores:
            passed, self._scores[key] = self.test(batch, self._deadline)
            if not passed and (not self.simplest or batch.complexity < self.simplest.complexity):
                self.simplest = batch
                raise _SimplerFailure
        return self._scores[key]

    def _climb(self, turn: int, stages: Sequence[int], start: Sequence[int]) -> None:
        """Later turns climb for longer. They rotate through the scores and the jobs' orders."""
        order = ("rising", "falling", "shuffled")[turn % 3 if self.order_matters else 0]
        shuffle_seed = self.random.random()

        def score(rising: list[int]) -> Fraction:
            sizes = rising[:1] * (self.jobs[0] - len(rising)) + rising
            if order == "falling":
                sizes.reverse()
            elif order == "shuffled":
                Random(shuffle_seed).shuffle(sizes)
            scores = self._try(Batch(tuple(sizes)))
            return scores[turn % len(scores)] if scores else Fraction(-1)

        climb = HillClimb(score, self.eps, self.random, start)
        for most_jobs in stages:
            climb.stage(most_jobs, _EACH_ROUND * (1 + turn // 3))
