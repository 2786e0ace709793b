"""The way in to the engine, for any problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic

from fairopt.deadline import Deadline
from fairopt.lp.columns import baseline_of, lottery_over
from fairopt.lp.problem import (
    CostedLottery,
    FairOptimum,
    ModelledProblem,
    Outcome,
    Problem,
    Reporter,
    Solver,
)
from fairopt.lp.program import FairProgram


def solver_of(problem: Problem[Outcome]) -> Solver[Outcome]:
    return problem.make_solver() if isinstance(problem, ModelledProblem) else OracleSolver(problem)


@dataclass
class OracleSolver(Generic[Outcome]):
    problem: Problem[Outcome]

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[Outcome] | None = None,
    ) -> FairOptimum[Outcome]:
        from fairopt.lp.oracle import OracleGeneration

        generation = OracleGeneration(FairProgram(self.problem, caps), deadline, reporter)
        return generation.run(incumbent=incumbent, smooth=True)

    def unconstrained(self, deadline: Deadline) -> FairOptimum[Outcome]:
        zeros = [Fraction(0)] * len(baseline_of(self.problem))
        program = FairProgram(self.problem, zeros)
        best = program.best(program.weights(zeros))
        return program.optimum(lottery_over([(Fraction(1), best)]), program.bound(best, zeros))
