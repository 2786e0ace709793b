import json
from fractions import Fraction

import pandas as pd
import pytest

RECORDS = [{"id": 7, "name": "a", "duration": 0.1}, {"duration": "2 s", "name": "b", "x": [{}]}]
FORMS = {
    "mapping": '{"a": 0.1, "b": 2}',
    "records": json.dumps(RECORDS),
    "indented": json.dumps(RECORDS, indent=2),
    "lines": "\n\n".join(map(json.dumps, RECORDS)),
    "wrapped": json.dumps({"version": 3, "tags": ["x"], "tests": RECORDS}),
    "wrapped twice": json.dumps({"data": {"total": 2, "jobs": RECORDS}}),
    "beside other records": json.dumps({"warnings": [{"code": 1}], "runs": RECORDS}),
    "wrapped mapping": '{"jobs": {"a": 0.1, "b": 2}}',
    "mapping of records": '{"a": {"size": 0.1, "cpus": 4}, "b": {"size": 2, "cpus": 1}}',
    "wrapped pairs": '{"jobs": [["a", 0.1], ["b", 2]], "machines": [1, 2]}',
    "pairs": '[["a", 0.1], ["b", 2]]',
    "columns": '{"name": ["a", "b"], "size": [0.1, 2]}',
    "pandas": '{"name": {"0": "a", "1": "b"}, "size": {"0": 0.1, "1": 2}}',
    "fenced": '```json\n{"a": 0.1, "b": 2}\n```\n',
    "columns with a unit": '{"job": ["a", "b"], "minutes": [0.1, 2]}',
    "after a comment": '# Two jobs\n{"a": 0.1, "b": 2}',
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_every_shape_of_json_gives_the_same_jobs(read, text):
    jobs = read(text)
    assert (jobs.sizes, jobs.names) == ((Fraction(1, 10), 2), ["a", "b"])


@pytest.mark.parametrize("orient", ["columns", "index", "split", "records", "table", "values"])
@pytest.mark.parametrize("index", [None, [7, 3, 5], ["x", "y", "z"]])
@pytest.mark.parametrize("headings", [("job", "time"), ("name", "size"), ("potilas", "kesto")])
def test_every_orient_of_a_frame_gives_its_jobs(read, orient, index, headings):
    frame = pd.DataFrame(zip("abc", [30, 5, 120], strict=True), index, headings)
    by_index = headings[0] == "potilas" and index == ["x", "y", "z"]
    names = index if by_index and orient not in ("records", "values") else ["a", "b", "c"]
    for size in (None, 2 if orient == "values" else headings[1]):
        jobs = read(frame.to_json(orient=orient), size=size)
        assert (jobs.sizes, jobs.names) == ((30, 5, 120), names)


@pytest.mark.parametrize("orient", ["index", "split", "table"])
@pytest.mark.parametrize("name", [None, "time", "kesto"])
def test_a_series_or_one_column_is_named_by_its_index(read, orient, name):
    series = pd.Series([30, 5, 120], ["a", "b", "c"], name=name)
    frame = series.to_frame()
    for text in (series.to_json(orient=orient), frame.to_json(orient=orient), frame.to_json()):
        jobs = read(text)
        assert (jobs.sizes, jobs.names) == ((30, 5, 120), ["a", "b", "c"])


def test_numbers_as_keys_name_their_records(read):
    assert read('{"101": {"size": 3}, "102": {"size": 4}}').names == ["101", "102"]


def test_json_has_no_rows_of_totals(read):
    assert read('{"min":1,"max":1,"sum":2,"mean":3,"std":9}').sizes == (1, 1, 2, 3, 9)


def test_numbers_are_read_from_their_text(read):
    texts = ["0.10000000000000000001", "1.234", "1E-2", "123456789012345678901"]
    assert read(f"[{', '.join(texts)}]").sizes == tuple(map(Fraction, texts))


def test_a_repeated_name_is_another_job(read):
    jobs = read('{"a": 1, "a": 2, "size": 3, "name": 4}')
    assert (jobs.sizes, jobs.names) == ((1, 2, 3, 4), ["a", "a", "size", "name"])


def test_a_single_record_is_one_job(read):
    assert read('{"name": "a", "size": 3}\n').names == ["a"]


def test_brackets_in_names_are_not_nesting(read):
    name = '\\"' + "[" * 100
    assert read(json.dumps({name: 1})).names == [name]


def test_a_table_whose_first_name_is_in_brackets_is_not_json(read):
    assert read("[1] build,30\n[2] test,5\n").sizes == (30, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[]", "has no jobs"),
        ("{}", "has no jobs"),
        ('{"columns": ["a", "size"], "data": [["x", 1], [2]]}', "does not fit"),
        ('{"name": null, "index": [0], "data": [1, 2]}', "does not fit"),
        ("[1, null]", 'item 2: size "null"'),
        ("[1, true]", 'item 2: size "true"'),
        ("[1, NaN]", "is not a finite number"),
        ("[1, 1e999999999]", "exponent beyond the limit"),
        ("[1, [2, 3]]", "item 2: this entry is not shaped like the first"),
        ("[1,\n2,\n", "line 2: the JSON ends too early"),
        ("[1,\n2 3]", "line 2: the JSON is not valid at column 3"),
        ('[{"size": 1}, {"name": "b"}]', "item 2: size is empty"),
        ('[{"size": 1, "size": 2}]', 'size "1 or 2"'),
        ('{"size": 1}\n{"size": \n{"size": 3}\n', "line 2: the JSON ends too early"),
        ('{"jobs": [{"size": 1}], "done": [{"size": 2}]}', "several lists"),
        pytest.param("[" * 200_000, "nested deeper than the limit", id="brackets"),
        pytest.param('{"size": 1}\n' + "[" * 200_000, "line 2 has JSON nested", id="line"),
        pytest.param(f"[{'9' * 10**6}]", "at most 100 digits", id="digits"),
    ],
)
def test_bad_json_is_refused_with_the_place(refusal, text, message):
    assert message in refusal(text)
