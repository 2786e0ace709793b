"""The parts of a lower bound's proof, as a certificate holds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fairopt.lp.bound import Bound
from fairopt.lp.model import Constraint, LinearExpression


class Cut(NamedTuple):
    constraint: Constraint
    duals: LinearExpression
    """They prove the constraint, from the model's constraints and earlier cuts."""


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
