"""`fairopt check`."""

from fractions import Fraction
from typing import Annotated

import typer

from fairopt import text
from fairopt.checker import CertificateError, Claim, check
from fairopt.cli import options
from fairopt.cli.terminal import print_json
from fairopt.errors import InputError, printable
from fairopt.exact import json_fields

_VERDICTS = {"suboptimal": "not optimal", "undecided": "left undecided"}


def run(
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="A file from certify --certificate.")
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
        print_json(_to_json(claim))
    else:
        _print_claim(claim)


def _to_json(claim: Claim) -> dict[str, object]:
    name, k, cost, lower_bound, eps, eps_lower_bound = claim.mechanism
    return {
        "valid": True,
        "verdict": claim.verdict,
        "jobs": claim.jobs,
        "machines": claim.machines,
        "baseline": claim.baseline,
        **json_fields(eps=claim.eps, cost=claim.cost, lower_bound=claim.lower_bound),
        "mechanism": {
            "name": name,
            "k": k,
            **json_fields(cost=cost, lower_bound=lower_bound),
            **json_fields(eps=eps, eps_lower_bound=eps_lower_bound),
        },
    }


def _print_claim(claim: Claim) -> None:
    def amount(low: Fraction, high: Fraction) -> str:
        return text.exactly(low) if low == high else text.between(low, high)

    mechanism, verdict = claim.mechanism, _VERDICTS.get(claim.verdict, claim.verdict)
    problem = f"{text.count(claim.jobs, 'job')}, {text.count(claim.machines, 'machine')}"
    rows = [
        ["Problem", problem + f", {claim.baseline} baseline" * (claim.machines > 1)],
        ["Optimum", amount(claim.lower_bound, claim.cost)],
        ["Mechanism's cost", amount(mechanism.lower_bound, mechanism.cost)],
        ["Its own fairness", amount(mechanism.eps_lower_bound, mechanism.eps)],
    ]
    title = f"{mechanism.name.capitalize()} mechanism" + f" A^{mechanism.k}" * (
        mechanism.k is not None
    )
    text.print_report(
        text.paragraph(f"Verified: {title} is {verdict} at {text.epsilon(claim.eps)}."),
        text.table(rows, left=(0, 1)),
    )
