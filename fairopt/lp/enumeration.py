"""The program over a full list of outcomes. `problem.best` is not used."""

from collections.abc import Iterable, Iterator, Sequence

from fairopt.deadline import Deadline
from fairopt.lp.columns import cheapest, lottery_over
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.problem import FairOptimum, Infeasible, Outcome
from fairopt.lp.program import FairProgram
from fairopt.lp.simplex import Basis


def solve_over(
    programs: Sequence[FairProgram[Outcome]], outcomes: Iterable[Outcome], *, floats: bool = True
) -> Iterator[FairOptimum[Outcome]]:
    """The optima of programs that differ only in their caps, each warm-started from the last.

    With `floats`, HiGHS guesses the first basis. Where the agents are few, exact pivots take less
    time than loading it does.
    """
    if not programs:
        return
    first = programs[0]
    columns = list(dict.fromkeys(map(first.column, outcomes)))
    if floats:
        from fairopt.lp.scaling import ScaledMaster

        guess = ScaledMaster(first, columns)
        guess.solve(Deadline())
        basis = guess.basis()
    else:
        basis = Basis([columns.index(cheapest(columns, first.objective))])
    for program in programs:
        master = ExactMaster(program.caps, columns, basis, program.objective)
        while master.pivot():
            pass
        if not master.feasible:
            raise Infeasible(master.multipliers())
        # At the optimum, every column that is played is a cheapest one under the multipliers.
        lottery = master.lottery()
        bound = program.bound(lottery[0][1], master.multipliers())
        yield program.optimum(lottery_over(lottery), bound)
        basis = master.basis()
