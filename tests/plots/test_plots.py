import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import fairopt
from tests.reference import ROOT

QUEUE = fairopt.read_jobs(ROOT / "models" / "queue.csv")


def drawn(result):
    axes = Figure().subplots()
    assert result.plot(ax=axes) is axes
    return axes


def texts(labels):
    return [label.get_text() for label in labels]


def test_every_job_of_a_small_batch_has_its_own_named_bar():
    draw = fairopt.schedule(QUEUE, machines=2, seed="week 12")
    axes = drawn(draw)
    bars = dict(zip(texts(axes.get_yticklabels()), axes.containers[0], strict=True))
    assert {name: bar.get_width() for name, bar in bars.items()} == dict(
        zip(QUEUE.names, QUEUE.sizes, strict=True)
    )
    assert [bars[name].get_x() for name in QUEUE.names] == [at.start for at in draw.times]
    assert (texts(axes.texts), axes.get_xlabel()) == (["Machine 0", "Machine 1"], "Time in seconds")


def test_names_that_shorten_alike_stay_apart_and_are_not_mathematics():
    names = [f"{start}/{'x' * 50}$^$" for start in "ab"]
    axes = drawn(fairopt.schedule(dict.fromkeys(names, 1)))
    assert len(set(texts(axes.get_yticklabels()))) == 2
    axes.figure.savefig(io.BytesIO(), format="raw", dpi=20)


def test_a_long_lane_is_covered_by_few_bars_and_a_giant_job_keeps_its_own():
    axes = drawn(fairopt.schedule([1] * 20_000 + [5000], mechanism="random", seed="x"))
    widths = [np.ptp(path.vertices[:, 0]) for path in axes.collections[0].get_paths()]
    assert (sum(widths), max(widths)) == (25_000, 5000)
    assert len(widths) <= 8000


def test_a_rota_has_a_lane_for_each_run_of_equal_rounds():
    axes = drawn(fairopt.rota({"a": 1, "b": 2}, 1, rounds=3))
    assert texts(axes.get_yticklabels()) == ["Rounds 1–3"]
    assert texts(axes.get_legend().get_texts()) == ["a", "b"]


def test_a_certification_shows_each_jobs_loss():
    # Under A^1 the jobs 1, 2, 3 expect 1, 4.5 and 5, against 3.5, 4 and 4.5.
    mechanism = drawn(fairopt.certify([3, 1, 2], k=1)).lines[0]
    assert mechanism.get_xdata() == pytest.approx([-5 / 7, 1 / 8, 1 / 9])


def test_a_frontier_shows_each_mechanism():
    points = drawn(fairopt.frontier([1, 2, 3])).collections[0].get_offsets()
    assert points.tolist() == [[0, 12], [1 / 8, 10.5], [1 / 3, 10]]


@pytest.mark.parametrize("sizes", [[0], [0] * 70])
def test_jobs_of_size_0_can_be_drawn(sizes):
    for make in (fairopt.certify, fairopt.frontier, fairopt.schedule):
        assert drawn(make(sizes)).get_title("left")
    assert "fair rota" in drawn(fairopt.rota(sizes, rounds=1)).get_title("left")
