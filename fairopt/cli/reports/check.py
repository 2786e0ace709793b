"""What `fairopt check` verified."""

from fractions import Fraction

from fairopt import text
from fairopt.checker import Claim
from fairopt.cli.reports.prove import claimed, setting, worst_table
from fairopt.cli.terminal import print_report
from fairopt.exact import json_fields
from fairopt.linear_checker import LinearClaim
from fairopt.rule_checker import RuleClaim

_VERDICTS = {"suboptimal": "not optimal", "undecided": "left undecided"}
_TITLES = {
    "pareto": "Pareto mechanism A^{k}",
    "smith": "Smith's rule",
    "random": "Random order",
    "custom": "The custom lottery",
    "optimal": "The best fair lottery found",
}


def claim_json(claim: Claim | LinearClaim | RuleClaim) -> dict[str, object]:
    if isinstance(claim, RuleClaim):
        numbers = {key: getattr(claim, key) for key in ("worst_eps", "worst_ratio", "eps", "ratio")}
        return {"valid": True, **claim._asdict(), **json_fields(**numbers)}
    if isinstance(claim, LinearClaim):
        bounds = json_fields(cost=claim.cost, lower_bound=claim.lower_bound)
        judged = {"verdict": claim.verdict, **json_fields(mechanism_cost=claim.mechanism_cost)}
        return {"valid": True, **claim._asdict(), **bounds, **judged}
    name, k, cost, lower_bound, eps, eps_lower_bound = claim.mechanism
    return {
        "valid": True,
        "verdict": claim.verdict,
        "jobs": claim.jobs,
        "weighted": claim.weighted,
        "machines": claim.machines,
        "baseline": claim.baseline,
        **json_fields(eps=claim.eps, cost=claim.cost, lower_bound=claim.lower_bound),
        "mechanism": {
            "name": name,
            "k": k,
            **json_fields(cost=cost, lower_bound=lower_bound),
            **json_fields(eps=eps, eps_lower_bound=eps_lower_bound),
        },
        "custom_schedules": claim.custom_schedules,
    }


def print_claim(claim: Claim | LinearClaim | RuleClaim) -> None:
    if isinstance(claim, RuleClaim):
        print_report(*_rule(claim))
    else:
        print_report(*(_linear(claim) if isinstance(claim, LinearClaim) else _scheduling(claim)))


def _rule(claim: RuleClaim) -> list[str]:
    answer = (
        f"Verified: {'it is false that ' * (claim.verdict == 'refuted')}the rule {claimed(claim)}."
    )
    scope = (
        f"The proof is about the lotteries that the certificate lists: {setting(claim)}. "
        "It says nothing of any code that gave them."
    )
    return [answer, worst_table(claim), scope]


def _linear(claim: LinearClaim) -> list[str]:
    bound = text.number(claim.lower_bound, text.DOWN)
    if claim.cost is None:
        answer = f"no fair lottery costs less than {bound}. None is listed"
    else:
        answer = f"the cheapest fair lottery costs {_amount(claim.lower_bound, claim.cost)}"
    model = text.counts(agent=claim.agents, variable=claim.variables, constraint=claim.constraints)
    leaves = "1 leaf" if claim.leaves == 1 else f"{claim.leaves:,} leaves"
    rows = [
        ["Model", model],
        ["Lottery", text.count(claim.outcomes, "outcome")],
        ["Lower bound", f"a branch-and-bound tree of {leaves}"],
    ]
    if claim.verdict and claim.mechanism_cost is not None:
        verdict = _VERDICTS.get(claim.verdict, claim.verdict)
        rows.append(["Mechanism", f"{verdict}, at a cost of {text.exactly(claim.mechanism_cost)}"])
    note = "A utility counts as a negative cost." * (claim.lower_bound < 0)
    return [f"Verified: {answer}.", text.table(rows, left=(0, 1)), note]


def _scheduling(claim: Claim) -> list[str]:
    mechanism, verdict = claim.mechanism, _VERDICTS.get(claim.verdict, claim.verdict)
    title = _TITLES.get(mechanism.name, f"{mechanism.name.capitalize()} mechanism")
    title = title.format(k=mechanism.k)
    jobs = text.count(claim.jobs, "weighted job" if claim.weighted else "job")
    problem = f"{jobs}, {text.count(claim.machines, 'machine')}"
    rows = [
        ["Problem", problem + f", {claim.baseline} baseline" * (claim.machines > 1)],
        ["Optimum", _amount(claim.lower_bound, claim.cost)],
        ["Mechanism's cost", _amount(mechanism.lower_bound, mechanism.cost)],
        ["Its own fairness", _amount(mechanism.eps_lower_bound, mechanism.eps)],
    ]
    answer = f"Verified: {title} is {verdict} at {text.epsilon(claim.eps)}."
    return [answer, text.table(rows, left=(0, 1)), _scope(claim)]


def _amount(low: Fraction, high: Fraction) -> str:
    return text.exactly(low) if low == high else text.between(low, high)


def _scope(claim: Claim) -> str:
    sentences = []
    if claim.weighted:
        sentences.append("Each cost is the sum of weight times expected completion time.")
    if claim.custom_schedules is not None:
        listed = text.count(claim.custom_schedules, "schedule")
        sentences.append(
            f"The proof is about the lottery of {listed} that the certificate lists. "
            "It says nothing of any code that gave that lottery."
        )
    return " ".join(sentences)
