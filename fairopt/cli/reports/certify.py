"""The report on one case: the verdict in words, the costs, and what it rests on."""

from fractions import Fraction

from fairopt import text
from fairopt.scheduling.blocks import unconstrained_times
from fairopt.scheduling.mechanisms import Pareto
from fairopt.scheduling.optimum import MAX_COLUMNS_JOBS
from fairopt.scheduling.pricing import MAX_EXACT_JOBS
from fairopt.scheduling.problem import count_schedules
from fairopt.text import DOWN, NEAREST, UP, number, paragraph, percent
from fairopt.verify.cases import Case
from fairopt.verify.certify import Certification

_FEW_JOBS = 8
_WIDE_GAP = Fraction(1, 1000)


def mechanism_title(name: str, k: int | None) -> str:
    return f"Pareto mechanism A^{k}" if name == "pareto" else f"{name.capitalize()} mechanism"


def print_case(case: Case, result: Certification, *, lottery: bool) -> None:
    small = result.jobs <= _FEW_JOBS and result.verdict == "suboptimal"
    listed = lottery or (small and case.method != "bounds" and result.machines <= _FEW_JOBS)
    text.print_report(
        paragraph(_headline(case, result)),
        _costs(case, result),
        paragraph(_known(case, result)),
        _lottery(case, result) if listed else None,
        paragraph(_grounds(case, result)),
    )


def _headline(case: Case, result: Certification) -> str:
    mechanism, optimum = result.mechanism, result.optimum
    title, at = mechanism_title(mechanism.name, mechanism.k), f"at {text.epsilon(result.eps)}"
    if result.verdict == "unfair":
        jobs, job = case.instance.jobs, mechanism.worst_job
        who = f'"{text.shortened(jobs.name(job))}"' if jobs.names else str(job)
        size = number(case.instance.real(int(jobs.units[job])))
        late = _qualified(
            mechanism.eps_lower_bound, exact=mechanism.eps == mechanism.eps_lower_bound
        )
        return (
            f"{title} is unfair {at}: job {who} (size {size}) expects to finish {late} later "
            "than under random order."
        )
    if result.verdict == "optimal":
        return f"{title} is optimal {at}: no fair lottery costs less."
    if result.verdict == "suboptimal":
        exact = (optimum.cost, mechanism.cost) == (optimum.lower_bound, mechanism.lower_bound)
        saving = _qualified(1 - optimum.cost / mechanism.lower_bound, exact=exact)
        return f"{title} is not optimal {at}: a fair lottery saves {saving}."
    above = percent(max(mechanism.cost / optimum.lower_bound - 1, Fraction(0)), UP)
    return (
        f"{title} is undecided {at}: the optimum lies "
        f"{text.between(optimum.lower_bound, optimum.cost)}, so the mechanism is within "
        f"{above} of it."
    )


def _qualified(share: Fraction, *, exact: bool) -> str:
    return percent(share) if exact else f"at least {percent(share, DOWN)}"


def _costs(case: Case, result: Certification) -> str:
    instance, mechanism, optimum = case.instance, result.mechanism, result.optimum
    least = result.unconstrained_cost
    if instance.machines == 1:
        shortest_first = Pareto(instance, len(instance) - 1).assess().eps
    else:
        shortest_first, _ = instance.worst_off(unconstrained_times(instance))
    lottery = case.proof.upper.lottery
    if case.method == "closed-form":
        found = min(result.eps, shortest_first)
    else:
        found, _ = instance.worst_off(lottery.times())

    def row(title: str, cost: Fraction, worst: str, rounding: str = NEAREST) -> list[str]:
        return [title, number(cost, rounding), f"{float(cost / least if least else 1):.3f}", worst]

    unfair = " (unfair)" * (shortest_first > result.eps)
    rows = [row(f"Smith's rule{unfair}", least, text.change(shortest_first))]
    worst = "≤ " * (not lottery.exact_times) + text.change(found)
    if optimum.cost == optimum.lower_bound:
        rows.append(row("Optimal fair lottery", optimum.cost, worst))
    else:
        rows.append(row("Any fair lottery, at least", optimum.lower_bound, "", DOWN))
        rows.append(row("Best fair lottery found", optimum.cost, worst, UP))
    title, worst = mechanism_title(mechanism.name, mechanism.k), text.change(mechanism.eps)
    if mechanism.cost == mechanism.lower_bound:
        rows.append(row(title, mechanism.cost, worst))
    else:
        least_worst = text.change(mechanism.eps_lower_bound)
        rows.append(row(f"{title}, at least", mechanism.lower_bound, least_worst, DOWN))
        rows.append(row(f"{title}, at most", mechanism.cost, worst, UP))
    rows.append(row("Random order", result.baseline_cost, text.change(0)))
    return text.table([["", "cost", "× Smith", "worst job"], *rows])


def _known(case: Case, result: Certification) -> str:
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
    sizes = case.instance.array
    tied = (sizes == case.instance.size(case.assessment.worst_rank)).sum() > 1
    if result.verdict == "unfair" and mechanism.name != "priority" and tied:
        sentences += " Equal sizes are judged in file order; a draw shuffles them, and may be fair."
    return sentences


def _lottery(case: Case, result: Certification) -> str:
    entries = result.optimum.lottery
    short = all(probability.denominator < 10**9 for probability, _ in entries)
    rows = [(str(p) if short else number(p), schedule) for p, schedule in entries]
    return text.schedule_list(case.instance.jobs, "probability", rows)


def _grounds(case: Case, result: Certification) -> str:
    how = {"columns": "column generation", "closed-form": "closed form", "bounds": "bounds"}
    if case.method == "enumerate":
        how["enumerate"] = f"LP over {text.count(int(count_schedules(case.instance)), 'schedule')}"
    facts = [text.count(result.jobs, "job"), text.count(result.machines, "machine")]
    if result.machines > 1:
        facts.append(f"{result.baseline} baseline")
    grounds = f"Proved in exact arithmetic: {', '.join(facts)}, {how[case.method]}."

    optimum = result.optimum
    if optimum.cost == optimum.lower_bound:
        return grounds
    if result.machines == 1:
        return f"{grounds} Time ran out; --method closed-form gives the exact optimum."
    if result.jobs <= MAX_EXACT_JOBS:
        return f"{grounds} For the exact optimum, use --method columns with no time limit."
    loose = result.verdict == "undecided" or optimum.cost > (1 + _WIDE_GAP) * optimum.lower_bound
    if case.method == "bounds" and result.jobs <= MAX_COLUMNS_JOBS and loose:
        return f"{grounds} For a tighter answer, try --method columns --time-limit 60."
    return grounds
