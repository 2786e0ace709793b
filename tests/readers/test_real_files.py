from fractions import Fraction
from itertools import accumulate

import pytest

from fairopt.errors import InputError
from fairopt.readers.jobs import read_jobs
from tests.reference import REFERENCE


@pytest.mark.parametrize("row", REFERENCE["files"], ids=lambda row: row["file"])
def test_real_files_match_their_reference_values(data, row):
    size = row["arguments"][1] if row["arguments"] else None
    jobs = read_jobs(data / row["file"], size=size)
    cost = Fraction(sum(accumulate(sorted(jobs.units.tolist()))), jobs.scale)
    assert (len(jobs), cost) == (row["jobs"], Fraction(row["unconstrained"]))


def test_the_thunder_log_has_1190_unknown_run_times(data):
    notes = read_jobs(data / "LLNL-Thunder-2007-1.1-cln.swf.gz").notes
    assert any("skipped 1,190 jobs" in note for note in notes)


def test_the_italian_file_needs_a_choice_of_column(data):
    with pytest.raises(InputError, match=r'"durata" and "valore"\. Choose one with --size'):
        read_jobs(data / "italian.csv")
