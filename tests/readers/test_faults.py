"""Small files in the style of real exports, each of which is easy to misread."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairopt import read_jobs

FOLDER = Path(__file__).parent / "faults"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
REFUSED = "sacct-steps-with-limits.txt"


@pytest.mark.parametrize("file", sorted(EXPECTED.keys() - {REFUSED}))
def test_each_file_gives_its_sizes_names_and_weights(file):
    case = EXPECTED[file]
    options = {
        flag[2:]: value for flag, value in zip(case["args"][::2], case["args"][1::2], strict=True)
    }
    jobs = read_jobs(FOLDER / file, weight="weight" if "weights" in case else None, **options)
    assert list(jobs) == list(map(Fraction, case["sizes"]))
    if "names" in case:
        assert list(map(jobs.name, range(len(jobs)))) == case["names"]
    if "weights" in case:
        assert list(jobs.weights) == list(map(Fraction, case["weights"]))


def test_a_cut_id_with_a_time_limit_may_be_a_step_and_is_refused():
    with pytest.raises(ValueError, match=EXPECTED[REFUSED]["or_refuse"]):
        read_jobs(FOLDER / REFUSED)
