"""Rows that add up the jobs above them, and are no jobs themselves."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.quantities import parse_value
from fairopt.readers.report import Report
from fairopt.readers.source import SAMPLE_ROWS
from fairopt.readers.table import Table
from fairopt.readers.values.numbers import Numbers

# The grand totals of Excel's pivot tables, and its sums, in the languages that have no "total".
_WORDS = (
    *("gesamtergebnis", "gesamtsumme", "gesamt", "summe", "summa", "sum", "suma", "suma końcowa"),
    *("somme", "somma", "kaikki yhteensä", "yhteensä", "celkový součet", "végösszeg"),
    *("genel toplam", "общий итог", "итого", "総計", "总计", "總計", "合計", "合计", "총합계"),
    *("total général", "total general", "total geral", "totale complessivo", "average", "mean"),
)
_STEMS = ["tota", "sum", "gesamt", "ergebnis", "somm", "toplam", "average", "mean"]
_STEMS += [word for word in _WORDS if not word.isascii() and "tota" not in word]
_TOTAL = r"(?:grand |sub-? ?|eind|hoved)?(?:total[se]?|totaal|totalsum(?:ma)?)"
_PLAIN_LABEL = re.compile(rf"\W*(?:{_TOTAL}(?: \(.*\))?|{'|'.join(_WORDS)})\W*")
_LABEL = re.compile(rf"{_PLAIN_LABEL.pattern}|\W*(?:{_TOTAL} \w+|\w+ (?:total|ergebnis))\W*")
_MEAN = re.compile("average|mean")
_GRAND_TOTAL = re.compile(r"\W*(?:grand )?totals?\W*")
_LAST_DIGIT = re.compile(r"\d(?=\D*$|[eE][-+]?\d+$)")


def without_totals(
    table: Table, size: int, name: int | None, sizes: Numbers, report: Report
) -> tuple[Table, Numbers]:
    """Drop the rows that are a sum or a mean, and labelled so. Doubts are noted or refused."""
    columns = sorted({0, name or 0} - {size})
    if not (table.may_have_totals and columns):
        return table, sizes
    labels, last, units = _labels(table, columns), len(table) - 1, sizes.units
    found, doubts = _judged(table, size, labels, sizes, report) if labels else ([], [])
    if last not in labels and units[-1] == units.max() > 0:
        above = np.delete(units[:-1], found)
        if len(above) >= 2 and int(units[-1]) == above.sum(dtype=object):
            if label := max((table.cells(column)[-1] for column in columns), key=len):
                doubts.append((last, label, "although it is the sum of the sizes above it"))
            else:
                found.append(last)
    for row, label, reason in dict.fromkeys(doubts[:1] + doubts[-1:]):
        report.note(
            f"counted {quoted(label)} ({report.place} {table.places[row]}) as a job, {reason}."
        )
    if found:
        table = table.skipping(dict.fromkeys(found, "row{s} of totals"), report)
        sizes = sizes._replace(units=np.delete(units, found))
    return table, sizes


def _judged(
    table: Table, size: int, labels: dict[int, str], sizes: Numbers, report: Report
) -> tuple[list[int], list[tuple[int, str, str]]]:
    """Of the labelled rows, those that are totals; and the others, each with the reason why not."""
    cells = table.cells(size)
    step = min((_step(cell, sizes) for cell in cells[:SAMPLE_ROWS]), default=0)
    last, units = len(table) - 1, sizes.units
    found: list[int] = []
    doubts: list[tuple[int, str, str]] = []
    overall, section, start = _Sum(), _Sum(), 0
    for row, label in sorted(labels.items()):
        between = units[start:row].tolist()
        overall, section, start = overall.plus(between), section.plus(between), row
        shown, own = int(units[row]), _step(cells[row], sizes)
        if _MEAN.search(label.lower()):
            is_total = bool(found) and overall.is_near(
                shown * overall.terms, own * overall.terms, step
            )
        elif own == sizes.scale and not _is_plain(label, is_last=row == last):
            is_total = shown in (overall.total, section.total)  # Whole numbers are mostly exact.
        else:
            is_total = overall.is_near(shown, own, step) or section.is_near(shown, own, step)

        if overall.terms < 2:
            doubts.append((row, label, "since a total has at least two jobs above it"))
        elif is_total:
            found.append(row)
            section, start = _Sum(), row + 1
        elif row == last and _GRAND_TOTAL.fullmatch(label.lower()):
            raise report.error(
                int(table.places[row]),
                f"{quoted(label)} is not the sum of the sizes above it. "
                "Remove the row, or rename it if it is a job.",
            )
        else:
            doubts.append((row, label, "since it is not the sum of the sizes above it"))
    return found, doubts


class _Sum(NamedTuple):
    total: int = 0
    terms: int = 0

    def plus(self, units: list[int]) -> "_Sum":
        return _Sum(self.total + sum(units), self.terms + len(units))

    def is_near(self, shown: int, own_step: Rational, step: Rational) -> bool:
        """Whether this may be shown so, if it and each term are rounded to their last digit."""
        return shown == self.total or 2 * abs(shown - self.total) < own_step + self.terms * step


def _labels(table: Table, columns: Sequence[int]) -> dict[int, str]:
    """The rows labelled "Total" or the like in one of these columns."""
    labels = {}
    for column in columns:
        text = table.packed[column].lower()
        if stems := [stem for stem in _STEMS if stem in text]:
            has_stem = re.compile("|".join(stems), re.IGNORECASE).search
            for row, cell in enumerate(table.cells(column)):
                if has_stem(cell) and len(cell) < 100 and _LABEL.fullmatch(cell.lower()):
                    labels[row] = cell
    return labels


def _is_plain(label: str, *, is_last: bool) -> bool:
    """Whether hardly any job would have this name, in this place."""
    return _PLAIN_LABEL.fullmatch(label.lower()) is not None and (is_last or label != "sum")


def _step(cell: str, sizes: Numbers) -> Rational:
    """What one more in a cell's last digit is worth, in units. A fraction is exact."""
    if "/" in cell:
        return 0
    try:
        low, high = (parse_value(_LAST_DIGIT.sub(digit, cell, 1), sizes.mark) for digit in "12")
    except InputError:
        return 0
    return (high - low) * sizes.scale
