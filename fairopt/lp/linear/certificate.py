"""Writing a linear problem's certificate, as docs/linear-certificates.md describes it."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fairopt.exact import Rational, exact_text
from fairopt.files import atomic_path
from fairopt.lp.linear.cuts import Cut
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.tree import Node
from fairopt.lp.model import LinearExpression
from fairopt.lp.problem import FairOptimum


@dataclass(frozen=True, repr=False)
class LinearCertificate:
    model: LinearModel
    baseline: Sequence[Fraction]
    solution: FairOptimum[LinearOutcome]
    cuts: Sequence[Cut]
    tree: Node

    def write(self, path: str | os.PathLike[str]) -> None:
        text = json.dumps(self._document(), separators=(",", ":"))
        with atomic_path(path) as scratch:
            scratch.write_text(text + "\n", encoding="ascii")

    def _document(self) -> dict[str, Any]:
        solution = self.solution
        return {
            "format": "fairopt-linear-certificate",
            "version": 1,
            "model": self._model(),
            "agents": self._agents(),
            "claim": {"cost": _text(solution.cost), "lower_bound": _text(solution.lower_bound)},
            "proof": {
                "lottery": [
                    {"probability": _text(probability), "outcome": _texts(outcome.nonzero)}
                    for probability, outcome in solution.lottery
                ],
                "multipliers": list(map(_text, solution.multipliers)),
                "cuts": [
                    {
                        "terms": self._named(LinearExpression(row.terms)),
                        "lower": _text(row.lower),
                        "duals": _duals(duals),
                    }
                    for row, duals in self.cuts
                ],
                "tree": list(map(self._node, self.tree.preorder())),
            },
        }

    def _model(self) -> dict[str, Any]:
        model, names = self.model.region, self.model.variables.in_order
        variables = zip(names, model.lower, model.upper, model.integer, strict=True)
        return {
            "variables": {
                name: {"lower": _text(lower), "upper": _text(upper), "integer": integer}
                for name, lower, upper, integer in variables
            },
            "constraints": [
                {
                    "terms": self._named(LinearExpression(terms)),
                    "lower": _text(lower),
                    "upper": _text(upper),
                }
                for terms, lower, upper in model.constraints
            ],
        }

    def _agents(self) -> list[dict[str, Any]]:
        agents = zip(
            self.model.agents, self.model.costs, self.baseline, self.solution.caps, strict=True
        )
        return [
            {
                "name": str(name),
                "terms": self._named(form),
                "constant": _text(Fraction(form.constant, form.denominator)),
                "baseline": _text(baseline),
                "eps": _text((cap - baseline) / abs(baseline) if baseline else 0),
            }
            for name, form, baseline, cap in agents
        ]

    def _node(self, node: Node) -> dict[str, Any]:
        if node.branch:
            variable, floor, _, _ = node.branch
            return {"branch": self.model.variables.in_order[variable], "at": _text(floor)}
        return {"ray" if node.bound is None else "duals": _duals(node.duals)}

    def _named(self, form: LinearExpression) -> dict[str, str]:
        names = self.model.variables.in_order
        return {names[variable]: text for variable, text in _duals(form).items()}


def _duals(form: LinearExpression) -> dict[int, str]:
    unit, terms = form.denominator, sorted(form.terms.items())
    return {key: exact_text(value if unit == 1 else Fraction(value, unit)) for key, value in terms}


def _texts(values: Mapping[str, Rational]) -> dict[str, str]:
    return {name: exact_text(value) for name, value in values.items()}


def _text(value: Rational | None) -> str | None:
    return None if value is None else exact_text(value)
