"""A user's `function(argument, rng)` as a lottery: every branch followed, or one drawn."""

from fairopt.branching.runs import MAX_BRANCHES, OutOfTime, Rule, TooManyBranches

__all__ = ["MAX_BRANCHES", "OutOfTime", "Rule", "TooManyBranches"]
