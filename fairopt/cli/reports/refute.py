"""The report on a search for a counterexample."""

from fractions import Fraction

from fairopt import text
from fairopt.cli.reports.certify import print_certification
from fairopt.errors import printable
from fairopt.scheduling.conversion import as_jobs
from fairopt.verify.job_certification import Certification
from fairopt.verify.refute import Tally

_SHOWN_SIZES = 40


def print_counterexample(result: Certification, tally: Tally, command: str) -> None:
    sizes = ", ".join(map(str, result.sizes[:_SHOWN_SIZES])) + ", ..." * (
        result.jobs > _SHOWN_SIZES
    )
    found = (
        f"Counterexample: {'sizes' if result.jobs > 1 else 'size'} {sizes}. It is the smallest "
        f"found in {text.count(tally.tried, 'instance')}."
    )
    print(text.paragraph(found), end="\n\n")
    print_certification(result, as_jobs(result.sizes), lottery=False)
    print(f"\nConfirm it with\n  {printable(command)}")


def print_none_found(tally: Tally, claim: str, eps: Fraction) -> None:
    among = text.count(tally.tried, "instance")
    if tally.tried:
        among += f" of up to {text.count(tally.most_jobs, 'job')}"
    unsettled = f" Another {tally.unsettled:,} could not be settled." if tally.unsettled else ""
    print(
        text.paragraph(
            f"Counterexample: none in {among}.{unsettled} That is no proof that the mechanism is "
            f"{claim} at {text.epsilon(eps)}. To search further, raise --time-limit or --max-jobs."
        )
    )
