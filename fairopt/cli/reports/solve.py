"""The report of `fairopt solve`. Utilities are shown as gains, and not as negative costs."""

from fractions import Fraction
from typing import Any

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.errors import printable, quoted
from fairopt.exact import Rational
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.problems.baselines import SEED
from fairopt.verify.solution import Solution, Standing

_AGENTS_SHOWN, _OUTCOMES_SHOWN = 16, 8


def print_solution(result: Solution[Any], seed: str | None = None) -> None:
    standings = _standings(result) if result.lottery else None
    print_lottery_report(
        result, seed, _headline(result), _totals(result), _baseline(result), standings
    )


def print_lottery_report(result: Solution[Any], seed: str | None, *opening: str | None) -> None:
    """A report's opening parts, then the lottery or the seed's outcome, and then the notes."""
    problem, parts, notes = result.problem, list(opening), list(result.problem.notes)
    if len(result.lottery) == 1:
        title = "The lottery has one outcome, so every seed gives it:"
        shown = seed is not None or len(problem.holders) <= _AGENTS_SHOWN
        parts.append(_listed(result, title, result.lottery[0][1]) if shown else title[:-1] + ".")
    elif result.lottery and seed is None:
        parts.append(_lottery(result))
    elif result.lottery and seed is not None:
        parts.append(_listed(result, f"The seed {quoted(seed)} draws:", result.draw(seed)))
    if result.lottery and not problem.treats_equals_equally:
        notes.append(
            "Between equally good lotteries, ties fall by the order of the file, so "
            f"{problem.noun}s that are alike may get different chances."
        )
    print_report(*parts, *notes)


def _shown(result: Solution[Any], cost: Rational) -> Fraction:
    return Fraction(-cost if result.has_utilities else cost)


def _headline(result: Solution[Any]) -> str:
    gains = result.has_utilities
    fair = f"fair at {text.epsilon(result.eps or Fraction(0))}"
    if result.cost is None:
        return f"Stopped before any lottery {fair} was found. Raise --time-limit."
    best, verb = ("best", "has a welfare of") if gains else ("cheapest", "costs")
    amount = text.number(_shown(result, result.cost))
    if result.status == "optimal":
        sentences = [f"The {best} lottery {fair} {verb} {amount}."]
    else:
        ends = sorted(_shown(result, cost) for cost in (result.cost, result.lower_bound))
        sentences = [
            f"Stopped early. The {best} lottery {fair} {verb} {text.between(*ends)}.",
            f"The one found {verb} {amount}.",
        ]
        if result.solver_bound is not None:
            unproved = text.number(_shown(result, result.solver_bound))
            sentences[0] += f" HiGHS's own bound, which is not proved, is {unproved}."
    sentences.append(f"That is {_against(result, result.cost, result.baseline_cost)} the baseline")
    if (optimum := result.unconstrained_cost) is not None:
        sentences[-1] += f", and {_against(result, result.cost, optimum)} the unconstrained optimum"
    return " ".join(sentences) + "."


def _against(result: Solution[Any], cost: Rational, other: Rational) -> str:
    difference = _shown(result, cost - other)
    if not difference:
        return "the same as"
    size = text.percent(abs(difference / other)) if other else text.number(abs(difference))
    return f"{size} {'more' if difference > 0 else 'less'} than"


def _totals(result: Solution[Any]) -> str:
    gains, proved = result.has_utilities, result.unconstrained_cost is not None
    unproved = f"Unconstrained, at {'most' if gains else 'least'}"
    outwards = text.UP if gains else text.DOWN
    bound = f"Proved {'upper' if gains else 'lower'} bound"
    totals = [
        ("Unconstrained" if proved else unproved, result.unconstrained_lower_bound, proved),
        (bound, result.lower_bound, result.status == "optimal"),
        ("Fair lottery", result.cost, True),
        (result.problem.baseline_label, result.baseline_cost, True),
    ]
    rows = []
    for label, cost, is_attained in totals:
        if cost is not None:
            value, rounding = _shown(result, cost), text.NEAREST if is_attained else outwards
            rows.append([label, text.number(value, rounding), text.exactly(value)])
    return text.table([["", "welfare" if gains else "cost", "exactly"], *rows], left=(0, 2))


def _baseline(result: Solution[Any]) -> str:
    problem = result.problem
    sentence = f"The baseline is {problem.baseline_name}"
    if problem.baseline_draws:
        sentence += (
            f". It has too many cases to follow, so a sample stands for it: "
            f"{problem.baseline_draws:,} draws from the seed {quoted(SEED)}. The figures are exact "
            "for that sample"
        )
    return sentence + "."


def _standings(result: Solution[Any]) -> str:
    def loss(standing: Standing) -> Fraction:
        lost = (standing.expected or 0) - standing.baseline
        return Fraction(lost, abs(standing.baseline)) if standing.baseline else Fraction(0)

    standings, noun = result.standings(), result.problem.noun
    limit = "floor" if result.has_utilities else "cap"
    bound = {each for each in standings if each.expected == each.cap and each.baseline}
    summary = f"At their {limit}: {len(bound):,} of {text.count(len(standings), noun)}."
    if len(standings) > _AGENTS_SHOWN:
        standings = sorted(standings, key=loss, reverse=True)[:_OUTCOMES_SHOWN]
        summary += f" These {len(standings)} fare worst; --json lists all."
    rows = [[noun, "baseline", limit, "expected", "difference"]]
    for standing in standings:
        numbers = (text.number(_shown(result, cost or 0)) for cost in standing[1:])
        change = text.change(_shown(result, loss(standing))) if standing.baseline else ""
        rows.append([text.shortened(standing.name, 22), *numbers, change])
    return f"{text.paragraph(summary)}\n\n{text.table(rows)}"


def _lottery(result: Solution[Any]) -> str:
    problem, lottery = result.problem, result.lottery
    if len(problem.holders) > _AGENTS_SHOWN or len(lottery) > _OUTCOMES_SHOWN:
        return (
            f"The lottery has {text.count(len(lottery), 'outcome')}. --seed TEXT draws one, and "
            f"--csv FILE saves a row for each {problem.noun}."
        )
    lottery = tuple(sorted(lottery, key=lambda entry: -entry[0]))
    chances = [text.number(probability, digits=4) for probability, _ in lottery]
    by_agent = zip(*(_shares(result, outcome) for _, outcome in lottery), strict=True)
    rows = [[own[0][0], *(share for _, share in own)] for own in by_agent]
    table = text.table([["probability", *chances], *rows], left=range(len(chances) + 1))
    if max(map(len, table.splitlines())) <= text.WIDTH:
        return f"Each {problem.noun}'s {problem.share_heading} in the lottery:\n\n{table}"
    return "\n\n".join(
        _listed(result, f"With probability {chance}:", outcome)
        for chance, (_, outcome) in zip(chances, lottery, strict=True)
    )


def _listed(result: Solution[Any], title: str, outcome: LinearOutcome) -> str:
    rows = [(result.problem.noun, result.problem.share_heading), *_shares(result, outcome)]
    width = max(len(name) for name, _ in rows) + 3
    lines = (text.paragraph(f"{name:<{width}}{share}", " " * width) for name, share in rows)
    return "\n".join([title, "", *lines])


def _shares(result: Solution[Any], outcome: LinearOutcome) -> list[tuple[str, str]]:
    return [
        (text.shortened(str(agent)), printable(result.problem.share_text(share)))
        for agent, share in result.problem.shares(outcome).items()
    ]
