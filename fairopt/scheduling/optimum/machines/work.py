"""A limit on a search that counts steps, not time, so that every computer gives the same answer."""

from dataclasses import dataclass, field

from fairopt.deadline import Deadline

# How many steps of each kind one second of a time limit allows. That is about half of what a slow
# core achieves, so the count nearly always runs out before the clock does.
JOBS_MOVED = 150_000
STATES = 560_000
"""Of a dynamic programme or a branch and bound; or entries of an exact pivot."""
ENTRIES_PIVOTED = 100_000_000
ENTRIES_SUMMED = 800_000_000


@dataclass
class Work:
    seconds: float
    """What is left of the time limit, by the count."""
    deadline: Deadline = field(default_factory=Deadline)
    """Ends the search too, on a computer so slow or so busy that the work outlasts it."""

    @property
    def left(self) -> bool:
        return self.seconds > 0 and not self.deadline.passed

    def count(self, steps: float, rate: int) -> None:
        self.seconds -= steps / rate

    def most_pivots(self, entries: int) -> int:
        """A limit for the next LP. It allows half a second more, or the last columns are wasted."""
        return int(min((max(self.seconds, 0) + 0.5) * ENTRIES_PIVOTED / (entries or 1), 10**6))
