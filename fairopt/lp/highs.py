"""What every use of HiGHS shares."""

import threading
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline

Floats: TypeAlias = NDArray[np.float64]
Status = highspy.HighsModelStatus

TOLERANCE = 1e-9
"""How far HiGHS may break a constraint, or a reduced cost have the wrong sign."""
_POLL_SECONDS = 0.05
_STOPPING_SECONDS = 0.2


def new_highs(**options: object) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    for option, value in options.items():
        highs.setOptionValue(option, value)
    return highs


def solve_lp(highs: Any, deadline: Deadline, *, interruptible: bool = False) -> Any:
    """Run until the deadline at most, and return the status.

    Python sees Ctrl-C only while it runs code of its own. If `interruptible`, HiGHS calls it at
    each iteration, which is too slow for small programs.
    """
    # HiGHS counts an LP's time over all its runs.
    highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)
    callbacks = (highs.cbIpmInterrupt, highs.cbSimplexInterrupt) if interruptible else ()
    for callback in callbacks:
        callback.subscribe(lambda event: event.interrupt(deadline.passed))
    highs.run()
    for callback in callbacks:
        callback.clear()
    return highs.getModelStatus()


def run_mip(highs: Any, deadline: Deadline) -> bool:
    """Run until the deadline, and say whether HiGHS has ended. If not, it must not be touched.

    It can go for many seconds without looking at the clock, so it runs on a thread of its own.
    """
    stop, ended = threading.Event(), threading.Event()
    highs.setOptionValue("time_limit", deadline.remaining)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))

    def run() -> None:
        try:
            highs.run()
        finally:
            ended.set()

    try:
        # Not a daemon: the process aborts if HiGHS calls back into a Python that is shutting down.
        threading.Thread(target=run).start()
        while not ended.wait(_POLL_SECONDS) and not deadline.passed:
            pass
    finally:
        stop.set()
        ended.wait(_STOPPING_SECONDS)
    return ended.is_set()
