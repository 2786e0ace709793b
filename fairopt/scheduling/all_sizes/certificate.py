"""Writing a worst case as a rule certificate, format version 1: docs/rule-certificates.md."""

import json
import os
import re
from contextlib import suppress

from fairopt.errors import InputError
from fairopt.files import atomic_path
from fairopt.rule_checker import FORMAT, MAX_DIGITS
from fairopt.scheduling.all_sizes.worst_case import WorstCase

_TOO_LONG = re.compile(f"(?<![0-9])[0-9]{{{MAX_DIGITS + 1}}}")


def write_rule_certificate(
    worst: WorstCase, claim: dict[str, str | None], path: str | os.PathLike[str]
) -> None:
    parts = {
        "format": FORMAT,
        "version": 1,
        "problem": {"jobs": worst.jobs, "machines": worst.machines, "rising": worst.rising},
        "claim": claim,
        "witnesses": {"worst_eps": worst.fairness.witness, "worst_ratio": worst.ratio.witness},
    }
    with atomic_path(path) as scratch, scratch.open("w", encoding="ascii") as file:
        # One line for each part and each node, so that the claim can be read at a glance.
        for place, (key, part) in enumerate(parts.items()):
            file.write(f'{" " if place else "{"}"{key}": {_json(part)},\n')
        file.write(' "tree": [')
        for place, node in enumerate(worst.tree.nodes):
            file.write(f"{',' if place else ''}\n  {_json(node)}")
        file.write("]}\n")


def _json(value: object) -> str:
    with suppress(ValueError):  # Python refuses to write very long integers.
        if not _TOO_LONG.search(text := json.dumps(value, separators=(",", ":"))):
            return text
    raise InputError(
        f"This proof has a number of over {MAX_DIGITS:,} digits, which no certificate may hold. "
        "Give the rule shorter constants and probabilities."
    )
