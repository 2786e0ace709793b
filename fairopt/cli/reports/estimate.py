"""The report on a rule that was sampled."""

from fractions import Fraction

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.jobs import Jobs
from fairopt.text import DOWN, UP, number, percent
from fairopt.verify.job_certification import Certification, Estimate


def print_estimate(result: Certification, estimate: Estimate, jobs: Jobs) -> None:
    optimum, title = result.optimum, text.capitalized(result.mechanism.title)
    low, high = estimate.eps
    seems = "fair" if high <= result.eps else "unfair" if low > result.eps else None
    sign = f"The samples suggest that it is {seems}" if seems else "More samples may tell"
    headline = (
        f"{title} is undecided at {text.epsilon(result.eps)}, since it was only sampled. {sign}: "
        f"the worst job expects to finish {percent(low, DOWN)} to {percent(high, UP)} later than "
        "under random order."
    )

    def cost(least: Fraction, most: Fraction) -> str:
        return number(most) if least == most else f"{number(least, DOWN)} to {number(most, UP)}"

    rows = [
        ["", "cost" + text.in_unit(jobs.unit)],
        ["Shortest first" + " by weight" * bool(jobs.weighting), number(result.unconstrained_cost)],
        ["Optimal fair lottery", cost(optimum.lower_bound, optimum.cost)],
        [f"{text.shortened(title, 32)} (sampled)", cost(*estimate.cost)],
        ["Random order", number(result.baseline_cost)],
    ]
    grounds = (
        f"Sampled {estimate.samples:,} times: {text.count(result.jobs, 'job')}, "
        f"{text.count(result.machines, 'machine')}. The rule's intervals hold for all jobs at "
        "once with 99% confidence, and four times the samples about halves them. The other "
        "costs are proved."
    )
    print_report(headline, text.table(rows), grounds)
