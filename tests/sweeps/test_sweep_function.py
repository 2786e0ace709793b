from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fairopt
from fairopt.sweeps.inputs import gather


@pytest.fixture(scope="module")
def result():
    # A^1 on 1, 2, 3 costs 21/2 against 335/32. The closed form fails on 2 machines.
    inputs = {"small": [1, 2, 3], "equal": [5, 5]}
    return fairopt.sweep(inputs, ["1/8", 0], machines=[1, 2], method="closed-form", workers=1)


def test_the_result_sums_up_its_rows(result):
    assert (len(result), len(list(result)), result.failures) == (8, 8, 4)
    assert result.worst_gap == (Fraction(1, 335), ("small", 0, Fraction(1, 8), 1))
    assert repr(result) == "Sweep(3 optimal, 1 suboptimal, 4 failed; worst gap 0.299%)"


def test_the_frame_is_sorted_and_holds_failures_too(result):
    frame = result.to_frame()
    assert frame["file"].tolist() == ["equal"] * 4 + ["small"] * 4
    assert frame["error"].notna().tolist() == frame["gap"].isna().tolist() == [False, True] * 4
    assert frame.loc[6, ["eps", "gap", "optimum_cost"]].tolist() == [1 / 8, 1 / 335, 335 / 32]


def test_the_plot_reaches_the_worst_gap_on_the_axes_given(result):
    axes = Figure().subplots()
    assert result.plot(ax=axes) is axes
    assert max(y for line in axes.lines for y in line.get_ydata()) == 1 / 335
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "0.125"]


def test_the_function_resumes_what_the_command_wrote(run, tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,7\n2,7\n3,7\n")
    run("sweep a.csv --size x --eps 0,1/8 --out out.jsonl --workers 1")
    first = (tmp_path / "out.jsonl").read_text().splitlines(keepends=True)[0]
    (tmp_path / "out.jsonl").write_text(first)
    calls = []
    result = fairopt.sweep(
        "a.csv", [0, 0.125], size="x", out="out.jsonl", progress=lambda *at: calls.append(at)
    )
    assert calls == [(2, 2)]
    assert sorted(row["optimum"]["cost_exact"] for row in result) == ["12", "335/32"]


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ([1, 2], {"jobs": [1, 2]}),
        (iter([1, 2]), {"jobs": [1, 2]}),
        ({"lint": 1, "test": 2}, {"jobs": [1, 2]}),
        (pd.Series(["1 s", "2 s"]), {"jobs": [1, 2]}),
        (np.array([[1, 2], [3, 4]]), {"0": [1, 2], "1": [3, 4]}),
        (["a.txt", [1, 2], "./a.txt"], {"a.txt": [9], "1": [1, 2]}),
        ({2024: "a.txt", "mine": {"lint": 1}}, {"2024": [9], "mine": [1]}),
    ],
)
def test_inputs_are_named_by_key_path_or_position(inputs, expected):
    gathered = gather(inputs, lambda path: fairopt.Jobs(np.array([9])))
    assert {name: list(jobs) for name, jobs in gathered.items()} == expected


@pytest.mark.parametrize(
    ("inputs", "keywords", "message"),
    [
        ([], {}, "nothing to sweep"),
        ([1], {"eps": []}, "at least one value"),
        ([1], {"scheduler": 8786}, "must be an address"),
        ({1: [1], "1": [2]}, {}, 'called "1"'),
        ([1, 2], {"weights": [1, 3], "machines": [1, 2]}, "for one machine"),
        ([1], {"out": "absent/out.jsonl"}, "Cannot open"),
    ],
)
def test_bad_arguments_are_refused(run, inputs, keywords, message):
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.sweep(inputs, **keywords)


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="machine"):
        fairopt.sweep([1, 2], machine=2)
