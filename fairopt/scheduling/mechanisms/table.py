"""The mechanisms by name. A built-in one is a file beside this one and a line in `built_in`."""

from collections.abc import Iterable
from typing import Any

from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import custom_mechanism
from fairopt.scheduling.mechanisms.optimal import Effort, Optimal
from fairopt.scheduling.mechanisms.pareto import Pareto
from fairopt.scheduling.mechanisms.priority import Priority
from fairopt.scheduling.mechanisms.random_order import Random
from fairopt.scheduling.mechanisms.smith import Smith


def built_in(effort: Effort | None = None) -> dict[str, Mechanism]:
    return {
        "optimal": Optimal(effort or Effort()),
        "pareto": Pareto(),
        "smith": Smith(),
        "random": Random(),
    }


def mechanism_of(
    mechanism: Any,
    k: int | None,
    priority: str | Iterable[Any] | None,
    effort: Effort,
    default: str,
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
    if mechanism is not None and not isinstance(mechanism, str):
        return custom_mechanism(mechanism, effort.time_limit)
    table = built_in(effort)
    return table[one_of("mechanism", default if mechanism is None else mechanism, list(table))]
