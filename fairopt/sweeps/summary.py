"""What a sweep's rows add up to, kept in constant memory and whatever their order."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, get_args

from fairopt.exact import json_fields
from fairopt.sweeps.tasks import Place, Row
from fairopt.verify.verdicts import Verdict

Share: TypeAlias = Fraction | float
"""Exact, or infinite: with weights of 0, the optimum may cost nothing."""


class Gap(NamedTuple):
    """By what share of the optimum a mechanism costs more than it."""

    share: Share
    place: Place

    def to_json(self) -> dict[str, object]:
        finite = self.share if isinstance(self.share, Fraction) else None
        return json_fields(share=finite) | self.place.to_json()


@dataclass
class Summary:
    verdicts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(get_args(Verdict), 0))
    proved: Gap | None = None
    """The largest gap that is proved."""
    possible: Gap | None = None
    """The largest gap that the bounds leave open."""
    failures: int = 0
    first_failure: tuple[Place, str] | None = None

    def add(self, row: Row) -> None:
        place = Place.of(row)
        if "error" in row:
            failure = (place, row["error"])
            self.failures += 1
            self.first_failure = min(self.first_failure or failure, failure)
            return
        self.verdicts[row["verdict"]] += 1
        if gap := gap_between(row):
            self.proved = _worse(self.proved, Gap(gap[0], place))
            self.possible = _worse(self.possible, Gap(gap[1], place))


def gap_between(row: Row) -> tuple[Share, Share] | None:
    """The least and the most that a row's gap can be. An unfair mechanism has none."""
    if "error" in row or row["verdict"] == "unfair":
        return None
    if row["verdict"] == "optimal":
        return Fraction(0), Fraction(0)
    mechanism, optimum = row["mechanism"], row["optimum"]
    return (
        _excess(_exact(mechanism, "lower_bound"), _exact(optimum, "cost")),
        _excess(_exact(mechanism, "cost"), _exact(optimum, "lower_bound")),
    )


def flattened(row: Row) -> dict[str, Any]:
    """A result as a row of a table, with its gaps."""
    flat = {key: row.get(key) for key in (*Place._fields, "verdict")}
    least, most = gap_between(row) or (math.nan, math.nan)
    flat |= {"gap": float(least), "possible_gap": float(most)}
    for key in ("name", "k", "eps", "cost", "lower_bound"):
        flat[f"mechanism_{key}"] = row.get("mechanism", {}).get(key)
    for key in ("cost", "lower_bound"):
        flat[f"optimum_{key}"] = row.get("optimum", {}).get(key)
    plain = "jobs", "method", "unconstrained_cost", "baseline_cost", "error"
    return flat | {key: row.get(key) for key in plain}


def _excess(cost: Fraction, optimum: Fraction) -> Share:
    if cost <= optimum:
        return Fraction(0)
    return cost / optimum - 1 if optimum else math.inf


def _worse(known: Gap | None, new: Gap) -> Gap | None:
    if new.share <= 0:
        return known
    return min(known or new, new, key=lambda gap: (-gap.share, gap.place))


def _exact(fields: Row, name: str) -> Fraction:
    # By way of Decimal, since int() refuses text of over 4,300 digits.
    return Fraction(*(int(Decimal(part)) for part in fields[f"{name}_exact"].split("/")))
