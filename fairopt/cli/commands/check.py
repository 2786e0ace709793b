"""`fairopt check`."""

from typing import Annotated

import typer

from fairopt import text
from fairopt.checker import CertificateError
from fairopt.cli import options
from fairopt.cli.reports.check import claim_json, print_claim
from fairopt.cli.terminal import print_json
from fairopt.errors import InputError, printable
from fairopt.verify.check import check


def run(
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="A file that --certificate wrote.")
    ],
    json: options.Json = False,
) -> None:
    """Is this proof right? Checked without a solver.

    The exit status is 1 if the certificate is rejected.

    \b
    Example:
      fairopt certify --sizes 1,2,3 --k 1 --certificate proof.json
      fairopt check proof.json
    """
    try:
        claim = check("/dev/stdin" if certificate == "-" else certificate)
    except OSError as error:
        raise InputError(f"Cannot read {printable(certificate)}: {error.strerror}.") from None
    except CertificateError as error:
        if json:
            print_json({"valid": False, "reason": str(error)})
        else:
            print(text.paragraph(printable(f"Rejected {certificate}: {error}.")))
        raise typer.Exit(1) from None
    if json:
        print_json(claim_json(claim))
    else:
        print_claim(claim)
