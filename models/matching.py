"""Agents pair up along the edges of a graph, against a uniformly random perfect matching.

Each line of FILE is an edge. "ann bob 3 5" says that if these two pair up, ann pays 3 and bob 5.
"""

from pathlib import Path

from fairopt.cli.script import solve_script
from fairopt.problems import Matching

EXAMPLE = Matching.read(Path(__file__).with_name("roommates.txt"))

if __name__ == "__main__":
    solve_script(EXAMPLE, Matching.read, __doc__)
