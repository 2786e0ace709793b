"""A result's rows, as a DataFrame or as CSV. pandas is optional."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
"""The start of a cell that a spreadsheet would run."""


@dataclass(frozen=True)
class ResultTable:
    """Its numbers are floats. The result itself holds the exact ones."""

    columns: Mapping[str, Any]
    """A list or an array under each heading."""
    index: str | None = None
    """The column that identifies a row, if there is one."""
    unit: str | None = None

    @classmethod
    def of_rows(
        cls, headings: Sequence[str], rows: Iterable[Sequence[Any]], unit: str | None = None
    ) -> "ResultTable":
        columns = list(zip(*rows, strict=True)) or [()] * len(headings)
        return cls(dict(zip(headings, map(list, columns), strict=True)), unit=unit)

    def frame(self) -> DataFrame:
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame() needs pandas. Run pip install pandas.") from None
        frame = pandas.DataFrame(self.columns)
        if self.index:
            frame = frame.set_index(self.index)
        frame.attrs["unit"] = self.unit
        return frame

    def csv_rows(self) -> Iterator[Sequence[object]]:
        yield list(map(as_text, self.columns))
        columns = (map(_cell, column) for column in self.columns.values())
        yield from zip(*columns, strict=True)


def as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if FORMULA.match(cell) else cell


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if np.isnan(value) else repr(float(value)).removesuffix(".0")
    return as_text(value) if isinstance(value, str) else value
