"""The labels of rows that add up other rows."""

import re
from collections.abc import Iterable

from fairopt.quantities import is_numeric
from fairopt.readers.table import Table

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


def is_total(label: str) -> bool:
    """Whether a label is "Total" or the like and nothing more, unlike "smoke total"."""
    return _PLAIN_LABEL.fullmatch(label[:100].lower()) is not None


def total_labels(table: Table, columns: Iterable[int]) -> dict[int, str]:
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
    labels = {row: label for row, label in total_labels(table, [names]).items() if is_total(label)}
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
