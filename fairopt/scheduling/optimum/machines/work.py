"""A limit on a search that does not depend on the speed of the computer, so that it repeats."""

from dataclasses import dataclass, field

from fairopt.deadline import Deadline

_SHARE_OF_THE_TIME = 0.4


@dataclass
class Work:
    """What is left to spend. Each step charges what it takes, roughly, on a slow core."""

    microseconds: float
    deadline: Deadline = field(default_factory=Deadline)
    """Ends the search too, on a computer so slow or so busy that the work outlasts it."""

    @classmethod
    def within(cls, seconds: float) -> "Work":
        """Work that leaves enough of the time spare for the clock to have no say."""
        return cls(_SHARE_OF_THE_TIME * 10**6 * float(seconds), Deadline.after(seconds))

    def spend(self, microseconds: float) -> None:
        self.microseconds -= microseconds

    @property
    def left(self) -> bool:
        return self.microseconds > 0 and not self.deadline.passed
