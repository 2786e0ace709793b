"""Tables with a row for each job."""

from collections.abc import Mapping
from typing import Any

from fairopt.jobs import Integers, Jobs
from fairopt.scheduling.times import Times
from fairopt.tables.table import ResultTable


def job_table(jobs: Jobs, chosen: Integers, columns: Mapping[str, Any]) -> ResultTable:
    """The position, name, size and weight of each chosen job, followed by `columns`."""
    given = {
        "job": chosen,
        "name": list(map(jobs.name, chosen.tolist())),
        "size": Times(jobs.units[chosen], jobs.scale).floats(),
    }
    if jobs.weighting:
        given["weight"] = Times(*jobs.weighting).take(chosen).floats()
    return ResultTable(given | dict(columns), index="job", unit=jobs.unit)
