import pickle
from fractions import Fraction
from itertools import count

import numpy as np
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairopt
from fairopt.deadline import Deadline
from fairopt.lp.linear import relaxation
from fairopt.lp.linear.tree import BranchAndBound
from tests.lp.models import assignment, boxes, dot, knapsack, machines, matching


@pytest.fixture
def checked(tmp_path):
    """Insist that the checker accepts a solution's certificate, with the same numbers."""

    def check(solution):
        solution.write_certificate(tmp_path / "proof.json")
        claim = fairopt.check(tmp_path / "proof.json")
        assert (claim.cost, claim.lower_bound) == (solution.cost, solution.lower_bound)
        assert (claim.status, solution.grounds) == (solution.status, "exact")
        return claim

    return check


def assert_best(box, caps, solution):
    """The lottery is fair and the multipliers prove it cheapest, by the list of all outcomes."""
    shares, outcomes = zip(*solution.lottery, strict=True)
    places = [box.points.index(tuple(outcome[name] for name in box.names)) for outcome in outcomes]
    means = [dot(shares, costs) for costs in zip(*(box.table[i] for i in places), strict=True)]
    assert (sum(shares), min(shares) > 0, list(solution.expected)) == (1, True, means)
    assert all(mean <= cap for mean, cap in zip(means, caps, strict=True))
    assert min(solution.multipliers) >= 0
    least = min(sum(costs) + dot(solution.multipliers, costs) for costs in box.table)
    assert sum(means) == solution.cost == solution.lower_bound
    assert solution.cost == least - dot(solution.multipliers, caps)


@given(boxes(), st.sampled_from([0, Fraction(1, 10**14), Fraction(1, 10)]))
def test_the_optimum_is_that_of_all_integer_points(checked, box, eps):
    solution = fairopt.solve(box.problem(box.means()), eps)
    assert_best(box, [mean + eps * abs(mean) for mean in box.means()], solution)
    checked(solution)


@given(boxes(), st.integers(2, 6))
def test_tight_caps_end_in_a_proof_either_way(checked, box, part):
    caps = [sorted(costs)[len(costs) // part] for costs in zip(*box.table, strict=True)]
    try:
        solution = fairopt.solve(box.problem(caps), 0)
    except fairopt.Infeasible as error:
        weights = error.weights
    else:
        assert_best(box, caps, solution)
        checked(solution)
        return
    assert min(weights) >= 0
    assert min(dot(weights, costs) for costs in box.table) > dot(weights, caps)


@given(boxes())
def test_best_and_the_unconstrained_optimum_are_exact(box):
    problem = box.problem(box.means())
    weights = [1 + Fraction(agent, 10**30) for agent in problem.agents]
    least = min(dot(weights, costs) for costs in box.table)
    assert dot(weights, problem.costs(problem.best(weights))) == least
    free = problem.make_solver().unconstrained(Deadline())
    assert free.cost == free.lower_bound == min(map(sum, box.table))


@given(boxes())
def test_the_answer_is_exact_when_floats_give_no_help(checked, monkeypatch, box):
    monkeypatch.setattr(relaxation.Relaxation, "run", lambda self, deadline=None: float("nan"))
    monkeypatch.setattr("fairopt.lp.linear.mip.run_mip", lambda *_: False)
    solution = fairopt.solve(box.problem(box.means()), 0)
    assert_best(box, box.means(), solution)
    checked(solution)


UTILITIES = [[10, 1, 0], [1, 10, 0], [5, 4, 3]]


def test_utilities_have_a_floor_and_agents_keep_their_names(checked):
    model, takes, utilities = assignment(UTILITIES)
    named = dict(zip(["ann", "bob", "cy"], utilities, strict=True))
    baseline = {"cy": 4, "bob": "11/3", "ann": Fraction(11, 3)}
    problem = fairopt.LinearProblem(model, utilities=named, baseline=baseline)
    solution = fairopt.solve(problem, 0.1)
    assert solution.cost == Fraction(-103, 5)
    assert solution.expected["cy"] == solution.caps["cy"] == Fraction(-18, 5)
    checked(pickle.loads(pickle.dumps(solution)))

    ((_, best),) = fairopt.solve(problem, {"ann": 0, "bob": 0, "cy": "25%"}).lottery
    assert best.nonzero == {"x_0_0": 1, "x_1_1": 1, "x_2_2": 1}
    assert (best[takes[0][0]], best["x_0_1"], len(best)) == (1, 0, 9)
    assert best == dict(best) == problem.outcome(best.nonzero)
    assert repr(best) == "LinearOutcome(x_0_0=1, x_1_1=1, x_2_2=1)"
    assert (
        repr(problem)
        == "LinearProblem(agents: 3, variables: 9, of them integer: 9, constraints: 6)"
    )


def test_an_assignment_needs_no_pricing_and_at_most_one_outcome_more_than_agents(checked):
    rng = np.random.default_rng(1)
    matrix = np.outer(*rng.integers(1, 100, (2, 25))) + rng.integers(0, 100, (25, 25))
    model, _, costs = assignment(matrix)
    rounds = []
    problem = fairopt.LinearProblem(model, costs, matrix.mean(axis=1))
    solution = fairopt.solve(problem, 0.05, progress=rounds.append)
    assert (checked(solution).leaves, len(rounds), rounds[-1].gap) == (1, 2, 0)
    assert 10 < len(solution.lottery) <= 26


def test_a_model_large_enough_for_interior_points_is_proved_or_refuted(checked):
    # Every agent pays j for task j, so the 46 agents share 0 + 1 + … + 45, or 22.5 each.
    model, _, costs = assignment([range(46)] * 46)
    claim = checked(fairopt.solve(fairopt.LinearProblem(model, costs, [1] + [45] * 45)))
    assert (claim.status, claim.cost) == ("optimal", 1035)
    with pytest.raises(fairopt.Infeasible):
        fairopt.solve(fairopt.LinearProblem(model, costs, [22] * 46), 0)


def test_cuts_prove_a_matching_of_odd_cliques_without_branching(checked):
    # Each of the six cliques of five must send one agent out, and that one pays 100.
    solution = fairopt.solve(matching(30, lambda i, j: 1 if i // 5 == j // 5 else 100), 1)
    assert (solution.cost, checked(solution).leaves) == (6 * 104, 1)


def shared(*, cat="Continuous", low=0, up=None):
    model = pulp.LpProblem()
    x, y = (model.add_variable(name, low, up, cat=cat) for name in "xy")
    return model, x, y


def test_a_continuous_model_has_one_outcome_and_a_decimal_is_exact(checked):
    model, x, y = shared(low=None)
    model += 0.1 * x + 0.3 * y == 1
    solution = fairopt.solve(fairopt.LinearProblem(model, [x, {y: Fraction(1, 3)}], [1, 2]), 0)
    assert solution.lottery == ((1, {"x": -8, "y": 6}),)
    checked(solution)


def test_a_mixed_model_pays_a_fixed_charge_by_lottery(checked):
    # Open, at a charge of 5, it delivers up to 7/2. A mean of 7/4 needs it half the time.
    model, delivered, _ = shared()
    is_open = model.add_variable("open", cat="Binary")
    model += delivered - 3.5 * is_open <= 0
    problem = fairopt.LinearProblem(model, [5 * is_open, 10 - delivered], [5, 8.25])
    solution = fairopt.solve(problem, 0)
    played = {(share, outcome["open"], outcome["x"]) for share, outcome in solution.lottery}
    assert played == {(Fraction(1, 2), 0, 0), (Fraction(1, 2), 1, Fraction(7, 2))}
    checked(solution)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mean_that_lies_along_an_unbounded_direction_is_kept(checked, sign):
    # A free transfer must make up 7 between the agents, and the coin must fall each way equally.
    model, transfer, _ = shared(low=None)
    coin = model.add_variable("coin", cat="Binary")
    model += sign * transfer - coin >= 0
    costs = [sign * transfer, -sign * transfer, coin, -coin]
    solution = fairopt.solve(fairopt.LinearProblem(model, costs, [7, -7, 0.5, -0.5]), 0)
    assert solution.expected == (7, -7, 0.5, -0.5)
    checked(solution)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e16])
@pytest.mark.parametrize("cat", ["Continuous", "Integer"])
def test_the_units_of_a_row_change_nothing(checked, unit, cat):
    model, x, y = shared(cat=cat)
    model += unit * x + unit * y >= 4 * unit
    solution = fairopt.solve(fairopt.LinearProblem(model, [unit * x, 2 * y], [3 * unit, 5]), 0)
    # x is as high as its cap allows if it is the cheaper, and otherwise y is.
    small = Fraction(str(unit))
    assert solution.cost == (3 * small + 2 if unit < 2 else Fraction(3, 2) * small + 5)
    checked(solution)


def test_a_model_with_no_variables_has_constant_costs(checked):
    assert checked(fairopt.solve(fairopt.LinearProblem(pulp.LpProblem(), [3, 4], [3, 4]))).cost == 7


def test_a_baseline_may_be_a_rule_or_a_lottery():
    model, takes, costs = assignment([[0, 1], [0, 100]])
    straight, crossed = ({takes[0][j]: 1, f"x_1_{1 - j}": True} for j in (0, 1))
    for baseline in (
        [(0.25, straight), ("1/2", crossed), (Fraction(1, 4), straight), (0, {})],
        lambda problem, rng: rng.choice([straight, crossed]),
    ):
        problem = fairopt.LinearProblem(model, costs, baseline)
        assert problem.baseline() == [Fraction(1, 2), 50]
        assert fairopt.solve(problem, 0.1).cost == Fraction(911, 20)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda problem, rng: problem.baseline(), "cannot ask for the baseline"),
        (lambda problem, rng: None, "The baseline gave no outcome"),
    ],
)
def test_a_faulty_baseline_rule_is_explained_each_time(rule, message):
    model, _, costs = assignment([[0, 1], [0, 100]])
    problem = fairopt.LinearProblem(model, costs, rule)
    for _ in range(2):
        with pytest.raises(fairopt.InputError, match=message):
            fairopt.solve(problem)


def test_a_poor_suggestion_does_no_harm_and_an_infeasible_one_is_refused():
    problem = machines()
    optimum = fairopt.solve(problem, 0.02).cost
    problem.suggest = lambda weights: problem.fair_lottery()[0][1]
    assert fairopt.solve(problem, 0.02).cost == optimum
    problem.suggest = lambda weights: {"x_0_0": 2}
    with pytest.raises(fairopt.InputError, match=r"suggest\(\) gave no outcome"):
        fairopt.solve(problem, 0.02)


def test_later_changes_to_the_model_leave_the_problem_as_it_was():
    model, x, y = shared()
    model += x + y >= 2
    problem = fairopt.LinearProblem(model, [x, y], [1, 1])
    model += x >= 5
    assert fairopt.solve(problem).cost == 2


@pytest.mark.parametrize("ticks", [0, 8, 20, 50, 120, 300, 800])
def test_a_search_cut_short_at_any_point_is_still_certified(checked, monkeypatch, ticks):
    problem = knapsack(14)
    optimum, clock = fairopt.solve(problem, 0.02).cost, count()
    monkeypatch.setattr("time.monotonic", lambda: 10.0 * next(clock))
    solution = fairopt.solve(problem, 0.02, time_limit=10 * ticks)
    assert solution.lower_bound <= optimum <= checked(solution).cost


def test_with_no_time_and_no_known_lottery_the_bound_alone_is_certified(checked, monkeypatch):
    model, _, costs = assignment([[0, 1], [0, 100]])
    clock = count()
    monkeypatch.setattr("time.monotonic", lambda: 10.0 * next(clock))
    solution = fairopt.solve(fairopt.LinearProblem(model, costs, [0.5, 50]), time_limit=0)
    assert (checked(solution).status, solution.lottery) == ("unknown", ())
    with pytest.raises(fairopt.InputError, match="no fair lottery to draw"):
        solution.draw("seed")


def test_a_tree_too_large_to_keep_leaves_the_bound_to_the_solver(monkeypatch, tmp_path):
    problem = machines(12, 3)
    optimum = fairopt.solve(problem, 0.02).cost
    monkeypatch.setitem(BranchAndBound.run.__kwdefaults__, "max_size", 0)
    solution = fairopt.solve(problem, 0.02)
    assert (solution.status, solution.grounds, solution.cost) == ("optimal", "solver", optimum)
    solution.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert claim.lower_bound < claim.cost == optimum
    assert fairopt.certify(problem, 0.02, mechanism=solution.lottery).verdict == "undecided"


@pytest.mark.parametrize(
    ("cat", "row", "sign", "message"),
    [
        ("Continuous", lambda x, y: x + y <= -1, 1, "empty: its constraints are infeasible, even"),
        ("Integer", lambda x, y: 3 * x + 5 * y == 7, 1, "infeasible in integers"),
        ("Integer", lambda x, y: 2 * x - 2 * y == 1, 1, "empty"),
        ("Integer", lambda x, y: 2 * x - 2 * y == 1, -1, "empty"),
        ("Continuous", lambda x, y: x - y <= 1, -1, 'unbounded.* "x, y"'),
        ("Integer", lambda x, y: x - y <= 1, -1, "unbounded"),
    ],
)
def test_an_empty_or_unbounded_model_is_explained(cat, row, sign, message):
    model, x, y = shared(cat=cat)
    model += row(x, y)
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.solve(fairopt.LinearProblem(model, [sign * x, sign * y], [9, 9]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            lambda x, y: {"costs": [shared()[1]], "baseline": [1]},
            "variable from another model",
        ),
        (lambda x, y: {"costs": [x <= 1], "baseline": [1]}, "agent 0 is a constraint"),
        (lambda x, y: {"costs": x + y, "baseline": [1]}, "one cost for each agent"),
        (lambda x, y: {"costs": {"a": None}, "baseline": [1]}, 'agent "a": "None" is not a number'),
        (lambda x, y: {"costs": [], "baseline": []}, "no agents"),
        (lambda x, y: {"baseline": [1]}, "either costs or utilities"),
        (lambda x, y: {"costs": [x], "utilities": [x]}, "either costs or utilities"),
        (lambda x, y: {"costs": [x]}, "Give a baseline"),
        (lambda x, y: {"costs": [x], "baseline": 1}, "one baseline for each agent"),
        (lambda x, y: {"costs": [x], "baseline": [1, 2]}, "2 values, but there are 1"),
        (lambda x, y: {"costs": [x], "baseline": [float("nan")]}, "not a finite number"),
        (lambda x, y: {"costs": {"a": x}, "baseline": {"b": 1}}, '"b", but there is no such'),
        (lambda x, y: {"costs": {"a": x}, "baseline": {}}, 'no value for agent "a"'),
        (lambda x, y: {"costs": [x], "baseline": [(1, {x: 3})]}, 'constraint "room"'),
        (lambda x, y: {"costs": [x], "baseline": [(1, {x: -1})]}, "out of its bounds"),
        (lambda x, y: {"costs": [x], "baseline": [(1, {x: 0.5})]}, "no integer"),
        (lambda x, y: {"costs": [x], "baseline": [(1, (0, 1))]}, "outcome is a mapping"),
    ],
)
def test_a_faulty_argument_is_explained(arguments, message):
    model, x, y = shared(cat="Integer")
    model += x + y <= 2, "room"
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.LinearProblem(model, **arguments(x, y))


def test_a_variable_of_another_model_is_refused_though_its_name_is_the_same():
    (model, x, y), (other, stranger, _) = shared(), shared()
    model += x + y >= 1
    other += stranger >= 0
    with pytest.raises(fairopt.InputError, match='agent 1 uses "x", a variable from another model'):
        fairopt.LinearProblem(model, [y, 2 * stranger], [1, 1])


def test_a_faulty_model_is_explained():
    model, x, y = shared(cat="Integer", low=0.2, up=0.8)
    model += x + y >= 0
    with pytest.raises(fairopt.InputError, match='no integer lies between the bounds of "x"'):
        fairopt.LinearProblem(model, [x], [1])
    model += model.add_variable("a b") + model.add_variable("a_b") >= 0
    with pytest.raises(fairopt.InputError, match='2 variables named "a_b"'):
        fairopt.LinearProblem(model, [x], [1])
    with pytest.raises(fairopt.InputError, match=r"must be a pulp\.LpProblem"):
        fairopt.LinearProblem("model.lp", [1], [1])
    with pytest.raises(fairopt.InputError, match=r"fairopt\.LinearProblem made from a PuLP model"):
        fairopt.solve(model)


@pytest.mark.parametrize("name", ["open 1", "open[1, -2]"])
def test_a_variable_answers_to_the_name_that_it_was_given(name):
    model = pulp.LpProblem()
    variable = model.add_variable(name, 0, 5)
    model += variable >= 2
    problem = fairopt.LinearProblem(model, [variable], [(1, {name: 3})])
    outcome = fairopt.solve(problem).draw("seed")
    assert (problem.baseline(), outcome[name], outcome[variable.name]) == ([3], 2, 2)
    assert "open 2" not in outcome


def test_with_no_time_left_the_baselines_lottery_is_returned(checked, monkeypatch):
    problem, clock = knapsack(14), count()
    monkeypatch.setattr("time.monotonic", lambda: 10.0 * next(clock))
    claim = checked(fairopt.solve(problem, 0.02, time_limit=0))
    assert (claim.status, claim.cost) == ("feasible", sum(problem.baseline()))
