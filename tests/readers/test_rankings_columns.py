"""Columns that look like names, choices or capacities, and are not."""

import pytest

from fairopt import InputError

ROWS = "Ann,A,B\nBob,B,A\nCat,A,B\n"
CHOICES = {"Ann": [["A"], ["B"]], "Bob": [["B"], ["A"]], "Cat": [["A"], ["B"]]}
PLAIN = "Name,Choice 1,Choice 2\n" + ROWS


@pytest.mark.parametrize("others", ["XXY", "XYZ"])
@pytest.mark.parametrize(
    "headings", ["Tutor name,Student name", "Class name,Pupil", "Parent name,Child"]
)
def test_somebody_elses_name_is_not_the_persons(headings, others, rankings):
    rows = (f"{other},{row}" for other, row in zip(others, ROWS.splitlines(), strict=True))
    assert rankings("\n".join([f"{headings},Choice 1,Choice 2", *rows])).choices == CHOICES


@pytest.mark.parametrize("time", ["12/24/26 {}:00:00", "2026/01/02 {}:00:00 PM GMT+1"])
def test_a_forms_latest_answer_counts_whatever_its_number_or_line(time, rankings):
    answers = [(3, "Ann,A,B"), (2, "Bob,B,A"), (2, "Cat,A,B"), (1, "Ann,B,A")]
    rows = (f"{n},{time.format(h)},{row[:3]}@x.org,{row}" for n, (h, row) in enumerate(answers, 1))
    text = "\n".join(["ID,Start time,Email,Name,Choice 1,Choice 2", *rows])
    assert rankings(text).choices == CHOICES


def test_numbered_supervisors_are_no_choices(rankings):
    text = "Name,Project 1,Supervisor 1,Project 2,Supervisor 2\nAnn,A,Dr X,B,Dr Y\n"
    assert rankings(text).choices == {"Ann": CHOICES["Ann"]}


@pytest.mark.parametrize("heading", ["Students", "Number of students", "Anzahl", "n"])
def test_a_count_is_a_capacity(heading, rankings):
    assert rankings(PLAIN, f"Project,{heading}\nA,2\nB,1\n").capacities == {"A": 2, "B": 1}


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ([PLAIN, "Project,Room\nA,101\nB,102\n"], '"Room" that may not be places'),
        ([PLAIN, "Project ID,Project\n7,A\n8,B\n"], "may not be places"),
        ([PLAIN, "Project,Places,Tutor\nA,1,X\nB,1,X\n", "Tutor,Office\nX,101\n"], '"Office" that'),
        (["Name,Film 1,Actor 1,Film 2,Actor 2\nAnn,A,X,B,Y\n"], "same number"),
        (['Name,Q1,Q2\nYour name,One?,Two?\n"{""ImportId"":""QID1""}",x,y\n' + ROWS], "Qualtrics"),
    ],
)
def test_what_may_mean_something_else_is_refused(texts, cause, rankings):
    with pytest.raises(InputError, match=cause):
        rankings(*texts)
