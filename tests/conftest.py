import os
import shlex
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from fairopt.cli.app import app_with

APP = app_with()

# The same examples on every run, and no test is timed.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real job logs, which are not part of the project."""
    folder = os.environ.get("FAIROPT_DATA")
    if not folder:
        pytest.skip("FAIROPT_DATA is not set")
    return Path(folder)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command line in an empty folder, and insist on its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0):
        result = CliRunner().invoke(APP, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
