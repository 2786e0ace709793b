"""The results of `certify`, `frontier`, `schedule` and `rota` as tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairopt.jobs import Integers, Jobs
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.times import Times
from fairopt.tables.frames import frame
from fairopt.tables.timetable import Runs, Timetable

if TYPE_CHECKING:
    from pandas import DataFrame

    from fairopt.verify.frontier import Point


def expectations_frame(instance: Instance, by_rank: Mapping[str, Times]) -> "DataFrame":
    """A row for each job in the order given, with a column for each of these times."""
    jobs = np.arange(len(instance))
    return _by_job(instance.jobs, jobs, _expectations(instance, by_rank, instance.ranks))


def draw_frame(
    instance: Instance, schedule: list[list[int]], expected: Times | None, ranks: Integers
) -> "DataFrame":
    (runs,) = Timetable(instance.jobs, [schedule]).rounds()
    times = {"expected": expected, "baseline": instance.baseline_times}
    columns = _places(runs, instance.jobs.scale) | _expectations(instance, times, ranks[runs.job])
    return _by_job(instance.jobs, runs.job, columns)


def rota_frame(timetable: Timetable) -> "DataFrame":
    jobs, nothing = timetable.jobs, np.zeros(0, dtype=np.intp)
    rounds = [Runs(nothing, nothing, nothing, nothing), *timetable.rounds()]
    runs = Runs(*map(np.concatenate, zip(*rounds, strict=True)))
    numbers = np.arange(1, len(rounds)).repeat(len(jobs))
    return _by_job(jobs, runs.job, {"round": numbers} | _places(runs, jobs.scale))


def frontier_frame(points: Iterable["Point"], unit: str | None) -> "DataFrame":
    headings = ["k", "eps", "cost", "optimum", "excess", "verdict", "dominated"]
    rows = (
        (at.k, *map(float, (at.eps, at.cost, at.optimum, at.excess)), at.verdict, at.dominated)
        for at in points
    )
    table = frame(rows, columns=headings)
    table.attrs["unit"] = unit
    return table


def frontier_rows(points: Iterable["Point"]) -> Iterator[list[object]]:
    """For a CSV file: the headings, and then each point's values as in JSON."""
    headings: list[Any] = ["k", "eps", "cost", "optimum", "verdict", "dominated"]
    headings += ["eps_exact", "cost_exact", "optimum_exact"]
    yield headings
    for point in points:
        values = point.to_json() | {"dominated": str(point.dominated).lower()}
        yield [values[heading] for heading in headings]


def _by_job(jobs: Jobs, chosen: Integers, columns: dict[str, Any]) -> "DataFrame":
    """The jobs' names, sizes and weights, and then `columns`. The index is each job's position."""
    given = {
        "name": list(map(jobs.name, chosen.tolist())),
        "size": Times(jobs.units[chosen], jobs.scale).floats(),
    }
    if jobs.weighting:
        given["weight"] = Times(*jobs.weighting).take(chosen).floats()
    table = frame(given | columns, index=chosen).rename_axis("job")
    table.attrs["unit"] = jobs.unit
    return table


def _places(runs: Runs, scale: int) -> dict[str, Any]:
    start, finish = Times(runs.start, scale).floats(), Times(runs.finish, scale).floats()
    return {"machine": runs.machine, "start": start, "finish": finish}


def _expectations(
    instance: Instance, by_rank: Mapping[str, Times | None], ranks: Integers
) -> dict[str, Any]:
    return {
        heading: np.nan if times is None else times.over(instance.jobs.scale).floats()[ranks]
        for heading, times in by_rank.items()
    }
