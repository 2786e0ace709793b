"""The mechanisms by name. A built-in one is a class in this folder and a line in `built_in`."""

from collections.abc import Iterable, Mapping
from typing import Any

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.rules.refusals import shown
from fairopt.rules.runs import LEAST_SECONDS, RuleLimits
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.classic import Pareto, Random, Smith
from fairopt.scheduling.mechanisms.custom import ListedMechanism, RuleMechanism
from fairopt.scheduling.mechanisms.optimal import Optimal
from fairopt.scheduling.mechanisms.priority import Priority
from fairopt.scheduling.optimum.methods import Effort

_USUAL_EFFORT = Effort()


def built_in(effort: Effort = _USUAL_EFFORT) -> dict[str, Mechanism]:
    return {"optimal": Optimal(effort), "pareto": Pareto(), "smith": Smith(), "random": Random()}


def mechanism_of(
    mechanism: Any,
    k: int | None = None,
    priority: str | Iterable[Any] | None = None,
    effort: Effort = _USUAL_EFFORT,
    default: str = "pareto",
) -> Mechanism:
    """The mechanism that a caller's arguments name."""
    if k is not None and isinstance(mechanism, str) and mechanism == "pareto":
        mechanism = None
    arguments = {"mechanism": mechanism, "k": k, "priority": priority}
    given = [name for name, value in arguments.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} each name a mechanism. Give one of them.")
    if k is not None:
        return Pareto(k)
    if priority is not None:
        return Priority(priority)
    if mechanism is None or isinstance(mechanism, str):
        table = built_in(effort)
        return table[one_of("mechanism", mechanism if given else default, list(table))]
    if callable(mechanism):
        deadline = Deadline.after(effort.time_limit).at_least(LEAST_SECONDS)
        return RuleMechanism(mechanism, RuleLimits(deadline))
    if isinstance(mechanism, Iterable) and not isinstance(mechanism, Mapping | bytes):
        return ListedMechanism(mechanism)
    raise InputError(
        "mechanism must be a name, a function of (instance, rng), or a list of "
        f"(probability, schedule), not {shown(mechanism)}."
    )
