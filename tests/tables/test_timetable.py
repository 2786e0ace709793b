import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

from fairopt.scheduling.conversion import as_jobs, weighted
from fairopt.tables.timetable import Timetable

QUEUE = 'name,owner,seconds\nbuild,"Ng, Zoë",3.5\nlint,007,1\ndocs,,2\n'


def written(run, text, line="schedule in.csv --mechanism smith --size seconds"):
    Path("in.csv").write_text(text, encoding="utf-8")
    run(f"{line} --csv out.csv")
    with Path("out.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_a_schedule_keeps_each_jobs_own_cells_as_written(run):
    assert written(run, QUEUE) == [
        ["name", "owner", "seconds", "round", "machine", "start", "finish"],
        ["lint", "007", "1", "1", "0", "0", "1"],
        ["docs", "", "2", "1", "0", "1", "3"],
        ["build", "Ng, Zoë", "3.5", "1", "0", "3", "6.5"],
    ]


def test_a_rota_has_a_row_for_each_job_in_each_round(run):
    _, *rows = written(run, "name,size\na,1\nb,2\nc,3\n", "rota in.csv --eps 1/8 --rounds 2")
    assert ["".join(row) for row in rows] == [
        *("a11001", "b21013", "c31036"),
        *("a12001", "c32014", "b22046"),
    ]


def test_with_no_rota_an_older_file_does_not_stay(run):
    Path("out.csv").write_text("last week's rota")
    rows = written(run, "name,size\na,2\nb,2\n", "rota in.csv --eps 0 --rounds 1")
    assert rows == [["name", "size", "round", "machine", "start", "finish"]]


def test_the_rows_of_a_long_draw_on_several_machines_are_those_of_its_json(run):
    text = "name,size\n" + "".join(f"j{job},{job * job % 97}\n" for job in range(4200))
    line = "schedule in.csv --machines 3 --mechanism random --seed x"
    _, *rows = written(run, text, line)
    times = json.loads(run(f"{line} --json").stdout)["times"]
    assert {row[0]: list(map(int, row[3:])) for row in rows} == {
        f"j{job}": [at["machine"], at["start"], at["finish"]] for job, at in enumerate(times)
    }
    starts = [int(row[4]) for row in rows]
    assert starts == sorted(starts)


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "-5"])
def test_what_a_spreadsheet_would_run_stays_text(run, cell):
    rows = written(run, f"name,=note,memory,seconds\n{cell},{cell},-1,1\nb,x,4,2\n")
    assert rows[0][1] == "'=note"
    assert rows[1][:3] == [f"'{cell}", f"'{cell}", "-1"]


def test_a_users_heading_is_never_repeated_or_replaced(run):
    headings, first, _ = written(run, "name,machine,seconds\na,big,1\nb,small,2\n")
    row = dict(zip(headings, first, strict=True))
    assert (row["machine"], row["scheduled_machine"]) == ("big", "0")


@pytest.mark.parametrize("command", ["schedule", "rota --rounds 2"])
def test_the_input_is_never_overwritten(run, command):
    Path("in.csv").write_text("1\n2\n")
    assert "it is an input" in run(f"{command} in.csv --csv ./in.csv", 2).stderr
    assert Path("in.csv").read_text() == "1\n2\n"


def test_jobs_from_no_table_show_their_names_sizes_and_weights():
    jobs = weighted({"=a": 10**20 + Fraction(1, 8), "b": "1e-7"}, [2, Fraction(1, 3)])
    headings, *rows = (list(map(str, row)) for row in Timetable(jobs, [[[1, 0]]]).csv_rows())
    assert headings == ["job", "size", "weight", "round", "machine", "start", "finish"]
    assert rows == [
        ["b", "0.0000001", "0.33333333333333333", "1", "0", "0", "0.0000001"],
        ["'=a", f"{10**20}.125", "2", "1", "0", "0.0000001", f"{10**20}.1250001"],
    ]


def test_times_past_64_bits_do_not_wrap_round():
    *_, last = Timetable(as_jobs([2**62] * 3), [[[0, 1, 2]]]).csv_rows()
    assert last[-1] == 3 * 2**62
