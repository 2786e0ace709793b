"""`frontier` for any problem: what each ε buys."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fairopt.exact import rounded_text
from fairopt.lp.corners import CornerSearch
from fairopt.lp.problem import Grounds, Problem, Progress, Reporter
from fairopt.verify.frontier import Corner

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class ProblemFrontier:
    corners: list[Corner]
    """The optimum is straight between these, and level after the last."""
    grounds: Grounds

    def to_json(self) -> dict[str, Any]:
        return {"grounds": self.grounds, "corners": [corner.to_json() for corner in self.corners]}

    def to_frame(self) -> "DataFrame":
        from fairopt.tables.frames import frame

        return frame([{"eps": float(eps), "cost": float(cost)} for eps, cost in self.corners])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from fairopt.plots.problem_frontier import plot_corners

        return plot_corners(self.corners, ax)

    def __repr__(self) -> str:
        first, last = (
            f"cost {rounded_text(cost)} at eps={rounded_text(eps)}"
            for eps, cost in (self.corners[0], self.corners[-1])
        )
        span = first if len(self.corners) == 1 else f"{first}, falling to {last}"
        return f"ProblemFrontier(corners: {len(self.corners):,}; {span})"


def problem_frontier(
    problem: Problem[Any], progress: Callable[[Progress], None] | None
) -> ProblemFrontier:
    search = CornerSearch(problem, Reporter(progress))
    return ProblemFrontier([Corner(*corner) for corner in search.run()], search.grounds)
