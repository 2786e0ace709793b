import pickle
from collections import Counter
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import Assignment
from tests.problems.proof import (
    assert_certified,
    assert_proved,
    assert_start_gives_baseline,
    mean,
    negated,
)

VALUES = [0, 1, 2, Fraction(7, 3), 9, 40, -3]


def matrices(values):
    def of_width(tasks):
        row = st.lists(st.sampled_from(values), min_size=tasks, max_size=tasks)
        return st.lists(row, min_size=1, max_size=4)

    return st.integers(1, 4).flatmap(of_width)


def all_assignments(matrix):
    tasks = [*range(len(matrix[0])), *[None] * (len(matrix) - len(matrix[0]))]
    table = {
        taken: [0 if task is None else row[task] for row, task in zip(matrix, taken, strict=True)]
        for taken in permutations(tasks, len(matrix))
    }
    return {taken: costs for taken, costs in table.items() if None not in costs}


@settings(max_examples=40)
@given(matrices(VALUES) | matrices([*VALUES, None]), st.sampled_from(["0", "1/20"]), st.booleans())
def test_the_optimum_holds_against_all_assignments(matrix, eps, gains):
    table = all_assignments(matrix)
    assume(table)
    if gains:
        table = {tasks: negated(costs) for tasks, costs in table.items()}
    problem = Assignment(utilities=matrix) if gains else Assignment(matrix)
    assert_proved(problem, table, mean(table.values()), eps)


def test_costs_that_floats_cannot_tell_apart_are_solved_exactly():
    matrix = [[10**20 + offset for offset in row] for row in [[0, 1, 2], [0, 2, 4], [0, 3, 7]]]
    table = all_assignments(matrix)
    assert_proved(Assignment(matrix), table, mean(table.values()), "0")


@pytest.mark.parametrize(
    ("side", "matrix", "eps", "cost"),
    [
        ("costs", [[0, 1], [0, 100]], "1/10", "911/20"),
        ("costs", [[0, 0, 0, 1], *[[0, 0, 0, 1000]] * 3], "1", "1001/2"),
        ("utilities", [[10, 1, 0], [1, 10, 0], [5, 4, 3]], "1/10", "-103/5"),
        ("utilities", [[1000, 0, 0, 0], *[[1, 0, 0, 0]] * 3], "1/10", "-13027/40"),
    ],
)
def test_the_reference_values_are_met_and_certified(side, matrix, eps, cost, tmp_path):
    problem = Assignment(**{side: np.array(matrix)})
    assert assert_certified(problem, eps, tmp_path).cost == Fraction(cost)


def test_names_come_from_a_frame_or_from_mappings():
    pandas = pytest.importorskip("pandas")
    costs = {"ann": {"day": 0.1, "night": 1}, "bob": {"night": 3}}
    for matrix in (costs, pandas.DataFrame.from_dict(costs, orient="index")):
        problem = Assignment(matrix)
        solution = fairopt.solve(problem)
        assert problem.shares(solution.draw("any")) == {"ann": "day", "bob": "night"}
        assert solution.expected == {"ann": Fraction(1, 10), "bob": 3}


def test_an_array_of_approvals_is_a_matrix_of_utilities():
    assert fairopt.solve(Assignment(utilities=np.eye(3, dtype=bool))).cost == -3


def test_a_solution_and_its_problem_survive_pickling():
    problem = pickle.loads(pickle.dumps(fairopt.solve(Assignment([[0, 1], [0, 100]])))).problem
    assert fairopt.solve(problem).cost == Fraction(911, 20)
    assert_start_gives_baseline(problem)


def test_a_rule_is_judged_by_the_tasks_that_it_returns():
    def serial_dictatorship(problem, rng):
        first = rng.randrange(2)
        return {first: 0, 1 - first: 1}

    result = fairopt.certify(Assignment([[0, 1], [0, 100]]), 0.1, mechanism=serial_dictatorship)
    assert result.verdict == "suboptimal"


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 2, 4], [3, 5, 9]],
        [[1, 2], [3, 5], [4, 9]],
        [
            [None if task == agent else agent * task % 7 for task in range(20)]
            for agent in range(20)
        ],
    ],
)
def test_the_starting_lottery_gives_the_baseline(matrix):
    assert_start_gives_baseline(Assignment(matrix))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "Give a matrix"),
        ({"costs": [[1]], "utilities": [[1]]}, "not both"),
        ({"costs": []}, "Expected a matrix"),
        ({"costs": [1, 2]}, "Expected a matrix"),
        ({"costs": "shifts.csv"}, r"call read\(\)"),
        ({"costs": [[1, 2], [3]]}, 'agent "1" has 1 entries'),
        ({"costs": [[1, "lots"]]}, '"lots" is not a number'),
        ({"costs": [[1, None], [2, None]]}, "2 must be made, and only 1 can"),
        ({"costs": [[1], [2]], "agents": ["ann"]}, "1 name for 2 agents"),
        ({"costs": [[1, 2]], "tasks": "aa"}, 'Two tasks are named "a"'),
    ],
)
def test_a_bad_matrix_is_refused(arguments, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Assignment(**arguments)


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([0], "Give one task for each of the 2 agents"),
        ([0, 0], "a task has one agent"),
        ([0, 5], '"5" is not a task that "1" can take'),
        ({0: 1}, "an agent takes one task"),
        ({0: 1, 7: 0}, 'no agent named "7"'),
    ],
)
def test_tasks_that_are_no_assignment_are_refused(tasks, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Assignment([[1, 2], [3, 4]]).outcome(tasks)


def test_assign100_has_its_published_optimum(data, tmp_path):
    assert assert_certified(Assignment.read(data / "assign100.txt"), 0.05, tmp_path).cost == 305


def test_agents_without_names_have_their_expectations_in_order():
    solution = fairopt.solve(Assignment([[0, 1], [0, 100]]), 0.1)
    assert solution.expected == (Fraction(11, 20), 45)


def chances(problem, eps):
    table, solution = Counter(), fairopt.solve(problem, eps)
    for chance, outcome in solution.lottery:
        table.update(dict.fromkeys(problem.shares(outcome).items(), chance))
    return table


def test_agents_with_the_same_row_get_the_same_chances():
    found = chances(Assignment([[1, 2, 9, 9, 9]] * 2), 0.1)
    assert found == dict.fromkeys([(0, 0), (0, 1), (1, 0), (1, 1)], Fraction(1, 2))


def test_an_eps_of_its_own_makes_an_agent_unequal():
    # The first agent's cap of 5 needs half of task 0. The last agent gains most from the rest.
    problem = Assignment([[0, 10, 10], [0, 10, 10], [0, 30, 30]], baseline=[5, 5, 30])
    found = chances(problem, [0, 1, 0])
    assert [found[agent, 0] for agent in range(3)] == [Fraction(1, 2), 0, Fraction(1, 2)]


@settings(max_examples=60)
@given(matrices([0, 1, 1, 2, None]), st.randoms(use_true_random=False))
def test_chances_do_not_depend_on_the_order_of_rows_or_columns(matrix, rng):
    assume(all_assignments(matrix))
    rows, columns = (rng.sample(range(n), n) for n in (len(matrix), len(matrix[0])))
    shuffled = chances(Assignment([[matrix[i][j] for j in columns] for i in rows]), 0.1)
    restored = {(rows[i], j if j is None else columns[j]): p for (i, j), p in shuffled.items()}
    assert restored == chances(Assignment(matrix), 0.1)


def test_a_sampled_baseline_ignores_the_order_given_and_is_shared_by_equals():
    rows = [[None if (a + t) % 9 == 0 else a * t % 5 for t in range(24)] for a in range(20)]
    rows.append(rows[0])
    forward, backward = Assignment(rows), Assignment([row[::-1] for row in rows[::-1]])
    assert forward.baseline_draws
    assert forward.baseline() == backward.baseline()[::-1]
    assert forward.baseline()[0] == forward.baseline()[-1]


def test_a_sample_of_a_lopsided_graph_is_near_uniform():
    # Agent 0 may take tasks 0 and 1, and agent 1 tasks 1 and 2: three assignments in all.
    problem = Assignment({0: {0: 1, 1: 0, 3: None}, 1: {1: 0, 2: 1} | dict.fromkeys(range(4, 120))})
    assert problem.baseline_draws
    assert problem.baseline() == pytest.approx([2 / 3, 2 / 3], abs=0.06)
