"""Writing a case's linear program, for another solver to read."""

import os
from fractions import Fraction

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
    """Save the program over all schedules if they are few, and else over the lottery's."""
    from fairopt.lp.program import write_program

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
    caps = by_job(instance.caps_by_rank(case.eps))
    with atomic_path(path) as scratch:
        write_program(scratch, columns, caps, objective=instance.jobs.weights)
