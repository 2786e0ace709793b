"""The report on a proof for all sizes."""

from fractions import Fraction
from typing import TYPE_CHECKING

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.errors import printable
from fairopt.rule_checker import RuleClaim

if TYPE_CHECKING:  # `check` shares this file, and should not wait for numpy.
    from fairopt.verify.prove import RuleProof

_LEGEND = (
    "Fairness is the most that a job expects to lose against random order, and the ratio is to "
    "the cost of shortest first. Some sizes reach each figure, or come arbitrarily close."
)
_RISING = (
    "Only sizes in rising order are covered. That is enough if the rule ignores the order in "
    "which the jobs are given."
)


def print_proof(result: "RuleProof", command: str | None) -> None:
    """`command` confirms the counterexample, if there is one."""
    if result.complete:
        grounds = f"Proved in exact arithmetic: {setting(result)}."
    else:
        advice = "" if result.rising else ", or --rising"
        grounds = f"Time ran out after {setting(result)}. Try a longer --time-limit{advice}."
    print_report(
        _headline(result),
        worst_table(result, " so far" * (not result.complete)),
        _LEGEND,
        command and f"Confirm the counterexample with\n  {printable(command)}",
        f"{grounds} {_RISING * result.rising}",
    )


def worst_table(result: "RuleProof | RuleClaim", when: str = "") -> str:
    def exactly(value: Fraction) -> str:
        rounded = text.number(value)
        if value.denominator == 1:
            return rounded
        return f"{value} ({rounded})" if value.denominator < 10**12 else f"about {rounded}"

    rows = [
        [f"Worst fairness{when}", exactly(result.worst_eps)],
        [f"Worst cost ratio{when}", exactly(result.worst_ratio)],
    ]
    return text.table(rows, left=(0, 1))


def setting(result: "RuleProof | RuleClaim") -> str:
    return text.counts(cell=result.cells, job=result.jobs, machine=result.machines)


def claimed(result: "RuleProof | RuleClaim") -> str:
    """The claim, to follow the name of a mechanism."""
    parts = []
    if result.eps is not None:
        parts.append(f"is fair at {text.epsilon(result.eps)}")
    if result.ratio is not None:
        parts.append(f"costs at most {text.exactly(result.ratio)} times the least")
    sizes = f"all {'rising ' * result.rising}sizes of {text.count(result.jobs, 'job')}"
    return f"{' and '.join(parts) or 'does no worse than this'} on {sizes}"


def _headline(result: "RuleProof") -> str:
    found = result.counterexample
    if result.verdict == "proved":
        return f"Proved: {result.title} {claimed(result)}."
    if found is None:
        if result.eps is None and result.ratio is None:
            return f"Undecided: {result.title} may do worse on other sizes."
        return f"Undecided whether {result.title} {claimed(result)}."
    sizes, judged = ", ".join(map(str, found.sizes)), found.mechanism
    if result.eps is not None and judged.eps_lower_bound > result.eps:
        return (
            f"Refuted: {result.title} is not fair at {text.epsilon(result.eps)}. On sizes {sizes}, "
            f"job {judged.worst_job} expects to finish {text.percent(judged.eps_lower_bound)} "
            "later than under random order."
        )
    ratio = judged.lower_bound / found.unconstrained_cost
    return (
        f"Refuted: on sizes {sizes}, {result.title} costs {text.exactly(ratio)} times the least, "
        f"which is over {text.exactly(result.ratio or ratio)}."
    )
