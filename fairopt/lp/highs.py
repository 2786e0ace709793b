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

    Python sees Ctrl-C only while it runs code of its own. If `interruptible`, HiGHS calls it at each
    iteration, which is too slow for small programs.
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


def solve_mip(program: Any, deadline: Deadline, **options: object) -> Any | None:
    """The `Highs` that has solved a `HighsLp`, or None if it did not stop in time.

    HiGHS can go for many seconds without looking at the clock, so it runs on a thread of its own.
    """
    highs, stop = highspy.Highs(), threading.Event()
    for option, value in {"output_flag": False, "time_limit": deadline.remaining, **options}.items():
        highs.setOptionValue(option, value)
    highs.passModel(program)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    # Not a daemon: the process aborts if HiGHS calls back into a Python that is shutting down.
    worker = threading.Thread(target=highs.run)
    try:
        worker.start()
        while worker.is_alive() and not deadline.passed:
            worker.join(min(_POLL_SECONDS, deadline.remaining))
    finally:
        stop.set()
    worker.join(_STOPPING_SECONDS)
    return None if worker.is_alive() else highs
