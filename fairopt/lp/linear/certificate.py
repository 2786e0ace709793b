"""The proof of a lower bound, and the certificate that docs/linear-certificates.md describes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from fairopt.errors import InputError
from fairopt.exact import Rational, exact_text
from fairopt.files import save_certificate
from fairopt.lazy import lazily
from fairopt.lp.columns import baseline_of
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.outcome import LinearOutcome, steps_of
from fairopt.lp.model import Constraint, LinearExpression, Numbering
from fairopt.lp.problem import Bound, FairOptimum, Grounds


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

    def renumbered(self, numbers: Numbering) -> "Cut":
        return self._replace(duals=tuple(duals.renumbered(numbers) for duals in self.duals))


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
    grounds: Grounds = field(default="exact", kw_only=True)


class Judgement(NamedTuple):
    """A mechanism's lottery, its cost and the verdict on it, for a certificate to prove."""

    lottery: Sequence[tuple[Fraction, LinearOutcome]]
    cost: Fraction
    verdict: str


class LinearCertificate:
    """That of a linear problem's optimum. Any other problem's is refused."""

    def __init__(self, optimum: FairOptimum[Any]) -> None:
        if not isinstance(optimum.proof, TreeBound):
            raise InputError(
                "This bound rests on the problem's own best(), which a checker cannot verify. "
                "For a certificate, state the problem as a fairopt.LinearProblem."
            )
        self._optimum, self._bound = optimum, optimum.proof
        self._model: LinearModel = optimum.problem.linear_model
        self._baseline = baseline_of(optimum.problem)
        self._caps = list(optimum.caps.values()) if isinstance(optimum.caps, dict) else optimum.caps

    def write(self, path: str | os.PathLike[str], judgement: Judgement | None = None) -> None:
        bound, tree = self._bound, self._bound.tree
        claim = {"cost": _text(self._optimum.cost), "lower_bound": _text(bound.value)}
        judged = {}
        if judgement:
            claim |= {"mechanism_cost": _text(judgement.cost), "verdict": judgement.verdict}
            judged["mechanism"] = self._lottery(judgement.lottery)
        document = {
            "format": "fairopt-linear-certificate",
            "version": 2,
            "model": self._region(),
            "agents": lazily(len(self._caps), lambda *span: map(self._agent, range(*span))),
            **judged,
            "claim": claim,
            "proof": {
                "lottery": self._lottery(self._optimum.lottery),
                "multipliers": list(map(_text, bound.multipliers)),
                "cuts": list(map(self._cut, bound.cuts)),
                "tree": lazily(len(tree), lambda start, stop: map(self._node, tree[start:stop])),
            },
        }
        save_certificate(document, path)

    def _region(self) -> dict[str, Any]:
        region, names = self._model.region, self._model.variables.in_order
        variables = zip(names, region.lower, region.upper, region.integer, strict=True)
        return {
            "variables": {
                name: {"lower": _text(lower), "upper": _text(upper), "integer": integer}
                for name, lower, upper, integer in variables
            },
            "constraints": [
                {"terms": self._named(terms), "lower": _text(lower), "upper": _text(upper)}
                for terms, lower, upper in region.constraints
            ],
        }

    def _agent(self, agent: int) -> dict[str, Any]:
        cost, baseline, cap = self._model.costs[agent], self._baseline[agent], self._caps[agent]
        return {
            "name": str(self._model.agents[agent]),
            "terms": self._named(_coefficients(cost)),
            "constant": _text(Fraction(cost.constant, cost.denominator)),
            "baseline": _text(baseline),
            "eps": _text((cap - baseline) / abs(baseline) if baseline else 0),
        }

    def _lottery(self, lottery: Iterable[tuple[Fraction, LinearOutcome]]) -> list[dict[str, Any]]:
        return [
            {"probability": _text(probability), "changes": self._named(changes)}
            for probability, changes in steps_of(lottery)
        ]

    def _cut(self, cut: Cut) -> dict[str, Any]:
        terms, lower, _ = cut.constraint
        written = {"terms": self._named(terms), "lower": _text(lower)}
        if cut.split is None:
            return {**written, "duals": _duals(*cut.duals)}
        below, above = map(_duals, cut.duals)
        split = {"split": self._named(cut.split.terms), "at": _text(cut.split.at)}
        return {**written, **split, "below": below, "above": above}

    def _node(self, node: Branch | Leaf) -> dict[str, Any]:
        if isinstance(node, Branch):
            return {"branch": self._model.variables.in_order[node.variable], "at": _text(node.at)}
        return {"ray" if node.is_empty else "duals": _duals(node.duals)}

    def _named(self, values: Mapping[int, Rational]) -> dict[str, str]:
        names = self._model.variables.in_order
        return {names[variable]: exact_text(values[variable]) for variable in sorted(values)}


def _coefficients(expression: LinearExpression) -> Mapping[int, Rational]:
    terms, _, unit = expression
    return terms if unit == 1 else {key: Fraction(value, unit) for key, value in terms.items()}


def _duals(duals: LinearExpression) -> dict[int, str]:
    return {row: exact_text(value) for row, value in sorted(_coefficients(duals).items())}


def _text(value: Rational | None) -> str | None:
    return None if value is None else exact_text(value)
