"""Time limits."""

import math
import numbers
import time
from dataclasses import dataclass

from fairopt.errors import InputError, quoted


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf

    @classmethod
    def after(cls, time_limit: object) -> "Deadline":
        """`time_limit` seconds from now, or never if it is None."""
        if time_limit is None:
            return cls()
        if not isinstance(time_limit, numbers.Real) or not float(time_limit) >= 0:
            raise InputError(
                f"The time limit must be 0 or more seconds, not {quoted(str(time_limit))}."
            )
        return cls(time.monotonic() + float(time_limit))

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
