"""The result of a sweep: what its records add up to, in constant memory and in any order."""

import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, get_args

from fairopt.exact import json_fields
from fairopt.plots.figures import Axes
from fairopt.plots.sweep import plot_gaps
from fairopt.sweeps.tasks import Place, SweepRecord
from fairopt.tables.table import ResultTable
from fairopt.verify.result import Result
from fairopt.verify.verdicts import Verdict

Share: TypeAlias = Fraction | float
"""Exact, or infinite: with weights of 0, the optimum may cost nothing."""


class Gap(NamedTuple):
    """A mechanism's cost over the optimum, less 1, and the instance on which it occurs."""

    share: Share
    place: Place

    def to_json(self) -> dict[str, object]:
        finite = self.share if isinstance(self.share, Fraction) else None
        return json_fields(share=finite) | self.place.to_json()


@dataclass(repr=False)
class Sweep(Result):
    """A sweep's results. Iterate over it for the objects that `--out` holds, one a line.

    Its JSON is the summary. Its table has a row for each instance, with `gap` and `possible_gap`.
    A gap is the mechanism's cost over the optimum, less 1.

    Attributes:
        verdicts: How many instances got each verdict.
        worst_gap: The largest gap that is proved, as its `share` and `place`, or None if it is 0.
        worst_possible_gap: The same for the largest gap that the bounds leave open.
        failures: How many instances failed.
        first_failure: The first one's place and error, or None.
    """

    verdicts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(get_args(Verdict), 0))
    worst_gap: Gap | None = None
    worst_possible_gap: Gap | None = None
    failures: int = 0
    first_failure: tuple[Place, str] | None = None
    _lines: Path | bytearray = field(default_factory=bytearray, compare=False)

    def __len__(self) -> int:
        return sum(self.verdicts.values()) + self.failures

    def __iter__(self) -> Iterator[SweepRecord]:
        source = self._lines
        with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as lines:
            yield from map(json.loads, lines)

    def lazy_json(self) -> dict[str, Any]:
        failure = self.first_failure
        return {
            "instances": len(self),
            "verdicts": self.verdicts,
            "worst_gap": self.worst_gap and self.worst_gap.to_json(),
            "worst_possible_gap": self.worst_possible_gap and self.worst_possible_gap.to_json(),
            "failures": self.failures,
            "first_failure": failure and {**failure[0].to_json(), "error": failure[1]},
        }

    def table(self) -> ResultTable:
        rows = list(map(_flattened, sorted(self, key=Place.of)))
        return ResultTable.of_rows(list(rows[0]), (list(row.values()) for row in rows))

    def plot(self, ax: Axes | None = None) -> Axes:
        """How far the mechanism is from the optimum, for each ε and machine count."""
        gaps = ((each["machines"], Place.of(each).eps, float(_gaps(each)[0])) for each in self)
        return plot_gaps(ax, gaps)

    def __repr__(self) -> str:
        counts = self.verdicts | {"failed": self.failures}
        found = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items() if count)
        gap = f"; worst gap {float(100 * self.worst_gap.share):.3g}%" if self.worst_gap else ""
        return f"Sweep({found}{gap})"


def add_record(sweep: Sweep, record: SweepRecord) -> None:
    place = Place.of(record)
    if "error" in record:
        failure = (place, record["error"])
        sweep.failures += 1
        sweep.first_failure = min(sweep.first_failure or failure, failure)
        return
    sweep.verdicts[record["verdict"]] += 1
    least, most = _gaps(record)
    sweep.worst_gap = _worse(sweep.worst_gap, Gap(least, place))
    sweep.worst_possible_gap = _worse(sweep.worst_possible_gap, Gap(most, place))


def _gaps(record: SweepRecord) -> tuple[Share, Share]:
    """The least and the most that a record's gap can be. An unfair mechanism's are not numbers."""
    if "error" in record or record["verdict"] == "unfair":
        return math.nan, math.nan
    if record["verdict"] == "optimal":
        return Fraction(0), Fraction(0)
    mechanism, optimum = record["mechanism"], record["optimum"]
    return (
        _excess(_exact(mechanism, "lower_bound"), _exact(optimum, "cost")),
        _excess(_exact(mechanism, "cost"), _exact(optimum, "lower_bound")),
    )


def _flattened(record: SweepRecord) -> dict[str, Any]:
    """A result as a row of a table, with its gaps."""
    flat = {key: record.get(key) for key in (*Place._fields, "verdict")}
    least, most = _gaps(record)
    flat |= {"gap": float(least), "possible_gap": float(most)}
    for key in ("name", "k", "eps", "cost", "lower_bound"):
        flat[f"mechanism_{key}"] = record.get("mechanism", {}).get(key)
    for key in ("cost", "lower_bound"):
        flat[f"optimum_{key}"] = record.get("optimum", {}).get(key)
    plain = "jobs", "method", "unconstrained_cost", "baseline_cost", "error"
    return flat | {key: record.get(key) for key in plain}


def _excess(cost: Fraction, optimum: Fraction) -> Share:
    if cost <= optimum:
        return Fraction(0)
    return cost / optimum - 1 if optimum else math.inf


def _worse(known: Gap | None, new: Gap) -> Gap | None:
    if new.share > 0:
        return min(known or new, new, key=lambda gap: (-gap.share, gap.place))
    return known


def _exact(fields: SweepRecord, name: str) -> Fraction:
    # By way of Decimal, since int() refuses text of over 4,300 digits.
    return Fraction(*(int(Decimal(part)) for part in fields[f"{name}_exact"].split("/")))
