"""The report on one case: the verdict in words, the costs, and what it rests on."""

from fractions import Fraction

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.jobs import Jobs
from fairopt.scheduling.optimum.methods import COLUMNS_SECONDS, MAX_COLUMNS_JOBS, WIDE
from fairopt.scheduling.optimum.pricing import MAX_EXACT_JOBS
from fairopt.text import DOWN, NEAREST, UP, number, percent
from fairopt.verify.job_certification import MAX_LISTED_JOBS, Certification

_FEW_JOBS = 8
_SHORTEST_IS_FAIR = "At this ε even shortest first is fair, so fairness costs nothing."
_METHODS = {
    "enumerate": "LP over all schedules",
    "columns": "column generation",
    "closed-form": "closed form",
    "bounds": "bounds",
}


def print_certification(result: Certification, jobs: Jobs, *, lottery: bool) -> None:
    custom = result.mechanism.name == "custom"
    beaten = result.verdict == "suboptimal" or (custom and result.verdict == "unfair")
    small = result.jobs <= _FEW_JOBS and (beaten or result.mechanism.name == "optimal")
    listed = lottery or (small and result.method != "bounds" and result.machines <= _FEW_JOBS)
    unlisted = not listed and result.jobs <= MAX_LISTED_JOBS
    print_report(
        _headline(result, jobs) + (_hurt_most(result, jobs) if custom else ""),
        _costs(result, jobs),
        _legend(result, jobs),
        _known(result),
        _SHORTEST_IS_FAIR * (result.unconstrained_eps <= result.eps),
        "The best fair lottery found:\n" * custom + _lottery(result, jobs) if listed else None,
        "--lottery lists the fair lottery." if custom and beaten and unlisted else None,
        _grounds(result),
    )


def _headline(result: Certification, jobs: Jobs) -> str:
    mechanism, optimum = result.mechanism, result.optimum
    title, at = _title(result), f"at {text.epsilon(result.eps)}"
    if result.verdict == "unfair":
        late = _qualified(
            mechanism.eps_lower_bound, exact=mechanism.eps == mechanism.eps_lower_bound
        )
        return (
            f"{title} is unfair {at}: {_worst_job(result, jobs)} expects to finish {late} later "
            "than under random order."
        )
    if result.verdict == "optimal" and mechanism.name == "optimal":
        return f"The cheapest lottery fair {at} costs {number(optimum.cost)}."
    if result.verdict == "optimal":
        return f"{title} is optimal {at}: no fair lottery costs less."
    if result.verdict == "suboptimal":
        exact = (optimum.cost, mechanism.cost) == (optimum.lower_bound, mechanism.lower_bound)
        saving = _qualified(result.saving, exact=exact)
        return f"{title} is not optimal {at}: a fair lottery saves {saving}."
    above = percent(max(mechanism.cost / optimum.lower_bound - 1, Fraction(0)), UP)
    return (
        f"{title} is undecided {at}: the optimum lies "
        f"{text.between(optimum.lower_bound, optimum.cost)}, so the mechanism is within "
        f"{above} of it."
    )


def _worst_job(result: Certification, jobs: Jobs) -> str:
    job = result.mechanism.worst_job
    who = f'"{text.shortened(jobs.name(job))}"' if jobs.is_named else str(job)
    size = " ".join(filter(None, [number(result.sizes[job]), jobs.unit]))
    return f"job {who} (size {size})"


def _hurt_most(result: Certification, jobs: Jobs) -> str:
    if result.verdict == "unfair":
        return ""
    if not result.mechanism.eps:
        return " No job expects to finish later than under random order."
    return (
        f" It hurts {_worst_job(result, jobs)} most, which expects to finish "
        f"{percent(result.mechanism.eps)} later than under random order."
    )


def _qualified(share: Fraction, *, exact: bool) -> str:
    return percent(share) if exact else f"at least {percent(share, DOWN)}"


def _title(result: Certification) -> str:
    return text.capitalized(result.mechanism.title.removeprefix("the "))


def _costs(result: Certification, jobs: Jobs) -> str:
    mechanism, optimum, least = result.mechanism, result.optimum, result.unconstrained_cost

    def row(title: str, cost: Fraction, worst: str, rounding: str = NEAREST) -> list[str]:
        return [title, number(cost, rounding), f"{float(cost / least if least else 1):.3f}", worst]

    shortest = "Shortest first" + " by weight" * (jobs.weighting is not None)
    unfair = " (unfair)" * (result.unconstrained_eps > result.eps)
    rows = [row(shortest + unfair, least, text.change(result.unconstrained_eps))]
    worst = "≤ " * optimum.expected_is_bound + text.change(optimum.eps)
    if optimum.cost == optimum.lower_bound:
        rows.append(row("Optimal fair lottery", optimum.cost, worst))
    else:
        rows.append(row("Any fair lottery, at least", optimum.lower_bound, "", DOWN))
        rows.append(row("Best fair lottery found", optimum.cost, worst, UP))
    title, worst = text.shortened(_title(result), 32), text.change(mechanism.eps)
    if mechanism.cost != mechanism.lower_bound:
        least_worst = text.change(mechanism.eps_lower_bound)
        judged = [
            row(f"{title}, at least", mechanism.lower_bound, least_worst, DOWN),
            row(f"{title}, at most", mechanism.cost, worst, UP),
        ]
    else:
        judged = [row(title, mechanism.cost, worst)]
    if mechanism.name not in ("smith", "optimal", "random"):  # Those have their rows anyway.
        rows += judged
    rows.append(row("Random order", result.baseline_cost, text.change(0)))
    return text.table([["", "cost", "× least", "worst job"], *rows])


def _legend(result: Certification, jobs: Jobs) -> str:
    total = "sum" if jobs.weighting is None else "weighted sum"
    return (
        f"{result.mechanism.meaning} Cost is the {total} of the jobs' expected finish "
        f'times{text.in_unit(jobs.unit)}. "worst job" is the most that any job expects to lose '
        "against random order."
    ).strip()


def _known(result: Certification) -> str:
    mechanism, optimum = result.mechanism, result.optimum

    def amount(low: Fraction, high: Fraction) -> str:
        return (
            text.exactly(low) if low == high else f"known to within {percent(high / low - 1, UP)}"
        )

    sentences = (
        f"The mechanism's cost is {amount(mechanism.lower_bound, mechanism.cost)}, "
        f"and the optimum is {amount(optimum.lower_bound, optimum.cost)}."
    )
    if mechanism.eps_lower_bound <= result.eps < mechanism.eps:
        sentences += (
            " The mechanism is proved neither fair nor unfair: its own fairness lies "
            f"{text.between(mechanism.eps_lower_bound, mechanism.eps)}."
        )
    if result.verdict == "unfair" and mechanism.worst_job_is_tied:
        sentences += " Equal sizes are judged in file order; a draw shuffles them, and may be fair."
    return sentences


def _lottery(result: Certification, jobs: Jobs) -> str:
    entries = result.optimum.lottery
    short = all(probability.denominator < 10**9 for probability, _ in entries)
    rows = [(str(p) if short else number(p), schedule) for p, schedule in entries]
    return text.schedule_list(jobs, "probability", rows)


def _grounds(result: Certification) -> str:
    facts = text.counts(job=result.jobs, machine=result.machines)
    facts += f", {result.baseline} baseline" * (result.machines > 1)
    grounds = f"Proved in exact arithmetic: {facts}, {_METHODS[result.method]}."

    optimum = result.optimum
    if optimum.cost == optimum.lower_bound:
        return grounds
    if result.machines == 1:
        return f"{grounds} Time ran out; --method closed-form gives the exact optimum."
    if result.jobs <= MAX_EXACT_JOBS:
        return f"{grounds} For the exact optimum, use --method columns with no time limit."
    loose = result.verdict == "undecided" or optimum.cost > WIDE * optimum.lower_bound
    if loose and result.jobs <= MAX_COLUMNS_JOBS:
        return (
            f"{grounds} To narrow the optimum's interval, use --method columns, if need be with "
            f"a --time-limit above its usual {COLUMNS_SECONDS} seconds."
        )
    return grounds
