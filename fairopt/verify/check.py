"""`check`: each kind of certificate goes to its own checker."""

import os

from fairopt import checker, linear_checker, rule_checker


def check(
    path: str | os.PathLike[str],
) -> checker.Claim | linear_checker.LinearClaim | rule_checker.RuleClaim:
    """Verify a certificate of any kind, without a solver.

    Returns:
        What it proves, with the keys of `check --json` as attributes, but for `valid`.

    Raises:
        CertificateError: If the proof is wrong.
        OSError: If the file cannot be read.
    """
    document, length = checker.read_json(path)
    kind = document.get("format") if isinstance(document, dict) else None
    try:
        if kind == linear_checker.FORMAT:
            return linear_checker.check_document(document, length)
        if kind == rule_checker.FORMAT:
            return rule_checker.check_document(document)
    except (linear_checker.CertificateError, rule_checker.CertificateError) as error:
        # The checkers share no code, so each has an error class of its own.
        raise checker.CertificateError(*error.args) from None
    return checker.check_document(document, length)
