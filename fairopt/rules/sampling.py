"""Independent runs of a function that may use any randomness, for an estimate."""

from collections.abc import Callable, Iterator
from random import Random
from typing import TypeVar

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.rules.runs import Outcome, Rule

Summary = TypeVar("Summary")

_REPEATS = 24


def sample(
    rule: Rule[Outcome],
    samples: int,
    seed: str,
    deadline: Deadline,
    summarise: Callable[[Iterator[Outcome]], Summary],
) -> Summary:
    """`summarise` of the outcomes of so many runs, each with a `random.Random` of its own.

    The runs must be independent. If what the function stores turns out to change its outcomes,
    they are all made again, each from the state that the function had at first.
    """
    memory, hashes = rule.function.memory, []

    def run(number: int, afresh: bool) -> Outcome:
        if afresh:
            memory.forget()
        return rule.run(Random(f"{seed} {number}"))

    def outcomes(afresh: bool) -> Iterator[Outcome]:
        for number in range(samples):
            if deadline.passed:
                raise InputError(
                    f"Only {number:,} of the {samples:,} samples were drawn within the time "
                    "limit. Allow more time, or ask for fewer."
                )
            outcome = run(number, afresh)
            hashes.append(hash(outcome))
            yield outcome

    summary = summarise(outcomes(afresh=False))
    if memory.changed:
        with memory.restored_afterwards():
            repeats = range(samples - 1, 0, -max(samples // _REPEATS, 1))
            if any(hash(run(number, afresh=True)) != hashes[number] for number in repeats):
                return summarise(outcomes(afresh=True))
    return summary
