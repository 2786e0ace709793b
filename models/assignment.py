"""Agents take one task each, against a uniformly random assignment.

FILE is a table with a row for each agent and a column for each task, or is in OR-Library's form.
"""

from fairopt.cli.script import solve_script
from fairopt.problems import Assignment

EXAMPLE = Assignment([[1, 4, 9, 14], [2, 6, 11, 17], [3, 5, 8, 12], [3, 4, 6, 7]])

if __name__ == "__main__":
    solve_script(EXAMPLE, Assignment.read, __doc__)
