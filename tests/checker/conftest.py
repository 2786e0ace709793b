import json

import pytest

from fairopt import checker


@pytest.fixture
def check(tmp_path):
    """Check a certificate, or a text, by way of a file."""

    def run(certificate):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        (tmp_path / "proof.json").write_text(text, encoding="utf-8")
        return checker.check(tmp_path / "proof.json")

    return run
