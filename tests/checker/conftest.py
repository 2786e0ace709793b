import json

import pytest

from fairopt import checker


@pytest.fixture(scope="session")
def check(tmp_path_factory):
    """Check a certificate, or a text, by way of a file."""
    path = tmp_path_factory.mktemp("checker") / "proof.json"

    def run(certificate):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        path.write_text(text, encoding="utf-8")
        return checker.check(path)

    return run
