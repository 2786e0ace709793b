import sys

import pytest

import fairopt


def test_a_certifications_frame_has_each_jobs_expectations():
    # A^1 runs 1 first and shuffles 2 and 3. The optimum puts 2 before 3 with probability 17/32.
    frame = fairopt.certify({"c": 3, "a": 1, "b": 2}, k=1).to_frame()
    assert frame.to_dict("list") == {
        "name": ["c", "a", "b"],
        "size": [3, 1, 2],
        "baseline": [4.5, 3.5, 4],
        "mechanism": [5, 1, 4.5],
        "optimum": [4 + 2 * 17 / 32, 1, 6 - 3 * 17 / 32],
    }


def test_a_draws_frame_is_in_order_of_start_and_indexed_by_position():
    frame = fairopt.schedule(["3 s", "0.5 s"], mechanism="smith", weights=[1, 2]).to_frame()
    assert (frame.index.tolist(), frame.attrs["unit"]) == ([1, 0], "s")
    shown = frame[["weight", "start", "finish", "expected", "baseline"]]
    assert shown.to_numpy().tolist() == [[2, 0, 0.5, 0.5, 2], [1, 0.5, 3.5, 3.5, 3.25]]


def test_a_rotas_frame_has_its_rounds():
    frame = fairopt.rota([1, 2, 3], "1/8", rounds=2).to_frame()
    assert frame["round"].tolist() == [1, 1, 1, 2, 2, 2]
    assert frame.groupby("job")["finish"].mean().tolist() == [1, 4.5, 5]
    assert fairopt.rota([2, 2], 0, rounds=1).to_frame().empty


def test_a_frontiers_frame_has_each_mechanism():
    row = fairopt.frontier([1, 2, 3]).to_frame().loc[1].tolist()
    assert row == [1, 1 / 8, 21 / 2, 335 / 32, 1 / 335, "suboptimal", False]


def test_without_pandas_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        fairopt.certify([1, 2]).to_frame()
