import json
from pathlib import Path

import pytest

from fairopt import InputError
from fairopt.problems import Assignment
from fairopt.readers.rankings import read_rankings
from tests.readers.test_workbooks import workbook

FAULTS = Path(__file__).parent / "faults"
CHOICES = {"ann": [["Robots"], ["Maps"]], "bob": [["Maps"], ["Bees"]], "cat": [["Robots"]]}
ROWS = "ann,Robots,Maps\nbob,Maps,Bees\ncat,Robots,\n"
PLAIN = "Student,Choice 1,Choice 2\n" + ROWS
LAYOUTS = {
    "plain": PLAIN,
    "ordinals": "Name,1st choice,2nd choice\n" + ROWS,
    "bare ordinals": "Kurs,1st,2nd\n" + ROWS,
    "bare numbers": "Teilnehmer,1,2\n" + ROWS,
    "numbered items": "name,Project 1,Project 2\n" + ROWS,
    "one heading": "name,Choices\n" + ROWS,
    "no header": ROWS,
    "short rows": PLAIN.replace(",\n", "\n"),
    "spaces": "name pref1 pref2\n" + ROWS.replace(",", " "),
    "titles": "Projects, spring\nClosed on Friday\n\n" + PLAIN,
    "shuffled": "Choice 2,Name,Choice 1\nMaps,ann,Robots\nBees,bob,Maps\nn/a,cat,Robots\n",
    "questions": (
        "Timestamp,Q1. What is your name?,Q2. Your first choice?,Why is it your first choice?,"
        'Q4. Your second choice?\n2026-03-02 9:00,ann,Robots,"Fun,\nand near",Maps\n'
        "2026-03-02 9:01,bob,Maps,,Bees\n2026-03-02 9:02,cat,Robots,,No preference\n"
    ),
    "one cell": (
        "ID,Start time,Email,Name,Your name,Rank the projects\n"
        "1,2026-03-02 9:00,anonymous,,ann,Robots;Maps;\n"
        "2,2026-03-02 9:01,anonymous,,bob,Maps;Bees;\n"
        "3,2026-03-02 9:02,anonymous,,cat,Robots;\n"
    ),
    "top choice": "Name,Favourite,Second choice\n" + ROWS,
    "colons": "ann: Robots, Maps\nbob: Maps, Bees\ncat: Robots\n",
    "a class first": "Klasse,Kind,1. Wahl,2. Wahl\n5a," + ROWS.replace("\n", "\n5a,", 2),
    "pandas": ",name,choice_1,choice_2\n0,ann,Robots,Maps\n1,bob,Maps,Bees\n2,cat,Robots,\n",
    "matrix": ",Robots,Maps,Bees\nann,1,2,\nbob,-,1,2\ncat,1.0,,\n",
    "matrix with zeros": "name,Robots,Maps,Bees\nann,1,2,0\nbob,0,1,2\ncat,1,0,0\n",
    "matrix beside facts": (
        "Student ID,Name,Year,Robots,Maps,Bees,Comments\n"
        "901,ann,2,1,2,,\n902,bob,3,,1,2,late\n903,cat,2,1,,,\nTotal,Total,,2,3,2,\n"
    ),
    "grid": (
        "Name,How many?,Rank 3 [Robots],Rank 3 [Maps],Rank 3 [Bees]\n"
        "ann,2,1st choice,2nd choice,\nbob,2,,First,Second\ncat,1,1 (best),,\n"
    ),
    "grid of items": "Name,Pick [1st choice],Pick [2nd choice]\n" + ROWS,
    "long": "rank,item,student\n2,Maps,ann\n1,Robots,ann\n1,Maps,bob\n2,Bees,bob\n1,Robots,cat\n",
    "long, merged": "name,item,rank\nann,Robots,1\n,Maps,2\nbob,Maps,1\n,Bees,2\ncat,Robots,1\n",
    "long, no header": "ann,Robots,1\nann,Maps,2\nbob,Maps,1\nbob,Bees,2\ncat,Robots,1\n",
}


def said(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_choices(rankings, text):
    result = rankings(text)
    assert list(result.choices.items()) == list(CHOICES.items())
    assert (sorted(result.items), result.capacities) == (["Bees", "Maps", "Robots"], None)


@pytest.mark.parametrize(
    ("file", "choices"),
    [
        ("choices-form.csv", {"ann": "Robots Maps", "bob": "Robots Maps", "cat": "bees Maps"}),
        ("choices-grid.csv", {"ann": "Robots Maps Bees", "cat": "Bees Maps"}),
        ("choices-long.csv", {"ann": "Robots Maps", "bob": "Robots Maps", "cat": "Bees"}),
        ("choices-numbered.csv", {"ann": "3 1", "bob": "3 1", "cat": "2 1"}),
        ("choices-plain.csv", {"ann": "Robots Maps Bees", "cat": "Bees Maps"}),
        ("choices-rank-matrix.csv", {"ann": "Robots Maps Bees", "cat": "Robots Maps Bees"}),
        ("choices-repeated.csv", {"ann": "Robots Maps", "bob": "Robots Maps", "cat": "Bees"}),
        ("choices-ties.toi", {"voter 2": "Robots Maps", "voter 3": "Bees=Robots Maps"}),
    ],
)
def test_the_small_cases_give_their_rankings(file, choices):
    read = read_rankings(FAULTS / file).choices
    assert len(read) == 3
    assert {name: " ".join(map("=".join, read[name])) for name in choices} == choices


def test_repeats_gaps_and_empty_answers_are_noted(rankings):
    result = rankings("name,1st,2nd,3rd\nann,A,a,B\nbob,,B,A\ncat,,,\n")
    assert result.choices == {"ann": [["A"], ["B"]], "bob": [["B"], ["A"]], "cat": []}
    for words in (
        '"a" as "A"',
        "1 repeated choice (line 2)",
        "gaps in 1 ranking",
        "without a choice",
    ):
        assert said(result, words)


@pytest.mark.parametrize(
    "text", ["name,A,B,C\nann,1,1,3\nbob,2,2,1\n", 'name,1st,2nd\nann,"A, B",C\nbob,C,A=B\nx,A,B\n']
)
def test_ties_share_a_rank_and_leave_no_gap(rankings, text):
    result = rankings(text)
    assert (result.choices["ann"], result.choices["bob"]) == (
        [["A", "B"], ["C"]],
        [["C"], ["A", "B"]],
    )
    assert not said(result, "gaps")


def test_a_comma_inside_an_items_name_makes_no_tie(rankings):
    assert rankings('name,1st\nann,"Maps, old"\nbob,Maps\n').choices["ann"] == [["Maps, old"]]


def test_the_latest_answer_counts_wherever_it_stands(rankings):
    result = rankings("Timestamp,Name,1st\n2026-03-02 9:30,Ann,B\n2026-03-01 9:00,ANN ,A\n")
    assert result.choices == {"Ann": [["B"]]}
    assert said(result, '"Ann" answered more than once, and the latest counts')
    assert said(result, 'took "ANN" for "Ann"')


@pytest.mark.parametrize("heading", ["Email Address", "Student ID"])
def test_an_address_or_id_tells_apart_people_with_one_name(rankings, heading):
    result = rankings(f"Name,{heading},1st\nAnn,7,A\nAnn,9,B\nAnn Lee,7,C\nTom,9,A\n")
    assert result.choices == {"Ann (7)": [["C"]], "Ann (9)": [["B"]], "Tom": [["A"]]}
    assert said(result, "told apart people with the same name")
    assert said(result, 'each name with the address or id "9"')


@pytest.mark.parametrize("text", ["A,B\n1,2\n1,2\n2,1\n", "1st,2nd\nA,B\nA,B\nB,A\n"])
def test_rows_without_names_are_people_named_by_their_lines(rankings, text):
    first = {name: ranks[0] for name, ranks in rankings(text).choices.items()}
    assert first == {"line 2": ["A"], "line 3": ["A"], "line 4": ["B"]}


@pytest.mark.parametrize("header", ["student_id,project_id,rank\n", "student,choice,rank\n", ""])
def test_long_rows_may_name_people_and_items_by_numbers(rankings, header):
    result = rankings(header + "1,7,2\n1,9,1\n2,7,1\n")
    assert result.choices == {"1": [["9"], ["7"]], "2": [["7"]]}


def test_items_may_be_dates(rankings):
    assert rankings("name,1,2\nann,2026-03-03,2026-03-02\n").items == ["2026-03-03", "2026-03-02"]


@pytest.mark.parametrize(("last", "people"), [("Suma,2,1", 3), ("Suma,3,3", 2), ("Total,2,2", 2)])
def test_suma_is_a_person_unless_her_row_could_be_the_sum(rankings, last, people):
    assert len(rankings(f"name,A,Address Book\nann,1,2\nbob,2,1\n{last}\n").choices) == people


@pytest.mark.parametrize(("ids", "people"), [((1, 2), 1), ((50321, 50877), 2)])
def test_a_forms_count_of_its_answers_is_no_id_of_a_person(rankings, ids, people):
    rows = "".join(f"{number},2026-03-02 9:00,Ann,A\n" for number in ids)
    assert len(rankings("ID,Start time,Name,1st\n" + rows).choices) == people


def test_first_and_last_names_are_joined(rankings):
    result = rankings("First name,Last name,1st\nAnn,Lee,A\nAnn,Ray,B\n")
    assert list(result.choices) == ["Ann Lee", "Ann Ray"]


def test_notes_stay_short_when_many_answer_twice(rankings):
    result = rankings("name,1st\n" + "".join(f"p{n},A\n" for n in range(500)) * 2)
    assert said(result, '"p0", "p1", "p2" and 497 more answered')


def test_a_likely_typo_is_pointed_out_if_no_capacities_list_the_items(rankings):
    result = rankings("name,1st,2nd\na,Robots,Lab A\nb,Robots,Lab A\nc,Robtos,Lab B\n")
    assert said(result, 'counted "Robtos" beside "Robots" as an item')


def test_numbers_that_could_be_ranks_or_items_need_the_layout(rankings):
    text = "name,1,2,3\nann,2,3,1\nbob,1,2,3\n"
    with pytest.raises(InputError, match=r"ranks or items\. Give --layout ranks"):
        rankings(text)
    assert rankings(text, layout="choices").choices["ann"] == [["2"], ["3"], ["1"]]
    assert rankings(text, layout="ranks").choices["ann"] == [["3"], ["1"], ["2"]]
    assert rankings(text.replace("3,1", "7,1")).choices["ann"] == [["2"], ["7"], ["1"]]


def test_capacities_show_that_numbered_headings_are_items(rankings):
    result = rankings("name,P1,P2\nann,2,1\n", "P1,1\nP2,1\n")
    assert result.choices == {"ann": [["P2"], ["P1"]]}


@pytest.mark.parametrize(
    "text",
    [
        "Robots,2\nMaps,1\nBees,0\nKites,3\n",
        "Project;Min;Max students\nRobots;1;2\nMaps;0;1\nBees;0;0\nKites;0;3\nTotal;1;6\n",
        ",places,title\n0,2.0,Robots\n1,1.0,Maps\n2,0.0,Bees\n3,3.0,Kites\n",
        "Project ID,Title,Capacity,Group size\n1,Robots,2,4\n2,Maps,1,4\n3,Bees,0,4\n4,Kites,3,4\n",
        "Robots,Maps,Bees,Kites\n2,1,0,3\n",
        "Spring\n\nThema\tAnzahl\nRobots\t2\nMaps\t1\nBees\t0\nKites\t3\n",
    ],
)
def test_capacities_are_read_as_people_save_them(rankings, text):
    result = rankings(PLAIN.replace("Maps", "MAPS"), text)
    assert result.capacities == {"Robots": 2, "Maps": 1, "Bees": 0, "Kites": 3}
    assert (result.choices, result.items) == (CHOICES, ["Robots", "Maps", "Bees", "Kites"])


@pytest.mark.parametrize(
    "text",
    [
        "name,day,night\nann,1,2\nMax,2,1\nCapacity,3,1\n",
        "time,slots,ann,Max\nday,3,1,2\nnight,1,2,1\n",
    ],
)
def test_a_rank_matrix_may_hold_the_capacities_either_way_round(rankings, text):
    result = rankings(text)
    assert result.choices == {"ann": [["day"], ["night"]], "Max": [["night"], ["day"]]}
    assert result.capacities == {"day": 3, "night": 1}


@pytest.mark.parametrize(
    "tables",
    [
        [
            "project,capacity,supervisor\nRobots,2,Lee\nMaps,1,\nBees,1,lee\n",
            "supervisor,limit\nLee,2\n",
        ],
        ["Robots,2,Lee\nMaps,1\nBees,1,Lee\n", "Lee,2\nRay,1\n"],
        ["Supervisor,Capacity,Projects\nLee,2,Robots; bees\n"],
    ],
)
def test_groups_come_with_their_items_and_limits(rankings, tables):
    assert rankings(PLAIN, *tables).groups == {"Lee": (["Robots", "Bees"], 2)}


def test_one_workbook_may_hold_all_three_tables(saved):
    book = saved(
        workbook(
            Groups=[["Supervisor", "Limit"], ["Lee", 1]],
            Projects=[["Project", "Places", "Supervisor"], [7, 2, "Lee"], [9, 1, "Lee"]],
            Answers=[["Name", "Choice 1", "Choice 2"], ["ann", 9, 7]],
        )
    )
    result = read_rankings(book, book, book)
    assert (result.choices, result.capacities) == ({"ann": [["9"], ["7"]]}, {"7": 2, "9": 1})
    assert result.groups == {"Lee": (["7", "9"], 1)}


def test_preflibs_older_form_is_read(rankings):
    result = rankings("3\n1,A \n2,B \n3,C \n3,3,2\n2,1,2\n1,{1,3},2\n")
    assert list(result.choices.values()) == [[["A"], ["B"]]] * 2 + [[["A", "C"], ["B"]]]


@pytest.mark.parametrize(
    ("name", "sizes", "first"),
    [
        ("00009-00000001.soc", (146, 9), ["Course 9", "Course 2"]),
        ("00038-00000007.soi", (51, 155), None),
    ],
)
def test_the_real_preflib_files_have_their_stated_sizes(name, sizes, first, data):
    result = read_rankings(data / name)
    assert (len(result.choices), len(result.items), result.notes) == (*sizes, [])
    assert first in (None, [item for (item,) in result.choices["voter 4"][:2]])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([""], "choices has no choices"),
        (["name,1st\nann,\n"], "choices has no choices"),
        ([PLAIN, "Robot,1\nMaps,1\nBees,1\n"], 'line 2: "Robots" is not .* Did you mean "Robot"'),
        ([PLAIN, "Robots,1.5\nMaps,\nBees,1\n"], 'line 1: "1.5" is not a number of places'),
        ([PLAIN, "Robots,1\nrobots,2\n"], 'line 2: "robots" is in the table twice'),
        ([PLAIN, "item,a,b\nRobots,1,2\n"], 'Head the numbers "Capacity"'),
        ([PLAIN, "Robots,1,Le\nMaps,1,\nBees,1,\n", "Lee,1\n"], 'group "Le" .* Did you mean "Lee"'),
        ([PLAIN, "Robots,1\nMaps,1\nBees,1\n", "Lee,1\n"], "Add a column Group"),
        ([PLAIN + "Lee, Dan,Maps,Bees\n"], "line 5: 4 cells where 3 are expected"),
        (["Kurs,Eins,Zwei\n" + ROWS], "line 1: .* --no-header or --header"),
        (["Name,Eins,Zwei\n" + ROWS], "give --layout choices"),
        (["name,team,2nd\nann,x,A\n"], "but no first choice"),
        (["name,1st choice,Choice 1\nann,A,B\n"], "has the same choice in"),
        (["name,choice\nann,A\nann,B\nbob,B\nbob,A\n"], "Add a column headed Rank"),
        (["name,A,B\nann,1,two\nbob,2,1\n"], 'line 2: "two" in the column "B" is not a rank'),
        (["name,A,B\nann,1,#REF!\nbob,2,1\n"], 'line 2: "#REF!" .* is not a rank'),
        (["name,1st\nann,#REF!\n"], 'line 2: "#REF!" is no item'),
        (["name,A,B\nann,80,15\n"], "more than the 2 items.* assignment --utilities"),
        (["name,A,B\nann,0,1\nbob,1,0\n"], "one rank 0 for each person"),
        (["name,item,score\nann,A,1\nann,B,2\n"], "may not be ranks"),
        (["# DATA TYPE: soc\n# NUMBER VOTERS: 5\n2: 1,2\n"], "announces 5 voters, but has 2"),
        (["# NUMBER ALTERNATIVES: 2\n1: 1,3\n"], 'line 2: "3" is not one of the alternatives'),
        (["# DATA TYPE: toc\n1: {1,2\n"], "line 2: expected a count and a ranking"),
        (["999999999: 1,2\n"], "the limit is 1,000,000"),
    ],
)
def test_a_bad_or_doubtful_file_gets_its_place_cause_and_way_out(rankings, tables, message):
    with pytest.raises(InputError, match=message):
        rankings(*tables)


@pytest.mark.parametrize(
    "file",
    [
        file
        for file, case in json.loads((FAULTS / "problems.json").read_text()).items()
        if case["problem"] == "allocation" and file != "choices-long.csv"
    ],
)
def test_an_assignment_of_ranked_choices_points_to_allocation(file):
    with pytest.raises(InputError, match="fairopt solve allocation"):
        Assignment.read(FAULTS / file)
