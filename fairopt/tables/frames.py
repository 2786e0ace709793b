"""Tables for notebooks. Their numbers are floats; the results hold the exact ones."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(table: Mapping[str, Any] | Iterable[Any], **options: Any) -> "DataFrame":
    """A DataFrame from columns by heading, or from rows."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas. Run pip install pandas.") from None
    return pandas.DataFrame(table, **options)
