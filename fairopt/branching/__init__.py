"""A user's `function(argument, rng)` as a lottery: every branch followed, or one drawn."""

from fairopt.branching.runs import MAX_BRANCHES, MAX_DRAWN_CHOICES, OutOfTime, Rule, TooManyBranches

__all__ = ["MAX_BRANCHES", "MAX_DRAWN_CHOICES", "OutOfTime", "Rule", "TooManyBranches"]
