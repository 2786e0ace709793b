"""Agents each send a demand along one path, against choosing selfishly in random order.

FILE has lines "link FROM TO DELAY SLOPE", one way each, and "agent FROM TO DEMAND". A link takes
DELAY + SLOPE * load to cross.
"""

from pathlib import Path

from fairopt.cli.script import solve_script
from fairopt.problems import Routing

EXAMPLE = Routing.read(Path(__file__).with_name("commute.txt"))

if __name__ == "__main__":
    solve_script(EXAMPLE, Routing.read, __doc__)
