"""Rows that add up the jobs above them. A job may be called "total", so the sum is checked."""

import re
from typing import NamedTuple

import numpy as np

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.quantities import parse_value
from fairopt.readers.source import SAMPLE_ROWS
from fairopt.readers.table import Table
from fairopt.readers.totals import is_total, total_labels
from fairopt.readers.values.numbers import NumberColumn

_MEAN = re.compile("average|mean")
_GRAND_TOTAL = re.compile(r"\W*(?:grand )?totals?\W*")
_LAST_DIGIT = re.compile(r"\d(?=\D*$|[eE][-+]?\d+$)")


def without_totals(
    table: Table, size: int, name: int | None, sizes: NumberColumn
) -> tuple[Table, NumberColumn]:
    """Drop the rows that are a sum or a mean, and labelled so. Doubts are noted or refused."""
    columns = sorted({0, name or 0} - {size})
    if not (table.may_have_totals and columns):
        return table, sizes
    labels, last, units = total_labels(table, columns), len(table) - 1, sizes.units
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
    try:
        low, high = (parse_value(_LAST_DIGIT.sub(digit, cell, 1), sizes.mark) for digit in "12")
    except InputError:
        return 0
    return 0 if "/" in cell else (high - low) * sizes.scale
