"""What the result of every question offers: JSON, a table and a picture."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from fairopt.lazy import plain_json
from fairopt.plots.figures import Axes
from fairopt.tables.table import DataFrame, ResultTable


class Result(ABC):
    """A subclass defines `lazy_json`, `table` and `plot`, and the commands do the rest."""

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return plain_json(self.lazy_json())

    def to_frame(self) -> DataFrame:
        """The result's rows as a pandas DataFrame, in floats."""
        return self.table().frame()

    @abstractmethod
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw what `--plot` saves, on `ax` or on a new matplotlib figure."""

    @abstractmethod
    def lazy_json(self) -> dict[str, Any]:
        """The JSON object, whose long lists may be lazy so that a command can stream them."""

    @abstractmethod
    def table(self) -> ResultTable: ...

    def csv_rows(self) -> Iterable[Sequence[object]]:
        """The headings and then the rows that `--csv` saves."""
        return self.table().csv_rows()
