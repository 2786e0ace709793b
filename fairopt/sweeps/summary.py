"""What a sweep's records add up to, kept in constant memory and whatever their order."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, get_args

from fairopt.exact import json_fields
from fairopt.sweeps.tasks import Place, SweepRecord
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


@dataclass
class SweepSummary:
    """The fields of a `Sweep`, as they build up."""

    verdicts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(get_args(Verdict), 0))
    worst_gap: Gap | None = None
    worst_possible_gap: Gap | None = None
    failures: int = 0
    first_failure: tuple[Place, str] | None = None

    def add(self, record: SweepRecord) -> None:
        place = Place.of(record)
        if "error" in record:
            failure = (place, record["error"])
            self.failures += 1
            self.first_failure = min(self.first_failure or failure, failure)
            return
        self.verdicts[record["verdict"]] += 1
        if gap := gap_between(record):
            self.worst_gap = _worse(self.worst_gap, Gap(gap[0], place))
            self.worst_possible_gap = _worse(self.worst_possible_gap, Gap(gap[1], place))


def gap_between(record: SweepRecord) -> tuple[Share, Share] | None:
    """The least and the most that a record's gap can be. An unfair mechanism has none."""
    if "error" in record or record["verdict"] == "unfair":
        return None
    if record["verdict"] == "optimal":
        return Fraction(0), Fraction(0)
    mechanism, optimum = record["mechanism"], record["optimum"]
    return (
        _excess(_exact(mechanism, "lower_bound"), _exact(optimum, "cost")),
        _excess(_exact(mechanism, "cost"), _exact(optimum, "lower_bound")),
    )


def flattened(record: SweepRecord) -> dict[str, Any]:
    """A result as a row of a table, with its gaps."""
    flat = {key: record.get(key) for key in (*Place._fields, "verdict")}
    least, most = gap_between(record) or (math.nan, math.nan)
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
    if new.share <= 0:
        return known
    return min(known or new, new, key=lambda gap: (-gap.share, gap.place))


def _exact(fields: SweepRecord, name: str) -> Fraction:
    # By way of Decimal, since int() refuses text of over 4,300 digits.
    return Fraction(*(int(Decimal(part)) for part in fields[f"{name}_exact"].split("/")))
