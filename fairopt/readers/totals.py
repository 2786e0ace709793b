"""Rows that add up other rows."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.quantities import is_numeric, value_if_any
from fairopt.readers.source import SAMPLE_ROWS
from fairopt.readers.table import Table
from fairopt.readers.values.numbers import NumberColumn

# The grand totals of Excel's pivot tables, and its sums, in the languages that have no "total".
_WORDS = (
    *("gesamtergebnis", "gesamtsumme", "gesamt", "summe", "summa", "sum", "suma", "suma końcowa"),
    *("somme", "somma", "kaikki yhteensä", "yhteensä", "celkový součet", "végösszeg"),
    *("genel toplam", "общий итог", "итого", "総計", "总计", "總計", "合計", "合计", "총합계"),
    *("total général", "total general", "total geral", "totale complessivo", "average", "mean"),
)
_ALSO_NAMES = ("sum", "suma", "summa", "somma", "mean")
_STEMS = ["tota", "sum", "gesamt", "ergebnis", "somm", "toplam", "average", "mean"]
_STEMS += [word for word in _WORDS if not word.isascii() and "tota" not in word]
_TOTAL = r"(?:grand |sub-? ?|eind|hoved)?(?:total[se]?|totaal|totalsum(?:ma)?)"
_PLAIN_LABEL = re.compile(rf"\W*(?:{_TOTAL}(?: \(.*\))?|{'|'.join(_WORDS)})\W*")
_LABEL = re.compile(rf"{_PLAIN_LABEL.pattern}|\W*(?:{_TOTAL} \w+|\w+ (?:total|ergebnis))\W*")
_MEAN = re.compile("average|mean")
_GRAND_TOTAL = re.compile(r"\W*(?:grand )?totals?\W*")
_LAST_DIGIT = re.compile(r"\d(?=\D*$|[eE][-+]?\d+$)")


def is_total(label: str) -> bool:
    """Whether a label is "Total" or the like and nothing more, unlike "smoke total"."""
    return _PLAIN_LABEL.fullmatch(label[:100].lower()) is not None


def _total_labels(table: Table, columns: Iterable[int]) -> dict[int, str]:
    """The rows whose cell in one of these columns could label a total, and that cell."""
    labels = {}
    for column in columns:
        text = table.packed[column].lower()
        # Most columns have no such stem anywhere, and are never split into cells.
        if stems := [stem for stem in _STEMS if stem in text]:
            has_stem = re.compile("|".join(stems), re.IGNORECASE).search
            for row, cell in enumerate(table.cells(column)):
                if has_stem(cell) and len(cell) < 100 and _LABEL.fullmatch(cell.lower()):
                    labels[row] = cell
    return labels


def without_total_rows(table: Table, names: int) -> Table:
    """Drop the totals from a table of people, in which "Suma" or "Mean" may also be a name."""
    labels = {row: label for row, label in _total_labels(table, [names]).items() if is_total(label)}
    totals = [
        row
        for row, label in labels.items()
        if label.lower() not in _ALSO_NAMES or row - 1 in labels or _is_last_and_largest(table, row)
    ]
    return table.skipping(dict.fromkeys(totals, "row{s} of totals"))


def _is_last_and_largest(table: Table, row: int) -> bool:
    """Whether a row is the last, and each of its numbers is the largest of its column."""
    columns = [table.cells(column) for column in range(table.width)]
    sizes = [[_whole_part(cell) for cell in cells] for cells in columns if is_numeric(cells[-1])]
    return row == len(table) - 1 and bool(sizes) and all(own[-1] == max(own) for own in sizes)


def _whole_part(cell: str) -> int:
    found = re.match(r"-?([0-9]{1,100})", cell)
    return int(found[1]) if found else 0


def without_checked_totals(
    table: Table, size: int, name: int | None, sizes: NumberColumn
) -> tuple[Table, NumberColumn]:
    """Drop the sums and means from a table of jobs. Doubts are noted or refused.

    A job may be called "total", so the sum is checked as well as the label.
    """
    columns = sorted({0, name or 0} - {size})
    if not (table.may_have_totals and columns):
        return table, sizes
    labels, last, units = _total_labels(table, columns), len(table) - 1, sizes.units
    totals, doubts = _check_sums(table, size, labels, sizes) if labels else ([], {})
    if last not in labels and units[-1] == units.max() > 0:
        above = np.delete(units[:-1], totals)
        if len(above) >= 2 and int(units[-1]) == above.sum(dtype=object):
            labels[last] = max((table.cells(column)[-1] for column in columns), key=len)
            if labels[last]:
                doubts[last] = "although it is the sum of the sizes above it"
            else:
                totals.append(last)
    for row in (min(doubts), max(doubts)) if doubts else ():
        place = f"{table.report.place_noun} {table.places[row]}"
        table.report.note(f"counted {quoted(labels[row])} ({place}) as a job, {doubts[row]}.")
    if totals:
        table = table.skipping(dict.fromkeys(totals, "row{s} of totals"))
        sizes = sizes._replace(units=np.delete(units, totals))
    return table, sizes


def _check_sums(
    table: Table, size: int, labels: dict[int, str], sizes: NumberColumn
) -> tuple[list[int], dict[int, str]]:
    """Of the labelled rows, those that are totals; and the others, each with the reason why not."""
    cells, last = table.cells(size), len(table) - 1
    step = min((_last_digit(cell, sizes) for cell in cells[:SAMPLE_ROWS]), default=0)
    totals, doubts = list[int](), dict[int, str]()
    overall, section, start = _RunningTotal(), _RunningTotal(), 0
    for row, label in sorted(labels.items()):
        between = sizes.units[start:row].tolist()
        overall, section, start = overall.plus(between), section.plus(between), row
        shown, own_step = int(sizes.units[row]), _last_digit(cells[row], sizes)
        could_be_job = not is_total(label) or (label == "sum" and row != last)
        if _MEAN.search(label.lower()):
            terms = overall.terms
            fits = bool(totals) and overall.rounds_to(shown * terms, own_step * terms, step)
        elif could_be_job and own_step == sizes.scale:  # Whole numbers must then add up exactly.
            fits = shown in (overall.total, section.total)
        else:
            fits = any(part.rounds_to(shown, own_step, step) for part in (overall, section))

        if overall.terms < 2:
            doubts[row] = "since a total has at least two jobs above it"
        elif fits:
            totals.append(row)
            section, start = _RunningTotal(), row + 1
        elif row == last and _GRAND_TOTAL.fullmatch(label.lower()):
            raise table.error(
                row,
                f"{quoted(label)} is not the sum of the sizes above it. "
                "Remove the row, or rename it if it is a job.",
            )
        else:
            doubts[row] = "since it is not the sum of the sizes above it"
    return totals, doubts


class _RunningTotal(NamedTuple):
    total: int = 0
    terms: int = 0

    def plus(self, units: list[int]) -> "_RunningTotal":
        return _RunningTotal(self.total + sum(units), self.terms + len(units))

    def rounds_to(self, shown: int, own_step: Rational, step: Rational) -> bool:
        """Whether rounding each term to `step` and the sum to `own_step` can explain `shown`."""
        return shown == self.total or 2 * abs(shown - self.total) < own_step + self.terms * step


def _last_digit(cell: str, sizes: NumberColumn) -> Rational:
    """What one more in a cell's last digit is worth, in units. A fraction is exact, and gives 0."""
    low, high = (value_if_any(_LAST_DIGIT.sub(digit, cell, 1), sizes.mark) for digit in "12")
    return 0 if "/" in cell or low is None or high is None else (high - low) * sizes.scale
