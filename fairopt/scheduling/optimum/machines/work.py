"""A limit on a search that counts steps, not time, so that every computer gives the same answer.

Each kind of step has a rate: how many of them one second of a time limit allows. The rates are
about half of what a slow core achieves, so the count nearly always runs out before the clock does.
"""

from dataclasses import dataclass, field

from fairopt.deadline import Deadline

_JOBS_A_SECOND = 150_000
_STATES_A_SECOND = 560_000
_PIVOTED_ENTRIES_A_SECOND = 100_000_000
_SUMMED_ENTRIES_A_SECOND = 800_000_000


@dataclass
class Work:
    seconds: float
    """What is left of the time limit, by the count."""
    deadline: Deadline = field(default_factory=Deadline)
    """Ends the search too, on a computer so slow or so busy that the work outlasts it."""

    @property
    def left(self) -> bool:
        return self.seconds > 0 and not self.deadline.passed

    def count_jobs(self, jobs: int) -> None:
        """Jobs for which the local search has looked for a better machine."""
        self.seconds -= jobs / _JOBS_A_SECOND

    def count_states(self, states: float) -> None:
        """States of a dynamic programme or a branch and bound, or entries of an exact pivot."""
        self.seconds -= states / _STATES_A_SECOND

    def count_pivots(self, pivots: int, entries: int) -> None:
        """Pivots in floats, on a program with so many nonzero entries."""
        self.seconds -= pivots * entries / _PIVOTED_ENTRIES_A_SECOND

    def count_sums(self, entries: int) -> None:
        """Entries of a matrix that is multiplied by a vector."""
        self.seconds -= entries / _SUMMED_ENTRIES_A_SECOND

    def most_pivots(self, entries: int) -> int:
        """A limit for the next LP. It allows half a second more, or the last columns are wasted."""
        seconds = max(self.seconds, 0) + 0.5
        return int(min(seconds * _PIVOTED_ENTRIES_A_SECOND / (entries or 1), 10**6))
