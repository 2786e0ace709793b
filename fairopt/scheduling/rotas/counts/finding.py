"""What a search for whole counts gives back."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Grounds: TypeAlias = Literal["exact", "solver"]


@dataclass(frozen=True)
class Finding:
    counts: list[int] | None = None
    """How often to play each outcome. They are fair, by an exact check."""
    grounds: Grounds | None = None
    """What rules out cheaper counts, if anything does."""
