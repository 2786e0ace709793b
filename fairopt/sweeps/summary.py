"""What a sweep's rows add up to, kept in constant memory and whatever their order."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, get_args

from fairopt.sweeps.tasks import Place, Row
from fairopt.verify.cases import Verdict


class Gap(NamedTuple):
    """By what share of the optimum a mechanism costs more than it."""

    share: Fraction
    place: Place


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
        verdict = row["verdict"]
        self.verdicts[verdict] += 1
        # An unfair mechanism does not compete with the fair lotteries.
        if verdict in ("suboptimal", "undecided"):
            mechanism, optimum = row["mechanism"], row["optimum"]
            least = _exact(mechanism, "lower_bound") / _exact(optimum, "cost") - 1
            most = _exact(mechanism, "cost") / _exact(optimum, "lower_bound") - 1
            self.proved = _worse(self.proved, Gap(least, place))
            self.possible = _worse(self.possible, Gap(most, place))


def _worse(known: Gap | None, new: Gap) -> Gap | None:
    if new.share <= 0:
        return known
    return min(known or new, new, key=lambda gap: (-gap.share, gap.place))


def _exact(fields: Row, name: str) -> Fraction:
    # By way of Decimal, since int() refuses text of over 4,300 digits.
    return Fraction(*(int(Decimal(part)) for part in fields[f"{name}_exact"].split("/")))
