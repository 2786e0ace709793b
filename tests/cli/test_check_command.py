import json
from pathlib import Path

import pytest

from tests.checker.builder import build, schedules


def report(run, certificate, flags=""):
    Path("proof.json").write_text(json.dumps(certificate))
    return run(f"check proof.json {flags}").stdout


@pytest.mark.parametrize(
    ("mechanism", "sentence"),
    [
        ({"name": "pareto", "k": 2}, "Pareto mechanism A^2 is optimal"),
        ({"name": "priority", "groups": [[2], [0, 1]]}, "Priority mechanism is not optimal"),
        ({"name": "smith"}, "Smith's rule is optimal"),
        ({"name": "random"}, "Random order is left undecided"),
        ({"name": "optimal"}, "The best fair lottery found is left undecided"),
    ],
)
def test_the_report_leads_with_the_mechanism_and_its_verdict(mechanism, sentence, run):
    lines = report(run, build([1, 2, 3], 1, mechanism=mechanism)).splitlines()
    assert lines[0] == f"Verified: {sentence} at ε = 1."
    assert lines[-1].startswith("Its own fairness")


def test_weights_and_a_custom_lottery_are_reported(run):
    lottery = schedules(("1/2", [0, [1, 2]]), ("1/2", [1, 0, 2]))
    mechanism = {"name": "custom", "lottery": lottery}
    certificate = build([1, 2, 3], 0, weights=[1, 1, "1/2"], mechanism=mechanism)
    words = " ".join(report(run, certificate).split())
    assert words.startswith("Verified: The custom lottery is unfair at ε = 0. Problem 3 weighted")
    # The jobs end at 2, 13/4 and 11/2.
    assert "Mechanism's cost 8 " in words
    assert "about the lottery of 2 schedules that the certificate lists" in words
    facts = json.loads(report(run, certificate, "--json"))
    assert (facts["weighted"], facts["custom_schedules"]) == (True, 2)
