"""Agents who take turns in random order: every case where they are few, or a seeded sample.

A sample is itself a lottery, so caps taken from it can be met, and the proof about them is exact.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import TypeAlias, TypeVar

from fairopt.randomness import Randomness

State = TypeVar("State", bound=Hashable)
Choice = TypeVar("Choice")

SEED = "baseline"
MAX_STATES = 20_000

Chances: TypeAlias = tuple[dict[State, Fraction], int | None]
"""The chance of each final state; and the size of the sample, or None if the chances are exact."""


def sample_size(agents: int) -> int:
    return 1000 if agents <= 200 else 200


def sampled(draw: Callable[[Randomness], State], agents: int) -> Chances[State]:
    randomness, draws = Randomness(SEED), sample_size(agents)
    counts = Counter(draw(randomness) for _ in range(draws))
    return {state: Fraction(count, draws) for state, count in counts.items()}, draws


def in_random_order(
    agents: Sequence[int],
    start: State,
    choices: Callable[[State, int], Sequence[Choice]],
    after: Callable[[State, int, Choice], State],
) -> Chances[State]:
    """Each agent in turn takes one of its `choices` at random, or passes if it has none."""

    def draw(randomness: Randomness) -> State:
        state = start
        for agent in randomness.shuffled(agents):
            if options := choices(state, agent):
                state = after(state, agent, options[randomness.below(len(options))])
        return state

    # Orders that lead to the same state merge, which avoids n! cases but not 2^n.
    layer, seen = {(frozenset(agents), start): Fraction(1)}, 0
    for arrived in range(len(agents)):
        # Give up early if the states to come are too many, supposing that each later set of waiting
        # agents has as many states as each set has now.
        sets = [math.comb(len(agents), size) for size in range(arrived, len(agents) + 1)]
        if seen + len(layer) * sum(sets[1:]) // sets[0] > MAX_STATES:
            return sampled(draw, len(agents))
        before, layer = layer, defaultdict(Fraction)
        for (waiting, state), chance in before.items():
            for agent in sorted(waiting):
                states = [after(state, agent, option) for option in choices(state, agent)]
                share = chance / (len(waiting) * max(1, len(states)))
                for following in states or [state]:
                    layer[waiting - {agent}, following] += share
            if seen + len(layer) > MAX_STATES:
                return sampled(draw, len(agents))
        seen += len(layer)
    return {state: chance for (_, state), chance in layer.items()}, None
