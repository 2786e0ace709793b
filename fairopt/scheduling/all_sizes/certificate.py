"""Writing a worst case as a rule certificate, format version 1: docs/rule-certificates.md."""

import json
import os
import re

from fairopt.errors import InputError
from fairopt.files import atomic_path
from fairopt.rule_checker import FORMAT, MAX_DIGITS
from fairopt.rules.symbolic import Vector
from fairopt.scheduling.all_sizes.worst_case import CellProof, Supremum, WorstCase

_TOO_LONG = re.compile(f"(?<![0-9])[0-9]{{{MAX_DIGITS + 1}}}")


def write_rule_certificate(
    worst: WorstCase, claim: dict[str, str | None], path: str | os.PathLike[str]
) -> None:
    parts = {
        "format": FORMAT,
        "version": 1,
        "problem": {"jobs": worst.jobs, "machines": worst.machines, "rising": worst.rising},
        "claim": claim,
        "witnesses": {"worst_eps": _witness(worst.fairness), "worst_ratio": _witness(worst.ratio)},
    }
    with atomic_path(path) as scratch, scratch.open("w", encoding="ascii") as file:
        # One line for each part and each node, so that the claim can be read at a glance.
        for place, (key, part) in enumerate(parts.items()):
            file.write(f'{" " if place else "{"}"{key}": {_json(part)},\n')
        file.write(' "tree": [')
        for place, node in enumerate(worst.tree.nodes):
            file.write(f"{',' if place else ''}\n  {_json(_node(node))}")
        file.write("]}\n")


def _witness(supremum: Supremum) -> dict[str, object]:
    assert supremum.witness is not None
    return {key: getattr(supremum.witness, key) for key in ("leaf", "inside", "limit")}


def _node(node: Vector | CellProof) -> dict[str, object]:
    if not isinstance(node, CellProof):
        return {"split": node}
    lottery = [{"odds": odds, "schedule": schedule} for odds, schedule in node.lottery]
    return {**node._asdict(), "lottery": lottery}


def _json(value: object) -> str:
    try:
        if not _TOO_LONG.search(text := json.dumps(value, separators=(",", ":"))):
            return text
    except ValueError:  # Python refuses to write very long integers.
        pass
    raise InputError(
        f"This proof has a number of over {MAX_DIGITS:,} digits, which no certificate may hold. "
        "Give the rule shorter constants and probabilities."
    )
