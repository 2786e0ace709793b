"""Time limits, and Ctrl-C as a way to reach them early."""

import math
import numbers
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fairopt.errors import InputError, quoted


@dataclass
class Interruption:
    """When Ctrl-C was pressed within `stopping_at_ctrl_c`. A signal is global, so this is too."""

    moment: float = math.inf

    @property
    def happened(self) -> bool:
        return self.moment < math.inf


_interruptions = [Interruption()]


@contextmanager
def stopping_at_ctrl_c() -> Iterator[Interruption]:
    """Within this, a first Ctrl-C makes every deadline pass, and a second raises as usual."""

    def stop(*_: object) -> None:
        interruption.moment = time.monotonic()
        signal.signal(signal.SIGINT, usual)

    interruption, usual = Interruption(), signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield interruption
        return
    _interruptions.append(interruption)
    signal.signal(signal.SIGINT, stop)
    try:
        yield interruption
    finally:
        signal.signal(signal.SIGINT, usual)
        _interruptions.pop()


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf
    length: float = math.inf
    """The time limit that it was made from, in seconds."""
    grace: float = 0.0
    """How many seconds it allows after Ctrl-C."""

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
        moment = min(self.moment, _interruptions[-1].moment + self.grace)
        return max(0.0, moment - time.monotonic())

    def share(self, part: float) -> "Deadline":
        """The moment when this part of the remaining time is gone."""
        return Deadline.after(part * self.remaining) if self.moment < math.inf else self

    def at_least(self, seconds: float) -> "Deadline":
        """This deadline, or `seconds` from now if that is later."""
        now = time.monotonic()
        since_ctrl_c = max(now - _interruptions[-1].moment, 0)
        return Deadline(max(self.moment, now + seconds), grace=since_ctrl_c + seconds)

    @property
    def passed(self) -> bool:
        return self.remaining == 0


NEVER = Deadline(grace=math.inf)
"""For a step without which there is no result at all."""
