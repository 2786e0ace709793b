"""A workload for the simulator Batsim. A job's `walltime` is its limit; its profile, its time."""

from fairopt.errors import quoted
from fairopt.readers.jobs.formats import json_values
from fairopt.readers.jobs.formats.json_values import as_cell, cells_in, inside
from fairopt.readers.source import Source
from fairopt.readers.table import MINUS_ONE, Table

_KEYS = ("id", "subtime", "walltime", "res", "profile")


def recognises(source: Source) -> bool:
    # The profiles may come first, and be long.
    keys = ('"subtime"', '"profile"', '"profiles"', '"jobs"')
    return all(any(key in block for block in source.blocks) for key in keys)


def read(source: Source) -> Table:
    document = json_values.document(source)
    jobs, profiles = inside(document, "jobs"), inside(document, "profiles")
    if not isinstance(jobs, list) or not isinstance(profiles, tuple):
        raise source.report.refusal(
            'lacks the "jobs" and "profiles" of a Batsim workload. Give --format json.'
        )
    delays = {name: as_cell(inside(profile, "delay")) for name, profile in profiles}
    rows = []
    for place, job in enumerate(jobs, 1):
        cells = cells_in(job, _KEYS)
        delay = delays.get(cells[-1], "")
        if not delay and not source.options.names_size:
            raise source.report.error(
                place,
                f"the Batsim profile {quoted(cells[-1])} is no delay, so its run time depends on "
                "the platform. Give the simulation's out_jobs.csv, "
                "or take the limits with --size walltime.",
            )
        rows.append((place, [*cells, delay]))
    table = Table.of_rows(
        (*_KEYS, "delay"), rows, source.report, unknown=MINUS_ONE, decimal_mark="."
    )
    return table.with_roles("delay", name="id", times=["subtime", "walltime"])
