"""Mutation testing of the rule checker: `python -m tests.rule_checker.mutate [WORD …]`."""

from tests.checker.mutate import main

if __name__ == "__main__":
    main(__file__, ["fairopt.rule_checker"], "not nothing_installed and not any_value")
