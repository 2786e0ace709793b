import math
from fractions import Fraction
from itertools import pairwise, permutations

import pulp
import pytest
from hypothesis import given, settings

import fairopt
from fairopt.lp.enumeration import solve_over
from fairopt.lp.program import FairProgram
from tests.lp.models import Table, assignment, boxes, row_means

UTILITIES = [[10, 1, 0], [1, 10, 0], [5, 4, 3]]


def as_linear(matrix, baseline):
    model, _, costs = assignment(matrix)
    return fairopt.LinearProblem(model, costs, baseline)


def as_table(matrix, baseline):
    tasks = permutations(range(len(matrix)))
    return Table(
        [[row[task] for row, task in zip(matrix, to, strict=True)] for to in tasks], baseline
    )


@pytest.mark.parametrize(("kind", "grounds"), [(as_linear, "exact"), (as_table, "oracle")])
class TestFrontier:
    def test_one_bad_task_gives_one_straight_piece(self, kind, grounds):
        # The optimum is (1 + ε)/2 + 50·(1 − ε) up to ε = 1.
        result = fairopt.frontier(kind([[0, 1], [0, 100]], [Fraction(1, 2), 50]))
        assert (result.corners, result.grounds) == ([(0, Fraction(101, 2)), (1, 1)], grounds)
        assert result.to_json()["corners"][0]["cost_exact"] == "101/2"
        assert "corners: 2; cost 50.5 at eps=0, falling to cost 1 at eps=1" in repr(result)

    def test_progress_counts_rounds_across_the_solves(self, kind, grounds):
        seen = []
        fairopt.frontier(kind([[0, 1], [0, 100]], [Fraction(1, 2), 50]), progress=seen.append)
        assert [step.rounds for step in seen] == list(range(1, len(seen) + 1))
        assert Fraction(101, 2) in {step.lower_bound for step in seen}

    def test_it_starts_where_a_promise_can_first_be_kept(self, kind, grounds):
        # Each agent may take the bad task with probability (1 + ε)/4 at most.
        problem = kind([[0, 1], [0, 100]], [Fraction(1, 4), 25])
        assert fairopt.frontier(problem).corners == [(1, Fraction(101, 2)), (3, 1)]

    def test_a_promise_of_nothing_is_never_kept(self, kind, grounds):
        with pytest.raises(fairopt.Infeasible):
            fairopt.frontier(kind([[0, 1], [0, 100]], [0, 0]))


@settings(max_examples=25)
@given(boxes())
def test_the_corners_are_all_the_bends_of_the_optimum(box):
    table = Table(box.table)

    def optimum(eps):
        caps = [mean + eps * abs(mean) for mean in table.means]
        return next(solve_over([FairProgram(table, caps)], range(len(box.table)))).cost

    corners = fairopt.frontier(box.problem(table.means)).corners
    assert corners == fairopt.frontier(table).corners
    points = [*corners, (corners[-1].eps + 10**6, corners[-1].cost)]
    slopes = [(b - a) / (y - x) for (x, a), (y, b) in pairwise(points)]
    assert (corners[0].eps, slopes) == (0, sorted(set(slopes)))
    # A convex function that meets a chord at its middle is straight along it.
    for (x, a), (y, b) in pairwise(points):
        assert (optimum(x), optimum((x + y) / 2)) == (a, (a + b) / 2)


def test_a_cost_that_falls_for_ever_has_no_frontier():
    model = pulp.LpProblem()
    x = model.add_variable("x")
    model += x >= 0
    with pytest.raises(fairopt.InputError, match="unbounded"):
        fairopt.frontier(fairopt.LinearProblem(model, [x, -2 * x], [1, 0]))


def test_a_frontier_is_a_table_and_a_plot():
    from matplotlib.figure import Figure

    result = fairopt.frontier(as_table([[0, 1], [0, 100]], None))
    assert result.to_frame().to_numpy().tolist() == [[0, 50.5], [1, 1]]
    (line,) = result.plot(Figure().subplots()).lines
    assert line.get_ydata().tolist() == [50.5, 1, 1]


@pytest.fixture
def problem():
    model, _, utilities = assignment(UTILITIES)
    names = ["ann", "bob", "cy"]
    by_name = dict(zip(names, utilities, strict=True))
    return fairopt.LinearProblem(model, utilities=by_name, baseline=row_means(UTILITIES))


def serial_dictatorship(problem, rng):
    free, outcome = [0, 1, 2], {}
    for agent in rng.sample(range(3), 3):
        task = max(free, key=UTILITIES[agent].__getitem__)
        free.remove(task)
        outcome[f"x_{agent}_{task}"] = 1
    return outcome


def test_a_rule_is_judged_on_all_its_branches(problem):
    # The orders abc and bac give 10, 10, 3; acb 10, 0, 4; bca and cba 0, 10, 5; cab 1, 0, 5.
    result = fairopt.certify(problem, 0.1, mechanism=serial_dictatorship)
    assert result.mechanism.expected == {
        "ann": Fraction(-31, 6),
        "bob": Fraction(-40, 6),
        "cy": Fraction(-25, 6),
    }
    assert (result.verdict, result.optimum.cost) == ("suboptimal", Fraction(-103, 5))
    assert (result.baseline_cost, result.unconstrained_cost) == (Fraction(-34, 3), -23)
    assert result.to_json()["mechanism"]["cost"] == -16
    assert fairopt.certify(problem, mechanism=serial_dictatorship).eps == 0


def test_a_listed_lottery_is_unfair_or_optimal_as_eps_allows(problem, tmp_path):
    best = [(1, {"x_0_0": 1, "x_1_1": 1, "x_2_2": 1})]
    strict = fairopt.certify(problem, 0.1, mechanism=best)
    assert (strict.verdict, strict.mechanism.worst_agent) == ("unfair", "cy")
    own = fairopt.certify(problem, mechanism=best)
    assert (own.verdict, own.eps, own.grounds) == ("optimal", Fraction(1, 4), "exact")
    own.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").cost == -23
    assert "Mechanism(custom: cost -23, own fairness 1/4)" in repr(own)


def test_three_methods_are_judged_too_and_time_can_leave_it_undecided():
    table = Table([[0, 4], [3, 0], [9, 9]], [1, 4])
    lottery = [("1/3", 1), ("2/3", 0)]
    result = fairopt.certify(table, 0, mechanism=lottery)
    assert (result.verdict, result.grounds) == ("optimal", "oracle")
    hurried = fairopt.certify(table, 0, mechanism=lottery, time_limit=0)
    assert (hurried.verdict, hurried.optimum.cost) == ("undecided", Fraction(11, 3))


def test_harm_to_an_agent_whose_baseline_is_zero_is_fair_at_no_eps():
    table = Table([[0, 4], [3, 0]], [0, 4])
    result = fairopt.certify(table, 5, mechanism=[(1, 1)])
    assert (result.verdict, result.mechanism.eps) == ("unfair", math.inf)
    with pytest.raises(fairopt.InputError, match="fair at no eps"):
        fairopt.certify(table, mechanism=[(1, 1)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no built-in mechanisms"),
        ({"mechanism": "pareto"}, "no built-in mechanisms"),
        ({"mechanism": serial_dictatorship, "machines": 2}, "machines is for jobs"),
        ({"mechanism": [(0.5, {f"x_{i}_{i}": 1 for i in range(3)})]}, "sum to 0.5"),
        ({"mechanism": [(2, {}), (-1, {})]}, "entry 0: the probability 2 is not from 0 to 1"),
        ({"mechanism": [{}]}, 'needs the keys "probability" and "outcome"'),
        (
            {"mechanism": [(1, {"x_0_0": 1})]},
            "entry 0: it gave no outcome .* breaks the constraint",
        ),
        ({"mechanism": lambda problem, rng: {"y": 1}}, 'no variable named "y"'),
    ],
)
def test_a_faulty_mechanism_is_explained(problem, options, message):
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.certify(problem, 0.1, **options)


def test_a_time_limit_covers_following_a_rule(monkeypatch):
    def either(_, rng):
        return rng.randrange(2)

    def either_order(_, rng):
        return rng.sample(range(2), 2)

    table = Table([[0, 1], [1, 0]])
    assert fairopt.certify(table, mechanism=either, time_limit=0).mechanism.cost == 1
    assert fairopt.certify([1, 1], mechanism=either_order, time_limit=0).verdict == "optimal"

    monkeypatch.setattr("fairopt.verify.problem_certification.LEAST_SECONDS", 0)
    monkeypatch.setattr("fairopt.scheduling.mechanisms.table.LEAST_SECONDS", 0)
    for subject, rule in ((table, either), ([1, 1], either_order)):
        with pytest.raises(fairopt.InputError, match="followed within the time limit"):
            fairopt.certify(subject, mechanism=rule, time_limit=0)


@pytest.mark.parametrize(
    ("mechanism", "way_out"),
    [
        (lambda _, rng: {"x": rng.randrange(10**6) % 2}, "too many to follow. A sample of its"),
        ([(1, {"x": 0.9999999999})], "no integer. Round what a solver returns"),
    ],
)
def test_a_mechanism_that_cannot_be_exact_is_shown_a_way_out(mechanism, way_out):
    model = pulp.LpProblem()
    chosen = model.add_variable("x", cat="Binary")
    model += chosen <= 1
    with pytest.raises(fairopt.InputError, match=way_out):
        fairopt.certify(fairopt.LinearProblem(model, [chosen], [1]), mechanism=mechanism)
