"""`solve`: the cheapest fair lottery of any problem."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from fairopt.errors import InputError, quoted
from fairopt.exact import Number, over_common_denominator, rounded_text
from fairopt.lp.problem import FairOptimum, Outcome, Problem, Progress
from fairopt.lp.solve import fair_optimum
from fairopt.randomness import Randomness

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CAVEATS = {"exact": "", "solver": " by HiGHS's floats", "oracle": " if best() is exact"}


@dataclass(frozen=True, repr=False)
class Solution(FairOptimum[Outcome]):
    """The cheapest fair lottery found, and a bound on what any fair lottery costs."""

    @classmethod
    def of(cls, optimum: FairOptimum[Outcome]) -> "Solution[Outcome]":
        return cls(**{field.name: getattr(optimum, field.name) for field in fields(optimum)})

    def draw(self, seed: str | int) -> Outcome:
        """One outcome of the lottery. The same seed gives the same one, as docs/draws.md says."""
        if isinstance(seed, bool) or not isinstance(seed, str | numbers.Integral):
            raise InputError(f"The seed must be text or a whole number, not {quoted(repr(seed))}.")
        if not self.lottery:
            raise InputError("There is no fair lottery to draw from. Give solve more time.")
        odds, _ = over_common_denominator([probability for probability, _ in self.lottery])
        try:
            return self.lottery[Randomness(str(seed)).pick(odds)][1]
        except UnicodeEncodeError:
            raise InputError(f"The seed {quoted(str(seed))} is not valid Unicode text.") from None

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save the model, the lottery and the proof of the bound, for `fairopt.check`."""
        if self.certificate is None:
            raise InputError(
                "This bound rests on the problem's own best(), which a checker cannot verify. "
                "For a certificate, state the problem as a fairopt.LinearProblem."
            )
        self.certificate.write(path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each agent's baseline, cap and expectation, on `ax` or on a figure of its own."""
        from fairopt.plots.solution import plot_solution

        return plot_solution(self, ax)

    def __hash__(self) -> int:
        return hash((self.cost, self.lower_bound, self.lottery, self.multipliers))

    def __repr__(self) -> str:
        bound = f"lower bound {rounded_text(self.lower_bound)}"
        if self.cost is None:
            return f"Solution(unknown: no fair lottery found yet, {bound})"
        return (
            f"Solution({self.status}{_CAVEATS[self.grounds]}: cost {rounded_text(self.cost)}, "
            f"{bound}, lottery of {len(self.lottery):,})"
        )


def solve(
    problem: Problem[Outcome],
    eps: Number | Iterable[Number] | Mapping[Any, Number] = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution[Outcome]:
    """The cheapest lottery under which no agent expects more than b + ε·|b|, b being its baseline.

    `eps` is one number, or one for each agent. At `time_limit` seconds the search stops with the
    best fair lottery so far and a true lower bound. `progress` is called after each round.
    Raises `Infeasible` if no lottery meets the caps.
    """
    return Solution.of(fair_optimum(problem, eps, time_limit=time_limit, progress=progress))
