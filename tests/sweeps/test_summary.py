from fractions import Fraction
from itertools import permutations

from fairopt.sweeps.summary import Sweep, add_record


def row(batch, verdict, mechanism, optimum):
    def between(low, high):
        return {"lower_bound_exact": str(low), "cost_exact": str(high)}

    place = {"file": "a", "batch": batch, "eps_exact": "0", "machines": 2}
    costs = {"mechanism": between(*mechanism), "optimum": between(*optimum)}
    return {**place, **costs, "verdict": verdict}


def summed(rows):
    summary = Sweep()
    for each in rows:
        add_record(summary, each)
    return summary


def test_the_worst_gaps_ignore_unfair_mechanisms_and_the_order_of_the_rows():
    rows = [
        row(0, "unfair", (90, 90), (10, 10)),
        row(1, "suboptimal", (12, 13), (9, 10)),
        row(2, "suboptimal", (6, 6), (5, 5)),
        row(3, "undecided", (10, 15), (10, 11)),
    ]
    for summary in map(summed, permutations(rows)):
        assert summary.verdicts == {"unfair": 1, "optimal": 0, "suboptimal": 2, "undecided": 1}
        assert (summary.worst_gap.share, summary.worst_gap.place.batch) == (Fraction(1, 5), 1)
        assert (summary.worst_possible_gap.share, summary.worst_possible_gap.place.batch) == (
            Fraction(1, 2),
            3,
        )


def test_a_gap_is_exact_at_any_number_of_digits():
    cost = f"1{'0' * 4999}1/1{'0' * 5000}"
    summary = summed([row(0, "suboptimal", (cost, cost), (1, 1))])
    assert summary.worst_gap.share == Fraction(1, 10**5000)


def test_the_gap_above_an_optimum_of_0_is_infinite():
    assert summed([row(0, "suboptimal", (1, 1), (0, 0))]).worst_gap.share == float("inf")
