import gzip
import re
from fractions import Fraction

import networkx as nx
import pytest

import fairopt
from fairopt.problems import Assignment, Flow, KidneyExchange, Matching, Routing
from fairopt.readers.edges import read_edges
from fairopt.readers.matrix import read_matrix
from fairopt.readers.options import Options
from fairopt.readers.pools import read_pool

CELLS = [[1, Fraction(5, 2)], [3, 4]]
AGENTS, TASKS = ["ann", "bob"], ["day", "night"]
NETWORK = """<NUMBER OF NODES> 3
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 3
<END OF METADATA>
~ from to capacity length time b power speed toll type ;
\t1\t2\t4\t1\t2\t0.5\t1\t0\t0\t1\t;
\t2\t3\t4\t1\t2\t0.5\t2\t0\t0\t1;
1 3 1.5 1 90 0 4
"""
TRIPS = "<TOTAL OD FLOW> 9.0\n<END OF METADATA>\nOrigin \t1\n 1 : 1.0; 2 : 0.0;\n 3:8.0\n"


def matrix(path, **options):
    """The cells, with None for a blank, and the names if the file has any."""
    rows, agents, tasks, _ = read_matrix(path, Options(**options))
    cells = [[row.get(task) for task in range(len(tasks))] for row in rows]
    return cells, *(None if isinstance(names, range) else names for names in (agents, tasks))


@pytest.mark.parametrize(
    ("content", "agents", "tasks"),
    [
        (",day,night\nann,1,2.5\nbob,3,4\n", AGENTS, TASKS),
        ("\ufeffsep=;\r\nName;day;night;\r\nann;1;2,5;\r\nbob;3;4;\r\n;;;\r\n", AGENTS, TASKS),
        ("\tday\tnight\nann\t1\t2.5\nbob\t3\t4".encode("utf-16"), AGENTS, TASKS),
        ('"day" "night"\n"ann" 1 5/2\n"bob" 3 4\n', AGENTS, TASKS),
        (",,,\n,,day,night\n,ann,1,2.5\n,bob,3,4\n", AGENTS, TASKS),
        ("who,day,night,Total\nann,1,2.5,3.5\nbob,3,4,7\nTotal,4,6.5,10.5\n", AGENTS, TASKS),
        ("agent,task,cost\nann,day,1\nann,night,2.5\nbob,day,3\nbob,night,4\n", AGENTS, TASKS),
        ('"Lee, A",1,"2,5"\n#2,3,4\n', ["Lee, A", "#2"], None),
        ("Costs for March,,\n,,\nname,day,night\nann,1,2.5\nbob,3,4\n", AGENTS, TASKS),
        ("Costs\nExported,2024\n\nname,day,night\nann,1,2.5\nbob,3,4\n", AGENTS, TASKS),
        ("Costs\nVersion:,2\nname,day,night\nann,1,2.5\nbob,3,4\n", AGENTS, TASKS),
        ("name,day,night\nann,1,2.5\nbob,3,4\nSum,4,6.5\nMean,2,3.25\n", AGENTS, TASKS),
        ("name,day,night\nann,1,2.5\nbob,3,4\nMean,2.0,3.2500000000000004\n", AGENTS, TASKS),
        ("Version:,2\nAuthor:,Lee\nday,night\n1,2.5\n3,4\n", None, TASKS),
        ('name,day,night,notes\n# 1 fan,1,2.5,"a\nb"\nbob,3,4,\n', ["# 1 fan", "bob"], TASKS),
        ("Costs for March\n\nname day night\nann 1 2.5\nbob 3 4\n", AGENTS, TASKS),
        ("name,day,night\n,(min),(min)\nann,1,2.5\nbob,3,4\n", AGENTS, TASKS),
        ("Name;day;night\nann;1;2,5\nbob;3;4\nGesamt;4;6,5\n", AGENTS, TASKS),
        ("name,day,night\nann,1,2.5\nbob,3,4\n,4,6.5\n", AGENTS, TASKS),
        ("| | day | night |\n|-|---|--:|\n| ann | 1 | 2.5 |\n| bob | 3 | 4 |\n", AGENTS, TASKS),
        ("day,night,name\n1,2.5,ann\n3,4,bob\n", AGENTS, TASKS),
        ("id,team,name,day,night,note\n7,x,ann,1,2.5,\n9,y,bob,3,4,late\n", AGENTS, TASKS),
        (",name,day,night\n0,ann,1,2.5\n1,bob,3,4\n", AGENTS, TASKS),
        ("name day night\nann 1 2,5\nbob 3,0 4\n", AGENTS, TASKS),
        ('name,"day\nshift",night\nann,1,2.5\nbob,3,4\n', AGENTS, ["day shift", "night"]),
        ("name,day,night\n# 1 fan,1,2.5\n# late\nbob,3,4\n", ["# 1 fan", "bob"], TASKS),
        ("course,1,2\nann,1,2.5\nbob,3,4\n", AGENTS, ["1", "2"]),
        ("agent,task,cost\n1,7,1\n1,8,2.5\n2,7,3\n2,8,4\n", ["1", "2"], ["7", "8"]),
        ("day,night\n1,2.5\n3,4\n", None, TASKS),
        (",0,1\n0,1,2.5\n1,3,4\n", ["0", "1"], ["0", "1"]),
        ("worker_id,day,night\n17,1,2.5\n23,3,4\n", ["17", "23"], TASKS),
        ("name,101,102\nann,1,2.5\nbob,3,4\n", AGENTS, ["101", "102"]),
        ("# saved by numpy\n1.0e+00 2.5e+00\n3.0e+00 4.0e+00\n", None, None),
        (gzip.compress(b"1,2.5\n3,4\n"), None, None),
        (" 2\r\n 1 2.5 3\r\n 4\r\n", None, None),
        ("1,0 2,5\n3,0 4\n", None, None),
        ("Agent 1,1,2.5\nAgent 2,3,4\n", ["Agent 1", "Agent 2"], None),
        ("#costs\n2\n1 2.5\n3 4\n#end\n", None, None),
        ("2 1 2.5 3 4", None, None),
        ("2 2\n1 2.5 3 4", None, None),
        ("2\n1 1 1\n1 2 2.5\n2 2 4\n2 1 3\n", ["1", "2"], ["1", "2"]),
    ],
)
def test_a_matrix_is_read_as_people_save_it(content, agents, tasks, saved):
    assert matrix(saved(content)) == (CELLS, agents, tasks)


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ("0,1\n0,100\n", [[0, 1], [0, 100]]),
        ("0,1,2\n5,6,7\n5,6,8\n5,6,9\n", [[5, 6, 7], [5, 6, 8], [5, 6, 9]]),
        ("ann,1,2\nbob,3,4\ncat,5,6\n", [[1, 2], [3, 4], [5, 6]]),
        ("ann,1,2,3\nbob,1,2,3\ncat,2,1,3\ndan,1,2,3\n", [[1, 2, 3]] * 2 + [[2, 1, 3], [1, 2, 3]]),
        ("inf,1\n-2,\n", [[None, 1], [-2, None]]),
        (",7,9\n3,4,5\n", [[None, 7, 9], [3, 4, 5]]),
        ("3\n1 2 3\n4 5 6\n7 8 9\n", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
    ],
)
def test_numbers_are_taken_for_names_only_where_the_shape_says_so(content, cells, saved):
    assert matrix(saved(content))[0] == cells


@pytest.mark.parametrize(
    ("content", "cells", "note"),
    [
        ("ann;1.200;950\nbob;800;3.000\n", [[1200, 950], [800, 3000]], 'read "3.000" as 3000|1200'),
        ("ann;1,200;5000\nbob;8;3\n", [[Fraction(6, 5), 5000], [8, 3]], "comma as the decimal"),
    ],
)
def test_a_matrix_has_its_decimal_mark_settled_as_jobs_do(content, cells, note, saved):
    assert matrix(saved(content))[0] == cells
    assert any(re.search(note, sentence) for sentence in Assignment.read(saved(content)).notes)


@pytest.mark.parametrize(
    ("row", "cause"), [("Suma,9,9", "since it is not"), ("All,4,6", "although")]
)
def test_a_row_that_only_resembles_a_total_is_an_agent_with_a_note(row, cause, saved):
    problem = Assignment.read(saved(f"name,a,b,c\nann,1,2,0\nbob,3,4,0\n{row},0\n"))
    assert len(problem.agents) == 3
    assert any(cause in note for note in problem.notes)


def test_the_keywords_overrule_what_a_matrix_seems_to_be(saved):
    path = saved("Kurs:1:2:3\n17:1.200:9:9\n")
    problem = Assignment.read(path, separator=":", header=True, decimal="comma", name="kurs")
    assert (problem.agents, problem.tasks, problem.baseline()) == (("17",), (*"123",), [406])


@pytest.mark.parametrize(
    "content", ["ann,Team #1,1\nbob,Team #2,2\n", 'ann "Team #1" 1 # a\nbob "Team #2" 2\n']
)
def test_a_hash_in_a_name_starts_no_comment(content, saved):
    assert Matching.read(saved(content)).agents == ("ann", "Team #1", "bob", "Team #2")


def test_a_blank_cell_is_noted(saved):
    assert Assignment.read(saved("1,\n2,3\n")).notes == ["Ruled out, for want of a number: 1 pair."]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("# rooms\nann bob 3 5  # noisy\n", (3, 5)),
        ("source,target,weight\r\nann,bob,2.5\r\n", (2.5, 2.5)),
        (",a,b,cost_a,cost_b\n0,ann,bob,3,5\n", (3, 5)),
        ("ann;bob;0,5;5;\n", (0.5, 5)),
        ("ann bob 3\nbob ann 5\n", (3, 5)),
        ("ann bob 3 5\nbob ann 5 3\n", (3, 5)),
        ("ann bob {'weight': 2.5}\n", (2.5, 2.5)),
        ("2 1\nann bob 3\n", (3, 3)),
        ("c a comment\np edge 2 1\ne ann bob 3\n", (3, 3)),
        ("Rooms in May\n\nann,bob,3,5\n", (3, 5)),
        ("Rooms\nMay\nann,bob,3,5\n", (3, 5)),
        ("| a | b | cost |\n|---|---|---|\n| ann | bob | 3 |\n", (3, 3)),
        ("id,source,target,weight,note\n7,ann,bob,3,noisy\n", (3, 3)),
        ("weight,source,target\n3,ann,bob\n", (3, 3)),
        ("a,b,cost\nann,bob,3\nTotal,,3\n", (3, 3)),
        ("#ann cat 7\nann bob 3\n#later\n", (3, 3)),
        ("2\nann bob\n", None),
        ("from to\nann bob\n", None),
        ("ann bob {}\n", None),
        ("2 1\nann bob\n", None),
        ("ann bob 2,5\n", (2.5, 2.5)),
    ],
)
def test_an_edge_list_is_read_as_people_save_it(content, values, saved):
    expected = dict(zip(AGENTS, values, strict=True)) if values else {}
    assert read_edges(saved(content), Options()).edges == {("ann", "bob"): expected}


@pytest.mark.parametrize(
    "content",
    [
        "# NUMBER ALTERNATIVES: 3\n# NUMBER EDGES: 3\n# ALTERNATIVE NAME 3: X\n"
        "1,2,1.0\n2,3,0.0\n3,1,2.0\n",
        "3,3\r\n1,Pair 1 \r\n2,Pair 2 \r\n3,X \r\n0,1,1\r\n1,2,0\r\n2,0,2\r\n",
        "3,3\n1,Pair 1\n2,Pair 2\n3,X\n1,2,1\n2,3,0\n3,1,2\n",
    ],
)
def test_both_forms_of_preflib_give_the_same_pool(content, saved):
    graph = read_pool(saved(content))
    arcs = [("Pair 1", "Pair 2", 1), ("Pair 2", "X", 0), ("X", "Pair 1", 2)]
    assert list(graph.edges(data="weight")) == arcs
    assert nx.get_node_attributes(graph, "altruist") == {"Pair 1": 0, "Pair 2": 0, "X": 1}


@pytest.mark.parametrize(
    ("name", "size", "altruists", "arc"),
    [
        ("00036-00000081.wmd", (67, 1441), 3, ("Pair 1", "Pair 12")),
        ("MD-00001-00000120.wmd", (128, 3919), 0, ("Pair 1", "Pair 74")),
    ],
)
def test_the_real_pools_have_their_stated_sizes(name, size, altruists, arc, data):
    graph = read_pool(data / name)
    assert (len(graph), len(graph.edges), next(iter(graph.edges))) == (*size, arc)
    assert sum(nx.get_node_attributes(graph, "altruist").values()) == altruists


def test_a_plain_pool_may_be_followed_by_its_altruists(saved):
    graph = read_pool(saved("2\t1\n0\t1\t3\n-1\t-1\t-1\n1 1\n0 0 2\n-1 -1 -1\n"))
    assert list(graph.edges(data="weight")) == [
        ("Pair 0", "Pair 1", 3),
        ("Altruist 0", "Pair 0", 2),
    ]
    assert [node for node, is_so in graph.nodes(data="altruist") if is_so] == ["Altruist 0"]


def test_a_sparse_file_stays_sparse_at_any_size(saved):
    text = "10001\n" + "".join(f"{agent} {agent} 7\n" for agent in range(1, 10_002))
    assert read_matrix(saved(text), Options()).rows == [{task: 7} for task in range(10_001)]


def test_a_matrix_past_the_limit_is_refused_by_its_size(saved):
    with pytest.raises(fairopt.InputError, match=r"2,002,000 pairs .* limit is 2,000,000"):
        Assignment.read(saved(("7," * 999 + "7\n") * 2002))


def test_tntp_trips_may_have_commas(saved):
    trips = saved("Origin 1\n2 , 0.0 ; 3 , 8.0 ;\n", "trips")
    assert Flow.read(saved(NETWORK), trips).baseline() == [-5.5]


@pytest.mark.parametrize(
    ("link", "flow", "routing"),
    [
        ("1 3 9 0.0 inf 0.15 4 0 0 1", 8, 0),
        ("\t1\t3\t0\t0.0\t\t0.15\t4\t0\t0\t1\t;", 4, 10),
        ("1 3 9 1 inf 0.15 4 inf 0 1", 8, 10),
        ("1 3 inf 1 1 0.15 4", 8, 1),
    ],
    ids=["connector", "blank time", "endless", "unlimited"],
)
def test_a_tntp_link_may_have_an_infinite_time_or_capacity(link, flow, routing, saved):
    files = saved(NETWORK.replace("1 3 1.5 1 90 0 4", link)), saved(TRIPS, "trips")
    assert Flow.read(*files).baseline() == [-flow]
    assert Routing.read(*files).baseline() == [routing] * 8


def test_tntp_files_come_in_either_order_or_are_found_side_by_side(saved):
    network, trips = saved(NETWORK, "a_net.tntp"), saved(TRIPS, "a_trips.tntp")
    for files in ([network, trips], [trips, network], [network]):
        problem = Flow.read(*files)
        assert (problem.agents, problem.baseline(), problem.notes) == (("1 to 3",), [-5.5], ())


def test_nodes_below_the_first_through_node_are_zones(saved):
    network = saved(NETWORK.replace("THRU NODE> 1", "THRU NODE> 3"))
    assert Flow.read(network, saved(TRIPS, "trips")).baseline() == [-1.5]


def test_tntp_vehicles_are_agents_on_links_with_bpr_times(saved):
    # Eight on the first two links take 2·(1 + 0.5·8/4) + 2·(1 + 0.5·(8/4)²).
    assert Routing.read(saved(NETWORK), saved(TRIPS, "trips")).baseline() == [10] * 8


def test_trips_that_fall_short_of_their_total_are_noted(saved):
    problem = Flow.read(saved(NETWORK), saved(TRIPS.replace("9.0", "90"), "trips"))
    assert "add up to 9, but" in problem.notes[0]


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        (Assignment, "", "is empty"),
        (Assignment, "2\n1 2 3", "has 3 costs, but 2 agents need 4"),
        (Assignment, "2\n1 2 3\n1 2 4", "line 3: agent 1 has a cost for task 2 already"),
        (Assignment, "2\n1 2 3\n4 5 6", "line 3: expected .* 2 agents has 4 costs"),
        (Assignment, "2\n1 2\n3 x", 'line 3: "x" is not a number'),
        (Assignment, "2,\n1 1 1\n1 2 2\n", "line 1: 1 cell where 3"),
        (Assignment, "1\n1/0", 'line 2: "1/0"'),
        (Assignment, "1,2,3\n4,5,6\n7o,8,9\n", 'line 3: the cell "7o"'),
        (Assignment, "ann,1,2o\nbob,4,5\n", 'line 1: the cell "2o"'),
        (Assignment, "1.5\n1", "line 1: expected a row"),
        (Assignment, "1,2o\n4,5\n", 'line 1: the cell "2o"'),
        (Assignment, ",a,b\n\nann,1,2\nbob,3\n", "line 4: 2 cells where 3 are expected"),
        (Assignment, "ann,Lab 1,Lab 2\nbob,Lab 2,Lab 1\n", "solve allocation"),
        (Assignment, "day,night\n", "has only headings"),
        (Assignment, "ann,1,2\nann,3,4\n", 'Two agents are named "ann"'),
        (Assignment, b"\x1f\x8b\x08", "damaged"),
        (Assignment, "Kurs,1,2,3\nann,5,7,9\n", "--header or --no-header"),
        (Assignment, "name,a (h),b (min)\nann,1,2\n", "different units"),
        (Matching, "a,b,w\nann,bob,\ncat,dan,3\n", "line 2: expected two agents and what"),
        (Assignment, "name,day\nann,1\nbob,2\nPlaces,2\n", '"Places".*solve allocation'),
        (Matching, "p edge 2 2\ne 1 2\ne 3 4\n", "announces 2 nodes and 2 edges, but has 4 and 2"),
        (
            Matching,
            "ann bob 1\nAnn cat 2\ndan cat 1\n",
            '\\n.*differ only in case.*"ann" beside "Ann"',
        ),
        (KidneyExchange, "# NUMBER ALTERNATIVES: 1000001\n1,2,1\n", "the limit is 100,000"),
        (KidneyExchange, "2 2\n0 1 1\n-1 -1 -1\n", "announces 2 arcs, but has 1"),
        (KidneyExchange, "2 2\n0 1 1\n1 0 1\n", 'end it with "-1 -1 -1"'),
        (Matching, "# nothing\n", "has no edges"),
        (Matching, "a b 1\nc d\n", "line 2: expected two agents and what each pays"),
        (Matching, "a a 1 1\n", 'line 1: expected two agents, but "a" stands twice'),
        (Matching, "a b 1 nan\n", 'line 1: the cell "nan"'),
        (Matching, "a b 1 1\nb a 2 2\n", 'line 2: "b" and "a" already have an edge'),
        (Matching, "a b 1 1\nb c 1 1\n", "no perfect matching"),
        (KidneyExchange, "ann,bob\n", "is not a PrefLib"),
        (KidneyExchange, "2,2\n1,A\n2,B\n0,1,1\n", "announces 2 arcs, but has 1"),
        (KidneyExchange, "3,1\n1,A\n2,B\n0,1,1\n", "line 4: expected one of 3 names"),
        (KidneyExchange, "# NUMBER ALTERNATIVES: 2\n0,1,1\n", 'line 2: "0" is not a node'),
        (KidneyExchange, "# NUMBER ALTERNATIVES: 2\n1,2\n", "line 2: expected a donor"),
        (KidneyExchange, "# NUMBER ALTERNATIVES: 2\n1,2,-1\n", "line 2: the weight -1 is negative"),
        (Routing, "link a b 1 1\n", "has no agents"),
        (Routing, "road a b 1 1\n", 'line 1: expected "link'),
        (Routing, "link a b 1 1\nlink a b 2 2\n", "line 2: there is already a link"),
        (Routing, "link a b 1 1\nagent a b -1\n", "line 2: the demand -1 is negative"),
        (Routing, "link a b 1 1\nagent a z 1\n", 'No path leads from "a" to "z"'),
        (Flow, NETWORK, "Give two TNTP files"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(kind, content, cause, saved):
    with pytest.raises(fairopt.InputError, match=rf"input\.txt.*{cause}"):
        kind.read(saved(content))


@pytest.mark.parametrize(
    ("network", "trips", "cause"),
    [
        (NETWORK.replace(" 90 0 4", ""), TRIPS, "net, line 8: expected a link"),
        (NETWORK.replace("LINKS> 3", "LINKS> 76"), TRIPS, "net has only 3 links"),
        (NETWORK.replace("1.5", "wide"), TRIPS, 'net, line 8: "wide"'),
        (NETWORK, TRIPS.replace("3:8", "7:8"), "trips, line 5: node 7 has no link"),
        (NETWORK, TRIPS.replace("3:8", "3 8"), 'trips, line 5: expected "Origin 1"'),
        (NETWORK, NETWORK, "Neither of"),
        (TRIPS, TRIPS, "Both"),
    ],
)
def test_bad_tntp_files_get_their_place_and_cause(network, trips, cause, saved):
    with pytest.raises(fairopt.InputError, match=cause):
        Flow.read(saved(network, "net"), saved(trips, "trips"))
