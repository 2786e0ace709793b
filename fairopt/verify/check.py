"""`check`: either kind of certificate goes to its own checker."""

import os

from fairopt import checker, linear_checker


def check(path: str | os.PathLike[str]) -> checker.Claim | linear_checker.LinearClaim:
    """The claim in a certificate file, if its proof is right; otherwise `CertificateError`."""
    document, length = checker.read_json(path)
    if not isinstance(document, dict) or document.get("format") != linear_checker.FORMAT:
        return checker.check_document(document, length)
    try:
        return linear_checker.check_document(document, length)
    except linear_checker.CertificateError as error:
        # The checkers share no code, so each has an error class of its own.
        raise checker.CertificateError(*error.args) from None
