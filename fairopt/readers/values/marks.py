"""Whether a column's decimal mark is the point or the comma."""

import re

from fairopt.errors import quoted
from fairopt.quantities import OTHER_MARK, evident_mark
from fairopt.readers.report import Report
from fairopt.readers.table import Table

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ONLY_SCALED = re.compile(rf"0*|-?{_EITHER_WAY.pattern} ?[^\W\d]*")
_ENOUGH_POINTS = 20_000


def decimal_mark(table: Table, column: int, report: Report) -> str:
    """The mark of the first cell that can be read in only one way, as `1,5` or `1,234.5` can.

    If all are like `1,234`, the rest of the table may settle it. If not, the column is refused.
    """
    if table.decimal_mark:
        return table.decimal_mark
    is_english = table.separator != ";" and "," not in table.packed[column]
    cells = table.cells(column, _ENOUGH_POINTS) if is_english else table.cells(column)
    if mark := evident_mark(cell for cell in cells if not _EITHER_WAY.fullmatch(cell)):
        return mark
    doubtful = {
        row: found[0]
        for row, cell in enumerate(cells)
        if ":" not in cell and (found := _EITHER_WAY.search(cell))
    }
    if not doubtful:
        return "."
    row = next((row for row, number in doubtful.items() if "," in number), next(iter(doubtful)))
    if mark := _likely_mark(table, cells, list(doubtful.values()), cells[row], report):
        return mark
    raise report.error(
        int(table.places[row]),
        f"{quoted(cells[row])} could have a decimal mark or a thousands separator. "
        "Say which the decimal mark is, with --decimal point or --decimal comma.",
    )


def _likely_mark(
    table: Table, cells: list[str], doubtful: list[str], example: str, report: Report
) -> str | None:
    """The mark that the writer's other habits point to."""
    signs = {number[-4] for number in doubtful}
    lengths = {len(cell) for cell in cells if cell.isdigit()}
    has_short, has_long = min(lengths, default=4) <= 3, max(lengths, default=3) > 3
    is_padded = any(number.endswith("0") for number in doubtful)
    if signs == {"."} and table.separator != ";":
        if has_short and is_padded and not has_long:
            report.note(f"read the point in {quoted(example)} as a decimal point.")
        return "."
    if len(signs) > 1:
        return None
    (sign,) = signs
    if has_long:  # Whoever writes 1200 does not group thousands.
        return sign
    if mark := evident_mark(cell for column in table.sample for cell in column):
        return mark
    ungrouped = quoted(example.replace(sign, ""))
    are_alike = all(map(_ONLY_SCALED.fullmatch, cells))
    # Semicolons come with decimal commas, or from programs, which do not pad as in 1.200.
    if are_alike and table.separator == ";" and (sign == "," or not is_padded):
        report.note(
            f"read {quoted(example)} as a decimal. If it is {ungrouped}, "
            "all sizes are 1000 times as large, in the same order."
        )
        return sign
    # Whoever writes 45, and not 45,000, does not pad decimals as in 1,200.
    if (has_short and is_padded) or ((has_short or are_alike) and table.separator == ","):
        report.note(f"read {quoted(example)} as {ungrouped}.")
        return OTHER_MARK[sign]
    return None
