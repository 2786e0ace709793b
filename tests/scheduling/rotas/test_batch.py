from fractions import Fraction

from fairopt.lp.problem import Reporter
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.rotas.batch import RecurringBatch

FORWARDS, BACKWARDS = ((0, 1),), ((1, 0),)
SILENT = Reporter(None)


def test_a_plan_one_unit_above_the_bound_does_not_settle_the_search():
    # Sizes 1 and 2 cost 4 in this order and 5 in the other. At ε = 1 both are fair.
    best = RecurringBatch(Instance.of([1, 2]), Fraction(1), 1, Fraction(4), SILENT)
    assert best.offer([BACKWARDS])
    assert (best.cost, best.settled) == (5, False)
    assert best.offer([FORWARDS])
    assert (best.cost, best.settled) == (4, True)


def test_limits_that_add_up_to_the_bound_leave_room_for_a_plan():
    # At ε = 0 the limits over two rounds are 4 and 5, and an order with its reverse meets them.
    best = RecurringBatch(Instance.of([1, 2]), Fraction(0), 2, Fraction(9, 2), SILENT)
    assert not best.settled
    assert best.offer([FORWARDS, BACKWARDS])
    assert (best.cost, best.settled) == (9, True)
