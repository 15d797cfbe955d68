"""Which rows are streets: profiles, filters, and what is said of rows that may not be."""

import pickle

import pytest

from oddpath_client import Access, InvalidInputError, read_graph
from tests.support.files import SAMPLES, arcs, edges, route_cost, warned

PARK = """id,from,to,highway,access,oneway,maxweight,length
a,Gate,Lodge,residential,,yes,,100
b,Lodge,Lake,footway,,,,10
c,Lodge,Farm,residential,,,7.5,200
d,Farm,Lake,residential,destination,,,200
e,Gate,Yard,service,private,,,20
f,Yard,Lake,track,,,,20
g,Lodge,Lake,primary,,,,900
"""


def test_without_a_profile_all_rows_stay_and_a_warning_says_so(files):
    graph = files.read(PARK)
    assert route_cost(graph, "Gate", "Lake") == 40 and not graph.roads.filled
    assert warned(graph, "line 3: is not open") and warned(
        graph, '(4 such in all); `profile="drive"`'
    )


def test_a_profile_keeps_to_the_rules(files):
    car = files.read(PARK, profile="drive")
    assert (
        car.labels.edge_keys == [*"acdg", "c:back", "d:back", "g:back"] and not car.labels.warnings
    )
    assert car.roads.access.tolist() == [0, 0, 1, 0, 0, 1, 0]
    assert (route_cost(car, "Gate", "Lake"), route_cost(car, "Lake", "Gate")) == (500, None)
    assert route_cost(files.read(PARK, profile="walk"), "Lake", "Gate") == 110
    assert route_cost(files.read(PARK, profile="hgv"), "Gate", "Lake") == 1000
    assert route_cost(files.read(PARK, vehicle_weight=7), "Gate", "Lake") == 500


@pytest.mark.parametrize("directed", [None, False])
def test_passable_ways_are_in_the_graph_for_planning_alone(files, directed):
    graph = files.read(PARK, profile="drive", cost="class", directed=directed)
    for planning in (graph.for_planning(), pickle.loads(pickle.dumps(graph)).for_planning()):
        count = graph.num_edges
        assert edges(planning) == [*edges(graph), ("Gate", "Yard", 20), ("Yard", "Lake", 20)]
        assert planning.tails[:count].tolist() == graph.tails.tolist()
        assert planning.roads.access[count:].tolist() == [Access.PASSABLE] * 2
        assert planning.labels.parent_edges.tolist() == [*range(count), -1, -1]
        assert planning.edge("f") == count + 1 and len(set(planning.roads.streets)) == 6
        assert planning.roads.closure_costs[[0, 3, -1]].tolist() == [2, 10, 1]
    with pytest.raises(InvalidInputError):
        graph.vertex("Yard")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("allowed_uses", ['"auto,walk"', "walk", "ALL"]),
        ("allowed_us", ["sov;walk", "walk;bike", ""]),
        ("modes", ["cw", "wb", "ctw"]),
        ("fclass", ["primary", "path", "residential"]),
        ("highway", ["primary", "\"['residential', 'steps']\"", "Local"]),
    ],
)
def test_other_words_for_who_may_pass(files, heading, cells):
    text = f"u,v,{heading}\n" + "".join(f"{at},{at + 1},{cell}\n" for at, cell in enumerate(cells))
    graph = files.read(text, profile="drive")
    assert [edge[:2] for edge in edges(graph)] == [(0, 1), (2, 3)] and graph.edge_key(1) == 2
    assert files.read(text, profile="walk").num_edges == 3


def test_an_option_that_has_nothing_to_apply_to_says_so(files):
    plain = "u,v\n1,2\n"
    assert warned(files.read(plain, profile="drive"), "`profile` can't be applied")
    assert warned(read_graph(SAMPLES / "kite.gr", profile="drive"), "`profile` can't be applied")
    assert warned(files.read(PARK, vehicle_height=4), "`vehicle_height` leaves nothing out")
    for options, words in [
        ({"profile": "walk"}, "`profile` can't be applied"),
        ({"snap": 2}, "`snap` can't be applied"),
        ({"join_crossings": True}, "`join_crossings` can't be applied"),
        ({"crs": "EPSG:4326"}, "`crs` can't be applied"),
        ({"layer": "roads"}, "`layer` is for these formats"),
        ({"cost": "class"}, "needs a column of road classes"),
        ({"weight": "time"}, "needs a column of lengths"),
        ({"where": "kind=road"}, "no column for `where` called 'kind'"),
    ]:
        assert words in files.refusal(plain, **options)
    assert "no row is open" in files.refusal("u,v,highway\n1,2,steps\n", profile="drive")
    for options in ({"speed": "v", "weight": "length"}, {"vehicle_weight": 3, "profile": "walk"}):
        with pytest.raises(InvalidInputError):
            files.read(plain, **options)


WORKS = "from,to,status,lanes,length\n0,1,Open,2,5\n1,2,Proposed,4,\n1,3,open,1,7\n"


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("status!=proposed", [0, 2]),
        ("STATUS = 'open',closed", [0, 2]),
        ("length!=", [0, 2]),
        ("lanes<2", [2]),
        (["lanes>=2", "lanes=2.0,1"], [0]),
    ],
)
def test_rows_that_fail_a_test_are_left_out_and_the_rest_keep_their_numbers(files, where, rows):
    graph = files.read(WORKS, where=where)
    assert [graph.edge_key(edge) for edge in range(graph.num_edges)] == rows
    assert edges(graph) == [[(0, 1, 5), None, (1, 3, 7)][row] for row in rows]


def test_faults_of_a_filter(files):
    assert "the values of 'status' include 'Open'" in files.refusal(WORKS, where="status=shut")
    assert "line 3: 'length' is missing" in files.refusal(WORKS, where="lanes>1")
    for where in ("status", "lanes>many", "status='open' AND lanes=2"):
        with pytest.raises(InvalidInputError, match="must be one test"):
            files.read(WORKS, where=where)
    packed = "u,v,tags\n1,2,{'surface': 'sand'}\n2,3,\n"
    assert arcs(files.read(packed, where="surface!=sand")) == [(2, 3), (3, 2)]


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [("Status", "Open", "Proposed"), ("is_closed", "0", "1"), ("ROAD_CLASS", "Local", "Trail")],
)
def test_a_column_that_marks_rows_as_no_road_is_named(files, heading, usual, odd):
    text = f"u,v,length,{heading}\n1,2,5,{usual}\n2,3,5,{odd}\n"
    assert warned(files.read(text), f'`where="{heading}!={odd}"` leaves them out')
    assert not files.read(text, where=f"{heading}!={odd}").labels.warnings


def test_closure_costs_are_not_the_weight(files):
    text = "from,to,oneway,length,cost\n1,2,no,50,3\n2,3,yes,70,0\n"
    graph = files.read(text, cost="cost")
    assert (graph.weights.tolist(), graph.roads.closure_costs.tolist()) == ([50, 70, 50], [3, 0, 3])
    assert files.read("u,v,price\n1,2,9\n", cost="price").weights.tolist() == [1]
    assert files.read("u,v,length\n1,2,9\n", cost="length").weights.tolist() == [9]
    assert "line 2: 'c' is '-3', but a cost must" in files.refusal("u,v,c\n1,2,-3\n", cost="c")
    prices = files.write("class,cost\nlocal,7\nother,9\n", "prices.csv")
    classes = files.read("u,v,road_class\n1,2,Local\n2,3,Ramp\n", cost_table=prices)
    assert classes.roads.closure_costs.tolist() == [7, 9]
