"""The parts of a lower bound's proof, as a certificate holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fairopt.lp.bound import Bound
from fairopt.lp.model import Constraint, LinearExpression


class Split(NamedTuple):
    """At every outcome, Σ terms[i]·x_i is at most `at` or at least `at` + 1."""

    terms: dict[int, int]
    at: int


class Cut(NamedTuple):
    """A constraint that every outcome meets.

    Without a split, one set of duals proves it from the model's constraints and earlier cuts. With
    one, there is a set for each side, in which that side is the constraint with the cut's number.
    """

    constraint: Constraint
    duals: tuple[LinearExpression, ...]
    split: Split | None = None


class Branch(NamedTuple):
    """Two subtrees follow: one for variable ≤ at, and one for variable ≥ at + 1."""

    variable: int
    at: int


class Leaf(NamedTuple):
    duals: LinearExpression
    is_empty: bool = False
    """If so, the duals are a Farkas ray."""


@dataclass(frozen=True)
class TreeBound(Bound):
    """The tree is in preorder. Its duals number the cuts on from the model's constraints."""

    tree: Sequence[Branch | Leaf]
    cuts: Sequence[Cut] = ()


def renumbered(
    duals: LinearExpression, numbers: Mapping[int, int] | Sequence[int]
) -> LinearExpression:
    return duals._replace(terms={numbers[row]: value for row, value in duals.terms.items()})
