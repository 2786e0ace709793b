import csv
import io
import random

import pytest

import fairopt

QUEUE = {
    "comma": "name,size\nbuild,30\ntest,5\nship,12\n",
    "semicolon": "name;size\nbuild;30\ntest;5\nship;12\n",
    "tab": "name\tsize\nbuild\t30\ntest\t5\nship\t12\n",
    "pipe": "name|size\nbuild|30\ntest|5\nship|12\n",
    "spaces": "name size\nbuild 30\ntest   5\n  ship 12\n",
    "spaces in headings": "Job name   Burst time\nbuild   30\ntest   5\nship   12\n",
    "units after spaces": "name time\nbuild 30 s\ntest 5 s\nship 12 s\n",
    "no header": "build,30\ntest,5\nship,12\n",
    "no header, spaces": "build 30\ntest 5\nship 12\n",
    "no header, row numbers": "1,build,30\n2,test,5\n3,ship,12\n",
    "size first": "size,name\n30,build\n5,test\n12,ship",
    "padded": "name , size\nbuild , 30\n test , 5 \nship , 12\n",
    "all quoted": '"name","size"\n"build","30"\n"test","5"\n"ship","12"\n',
    "trailing separators": "name,size\nbuild,30,\ntest,5,\nship,12,,\n",
    "titles": "Queue, week 12\nExported,2024\n\nname,size\nbuild,30\ntest,5\nship,12\n",
    "wide title": "Queue, Monday\nname,howlong\nbuild,30\ntest,5\nship,12\n",
    "labelled titles": "Version:,2\nAuthor:,Lee\n,name,howlong\n0,build,30\n1,test,5\n2,ship,12\n",
    "padded title": "Duration,\n,\nname,size\nbuild,30\ntest,5\nship,12\n",
    "title, no header": "Queue of week 12\n\nbuild,30\ntest,5\nship,12\n",
    "empty rows": "\nname,size\n\nbuild,30\n,\ntest,5\n  \nship,12\n\n\n",
    "comments": "# Sizes 1, 2\n#\nname,size\nbuild,30\n# slow, at 7\ntest,5\n#note\nship,12\n",
    "header in a comment": "# name size\nbuild 30\ntest 5\nship 12\n",
    "header with a hash": "#,name,effort\n7,build,30\n8,test,5\n9,ship,12\n",
    "sep line": "sep=:\nname:size\nbuild:30\ntest:5\nship:12\n",
    "pandas index": ",name,howlong\n0,build,30\n4,test,5\n2,ship,12\n",
    "pandas series": ",0\nbuild,30\ntest,5\nship,12\n",
    "pandas print": "    name  size\n0  build    30\n1   test     5\n2   ship    12\n",
    "units row": "name,size\n,(s)\nbuild,30\ntest,5\nship,12\n",
    "total": "name,size\nbuild,30\ntest,5\nship,12\nTotal,47\n",
    "subtotals": "name,size\nbuild,30\ntest,5\nSubtotal,35\nship,12\nSubtotal,12\nTOTAL:,47\n",
    "total without label": "name,size\nbuild,30\ntest,5\nship,12\n,47\n",
    "numbered by pandas": "0,1\nbuild,30\ntest,5\nship,12\n",
    "total and mean": "name,size\nbuild,30\ntest,5\nship,12\nSum,47\nAverage,15.67\n",
    "no unit in the units row": "name,size\n,-\nbuild,30\ntest,5\nship,12\n",
    "two files joined": "name,size\nbuild,30\nname,size\ntest,5\nship,12\n",
    "markdown": "| name | size |\n|---|--:|\n| build | 30 |\n| test | 5 |\n| ship | 12 |\n",
    "notes left out": "name,size,note\nbuild,30,slow\ntest,5\nship,12\n",
    "other language": "lavoro,durata\nbuild,30\ntest,5\nship,12\n",
}


@pytest.mark.parametrize("text", QUEUE.values(), ids=QUEUE)
def test_every_form_of_a_table_gives_the_same_jobs(read, text):
    jobs = read(text)
    assert jobs.sizes == (30, 5, 12)
    assert jobs.names == ["build", "test", "ship"]


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("comma", 'jobs: sizes from column "size", names from column "name".'),
        ("no header", "jobs: sizes from column 2, names from column 1."),
        ("titles", "jobs: skipped 2 title rows (the first on line 1)."),
        ("empty rows", "jobs: skipped 2 empty rows (the first on line 5)."),
        ("comments", "jobs: skipped 4 comment lines (the first on line 1)."),
        ("units row", "jobs: skipped 1 row of units (line 2)."),
        ("total", "jobs: skipped 1 row of totals (line 5)."),
        ("two files joined", "jobs: skipped 1 repeat of the header (line 3)."),
    ],
)
def test_what_was_chosen_or_skipped_is_noted(read, form, note):
    assert note in read(QUEUE[form]).notes


@pytest.mark.parametrize(
    "heading",
    ["SIZE", "Run Time", "run_time_s", "runTime (ms)", "Processing-Time [h]", "time in minutes"],
)
def test_a_size_heading_is_known_in_any_spelling(read, heading):
    assert read(f"weight,{heading}\n9,1\n8,2\n").sizes == (1, 2)


@pytest.mark.parametrize("choice", ["Valore (EUR)", "valore_eur", "VALORE", "3"])
def test_a_column_is_chosen_by_any_spelling_or_by_number(read, choice):
    assert read("id,durata,Valore (EUR)\na,1,7\nb,2,8\n", size=choice).sizes == (7, 8)


def test_an_int_is_a_columns_number_even_where_headings_are_digits(read):
    jobs = read(",0,1\na,1,7\nb,4,8\n", size=2, name=1)
    assert (jobs.sizes, jobs.names) == ((1, 4), ["a", "b"])


@pytest.mark.parametrize("choice", [0, -1, 3, 1.5, True, ["size"]])
def test_a_choice_that_is_no_column_is_refused(refusal, choice):
    assert "Give " in refusal("name,size\na,1\n", size=choice)


@pytest.mark.parametrize(
    "rows", ["# of users,30\na,1\n", "a,30\n# of users,1\n", "# of users,30\n# of files,1\n"]
)
def test_a_row_under_a_header_is_a_job_though_it_starts_as_a_comment(read, rows):
    jobs = read("name,size\n" + rows)
    assert jobs.sizes == (30, 1)
    assert "# of users" in jobs.names
    assert 'starting with "# "' in jobs.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "name,size\n# slow ones\na,1\nb,5\n",
        "name,size\n# slow ones\n,(s)\na,1\nb,5\n",
        "name,size,year\n# by,ann,2024\na,1,2023\nb,5,2023\n",
        "id name size\n# version 2\n7 a 1\n8 b 5\n",
    ],
)
def test_a_comment_right_under_the_header_is_counted(read, text):
    jobs = read(text)
    assert jobs.sizes == (1, 5)
    assert "jobs: skipped 1 comment line (line 2)." in jobs.notes


def test_a_first_zero_is_a_job_with_a_note_on_pandas(read):
    jobs = read("0\n30\n5\n120\n")
    assert jobs.sizes == (0, 30, 5, 120)
    assert "pandas" in jobs.notes[0]


@pytest.mark.parametrize(
    "label",
    ["Gesamtergebnis", "Total général", "Totale complessivo", "Eindtotaal", "Общий итог", "総計"],
)
def test_the_grand_total_of_a_pivot_table_is_skipped(read, label):
    assert read(f"Name;Dauer\na;30\nb;5\n{label};35\n").sizes == (30, 5)


def test_any_other_last_row_that_is_the_sum_is_a_job_with_a_note(read):
    jobs = read("name,size\na,30\nb,5\nAll,35\n")
    assert jobs.sizes == (30, 5, 35)
    assert 'counted "All" (line 4) as a job, although it is the sum' in jobs.notes[-1]
    assert len(read("name,size\na,5\nb,5\n").notes) == 1


@pytest.mark.parametrize(
    ("rows", "sizes"),
    [("a,5\nTotal,5\n", (5, 5)), ("a,5\n,5\n", (5, 5)), ("sum,3\na,1\nb,2\n", (3, 1, 2))],
)
def test_a_total_needs_two_jobs_above_it(read, rows, sizes):
    assert read("name,size\n" + rows).sizes == sizes


@pytest.mark.parametrize("heading", ["priority", "arrival time", "Start Time (s)", "due_date"])
def test_a_column_known_to_be_no_size_is_taken_only_on_request(read, refusal, heading):
    text = f"pid,{heading}\n1,4\n2,9\n"
    assert f'"{heading}", which is no heading for sizes' in refusal(text)
    assert read(text, size=heading).sizes == (4, 9)


@pytest.mark.parametrize("header", ["", "name,estimate\n"])
@pytest.mark.parametrize("separator", ",;|\t")
@pytest.mark.parametrize(("first", "seconds"), [("5 min", 300), ("3 h", 10_800)])
def test_a_unit_in_a_row_is_no_heading(read, header, separator, first, seconds):
    jobs = read(f"{header}a,{first}\nb,3 min\n".replace(",", separator))
    assert (jobs.sizes, jobs.names) == ((seconds, 180), ["a", "b"])


def test_names_stay_text(read):
    text = 'who,size\n007,1\n"a, ""b""",2\n"two\nlines",3\n[red]=1+1,4\n#12,5\n#x,6\nC#,7\n'
    names = ["007", 'a, "b"', "two\nlines", "[red]=1+1", "#12", "#x", "C#"]
    assert read(text).names == names


def test_the_name_column_can_be_chosen(read):
    assert read("id,owner,size\n1,ann,5\n2,bob,6\n", name="owner").names == ["ann", "bob"]


def test_a_first_job_named_with_a_hash_is_a_job(read):
    assert read("#12,30\n#13,5\n").names == ["#12", "#13"]


@pytest.mark.parametrize("names", [["a", "time", "7"], ["size", "b", "7"], ["a", "b", "size"]])
def test_a_job_named_like_a_heading_is_a_job(read, names):
    text = "".join(f"{name},{size}\n" for name, size in zip(names, (9, 4, 6), strict=True))
    assert read(text, size="2").sizes == (9, 4, 6)


def test_names_may_hold_single_spaces_between_wider_gaps(read):
    assert read("name    size\nmy job  5\nb       6\n").names == ["my job", "b"]


def test_a_job_that_is_merely_called_sum_is_counted_with_a_note(read):
    jobs = read("name,size\nadd,3\nsum,9\nmax,4\n")
    assert jobs.sizes == (3, 9, 4)
    assert 'counted "sum" (line 3) as a job' in jobs.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "jobs has no jobs"),
        ("# nothing\n\n", "jobs has no jobs"),
        ("name,size\n", "jobs has no jobs"),
        ("name,size,duration\na,1,2\n", '"size" and "duration". Choose one with --size'),
        ("a,4,7\nb,5,3\n", "columns 2 and 3. Choose one with --size"),
        ("name,cost,value\na,oops,1\nb,2,3\n", '"cost" and "value"'),
        ("name,cost,value\na,12 mn,1\nb,2 mn,3\n", '"cost" and "value"'),
        ("name,size,value\na,x,1\nb,y,3\n", 'line 2: size "x" is not a number'),
        ("test,l0\nbuild,5\nship,7\n", 'line 1: size "l0"'),
        ("task,effort\nstage,oops\nb,5\n", 'line 2: size "oops"'),
        ("name,size,unit\na,5,h\nb,30,m\n", 'different units in column "unit"'),
        ("name,size (min)\na,90\nb,2 h\n", "mixes bare numbers with durations"),
        ("id,name\n1,a\n2,b\n", "has no sizes in the columns"),
        ("1,5\n2,25\n3,75\n", "could be one number or 2 columns"),
        ("name,size\na,1,5\nb,2\n", "line 2: 3 cells where 2 are expected"),
        ("name,size,weight\na,1,5\nb,2\n", "line 3: 2 cells where 3 are expected"),
        ("a,1\nb,2\ntime\n", "line 3: 1 cell where 2 are expected"),
        ("name,size\na,1\nb\n", "line 3: 1 cell where 2 are expected"),
        ('name,size\n"a,1\nb,2\nc,3\n', "line 2: a quote opens here"),
        ('name,size\n"a,1\nb,2\nc",3\n', "line 2: a quote opens here"),
        ('size,name\n1,"a\n2,b\n3,"c"\n', "line 2: a quote opens here"),
        ("name,size\na,1\nb,2\nTotal,9\n", 'line 4: "Total" is not the sum'),
        ('size\n1\n""\n2\n', "line 3: size is empty"),
        ("name,size\na,1\n#12,oops\n", 'line 3: size "oops"'),
        ("name,size\na,\x1b[2J\nb,1\n", r'size "\x1b[2J"'),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("cell", ["about 12", "", "NaN", "n/a", "1O", "12 mn", "-3", "#N/A", "?"])
@pytest.mark.parametrize("rows", ["a,{}\nb,5\nc,7\n", "{},a\n5,b\n7,c\n", "a;{}\n\nb;5\nc;7\n"])
def test_a_bad_first_row_is_not_taken_for_a_header(refusal, rows, cell):
    assert refusal(rows.format(cell)).startswith("jobs, line 1: size")


@pytest.mark.parametrize("cell", ["about 12", "NaN", "1O", "12 mn", "-3", "#N/A"])
def test_a_bad_first_size_is_not_taken_for_a_header(refusal, cell):
    assert refusal(f"{cell}\n5\n7\n").startswith("jobs, line 1: size")


@pytest.mark.parametrize("text", ["potilas,kesto\na,5\nb,7\n", "kesto\n5\n7\n"])
def test_an_unfamiliar_header_is_read_and_pointed_out(read, text):
    jobs = read(text)
    assert jobs.sizes == (5, 7)
    assert "took line 1" in jobs.notes[0]


def test_a_header_that_could_be_a_bad_size_is_read_once_its_column_is_named(read, refusal):
    text = "potilas,q1\na,5\nb,7\n"
    assert '--size "q1"' in refusal(text)
    assert read(text, size="q1").sizes == (5, 7)


def test_a_column_that_counts_the_rows_is_no_whole_part_of_a_decimal(read):
    assert read("1,30\n2,5\n3,20\n4,5\n5,75\n").sizes == (30, 5, 20, 5, 75)


@pytest.mark.parametrize("text", ["size\n1,200\n3,450\n", "name;size\na;1.200\nb;3.450\n"])
def test_sizes_that_could_all_be_thousands_are_not_taken_for_decimals(refusal, text):
    assert "could have a decimal mark or a thousands separator" in refusal(text)


def test_an_unknown_column_is_refused_with_those_there_are(refusal):
    assert 'one of the columns "name" or "size"' in refusal("name,size\na,1\n", size="length")
    assert "from 1 to 2" in refusal("a,1\nb,2\n", size="3")


def test_several_bad_lines_are_reported_at_once_and_in_order(refusal):
    assert refusal("name,size\na,12 mn\nb,1,1\nc,2\nd,-1\n").splitlines() == [
        'jobs, line 2: size "12 mn" has no unit that I know (ms, s, min, h, d).',
        "jobs, line 3: 3 cells where 2 are expected. Put quotes round a cell with a separator.",
        'jobs, line 5: size "-1" is negative. A size is 0 or more.',
    ]


def test_reading_stops_after_ten_bad_lines(refusal):
    lines = refusal("size\n1\n" + "x\n" * 1000).splitlines()
    assert len(lines) == 11
    assert lines[9].startswith("jobs, line 12:")


@pytest.mark.parametrize("separator", ",;\t|")
def test_what_the_csv_module_writes_is_read_back_across_blocks(read, separator):
    chance = random.Random(separator)
    names = ["j" + "".join(chance.choices('ab ,;|"#é\n', k=200)) + "x" for _ in range(4000)]
    sizes = [chance.randrange(1000) for _ in names]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [("name", "size"), *zip(names, sizes, strict=True)]
    )
    jobs = read(text.getvalue())
    assert (jobs.names, list(jobs.sizes)) == (names, sizes)


def test_a_bad_line_far_down_has_its_own_number(refusal):
    assert refusal("name,size\n" + "a,1\n" * 70_000 + "b,x\n").startswith("jobs, line 70002:")


@pytest.mark.parametrize(
    ("rows", "jobs"),
    [
        ("a,0.33\nb,0.33\nc,0.33\nTotal,1.00\n", 3),
        ("a,3\nb,3\nc,3\nTotal,10\n", 3),
        ("a,12.4\nb,8.4\nunit total,20.9\nc,1.0\n", 3),
        ("a,1.5 h\nb,1.5 h\nTotal,3.1 h\n", 2),
        ("a,120.0\nb,80.0\nSubtotal,200.2\nc,1.0\n", 4),
        ("a,120\nb,80\nsmoke total,201\n", 3),
    ],
)
def test_a_total_may_be_off_by_the_rounding_of_its_digits_and_no_more(read, rows, jobs):
    assert len(read("name,size\n" + rows)) == jobs


def test_a_row_that_may_be_shifted_is_refused_and_any_other_misfit_is_noted(read, refusal):
    assert "line 3: 4 cells" in refusal("name,size,note\na,2,\nb,1,5,\n")
    assert "1 long row (line 3)" in read("name,size,note\na,2,\nb,1,x,\n").notes[-1]
    assert "1 short row" in read("name,size,note\na,2,x\nb,1\n").notes[-1]


@pytest.mark.parametrize(("other", "guessed"), [("time", True), ("cores", False)])
def test_a_size_beside_a_time_is_called_a_guess(tmp_path, other, guessed):
    (tmp_path / "jobs.csv").write_text(f"file,size,{other}\na,100,3\nb,250,1\n")
    jobs = fairopt.read_jobs(tmp_path / "jobs.csv")
    assert (jobs.sizes, "a guess" in jobs.notes[0]) == ((100, 250), guessed)
