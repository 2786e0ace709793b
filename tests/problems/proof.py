"""Checks of a problem against a table of all its outcomes, which each test builds for itself."""

from fractions import Fraction

import fairopt


def dot(xs, ys):
    return sum(x * y for x, y in zip(xs, ys, strict=True))


def mean(rows):
    rows = list(rows)
    return [Fraction(sum(column), len(rows)) for column in zip(*rows, strict=True)]


def negated(values):
    return [-value for value in values]


def assert_proved(problem, table, baseline, eps):
    """A fair lottery and a bound of the same value prove each other optimal.

    `table` has the agents' costs for each tuple of their shares.
    """
    assert problem.baseline() == baseline
    solution = fairopt.solve(problem, eps)
    caps = [cost + Fraction(eps) * abs(cost) for cost in baseline]

    probabilities, outcomes = zip(*solution.lottery, strict=True)
    assert min(probabilities) > 0
    assert sum(probabilities) == 1
    paid = (table[tuple(problem.shares(outcome).values())] for outcome in outcomes)
    expected = [dot(probabilities, costs) for costs in zip(*paid, strict=True)]
    assert all(cost <= cap for cost, cap in zip(expected, caps, strict=True))

    assert min(solution.multipliers) >= 0
    weights = [1 + multiplier for multiplier in solution.multipliers]
    least = min(dot(weights, costs) for costs in table.values())
    bound = least - dot(solution.multipliers, caps)
    assert sum(expected) == bound == solution.cost == solution.lower_bound

    for shares, costs in list(table.items())[:: len(table) // 5 + 1]:
        assert problem.costs(problem.outcome(shares)) == costs


def assert_start_gives_baseline(problem):
    probabilities, outcomes = zip(*problem.fair_lottery(), strict=True)
    paid = zip(*map(problem.costs, outcomes), strict=True)
    assert sum(probabilities) == 1
    assert [dot(probabilities, costs) for costs in paid] == problem.baseline()


def assert_certified(problem, eps, folder):
    solution = fairopt.solve(problem, eps)
    solution.write_certificate(folder / "proof.json")
    claim = fairopt.check(folder / "proof.json")
    assert claim.cost == claim.lower_bound == solution.cost
    return solution
