import json
from fractions import Fraction

import pytest

JUNIT = """
<?xml version="1.0" encoding="ISO-8859-1"?>
<testsuites time="9999"><testsuite name="all" time="9999"><testsuite name="inner">
<testcase classname="db" name="café" time="1,234.5">
<failure>&lt;testcase time="7"/></failure></testcase>
<testcase classname="api answers" name="api answers" time="1E-1"><rerunFailure time="3"/></testcase>
<testcase name="later" time="0"><skipped/></testcase>
<testcase name="never"><skipped/></testcase>
<system-out><![CDATA[<testcase time="8"/>]]></system-out>
</testsuite></testsuite></testsuites>
"""
PYTEST = """\
============================= test session starts ==============================
tests/test_a.py ..F                                                      [100%]
----------------------------- Captured stdout call -----------------------------
9.00s call     printed/by_a_test.py::test_x
\x1b[1m============================= slowest 3 durations ==============================\x1b[0m
1.50s call     tests/test_a.py::test_b[x y, 2]
0.25s setup    tests/test_a.py::test_c
0.01s teardown tests/test_a.py::test_b[x y, 2]

(6 durations < 0.005s hidden.  Use -vv to show these durations.)
=========================== 1 failed, 2 passed in 2.00s ========================
"""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_each_testcase_with_a_time_is_a_job(read, encoding):
    jobs = read(JUNIT.encode(encoding))
    assert list(jobs) == [Fraction("1234.5"), Fraction("0.1"), 0]
    assert (jobs.names, jobs.unit) == (["db.café", "api answers", "later"], "s")
    assert "skipped 1 test without a time" in jobs.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><testsuite name="&b;"/>', "declares XML entities"),
        ("<testsuite>" * 33, "deeper than the limit of 32"),
        ('<testsuite>\n<testcase name="a" time="1"/>\n', "the XML is cut short"),
        ('<testsuite>\n<testcase name="a" time="-1"/></testsuite>', 'line 2: size "-1"'),
        ("<testsuite/>", "has no jobs"),
        ("<!DOCTYPE html>\n<html><body><br></body></html>", "is XML or HTML"),
    ],
)
def test_bad_xml_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("prefix", ["", "test\tRun pytest\t2024-05-01T10:00:00.1234567Z "])
def test_durations_are_found_in_a_whole_log(read, prefix):
    lines = ["Collecting a package, 1.2 MB\n"] * 300 + PYTEST.splitlines(keepends=True)
    jobs = read("".join(prefix + line for line in lines))
    assert list(jobs) == [Fraction("1.51"), Fraction("0.25")]
    assert jobs.names == ["tests/test_a.py::test_b[x y, 2]", "tests/test_a.py::test_c"]
    assert "only the slowest 3" in jobs.notes[0]
    assert "hides 6 phases" in jobs.notes[1]


def test_a_test_in_two_runs_is_two_jobs(read):
    assert len(read(PYTEST * 2)) == 4


def test_a_log_without_durations_names_the_flag(refusal):
    assert "--durations=0" in refusal(PYTEST.partition("\x1b")[0].replace("9.00s", ""))


@pytest.mark.parametrize(
    ("attributes", "node_id"),
    [
        ('classname="tests.test_db" name="test_a[1.5]"', "tests/test_db.py::test_a[1.5]"),
        ('classname="Db.test_db.TestA.TestB" name="b"', "Db/test_db.py::TestA::TestB::b"),
        ('classname="test_db" name="test_db_opens"', "test_db.py::test_db_opens"),
        ('classname="v1.2.Db.case" name="a" file="v1.2/Db.py"', "v1.2/Db.py::case::a"),
        ('classname="test_db.TestA" name="inherited" file="a.py"', "test_db.py::TestA::inherited"),
        ('classname="" name="tests.test_broken"', "tests.test_broken"),
    ],
)
def test_a_report_by_pytest_gives_names_that_pytest_takes(read, attributes, node_id):
    jobs = read(f'<testsuite name="pytest"><testcase {attributes} time="1"/></testsuite>')
    assert jobs.names == [node_id]


def test_ctest_is_asked_for_a_junit_report(refusal):
    log = "Test project /b\n    Start 1: a\n1/1 Test #1: a .. Passed 0.05 sec\n"
    assert "--output-junit" in refusal(log)


def events(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_gos_events_give_tests_but_no_packages_and_no_covered_subtests(read):
    ends = [("TestA/x", 1), ("TestA", 3), (None, 9)]
    jobs = read(
        events(
            {"Action": "start", "Package": "shop"},
            *({"Action": "pass", "Package": "shop", "Test": t, "Elapsed": s} for t, s in ends),
        )
    )
    assert (jobs.names, list(jobs), jobs.unit) == (["shop.TestA"], [3], "s")


def test_darts_events_give_the_tests_that_are_shown_and_have_ended(read):
    def start(test, time):
        return {"test": {"id": test, "name": f"t{test}"}, "type": "testStart", "time": time}

    def done(test, time):
        return {"testID": test, "hidden": test == 1, "type": "testDone", "time": time}

    first = {"protocolVersion": "0.1.1", "type": "start", "time": 0}
    jobs = read(events(first, start(1, 1), done(1, 90), start(2, 91), start(3, 95), done(2, 121)))
    assert (jobs.names, list(jobs), jobs.unit) == (["t2"], [30], "ms")
    assert "skipped 1 test without a time" in jobs.notes[-1]


def test_a_pending_test_of_mocha_is_skipped(read):
    tests = [{"fullTitle": "a b", "duration": 7}, {"fullTitle": "later"}]
    jobs = read(json.dumps({"stats": {"tests": 2}, "tests": tests, "passes": tests[:1]}))
    assert (jobs.names, list(jobs), jobs.unit) == (["a b"], [7], "ms")


def test_one_phase_of_pytests_json_report_can_be_chosen(read):
    test = {"nodeid": "a", "setup": {"duration": 1e-05}, "call": {"duration": 2}}
    text = json.dumps({"exitcode": 0, "tests": [test]})
    assert list(read(text)) == [Fraction("2.00001")]
    assert list(read(text, size="call.duration")) == [2]


def test_the_inner_results_of_a_trx_test_are_not_counted_twice(read):
    inner = '<UnitTestResult parentExecutionId="7" testName="a (1)" duration="00:00:01"/>'
    outer = f'<UnitTestResult testName="a" duration="00:00:03">{inner}</UnitTestResult>'
    assert list(read(f'<TestRun>{outer}<UnitTestResult testName="b"/></TestRun>')) == [3]


def test_a_subtest_of_go_is_not_counted_twice(read):
    times = {"TestA": 3, "TestA/x": 1, "TestA/x/y": 1, "TestA/z": 2}
    times |= {"TestParallel": 0, "TestParallel/x": 4, "TestParallel/x/y": 4, "TestAlone/x": 5}
    cases = "".join(f'<testcase name="{name}" time="{time}"/>' for name, time in times.items())
    jobs = read(f"<testsuite>{cases}</testsuite>")
    assert jobs.names == ["TestA", "TestParallel", "TestParallel/x", "TestAlone/x"]
    assert "skipped 4 subtests" in jobs.notes[-1]


@pytest.mark.parametrize("between", ["", "\n"])
def test_reports_joined_end_to_end_are_one_batch(read, refusal, between):
    report = '<?xml version="1.0"?>\n<testsuite><testcase name="a" time="{}"/></testsuite>'
    text = between.join(map(report.format, (1, 2, 3)))
    assert list(read(text)) == [1, 2, 3]
    assert "cut short" in refusal(text.removesuffix("</testsuite>"))
