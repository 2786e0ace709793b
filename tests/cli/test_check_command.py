import json
from pathlib import Path

import pulp
import pytest

import fairopt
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


def test_a_linear_certificate_is_checked_and_reported(run):
    # The bad task costs one agent 1 and the other 100. The first may take it 11/20 of the time.
    model = pulp.LpProblem()
    first = model.add_variable("first", 0, 1, cat="Integer")
    model += first <= 1
    problem = fairopt.LinearProblem(model, [first, 100 - 100 * first], baseline=["1/2", 50])
    fairopt.solve(problem, "0.1").write_certificate("proof.json")
    words = " ".join(run("check proof.json").stdout.split())
    assert words.startswith(
        "Verified: the cheapest fair lottery costs 911/20. Model 2 agents, 1 var"
    )
    facts = json.loads(run("check proof.json --json").stdout)
    assert (facts["status"], facts["outcomes"], facts["cost_exact"]) == ("optimal", 2, "911/20")

    certificate = json.loads(Path("proof.json").read_text())
    certificate["claim"]["cost"], certificate["proof"]["lottery"] = None, []
    assert report(run, certificate).startswith("Verified: no fair lottery costs less than 45.55.")
    certificate["claim"]["lower_bound"] = "46"
    Path("proof.json").write_text(json.dumps(certificate))
    assert run("check proof.json", 1).stdout.startswith("Rejected")


def test_a_cost_too_large_for_a_float_is_still_given_as_json(run):
    facts = json.loads(report(run, build([10**400, "1/3"], 0), "--json"))
    assert facts["cost"] == 15 * 10**399
