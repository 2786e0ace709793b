"""Names that people spell in more than one way."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from fairopt.errors import quoted
from fairopt.readers.report import Report, some


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What the spellings of one name share: case, spacing and a full stop aside. `3.0` is `3`."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return key[:-2] if key.endswith(".0") and key[:-2].isdigit() else key.rstrip(".")


def note_near_twins(names: Iterable[str], report: Report) -> None:
    """In a graph, `a` and `A` may well be two nodes, so they are kept apart, with a warning."""
    first: dict[str, str] = {}
    twins = [(first[key], n) for n in names if first.setdefault(key := name_key(n), n) != n]
    if twins:
        pairs = some(f"{quoted(one)} beside {quoted(other)}" for one, other in twins)
        report.warn(f"has names that differ only in case or spacing, and count as two: {pairs}.")
