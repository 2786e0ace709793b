"""Writing a worst case as a rule certificate, format version 1: docs/rule-certificates.md."""

import json
import os
import re

from fairopt.errors import InputError
from fairopt.files import save_certificate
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
        "tree": worst.tree.nodes,
    }
    if not _fits(parts):
        raise InputError(
            f"This proof has a number of over {MAX_DIGITS:,} digits, which no certificate may "
            "hold. Give the rule shorter constants and probabilities."
        )
    save_certificate(parts, path)


def _fits(parts: object) -> bool:
    try:
        return not _TOO_LONG.search(json.dumps(parts))
    except ValueError:  # Python refuses to write very long integers.
        return False
