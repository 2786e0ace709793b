"""Whether the decimal mark of some columns is the point or the comma."""

import re
from collections.abc import Sequence

from fairopt.errors import quoted
from fairopt.quantities import OTHER_MARK, evident_mark
from fairopt.readers.table import BETWEEN_CELLS, Table

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ZERO_OR_EITHER_WAY = re.compile(rf"0*|-?{_EITHER_WAY.pattern} ?[^\W\d]*")
_ENOUGH_CELLS = 20_000


def decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """The mark of the first cell that can be read in only one way, as `1,5` or `1,234.5` can.

    If all are like `1,234`, the rest of the table may settle it. If not, the file is refused.
    """
    text = BETWEEN_CELLS.join(table.packed[column] for column in columns)
    if "." not in text and "," not in text:
        return "."
    if table.decimal_mark:
        return table.decimal_mark
    # Without commas or semicolons the point is all but certain, and a sample is enough.
    most = _ENOUGH_CELLS if table.separator != ";" and "," not in text else len(text) + 1
    cells = text.split(BETWEEN_CELLS, most)[:most]
    if mark := evident_mark(cell for cell in cells if not _EITHER_WAY.fullmatch(cell)):
        return mark
    doubtful = {
        index: found[0]
        for index, cell in enumerate(cells)
        if ":" not in cell and (found := _EITHER_WAY.search(cell))
    }
    if not doubtful:
        return "."
    index = next((i for i, number in doubtful.items() if "," in number), next(iter(doubtful)))
    if mark := _likely_mark(table, cells, list(doubtful.values()), cells[index]):
        return mark
    raise table.error(
        index % len(table),
        f"{quoted(cells[index])} could have a decimal mark or a thousands separator. "
        "Say which the decimal mark is, with --decimal point or --decimal comma.",
    )


def _likely_mark(table: Table, cells: list[str], doubtful: list[str], example: str) -> str | None:
    """The mark that the other numbers point to, where the `doubtful` ones are all like `1,234`."""
    signs = {number[-4] for number in doubtful}
    lengths = {len(cell) for cell in cells if cell.isdigit()}
    has_short, has_long = min(lengths, default=4) <= 3, max(lengths, default=3) > 3
    ends_in_zero = any(number.endswith("0") for number in doubtful)
    if signs == {"."} and table.separator != ";":
        if has_short and ends_in_zero and not has_long:
            table.report.note(f"read the point in {quoted(example)} as a decimal point.")
        return "."
    if len(signs) > 1:
        return None
    (sign,) = signs
    if has_long:  # A file that has 1200 does not group its thousands.
        return sign
    if mark := evident_mark(cell for column in table.columns for cell in column.sample):
        return mark
    ungrouped = quoted(example.replace(sign, ""))
    are_alike = all(map(_ZERO_OR_EITHER_WAY.fullmatch, cells))
    # Semicolons go with decimal commas. Programs write them with decimal points too, but a program
    # would write 1.2 and not 1.200.
    if are_alike and table.separator == ";" and (sign == "," or not ends_in_zero):
        table.report.note(
            f"read {quoted(example)} as a decimal. If it is {ungrouped}, "
            "all are 1000 times as large, in the same order."
        )
        return sign
    # If 1,200 were a decimal padded with zeros, 45 would be padded too, as 45,000.
    if (has_short and ends_in_zero) or ((has_short or are_alike) and table.separator == ","):
        table.report.note(f"read {quoted(example)} as {ungrouped}.")
        return OTHER_MARK[sign]
    return None
