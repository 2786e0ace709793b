"""The report on a search for a counterexample."""

import shlex
from fractions import Fraction

from fairopt import text
from fairopt.cli.reports.certify import print_certification
from fairopt.cli.terminal import print_report
from fairopt.errors import printable
from fairopt.scheduling.conversion import as_jobs, weighted
from fairopt.scheduling.mechanisms.custom import listed_sizes
from fairopt.verify.job_certification import Certification
from fairopt.verify.refute import Coverage

_SHOWN_SIZES = 40


def certify_command(result: Certification, mechanism: str, eps: str | None) -> str:
    """The command that gives this result."""
    words, piped = ["fairopt", "certify", "--sizes", ",".join(map(str, result.sizes))], ""
    if result.weights:  # Weights come only from a table.
        rows = (
            f"{size},{weight}" for size, weight in zip(result.sizes, result.weights, strict=True)
        )
        piped = shlex.join(["printf", r"%s\n", "size,weight", *rows]) + " | "
        words[2:] = ["-", "--size", "size", "--weight", "weight"]
    words += ["--mechanism", mechanism, *(["--eps", eps] if eps else [])]
    if result.machines > 1:
        words += ["--machines", str(result.machines), "--baseline", result.baseline]
    return piped + shlex.join(words)


def print_counterexample(result: Certification, coverage: Coverage, command: str) -> None:
    batch = f"{'sizes' if result.jobs > 1 else 'size'} {listed_sizes(result.sizes, _SHOWN_SIZES)}"
    if result.weights:
        batch += f" with weights {listed_sizes(result.weights, _SHOWN_SIZES)}"
    among = text.count(coverage.tried, "instance")
    print_report(f"Counterexample: {batch}. It is the smallest found in {among}.")
    print()
    print_certification(result, as_jobs(weighted(result.sizes, result.weights)), lottery=False)
    print(f"\nConfirm it with\n  {printable(command)}")


def print_none_found(coverage: Coverage, claim: str, eps: Fraction) -> None:
    among = text.count(coverage.tried, "instance")
    if coverage.least_size and coverage.greatest_size:
        least, greatest = (
            text.number(size, digits=2) for size in (coverage.least_size, coverage.greatest_size)
        )
        among += (
            f" of up to {text.count(coverage.most_jobs, 'job')}, with sizes from {least} to "
            f"{greatest}. {f'{coverage.weighted:,}' if coverage.weighted else 'None'} had weights"
        )
    unsettled = f" Another {coverage.unsettled:,} could not be settled." * (coverage.unsettled > 0)
    print_report(
        (
            f"Counterexample: none in {among}.{unsettled} That is no proof that the mechanism is "
            f"{claim} at {text.epsilon(eps)}. To search further, raise --time-limit or --max-jobs."
        ),
        _all_sizes(coverage),
    )


def _all_sizes(coverage: Coverage) -> str:
    if coverage.proved_jobs < 2:
        return ""
    covered = f"all sizes of up to {coverage.proved_jobs} jobs"
    if coverage.proved_rising_jobs > coverage.proved_jobs:
        covered += f", and all rising sizes of up to {coverage.proved_rising_jobs}"
    return f"Without weights it is fair on {covered}. For a certificate, use prove."
