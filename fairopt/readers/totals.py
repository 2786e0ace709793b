"""Rows that add up the jobs above them, and are no jobs themselves."""

import re
from typing import NamedTuple

from fairopt.errors import quoted
from fairopt.readers.report import Report
from fairopt.readers.table import Batch
from fairopt.scheduling.jobs import Integers

# The grand totals of Excel's pivot tables, and its sums, in the languages that have no "total".
_WORDS = (
    *("gesamtergebnis", "gesamtsumme", "gesamt", "summe", "summa", "sum", "suma", "suma końcowa"),
    *("somme", "somma", "kaikki yhteensä", "yhteensä", "celkový součet", "végösszeg"),
    *("genel toplam", "общий итог", "итого", "総計", "总计", "總計", "合計", "合计", "총합계"),
    *("average", "mean"),
)
_STEMS = ["tota", "sum", "gesamt", "ergebnis", "somm", "toplam", "average", "mean"]
_STEMS += [word for word in _WORDS if not word.isascii()]
_LABEL = re.compile(
    r"\W*(?:(?:grand |sub-? ?|eind|hoved)?(?:total[se]?|totaal|totalsum(?:ma)?)(?: \(.*\)| \w+)?"
    rf"|\w+ (?:total|ergebnis)|{'|'.join(_WORDS)})\W*"
)
_MEAN = re.compile("average|mean", re.IGNORECASE)
_PLAINLY_TOTAL = re.compile(r"\W*(?:grand )?totals?\W*")


class Suspect(NamedTuple):
    job: int
    place: int
    label: str


def suspects(batch: Batch, first_job: int, columns: set[int]) -> list[Suspect]:
    """The rows labelled "Total" or the like in one of these columns."""
    found = {}
    for column in columns:
        cells = batch.column(column)
        text = "\n".join(cells).lower()
        if any(stem in text for stem in _STEMS):
            for row, cell in enumerate(cells):
                if len(cell) < 100 and _LABEL.fullmatch(cell.lower()):
                    found[row] = Suspect(first_job + row, batch.places[row], cell.strip())
    return sorted(found.values())


def totals(rows: list[Suspect], last: Suspect, units: Integers, report: Report) -> list[int]:
    """The suspects that do hold a sum or the mean of other jobs. The rest are noted or refused.

    The `last` row is looked at whatever its label.
    """
    if last.job not in (row.job for row in rows[-1:]) and units[-1] == units.max() > 0:
        rows = [*rows, last]
    found: list[int] = []
    doubts = []
    overall = section = start = 0
    for row in rows:
        between = sum(units[start : row.job].tolist())
        overall, section, start = overall + between, section + between, row.job + 1
        size, above = int(units[row.job]), row.job - len(found)
        if row is last:
            is_total = size == overall
        elif _MEAN.search(row.label):
            is_total = bool(found) and _is_near(size * above, overall)
        else:
            is_total = _is_near(size, overall) or _is_near(size, section)

        if row is last and (row.label or not is_total or above < 2):
            if is_total and above >= 2:
                doubts.append((row, "although it is the sum of the sizes above it"))
        elif above < 2:
            doubts.append((row, "since a total has at least two jobs above it"))
        elif is_total:
            report.skip("row{s} of totals", row.place)
            found.append(row.job)
            section = 0
            continue
        elif row.job == last.job and _PLAINLY_TOTAL.fullmatch(row.label.lower()):
            raise report.error(
                row.place,
                f"{quoted(row.label)} is not the sum of the sizes above it. "
                "Remove the row, or rename it if it is a job.",
            )
        else:
            doubts.append((row, "since it is not the sum of the sizes above it"))
        overall, section = overall + size, section + size
    for row, reason in dict.fromkeys(doubts[:1] + doubts[-1:]):
        report.note(f"counted {quoted(row.label)} ({report.place} {row.place}) as a job, {reason}.")
    return found


def _is_near(shown: int, exact: int) -> bool:
    """A spreadsheet adds up more digits than it shows, so a total may be a little off."""
    return 100 * abs(shown - exact) <= shown
