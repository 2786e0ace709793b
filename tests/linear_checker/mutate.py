"""Mutation testing of the linear checker: `python -m tests.linear_checker.mutate [WORD …]`."""

from tests.checker.mutate import main

if __name__ == "__main__":
    main(__file__, ["fairopt.linear_checker"], "not nothing_installed and not any_value")
