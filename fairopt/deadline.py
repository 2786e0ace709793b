"""Time limits."""

import math
import numbers
import time
from dataclasses import dataclass

from fairopt.errors import InputError, quoted


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf
    length: float = math.inf
    """The time limit that it was made from, in seconds."""

    @classmethod
    def after(cls, time_limit: object) -> "Deadline":
        """`time_limit` seconds from now, or never if it is None."""
        if time_limit is None:
            return cls()
        if not isinstance(time_limit, numbers.Real) or time_limit < 0 or time_limit != time_limit:
            raise InputError(
                f"The time limit must be 0 or more seconds, not {quoted(str(time_limit))}."
            )
        seconds = float(time_limit) if time_limit < 1e300 else math.inf
        return cls(time.monotonic() + seconds, seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.moment - time.monotonic())

    def share(self, part: float) -> "Deadline":
        """The moment when this part of the remaining time is gone."""
        return Deadline.after(part * self.remaining) if self.moment < math.inf else self

    def at_least(self, seconds: float) -> "Deadline":
        """This deadline, or `seconds` from now if that is later."""
        return Deadline(max(self.moment, time.monotonic() + seconds))

    @property
    def passed(self) -> bool:
        return self.remaining == 0
