"""A user's `function(argument, rng)` as a lottery: every branch followed, or one drawn."""

from fairopt.rules.runs import (
    LEAST_SECONDS,
    MAX_BRANCHES,
    MAX_DRAWN_CHOICES,
    OutOfTime,
    Rule,
    TooManyBranches,
)

__all__ = [
    "LEAST_SECONDS",
    "MAX_BRANCHES",
    "MAX_DRAWN_CHOICES",
    "OutOfTime",
    "Rule",
    "TooManyBranches",
]
