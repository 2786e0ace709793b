"""Small problems, and their answers by brute force."""

import random
from fractions import Fraction
from itertools import accumulate, combinations, product
from operator import mul

import pulp
from hypothesis import strategies as st

import fairopt


class Table:
    """Outcomes are the rows of a table of costs."""

    def __init__(self, rows, baseline=None):
        self.rows = rows
        self.means = baseline or [Fraction(sum(c), len(rows)) for c in zip(*rows, strict=True)]
        self.calls = 0

    def baseline(self):
        return self.means

    def costs(self, outcome):
        return self.rows[outcome]

    def best(self, weights):
        assert all(isinstance(weight, Fraction) and weight >= 0 for weight in weights)
        self.calls += 1
        return min(range(len(self.rows)), key=lambda row: sum(map(mul, weights, self.rows[row])))


def assignment(matrix):
    """The model of one task for each agent, its variables, and each agent's entry of `matrix`."""
    model, size = pulp.LpProblem(), range(len(matrix))
    takes = [[model.add_variable(f"x_{i}_{j}", cat="Binary") for j in size] for i in size]
    for i in size:
        model += pulp.lpSum(takes[i]) == 1
        model += pulp.lpSum(row[i] for row in takes) == 1
    return model, takes, [pulp.lpSum(map(mul, takes[i], matrix[i])) for i in size]


def row_means(matrix):
    return [Fraction(sum(row), len(row)) for row in matrix]


def matching(agents, cost):
    """Perfect matchings of a complete graph, where i pays cost(i, j). The baseline is uniform."""
    model, everyone = pulp.LpProblem(), range(agents)
    pairs = {}
    for i, j in combinations(everyone, 2):
        pairs[i, j] = pairs[j, i] = model.add_variable(f"x_{i}_{j}", cat="Binary")
    prices = [{j: cost(i, j) for j in everyone if j != i} for i in everyone]
    for i in everyone:
        model += pulp.lpSum(pairs[i, j] for j in prices[i]) == 1
    costs = [pulp.lpSum(price * pairs[i, j] for j, price in prices[i].items()) for i in everyone]
    return fairopt.LinearProblem(model, costs, row_means([list(row.values()) for row in prices]))


def knapsack(items):
    """Four agents value the items that fit a budget. At the baseline, one of them picks."""
    rng, model = random.Random(3), pulp.LpProblem()
    bought = [model.add_variable(f"x{item}", cat="Binary") for item in range(items)]
    prices = [rng.randint(20, 60) for _ in bought]
    model += pulp.lpSum(map(mul, bought, prices)) <= 150
    values = [[rng.randint(0, 10 * 3**agent) for _ in bought] for agent in range(4)]

    def favourites(own):
        ranked = sorted(range(items), key=own.__getitem__, reverse=True)
        spent = accumulate(prices[item] for item in ranked)
        return {bought[item]: 1 for item, total in zip(ranked, spent, strict=True) if total <= 150}

    utilities = [pulp.lpSum(map(mul, bought, own)) for own in values]
    baseline = [("1/4", favourites(own)) for own in values]
    return fairopt.LinearProblem(model, utilities=utilities, baseline=baseline)


def dot(xs, ys):
    return sum(map(mul, xs, ys))


class Box:
    """Integers from −1 to 2 under rows `coefficients·x ≤ limit`, few enough to list."""

    def __init__(self, rows, costs):
        self.rows, self.matrix = rows, costs
        self.names = [f"x{place}" for place in range(len(costs[0]) - 1)]
        grid = product(range(-1, 3), repeat=len(self.names))
        self.points = [x for x in grid if all(dot(row, x) <= limit for row, limit in rows)]
        self.table = [[dot(cost, (*x, 1)) for cost in costs] for x in self.points]

    def problem(self, baseline):
        model = pulp.LpProblem()
        variables = [model.add_variable(name, -1, 2, cat="Integer") for name in self.names]
        model += pulp.lpSum(variables) <= 2 * len(variables)
        for row, limit in self.rows:
            model += pulp.lpSum(map(mul, variables, row)) <= limit
        costs = [pulp.lpSum(map(mul, variables, cost)) + cost[-1] for cost in self.matrix]
        return fairopt.LinearProblem(model, costs, baseline)

    def means(self):
        return row_means(list(zip(*self.table, strict=True)))

    def __repr__(self):
        return f"Box({self.rows}, {self.matrix})"


@st.composite
def boxes(draw):
    size, small = draw(st.integers(1, 4)), st.integers(-9, 9)
    prices = draw(
        st.sampled_from(
            [
                small,
                small.map(lambda value: 10**13 + value),
                st.builds(lambda digit, power: digit * 10**power, small, st.integers(0, 13)),
            ]
        )
    )
    row = st.tuples(st.lists(small, min_size=size, max_size=size), st.integers(0, 9))
    cost = st.lists(prices, min_size=size + 1, max_size=size + 1)
    return Box(draw(st.lists(row, max_size=4)), draw(st.lists(cost, min_size=1, max_size=4)))


def machines(jobs=9, count=3, seed=1):
    """Generalised assignment with tight capacities, whose relaxation is far from its outcomes."""
    rng, model = random.Random(seed), pulp.LpProblem()
    runs = [
        [model.add_variable(f"x_{j}_{m}", cat="Binary") for m in range(count)] for j in range(jobs)
    ]
    prices, loads = ([[rng.randint(5, 40) for _ in row] for row in runs] for _ in range(2))
    for row in runs:
        model += pulp.lpSum(row) == 1
    room = 20 * jobs // count
    for machine in range(count):
        model += pulp.lpSum(loads[job][machine] * runs[job][machine] for job in range(jobs)) <= room
    costs = [pulp.lpSum(map(mul, *pair)) for pair in zip(prices, runs, strict=True)]
    scratch = fairopt.LinearProblem(model, costs, [0] * jobs)
    picks = [scratch.best([rng.randint(1, 10) ** 3 for _ in costs]).nonzero for _ in range(3)]
    return fairopt.LinearProblem(model, costs, [("1/3", pick) for pick in picks])
