"""HiGHS's branch and bound, run so that a deadline or Ctrl-C ends it at once."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any

import highspy

from fairopt.deadline import Deadline
from fairopt.lp.program import PulpProgram

MAX_VARIABLES = 6000
"""A larger model takes so long to build and start that it could not be stopped in time."""

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5
# Presolve could undo a change of basis.
_OPTIONS = {"mip_rel_gap": 0.0, "presolve": "off"}


@dataclass(frozen=True)
class Answer:
    """The solver's word, to be checked."""

    values: list[int] | None = None
    """The best point found, rounded."""
    final: bool = False
    """Whether the solver says that no point is better, or with no `values` that there is none."""


def branch(build: Callable[[], PulpProgram], deadline: Deadline) -> Answer:
    """Build and solve a model on a thread of its own, as HiGHS seldom checks for interrupts."""
    answer: Future[Answer] = Future()
    stop = threading.Event()

    def interrupt(_kind: int, _message: str, _output: Any, control: Any, _data: None) -> None:
        control.user_interrupt = stop.is_set()

    def work() -> None:
        try:
            highs = build().solve(
                timeLimit=deadline.remaining,
                callbackTuple=(interrupt, None),
                callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
                **_OPTIONS,
            )
            answer.set_result(_read(highs))
        except Exception as error:
            answer.set_exception(error)

    if deadline.passed:
        return Answer()
    # Not a daemon: the process aborts if HiGHS calls back into a Python that is shutting down.
    worker = threading.Thread(target=work)
    try:
        worker.start()
        while not answer.done() and not deadline.passed:
            wait([answer], _POLL_SECONDS)
    finally:
        stop.set()
        if worker.is_alive():
            worker.join(_GRACE_SECONDS)
    return answer.result() if answer.done() else Answer()


def _read(highs: Any) -> Answer:
    status = highs.getModelStatus()
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Answer(None, status == highspy.HighsModelStatus.kInfeasible)
    values = [round(value) for value in highs.getSolution().col_value]
    return Answer(values, status == highspy.HighsModelStatus.kOptimal)
