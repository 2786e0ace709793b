"""Writing a linear problem's certificate, as docs/linear-certificates.md describes it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fairopt.exact import Rational, exact_text
from fairopt.files import atomic_path
from fairopt.lazy import json_pieces, lazily
from fairopt.lp.linear.lottery import steps_of
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.proof import Branch, Cut, Leaf, TreeBound
from fairopt.lp.model import LinearExpression
from fairopt.lp.problem import FairOptimum, Judgement, Problem, by_name


def certified(
    problem: Problem[LinearOutcome],
    model: LinearModel,
    optimum: FairOptimum[LinearOutcome],
    bound: TreeBound,
) -> FairOptimum[LinearOutcome]:
    """The optimum with its problem, its agents' names and the certificate of this bound."""
    return replace(
        optimum,
        expected=by_name(problem, list(optimum.expected)),
        caps=by_name(problem, list(optimum.caps)),
        grounds="exact",
        problem=problem,
        certificate=LinearCertificate(
            model, list(map(Fraction, problem.baseline())), optimum, bound
        ),
    )


@dataclass(frozen=True, repr=False)
class LinearCertificate:
    model: LinearModel
    baseline: Sequence[Fraction]
    optimum: FairOptimum[LinearOutcome]
    bound: TreeBound

    def write(self, path: str | os.PathLike[str], judgement: Judgement | None = None) -> None:
        with atomic_path(path) as scratch, scratch.open("w", encoding="ascii") as file:
            file.writelines(json_pieces(self._document(judgement), (",", ":")))
            file.write("\n")

    def _document(self, judgement: Judgement | None) -> dict[str, Any]:
        bound, tree = self.bound, self.bound.tree
        claim = {"cost": _text(self.optimum.cost), "lower_bound": _text(bound.value)}
        judged = {}
        if judgement:
            claim |= {"mechanism_cost": _text(judgement.cost), "verdict": judgement.verdict}
            judged["mechanism"] = self._lottery(judgement.lottery)
        return {
            "format": "fairopt-linear-certificate",
            "version": 2,
            "model": self._model(),
            "agents": lazily(len(self.baseline), lambda *span: map(self._agent, range(*span))),
            **judged,
            "claim": claim,
            "proof": {
                "lottery": self._lottery(self.optimum.lottery),
                "multipliers": list(map(_text, bound.multipliers)),
                "cuts": list(map(self._cut, bound.cuts)),
                "tree": lazily(len(tree), lambda start, stop: map(self._node, tree[start:stop])),
            },
        }

    def _model(self) -> dict[str, Any]:
        region, names = self.model.region, self.model.variables.in_order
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
        cost, baseline, cap = (
            self.model.costs[agent],
            self.baseline[agent],
            self.optimum.caps[agent],
        )
        return {
            "name": str(self.model.agents[agent]),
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
            return {"branch": self.model.variables.in_order[node.variable], "at": _text(node.at)}
        return {"ray" if node.is_empty else "duals": _duals(node.duals)}

    def _named(self, values: Mapping[int, Rational]) -> dict[str, str]:
        names = self.model.variables.in_order
        return {names[variable]: exact_text(values[variable]) for variable in sorted(values)}


def _coefficients(expression: LinearExpression) -> Mapping[int, Rational]:
    terms, _, unit = expression
    return terms if unit == 1 else {key: Fraction(value, unit) for key, value in terms.items()}


def _duals(duals: LinearExpression) -> dict[int, str]:
    return {row: exact_text(value) for row, value in sorted(_coefficients(duals).items())}


def _text(value: Rational | None) -> str | None:
    return None if value is None else exact_text(value)
