import pickle
import random
from fractions import Fraction
from hashlib import sha256
from itertools import accumulate, combinations, permutations
from operator import add, mul

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.deadline import Deadline
from fairopt.lp import master
from fairopt.lp.columns import caps_of, column_of
from fairopt.lp.enumeration import solve_over
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.oracle import OracleGeneration
from fairopt.lp.problem import Reporter
from fairopt.lp.program import FairProgram
from fairopt.lp.simplex import Basis
from tests.lp.models import Table

COSTS = [
    st.integers(0, 2),
    st.integers(0, 100),
    st.integers(10**13, 10**13 + 2),
    st.integers(0, 30).map(lambda exponent: 10**exponent),
    st.fractions(0, 9, max_denominator=9),
]


@st.composite
def tables(draw):
    costs, agents = draw(st.sampled_from(COSTS)), draw(st.sampled_from(range(7, 0, -1)))
    count = draw(st.sampled_from(range(25, 0, -1)))
    row = st.lists(costs, min_size=agents, max_size=agents)
    return draw(st.lists(row, min_size=count, max_size=count))


def assert_proved(problem, caps, solution, objective=None):
    """A fair lottery and a bound that meet prove each other, whatever code found them."""
    assert sum(probability for probability, _ in solution.lottery) == 1
    assert all(probability > 0 for probability, _ in solution.lottery)
    assert len(solution.lottery) <= len(caps) + 1
    means = [sum(p * problem.rows[row][j] for p, row in solution.lottery) for j in range(len(caps))]
    assert all(mean <= cap for mean, cap in zip(means, caps, strict=True))
    assert min(solution.multipliers) >= 0
    objective = objective or [1] * len(caps)
    weights = list(map(add, objective, solution.multipliers))
    least = min(sum(map(mul, weights, row)) for row in problem.rows)
    bound = least - sum(map(mul, solution.multipliers, caps))
    assert sum(map(mul, objective, means)) == solution.cost == solution.lower_bound == bound
    assert solution.status == "optimal"


def enumerated(problem, caps, objective=()):
    return next(solve_over([FairProgram(problem, caps, objective)], range(len(problem.rows))))


def assert_refuted(problem, caps, weights):
    assert min(weights) >= 0
    assert all(sum(map(mul, weights, row)) > sum(map(mul, weights, caps)) for row in problem.rows)


@given(tables().map(Table), st.sampled_from([0, Fraction(1, 10**14), Fraction(1, 20)]))
def test_generation_and_enumeration_both_prove_the_optimum(problem, eps):
    caps = [(1 + eps) * mean for mean in problem.means]
    assert_proved(problem, caps, fairopt.solve(problem, eps))
    assert_proved(problem, caps, enumerated(problem, caps))


@given(tables())
def test_tighter_caps_end_in_a_proof_either_way(rows):
    caps = [sorted(column)[len(column) // 3] for column in zip(*rows, strict=True)]
    problem = Table(rows, caps)
    for method in (
        lambda: fairopt.solve(problem, 0),
        lambda: enumerated(problem, caps),
    ):
        try:
            assert_proved(problem, caps, method())
        except fairopt.Infeasible as error:
            assert_refuted(problem, caps, error.weights)


@settings(max_examples=30)
@given(tables().map(Table))
def test_the_answer_is_exact_when_floats_give_no_help(monkeypatch, problem):
    monkeypatch.setattr(master.FloatMaster, "solve", lambda *_: None)
    assert_proved(problem, problem.means, fairopt.solve(problem, 0))


def test_the_simplex_reaches_the_optimum_from_every_guess_however_wrong():
    # Rows 0 and 1 are the same column, so some guesses are singular.
    problem = Table([[0, 4], [0, 4], [3, 0], [5, 5]], [1, 4])
    caps = caps_of(problem, 0)
    columns = [column_of(problem, row, 2) for row in range(4)]
    for played in (c for size in range(5) for c in combinations(range(4), size)):
        for tight in ([], [0], [1], [0, 1]):
            simplex = ExactMaster(caps, columns, Basis(played, tight), [1, 1])
            while simplex.pivot():
                pass
            assert sorted((p, c.costs) for p, c in simplex.lottery()) == [
                (Fraction(1, 3), (3, 0)),
                (Fraction(2, 3), (0, 4)),
            ]


@settings(max_examples=25)
@given(tables().map(Table), st.lists(st.sampled_from([1, 0, 7, 10**9]), min_size=7, max_size=7))
def test_every_method_proves_the_optimum_of_a_weighted_objective(problem, weights):
    outcomes, objective = range(len(problem.rows)), weights[: len(problem.means)]
    all_caps = [caps_of(problem, eps) for eps in ("1/20", 0, 1)]
    programs = [FairProgram(problem, caps, objective) for caps in all_caps]
    warm = solve_over(programs, outcomes, floats=False)
    for caps, solution in zip(all_caps, warm, strict=True):
        assert_proved(problem, caps, solution, objective)
    assert_proved(problem, caps, enumerated(problem, caps, objective), objective)
    search = OracleGeneration(programs[1], Deadline(), Reporter(None))
    assert_proved(problem, all_caps[1], search.run(), objective)


def test_a_cap_missed_by_a_hair_is_infeasible():
    problem = Table([[0, 2], [2, 0]], [1, 1 - Fraction(1, 10**30)])
    with pytest.raises(fairopt.Infeasible) as caught:
        fairopt.solve(problem, 0)
    assert_refuted(problem, problem.means, pickle.loads(pickle.dumps(caught.value)).weights)


def test_an_agent_whose_baseline_is_zero_never_pays():
    problem = Table([[Fraction(1, 10**20), 0], [0, 7]], [0, 7])
    assert fairopt.solve(problem, 1).lottery == ((1, 1),)


def test_each_agent_may_have_its_own_eps():
    problem = Table([[0, 4], [3, 0]], [1, 4])
    assert fairopt.solve(problem, ["50%", 0]).cost == Fraction(7, 2)
    assert fairopt.solve(problem, np.array([0, 0.5])).cost == Fraction(11, 3)
    with pytest.raises(fairopt.InputError, match="3 values, but there are 2 agents"):
        fairopt.solve(problem, [0, 0, 0])
    with pytest.raises(fairopt.InputError, match="in the agents' order"):
        fairopt.solve(problem, {0: 0, 1: 0})


def test_more_eps_is_more_slack_for_negative_costs_too():
    utilities = [[10, 1, 0], [1, 10, 0], [5, 4, 3]]
    rows = [
        [-utilities[agent][task] for agent, task in enumerate(to)] for to in permutations(range(3))
    ]
    assert fairopt.solve(Table(rows), 0.1).cost == Fraction(-103, 5)


def test_numpy_integers_do_not_overflow():
    rows = np.array([[0, 4 * 10**17], [3 * 10**17, 0]])
    assert fairopt.solve(Table(rows), 0.1).cost == fairopt.solve(Table(rows.tolist()), 0.1).cost


def test_a_best_in_floats_is_not_refused_and_is_named_as_the_grounds():
    problem = Table(wide_table())
    problem.best = lambda weights: int(np.argmin(np.array(problem.rows) @ np.array(weights, float)))
    solution = fairopt.solve(problem, 0)
    assert_proved(problem, problem.means, solution)
    assert solution.grounds == "oracle"
    assert "optimal if best() is exact" in repr(solution)
    with pytest.raises(fairopt.InputError, match="LinearProblem"):
        solution.write_certificate("never.json")


def test_with_no_time_the_problems_own_fair_lottery_is_returned():
    problem = Table([[0, 4], [3, 0]])
    problem.fair_lottery = lambda: [(0.5, 0), (0.5, 1)]
    solution = fairopt.solve(problem, 0.1, time_limit=0)
    assert (solution.status, solution.cost, solution.expected) == ("feasible", 3.5, (1.5, 2))


def test_a_large_fair_lottery_is_one_column_and_is_spelled_out_in_the_answer():
    # One of 320 agents pays 1, and only the uniform lottery is fair.
    agents, share = range(320), Fraction(1, 320)
    problem = Table([[int(agent == payer) for agent in agents] for payer in agents])
    problem.fair_lottery = lambda: [(share, payer) for payer in agents]
    solution = fairopt.solve(problem, 0)
    assert (solution.status, sorted(solution.lottery)) == ("optimal", problem.fair_lottery())


def test_a_draw_is_the_documented_pick_from_the_lottery():
    solution = fairopt.solve(Table([[0, 4], [3, 0]], [Fraction(3, 4), 4]), 0)
    assert solution.lottery == ((Fraction(3, 4), 0), (Fraction(1, 4), 1))
    for seed in range(40):
        digest = sha256(sha256(str(seed).encode()).digest() + bytes(8)).digest()
        assert solution.draw(str(seed)) == solution.draw(seed) == (digest[-1] % 4 == 3)
    with pytest.raises(fairopt.InputError, match="seed must be text"):
        solution.draw(None)


def wide_table():
    rng = random.Random(5)
    return [[rng.randint(0, 100) for _ in range(12)] for _ in range(150)]


@pytest.mark.parametrize("helpful", [True, False])
def test_good_guesses_spare_calls_to_best_and_bad_ones_do_no_harm(helpful):
    plain, guessing = Table(wide_table()), Table(wide_table())
    guessing.suggest = lambda weights: helpful * int(np.argmin(np.array(plain.rows) @ weights))
    fairopt.solve(plain, 0)
    assert_proved(guessing, guessing.means, fairopt.solve(guessing, 0))
    assert (guessing.calls <= 3 < plain.calls) == helpful


def test_progress_reports_each_round_and_closes_the_gap():
    reports = []
    solution = fairopt.solve(Table(wide_table()), 0, progress=reports.append)
    assert [report.rounds for report in reports] == list(range(1, len(reports) + 1))
    assert (reports[0].gap, reports[-1].gap) == (None, 0)
    assert all(report.lower_bound <= solution.cost for report in reports)


def test_with_no_time_there_is_no_lottery_yet_but_a_true_bound():
    solution = fairopt.solve(Table(wide_table()), 0, time_limit=0)
    assert (solution.status, solution.cost, solution.lottery) == ("unknown", None, ())
    assert solution.lower_bound == min(map(sum, wide_table()))
    assert "no fair lottery found yet" in repr(solution)


def test_a_search_cut_short_gives_a_fair_lottery_and_a_true_bound(monkeypatch):
    problem, clock = Table(wide_table()), [0]
    optimum = fairopt.solve(problem, 0).cost
    monkeypatch.setattr("time.monotonic", lambda: clock[0])

    def run_out_once_fair(report):
        clock[0] = 0 if report.cost is None else 2

    solution = fairopt.solve(problem, 0, time_limit=1, progress=run_out_once_fair)
    assert solution.status == "feasible"
    assert solution.lower_bound <= optimum < solution.cost
    for agent, cap in enumerate(problem.means):
        assert sum(p * problem.rows[row][agent] for p, row in solution.lottery) <= cap


@pytest.mark.parametrize(
    ("method", "fault", "message"),
    [
        ("costs", lambda outcome: [1], r"Table.costs\(\) returned 1 numbers .* 2 agents"),
        ("costs", lambda outcome: [0.5, 1], r"Table.costs\(\) returned \"0.5\" for agent 0"),
        ("costs", lambda outcome: 3, r"Table.costs\(\) must return a list"),
        ("baseline", list, r"Table.baseline\(\) returned no agents"),
        ("best", lambda weights: [0], r"Table.best\(\) returned .* hashable"),
        ("best", lambda weights: None, r"Table.best\(\) returned \"None\""),
        ("best", None, r"Table.best\(\) is missing"),
        ("suggest", lambda weights: {}, r"Table.suggest\(\) returned .* hashable"),
        ("best", lambda weights: 1 if weights[0] == weights[1] else 2, r"best\(\) is not exact"),
    ],
)
def test_a_faulty_problem_is_told_which_method_is_wrong(method, fault, message):
    problem = Table([[0, 4], [3, 0], [9, 9]], [1, 4])
    setattr(problem, method, fault)
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.solve(problem, 0)


class WeightedJobs:
    def __init__(self, count):
        rng = random.Random(0)
        self.jobs = [(rng.randint(1, 1000), rng.randint(1, 10)) for _ in range(count)]

    def baseline(self):
        total = sum(size for size, _ in self.jobs)
        return [weight * Fraction(total + size, 2) for size, weight in self.jobs]

    def costs(self, order):
        ends = dict(zip(order, accumulate(self.jobs[job][0] for job in order), strict=True))
        return [weight * ends[job] for job, (_, weight) in enumerate(self.jobs)]

    def best(self, weights):
        pairs = zip(weights, self.jobs, strict=True)
        ratios = [given * weight / size for given, (size, weight) in pairs]
        return tuple(sorted(range(len(ratios)), key=ratios.__getitem__, reverse=True))


class TestWhenPatienceRunsOut:
    @pytest.fixture(autouse=True)
    def impatient(self, monkeypatch):
        monkeypatch.setattr("fairopt.lp.generation._PATIENCE", 0)

    def test_a_fair_lottery_comes_within_a_few_rounds(self):
        def stop_when_fair(progress):
            assert progress.rounds <= 25
            if progress.cost is not None:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            fairopt.solve(WeightedJobs(200), time_limit=1000, progress=stop_when_fair)

    @settings(max_examples=20)
    @given(tables().map(Table))
    def test_the_optimum_is_still_proved(self, table):
        assert_proved(table, caps_of(table, 0), fairopt.solve(table, 0, time_limit=1000))

    def test_caps_that_cannot_be_met_are_still_found_out(self):
        with pytest.raises(fairopt.Infeasible):
            fairopt.solve(Table([[0, 4], [4, 0]], [1, 1]), time_limit=1000)
