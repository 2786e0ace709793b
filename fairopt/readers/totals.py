"""Rows that add up other rows. A label such as "Total" points to one, and the sum confirms it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.jobs import Integers
from fairopt.quantities import evident_mark, is_numeric, value_if_any
from fairopt.readers.column import without
from fairopt.readers.source import SAMPLE_ROWS
from fairopt.readers.table import Table
from fairopt.readers.values.numbers import NumberColumn

TOTALS = "row{s} of totals"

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
    """Drop the totals from a table of people, in which "Total" is no name, but "Suma" may be."""
    labels = {row: label for row, label in _total_labels(table, [names]).items() if is_total(label)}
    totals = {row for row in labels if labels[row].lower() not in _ALSO_NAMES or row - 1 in labels}
    if sums := labels.keys() - totals:
        row, columns = max(sums), map(table.cells, without(table.columns, names))
        numeric = [cells for cells in columns if is_numeric(cells[row])]
        for cells in numeric:
            sums &= _sums(labels, cells, _rough_numbers(cells), lone_mean=len(numeric) > 1)
            if not sums:
                break
        if numeric:
            totals |= sums
            _note_doubts(table, labels, totals, "a name")
    return table.skipping(dict.fromkeys(totals, TOTALS))


def without_checked_totals(
    table: Table, size: int, name: int | None, sizes: NumberColumn
) -> tuple[Table, NumberColumn]:
    """Drop the totals from a table of jobs, in which even "total" may be a name."""
    names = sorted({0, name or 0} - {size})
    if not (table.may_have_totals and names):
        return table, sizes
    labels, last = _total_labels(table, names), len(table) - 1
    totals = _sums(labels, table.cells(size), sizes) if labels else set()
    is_grand = _GRAND_TOTAL.fullmatch(labels.get(last, "").lower())
    if is_grand and last not in totals and last - len(totals) >= 2:
        raise table.error(
            last,
            f"{quoted(labels[last])} is not the sum of the sizes above it. "
            "Remove the row, or rename it if it is a job.",
        )
    _note_doubts(table, labels, totals, "a job")
    units = np.delete(sizes.units, list(totals)) if totals else sizes.units
    if last not in labels and units[-1] == units.max():
        last_name = max((table.cells(column)[-1] for column in names), key=len)
        if is_unnamed_total(table, last_name, [units], "a job"):
            totals, units = {*totals, last}, units[:-1]
    return table.skipping(dict.fromkeys(totals, TOTALS)), sizes._replace(units=units)


def is_unnamed_total(table: Table, name: str, columns: Iterable[Integers], noun: str) -> bool:
    """Whether the last row has the sum of each column, and no name. With a name it gets a note."""
    is_zero = True
    for values in columns:
        if len(values) < 3 or values[-1] != values[:-1].sum(dtype=object):
            return False
        is_zero = is_zero and not values[-1]
    if name and not is_zero:
        _note_kept(table, len(table) - 1, name, f"{noun}, although it is the sum of the rows")
    return not (name or is_zero)


def _note_doubts(table: Table, labels: dict[int, str], totals: set[int], noun: str) -> None:
    doubtful = sorted(labels.keys() - totals)
    for row in doubtful[:1] + doubtful[-1:]:
        _note_kept(table, row, labels[row], f"{noun}, since it is not the sum of two or more rows")


def _note_kept(table: Table, row: int, name: str, reason: str) -> None:
    place = f"{table.report.place_noun} {table.places[row]}"
    table.report.note(f"counted {quoted(name)} ({place}) as {reason} above it.")


def _rough_numbers(cells: list[str]) -> NumberColumn:
    """A column that has not been read yet. Whatever is no number counts as 0."""
    mark = evident_mark(cells) or "."
    values = [value_if_any(cell, mark) or 0 for cell in cells]
    return NumberColumn(np.array(values, dtype=object), 1, mark=mark)


def _sums(
    labels: dict[int, str], cells: list[str], numbers: NumberColumn, lone_mean: bool = False
) -> set[int]:
    """The labelled rows that have the sum of all rows above, or of those since the last sum.

    There must be two rows or more to add up. A mean is easily met by chance, so it counts only
    after a sum, or if `lone_mean` says that other columns will confirm it.
    """
    step = min(_last_digit(cell, numbers) for cell in cells[:SAMPLE_ROWS])
    totals: set[int] = set()
    overall, section, start = _RunningTotal(), _RunningTotal(), 0
    for row, label in sorted(labels.items()):
        between = numbers.units[start:row].tolist()
        overall, section, start = overall.plus(between), section.plus(between), row
        shown, own_step = numbers.units.item(row), _last_digit(cells[row], numbers)
        could_be_name = not is_total(label) or (label == "sum" and row + 1 < len(cells))
        if _MEAN.search(label.lower()):
            terms = overall.terms
            is_mean = overall.rounds_to(shown * terms, own_step * terms, step)
            fits = is_mean and (lone_mean or bool(totals))
        elif could_be_name and own_step == numbers.scale:  # Whole numbers must then add up exactly.
            fits = shown in (overall.total, section.total)
        else:
            fits = any(part.rounds_to(shown, own_step, step) for part in (overall, section))
        if fits and overall.terms >= 2:
            totals.add(row)
            section, start = _RunningTotal(), row + 1
    return totals


class _RunningTotal(NamedTuple):
    total: int = 0
    terms: int = 0

    def plus(self, units: list[int]) -> "_RunningTotal":
        return _RunningTotal(self.total + sum(units), self.terms + len(units))

    def rounds_to(self, shown: int, own_step: Rational, step: Rational) -> bool:
        """Whether rounding each term to `step` and the sum to `own_step` can explain `shown`."""
        error = abs(shown - self.total)
        is_float_noise = error * 10**15 <= abs(self.total)
        return is_float_noise or 2 * error < own_step + self.terms * step


def _last_digit(cell: str, sizes: NumberColumn) -> Rational:
    """What one more in a cell's last digit is worth, in units. A fraction is exact, and gives 0."""
    low, high = (value_if_any(_LAST_DIGIT.sub(digit, cell, 1), sizes.mark) for digit in "12")
    return 0 if "/" in cell or low is None or high is None else (high - low) * sizes.scale
