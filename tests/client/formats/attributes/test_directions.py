"""Each convention for direction, on a ring of four streets, and what is said of unknown ones."""

import pytest

from oddpath_client import InvalidInputError
from tests.support.files import arcs, edges, route_cost, warned

RING = [(1, 2), (2, 3), (3, 4), (4, 1)]
ONWARD_BACK_BOTH = [(1, 2), (3, 2), (3, 4), (4, 3)]
"""The first street runs onward, the second back, the third both ways, and the last is closed."""


def ring(heading, codes, ends="from,to"):
    rows = (f"{u},{v},{code},10" for (u, v), code in zip(RING, codes.split(","), strict=False))
    return f"{ends},{heading},length\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("heading", "codes"),
    [
        ("TRAFDIR", "FT,TF,TW,NV"),
        ("TrafDir", "W,A,T,P"),
        ("Oneway", "FT,TF,,N"),
        ("ONE_WAY", "ft,tf,B,N"),
        ("DIR_TRAVEL", "F,T,B,N"),
        ("oneway", "F,T,B"),
        ("oneway", "yes,-1,no"),
        ("oneway", "Y,-1,N"),
        ("ONEWAY_DIR_CODE", "1.0,\u22121,0"),
        ("direction", "1,-1,0"),
        ("Dir", "1,(1),0"),
        ("directionality", "in direction,in opposite direction,both directions"),
        ("TRAFFICDIR", "Same direction,Opposite direction,Both directions"),
        ("any_heading", "FT,TF,B"),
    ],
)
def test_known_codes(files, heading, codes):
    graph = files.read(ring(heading, codes))
    assert arcs(graph) == ONWARD_BACK_BOTH and graph.labels.weight_name == "length"
    assert warned(graph, "closes the street") == (codes.count(",") == 3)


def test_aequilibrae(files):
    text = "link_id,a_node,b_node,direction,distance\n7,1,2,1,30\n8,3,2,-1,40\n9,3,1,0,90\n"
    graph = files.read(text)
    assert (route_cost(graph, 1, 3), route_cost(graph, 3, 2)) == (70, 120)
    assert graph.labels.edge_keys == [7, 8, 9, "9:back"] and not graph.labels.warnings
    assert arcs(files.read(ring("direction", "1,0", "a_node,b_node"))) == [(1, 2), (2, 3), (3, 2)]


@pytest.mark.parametrize(
    ("heading", "codes"),
    [("direction", "0,1,0"), ("DIR", "NB,SB,EB"), ("TRAFDIR", "1,2,3"), ("two_way", "yes,no,no")],
)
def test_unknown_codes_are_named_with_the_options_that_settle_them(files, heading, codes):
    graph = files.read(ring(heading, codes))
    assert not graph.directed and warned(graph, f'`direction="{heading}"` with `direction_codes')
    assert not files.read(ring(heading, codes), direction="none").labels.warnings


def test_the_caller_can_say_what_codes_mean(files):
    text = ring("flow", "1,2,3,4")
    spelled = "1=forward, 2=backward,3=both,4=closed"
    mapped = {1: "forward", 2: "backward", 3: "both", 4: "closed"}
    for codes in (spelled, mapped):
        graph = files.read(text, direction="flow", direction_codes=codes)
        assert arcs(graph) == ONWARD_BACK_BOTH and not graph.labels.warnings
    assert (4, 1) in arcs(files.read(ring("Oneway", "FT,TF,,N"), direction_codes="N=both"))
    assert "line 3: 'flow' is '2'" in files.refusal(
        text, direction="flow", direction_codes="1=both"
    )
    assert "name the column" in files.refusal(text, direction_codes=spelled)
    assert "did you mean 'flow'" in files.refusal(text, direction="flows")
    assert "`direction_codes" in files.refusal(ring("oneway", "T,F"))
    with pytest.raises(InvalidInputError, match="one of the meanings"):
        files.read(text, direction_codes="1=up")


def test_a_street_prefix_is_no_direction(files):
    assert not files.read(ring("PRE_DIR", "N,S,W,E")).labels.warnings


def test_pgrouting(files):
    text = "id,source,target,cost,reverse_cost,km\n1,1,2,5,8,1\n"
    text += "2,3,2,-1,6,2\n3,3,1,7,,3\n4,1,4,-1,-1,4\n"
    graph = files.read(text)
    assert edges(graph) == [(1, 2, 5), (2, 3, 6), (3, 1, 7), (2, 1, 8)]
    assert graph.labels.edge_keys == [1, 2, 3, "1:back"] and route_cost(graph, 1, 4) is None
    assert edges(files.read(text, weight="km")) == [(1, 2, 1), (2, 3, 2), (3, 1, 3), (2, 1, 1)]
    assert not files.read("source,target,cost,reverse_cost\n1,2,5,5\n").directed
    assert edges(files.read("source,target,cost,reverse_cost\n1,2,5,6\n")) == [(1, 2, 5), (2, 1, 6)]


def test_osm2pgrouting(files):
    text = (
        "gid,source,target,length,length_m,cost,reverse_cost,cost_s,reverse_cost_s,one_way,oneway\n"
        "1,1,2,0.001,111,0.001,0.001,8,9,2,NO\n2,2,3,0.002,222,0.002,-0.002,16,-16,1,YES\n"
    )
    assert edges(files.read(text, weight="length_m")) == [(1, 2, 111), (2, 3, 222), (2, 1, 111)]
    assert edges(files.read(text, weight="time")) == [(1, 2, 8), (2, 3, 16), (2, 1, 9)]


def test_a_weight_for_each_direction(files):
    text = "a_node,b_node,direction,time_ab,time_ba\n1,2,0,3,4\n2,3,-1,,5\n"
    for weight in ("time_ab", "time_ab".upper()):
        assert edges(files.read(text, weight=weight)) == [(1, 2, 3), (3, 2, 5), (2, 1, 4)]


@pytest.mark.parametrize(
    "packed",
    [
        '"""oneway""=>""{}"",""note""=>""a \\""b\\"""""',
        '"{{""oneway"": ""{}""}}"',
        "{{'oneway': '{}'}}",
    ],
)
def test_tags_packed_into_one_column(files, packed):
    rows = [
        f"{u},{v},{packed.format(tag)}"
        for (u, v), tag in zip(RING, ["yes", "-1", "no"], strict=False)
    ]
    assert arcs(files.read("u,v,other_tags\n" + "\n".join(rows))) == ONWARD_BACK_BOTH


def test_a_roundabout_is_one_way_unless_it_says_otherwise(files):
    text = "u,v,junction,oneway\n1,2,roundabout,\n2,3,circular,-1\n3,4,roundabout,no\n"
    assert arcs(files.read(text)) == ONWARD_BACK_BOTH
    assert arcs(files.read("u,v,junction\n1,2,roundabout\n2,3,\n")) == [(1, 2), (2, 3), (3, 2)]


def test_a_motorway_is_one_way_only_in_an_export_of_openstreetmap(files):
    assert not files.read("from,to,highway\nAsh,Elm,motorway\n").directed
    assert arcs(files.read("from,to,highway,osm_id\n1,2,motorway,7\n")) == [(1, 2)]


def test_a_reversible_street_carries_no_route_but_is_a_way_round(files):
    graph = files.read("u,v,oneway\n1,2,yes\n2,1,reversible\n")
    assert arcs(graph) == [(1, 2)] and graph.for_planning().roads.access.tolist() == [0, 2]


def test_osmnx_keeps_the_direction_of_an_undirected_edge_in_from_and_to(files):
    text = "u,v,oneway,from,to\n2,1,True,1,2\n2,3,True,3,2\n3,4,False,4,3\n"
    assert arcs(files.read(text)) == ONWARD_BACK_BOTH
    described = "u,v,oneway,from,to\n2,1,True,Ash,Elm\n"
    assert arcs(files.read(described)) == [(2, 1)]
    assert arcs(files.read(described, ends="from,to")) == [("Ash", "Elm")]


def test_the_ends_can_be_named(files):
    text = "Report\nkm,p,q,lanes\n5,1,2,3\n"
    assert edges(files.read(text, ends=("q", "p"), weight="km")) == [(2, 1, 5)]
    assert "no column for `ends` called 'z'" in files.refusal(text, ends="p,z")


def streets(graph):
    return graph.for_planning().roads.streets.tolist()


def test_each_row_is_a_street_with_its_way_back(files):
    text = "id,from,to,oneway,length\na,1,2,no,5\nb,2,3,yes,5\nc,3,2,yes,5\nd,1,2,no,5\n"
    assert streets(files.read(text)) == [0, 1, 2, 3, 0, 3]


@pytest.mark.parametrize(
    "text",
    [
        "u,v,oneway\n1,2,False\n2,1,False\n2,3,True\n",
        "u,v,directed\n1,2,true\n2,1,true\n2,3,true\n",
        'u,v,oneway,wkt\n1,2,yes,"LINESTRING (0 0, 1 1, 2 0)"\n'
        '2,1,yes,"LINESTRING (2 0, 1 1, 0 0)"\n2,3,yes,\n',
    ],
)
def test_a_street_listed_once_for_each_direction_is_one_street(files, text):
    graph = files.read(text)
    assert arcs(graph) == [(1, 2), (2, 1), (2, 3)] and streets(graph) == [0, 0, 1]


def test_a_line_drawn_both_ways_is_one_edge_but_another_course_is_not(files):
    lines = ["0 0, 1 1, 2 0", "2 0, 1 1, 0 0", "2 0, 1 -1, 0 0"]
    rows = [
        f'{key},{ends},"LINESTRING ({line})"'
        for key, ends, line in zip("abc", ["1,2", "2,1", "2,1"], lines, strict=True)
    ]
    graph = files.read("id,u,v,geometry\n" + "\n".join(rows))
    assert not graph.directed and graph.labels.edge_keys == ["a", "c"] and graph.edge("b") == 0


def test_the_streets_of_a_large_graph_of_arcs_are_found_when_a_plan_needs_them(files, monkeypatch):
    monkeypatch.setattr("oddpath_client.formats.network._PAIRED_AT_ONCE", 2)
    graph = files.read("1 2\n2 3\n2 1\n", directed=True)
    assert graph.labels.street_ids is None and streets(graph) == [0, 1, 0]
