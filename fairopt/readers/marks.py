"""Whether a column's decimal mark is the point or the comma."""

import re

from fairopt.errors import quoted
from fairopt.quantities import OTHER_MARK, evident_mark
from fairopt.readers.report import Report
from fairopt.readers.table import Table

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ONLY_SCALED = re.compile(rf"0*|-?{_EITHER_WAY.pattern} ?[^\W\d]*")


def decimal_mark(table: Table, column: int, report: Report) -> str:
    """The mark of the first cell that can be read in only one way, as `1,5` or `1,234.5` can.

    If all are like `1,234`, the rest of the table may settle it. If not, the column is refused.
    """
    if table.decimal_mark:
        return table.decimal_mark
    doubtful: dict[str, tuple[int, str]] = {}
    short = long = padded = False
    alike = True
    for batch in table.batches(Report(report.label, report.place)):
        for place, cell in zip(batch.places, map(str.strip, batch.column(column)), strict=True):
            alike = alike and _ONLY_SCALED.fullmatch(cell) is not None
            if cell.isdigit():
                short, long = short or len(cell) <= 3, long or len(cell) > 3
            elif not _EITHER_WAY.fullmatch(cell) and (mark := evident_mark([cell])):
                return mark
            elif ":" not in cell and (found := _EITHER_WAY.search(cell)):
                doubtful.setdefault(found[0][-4], (place, cell))
                padded = padded or found[0].endswith("0")
        if doubtful.keys() == {"."} and table.separator != ";":
            break  # The point is decimal here by default, which saves reading the file twice.
    if not doubtful:
        return "."

    sign, (place, cell) = max(doubtful.items(), key=lambda item: item[0] == ",")
    if sign == "." and table.separator != ";":
        if short and padded and not long:
            report.note(f"read the point in {quoted(cell)} as a decimal point.")
        return "."
    if len(doubtful) == 1:
        if long:  # Whoever writes 1200 does not group thousands.
            return sign
        if mark := evident_mark(cell for row in table.sample for cell in row):
            return mark
        # Semicolons come with decimal commas, or from programs, which do not pad as in 1.200.
        if alike and table.separator == ";" and (sign == "," or not padded):
            report.note(
                f"read {quoted(cell)} as a decimal. If it is {quoted(cell.replace(sign, ''))}, "
                "all sizes are 1000 times as large, in the same order."
            )
            return sign
        # Whoever writes 45, and not 45,000, does not pad decimals as in 1,200.
        if (short and padded) or ((short or alike) and table.separator == ","):
            report.note(f"read {quoted(cell)} as {quoted(cell.replace(sign, ''))}.")
            return OTHER_MARK[sign]
    raise report.error(
        place,
        f"{quoted(cell)} could have a decimal mark or a thousands separator. Write it as "
        f"{quoted(_EITHER_WAY.sub(lambda number: number[0] + '0', cell))} for the first, "
        "or remove the separators for the second.",
    )
