import pickle
from fractions import Fraction

import pytest

import fairopt
from fairopt.lp.linear.own_solver import optimum_from_duals
from tests.lp.models import assignment


class Swap(fairopt.LinearProblem):
    """Two agents and two tasks, solved by hand. Straight costs (0, 100), and crossed (1, 0)."""

    def __init__(self):
        model, _, costs = assignment([[0, 1], [0, 100]])
        super().__init__(model, costs, [Fraction(1, 2), 50])

    def make_solver(self):
        return self

    def solve(self, caps, deadline, reporter, incumbent=None):
        crossed = caps[0]
        steps = [(1 - crossed, {0: 1, 3: 1}), (crossed, {0: 0, 1: 1, 2: 1, 3: 0})]
        # At the weights 100 and 1 both outcomes cost 100, which task 1's constraint charges.
        return optimum_from_duals(
            self, caps, steps, [crossed, 100 * (1 - crossed)], [99, 0], {3: 100}
        )


def test_a_solver_of_ones_own_gets_a_certificate_that_checks(tmp_path):
    solution = fairopt.solve(Swap(), 0.1)
    solution.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert (solution.status, claim.status, claim.cost) == ("optimal", "optimal", Fraction(911, 20))


def test_its_lottery_reads_like_a_tuple_of_whole_outcomes():
    solution = fairopt.solve(Swap(), 0.1)
    lottery = pickle.loads(pickle.dumps(solution.lottery))
    straight, crossed = {"x_0_0": 1, "x_1_1": 1}, {"x_0_1": 1, "x_1_0": 1}
    whole = [(Fraction(9, 20), straight), (Fraction(11, 20), crossed)]
    assert [(share, outcome.nonzero) for share, outcome in lottery] == whole
    assert (lottery[-1], lottery[::-1], lottery[2:]) == (list(lottery)[1], tuple(lottery)[::-1], ())
    assert {str(solution.draw(seed).nonzero) for seed in range(9)} == {str(straight), str(crossed)}
    with pytest.raises(IndexError):
        lottery[2]
