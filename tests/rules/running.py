"""A plain function of `(argument, rng)`, followed or drawn."""

from fairopt.randomness import Randomness
from fairopt.rules.purity import WatchedFunction
from fairopt.rules.runs import Rule, RuleLimits


def _hashable(outcome):
    return tuple(outcome) if type(outcome) is list else outcome


def follow(function, argument=None, read=_hashable, **limits):
    rule = Rule(WatchedFunction(function), argument, read, "Use a set.", RuleLimits(**limits))
    return {outcome: chance for chance, outcome in rule.follow()}


def draw(function, argument=None, seed="", most_choices=10**6):
    rule = Rule(WatchedFunction(function), argument, _hashable, "", RuleLimits())
    return rule.draw(Randomness(seed), most_choices)
