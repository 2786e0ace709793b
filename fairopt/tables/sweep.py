"""A sweep as a table, with a row for each instance."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fairopt.sweeps.summary import gap_between
from fairopt.sweeps.tasks import Row
from fairopt.tables.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

_PLACE = ["file", "batch", "eps", "machines"]
_PLAIN = ["jobs", "method", "unconstrained_cost", "baseline_cost", "error"]
_NESTED = {
    "mechanism": ["name", "k", "eps", "cost", "lower_bound"],
    "optimum": ["cost", "lower_bound"],
}


def sweep_frame(rows: Iterable[Row]) -> "DataFrame":
    return frame(map(_flat, rows)).sort_values(_PLACE, ignore_index=True)


def _flat(row: Row) -> dict[str, Any]:
    flat = {key: row.get(key) for key in (*_PLACE, "verdict")}
    least, most = gap_between(row) or (float("nan"), float("nan"))
    flat |= {"gap": float(least), "possible_gap": float(most)}
    for part, keys in _NESTED.items():
        flat |= {f"{part}_{key}": row.get(part, {}).get(key) for key in keys}
    return flat | {key: row.get(key) for key in _PLAIN}
