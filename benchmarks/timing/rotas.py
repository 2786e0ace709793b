"""How close rotas come to the optimum within the default time limits."""

from functools import partial
from pathlib import Path

import fairopt
from benchmarks.timing.measure import Rows, clock, excess, print_table, random_sizes, timed


def rotas(folder: Path) -> Rows:
    yield ["Jobs", "Machines", "Rounds", "ε", "Status", "Above the lower bound", "Time"]
    for count, machines, rounds, eps in [
        (7, 1, 7, 0.05),
        (7, 1, 365, 0.05),
        (8, 1, 5, 0.05),
        (7, 2, 5, 0),
        (50, 1, 3, 0.1),
        (50, 1, 3, 0.001),
        (50, 1, 52, 0.1),
        (50, 4, 5, 0.01),
        (5000, 1, 7, 0.01),
    ]:
        sizes = random_sizes(count, 1000)
        seconds, rota = timed(
            partial(fairopt.rota, sizes, eps, rounds=rounds, machines=machines), 1
        )
        gap = "" if rota.cost is None else excess(rota.cost, rota.lower_bound)
        settings = (f"{value:,}" for value in (count, machines, rounds, eps))
        yield [*settings, f"`{rota.status}`", gap, clock(seconds)]


def report() -> None:
    print_table(rotas)


if __name__ == "__main__":
    report()
