import pytest

from fairopt.cli.flags import with_flags_as_typed

ARGUMENTS = {"k": 1, "priority": "due", "time_limit": 5, "size": None, "files": ["size"]}


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("k and priority each name a mechanism.", "--k and --priority each name a mechanism."),
        ("time_limit must be above k.", "--time-limit must be above k."),
        ("size has no jobs.", "size has no jobs."),
        ("priority.csv has no jobs.", "priority.csv has no jobs."),
    ],
)
def test_keywords_that_start_an_error_become_flags_but_file_names_do_not(message, shown):
    assert with_flags_as_typed(message, ARGUMENTS) == shown
