"""The report on a rota: the answer, its cost among others, the rounds, and what is proved."""

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.jobs import Jobs
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.problem import count_schedules
from fairopt.verify.rota import Rota


def print_rota(result: Rota, jobs: Jobs) -> None:
    rounds = list(text.runs_of_rounds(result.schedules))
    print_report(
        _answer(result),
        _costs(result),
        text.schedule_list(jobs, "round", rounds) if rounds else None,
        _grounds(result, jobs),
    )


def _answer(result: Rota) -> str:
    what = f"rota of {text.count(result.rounds, 'round')}"
    at = f"at {text.epsilon(result.eps)}"
    if result.status == "infeasible":
        return f"No {what} is fair {at}."
    if result.cost is None:
        return f"No fair {what} was found {at}, but one may exist."
    cost = " ".join(filter(None, [text.number(result.cost), result.unit, "a round"]))
    if result.cost == result.lower_bound:
        return f"The cheapest fair {what} {at} costs {cost}. No fair lottery costs less."
    gap = text.percent(result.cost / result.lower_bound - 1, text.UP)
    if result.status == "optimal":
        return f"The cheapest fair {what} {at} costs {cost}, {gap} above the lower bound."
    return f"This {what} is fair {at} and costs {cost}, at most {gap} more than the cheapest."


def _costs(result: Rota) -> str:
    rows = [
        ["", f"cost a round{text.in_unit(result.unit)}"],
        ["Shortest first", text.number(result.unconstrained_cost)],
        ["Lower bound for fair lotteries", text.number(result.lower_bound, text.DOWN)],
        *([["This rota", text.number(result.cost)]] if result.cost is not None else []),
        ["Random order", text.number(result.baseline_cost)],
    ]
    return text.table(rows)


def _grounds(result: Rota, jobs: Jobs) -> str:
    if result.cost is None:
        exact, claim = ["the lower bound"], "no rota is fair"
    else:
        exact, claim = ["the rota's fairness", "its cost", "the lower bound"], "none is cheaper"
    if result.grounds == "exact":
        exact.append(f"that {claim}")
    proved = " and ".join(filter(None, [", ".join(exact[:-1]), exact[-1]]))
    sentences = [f"Proved in exact arithmetic: {proved}."]
    if result.grounds == "solver":
        schedules = text.count(int(count_schedules(Instance.of(jobs, result.machines))), "schedule")
        sentences.append(f"That {claim} rests on the MIP solver's word, over all {schedules}.")
    elif result.grounds is None:
        sentences.append(f"It is not proved that {claim}. A longer --time-limit may find more.")
    if result.cost is None:
        sentences.append("With an even number of rounds, a fair rota always exists.")
    return " ".join(sentences)
