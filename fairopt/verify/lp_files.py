"""Writing a case's linear program, for another solver to read."""

import os
from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Any

from fairopt.errors import InputError
from fairopt.files import atomic_path
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.methods import can_enumerate
from fairopt.scheduling.optimum.problem import all_schedules
from fairopt.scheduling.sequencing import completion_times
from fairopt.verify.cases import Case


def require_program(instance: Instance, method: str) -> None:
    """Refuse unless there will be a linear program to write."""
    if not can_enumerate(instance) and method != "columns":
        raise InputError(
            f"{len(instance):,} jobs have too many schedules to write as a linear program. "
            "With the method columns, the program over the lottery's schedules is written."
        )


def write_lp(case: Case, path: str | os.PathLike[str]) -> None:
    """Save the program over all schedules if they are few, and else over the lottery's.

    It is not scaled, and the LP format keeps 12 digits.
    """
    import pulp

    instance = case.instance
    require_program(instance, case.optimum.method)
    if can_enumerate(instance):
        schedules = list(all_schedules(instance))
    else:
        schedules = [schedule for _, schedule in case.optimum.expand() or ()]
    if not schedules:
        raise InputError("The search ended before it had a linear program. Give it more time.")
    ranks = instance.ranks.tolist()

    def by_job(times: list[int] | list[Fraction]) -> list[Fraction]:
        return [instance.real(times[rank]) for rank in ranks]

    columns = [by_job(completion_times(instance.sizes, schedule)) for schedule in schedules]
    caps, weights = by_job(instance.caps_by_rank(case.eps)), instance.jobs.weights
    totals = [sum(map(mul, weights or [1] * len(caps), times), Fraction(0)) for times in columns]

    program = pulp.LpProblem("cheapest_fair_lottery", pulp.LpMinimize)
    # PuLP 3 orders variables by name and PuLP 4 by creation; these names sort as created.
    width = len(str(len(columns)))
    names = (f"p_{place:0{width}}" for place in range(len(columns)))
    probabilities = [program.add_variable(name, lowBound=0) for name in names]

    def expected(values: Sequence[Fraction]) -> Any:
        """`lpDot`, over ten times as fast. PuLP 4 moved this constructor to `from_list`."""
        expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
        return expression(list(zip(probabilities, map(float, values), strict=True)))

    program += expected(totals), "cost"
    for job, times in enumerate(zip(*columns, strict=True)):
        program += expected(times) <= float(caps[job]), f"fair_{job}"
    program += pulp.lpSum(probabilities) == 1, "lottery"
    with atomic_path(path) as scratch:
        program.writeLP(str(scratch))
