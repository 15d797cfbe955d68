"""Lengths and times."""

import pytest

from tests.support.files import edges, warned

NODES = "id,x,y\n1,500000,0\n2,500600,800\n"


@pytest.mark.parametrize("heading", ["mm_len", "Shape_Length", "SHAPE_Leng", "SEG_LEN", "Miles"])
def test_other_names_for_a_length(files, heading):
    graph = files.read(f"Street,lanes,year,{heading},node_start,node_end\nQuay,2,1990,7.5,0,1\n")
    assert edges(graph) == [(0, 1, 7.5)] and graph.labels.edge_names == ["Quay"]


def test_a_length_in_degrees_is_measured_instead(files):
    text = 'u,v,Shape_Length,WKT\n1,2,0.002,"LINESTRING (10.001 60, 10.003 60)"\n'
    graph = files.read(text)
    assert graph.weights[0] == pytest.approx(111.2, 0.001) and warned(graph, "map's own units")
    assert files.read(text.replace("0.002", "115")).weights[0] == 115


def test_lanes_and_speeds_are_no_weight_where_a_length_can_be_measured(files):
    assert warned(files.read("u,v,lanes\n1,2,3\n"), "'lanes' is the only column of numbers")
    assert files.read("u,v,lanes,toll\n1,2,3,4\n").weights[0] == 4
    files.write(NODES, "roads.nodes.csv")
    assert files.read("u,v,lanes,speed\n1,2,3,50\n").weights[0] == 1000


def test_a_line_of_parts_is_as_long_as_its_parts(files):
    text = 'u,v,WKT\n1,2,"MULTILINESTRING ((0 0, 30 0), (50 0, 90 0))"\n'
    graph = files.read(text, weight="length")
    assert graph.weights[0] == 70 and warned(graph, "do not touch")


def test_ends_under_other_headings_are_told_from_attributes_by_their_lines(files):
    text = 'von,nach,WKT\nA,B,"LINESTRING (0 0, 3 4)"\nB,C,"LINESTRING (3 4, 3 9)"\n'
    assert edges(files.read(text)) == [("A", "B", 1), ("B", "C", 1)]
    assert edges(files.read(text.replace("\nB,", "\nD,"))) == [(0, 1, 5), (1, 2, 5)]
    assert files.read("algebra,geometry\nlogic,sets\n").num_edges == 2


def test_cross_streets_are_not_the_ends_of_a_line(files):
    lines = ["0 0, 100 0", "0 90, 100 90", "0 0, 0 90", "100 0, 100 90"]
    names = ["First,Second", "First,Second", "Ash,Elm", "Ash,Elm"]
    text = "from,to,WKT\n" + "".join(
        f'{n},"LINESTRING ({p})"\n' for n, p in zip(names, lines, strict=True)
    )
    graph = files.read(text)
    assert graph.weights.tolist() == [100, 100, 90, 90] and warned(graph, "`ends` joins them")
    assert (
        graph.num_vertices == 4
        and len({*map(frozenset, zip(graph.tails, graph.heads, strict=True))}) == 4
    )


@pytest.mark.parametrize(
    ("headings", "cells", "options", "seconds"),
    [
        ("length_m,maxspeed", "1000,36", {}, 100),
        ("Length (km),maxspeed", "1.609344,30 mph", {}, 120),
        ("length_mi,speed_mph", "1,60", {}, 60),
        ("length_m,speed_kph,maxspeed", "1000,72,36", {}, 50),
        ("length_m,pace", "1609.344,30", {"speed": "pace:mph"}, 120),
        ("length_m,speed_kph", "1000,120", {"profile": "hgv", "vehicle_weight": 9}, 45),
        ("length_m,speed_kph,highway", "1000,120,primary", {"profile": "walk"}, 720),
        ("length_m,highway", "1000,primary", {}, 60),
        ("length_m,speed_kph,facility_type", "1000,0,arterial", {}, 60),
        ("length,time", "1000,7", {}, 7),
    ],
)
def test_time(files, headings, cells, options, seconds):
    graph = files.read(f"u,v,{headings}\n1,2,{cells}\n", weight="time", **options)
    assert graph.weights.tolist() == [pytest.approx(seconds)]


def test_what_a_time_rests_on_is_reported(files):
    graph = files.read("u,v,length,speed\n1,2,1000,36\n2,3,1000,\n", weight="time")
    assert graph.weights.tolist() == [100, 120] and graph.labels.weight_name == "time in seconds"
    assert graph.labels.counts == {"ways with a default speed": 1}
    for words in ("taken to be in metres", "taken to be in km/h", "line 3: has no speed"):
        assert warned(graph, words)
    assert "'speed' is 'fast'" in files.refusal("u,v,length,speed\n1,2,5,fast\n", weight="time")


@pytest.mark.parametrize("length", ["1000", "1", "0.62", "3281"])
def test_the_map_shows_the_unit_of_a_length(files, length):
    files.write(NODES, "roads.nodes.csv")
    graph = files.read(f"u,v,length,kph\n1,2,{length},36\n", weight="time", crs="EPSG:32631")
    assert graph.weights[0] == pytest.approx(100, 0.01) and not graph.labels.warnings


@pytest.mark.parametrize(("length", "unit"), [("1500", "metres"), ("1.5", "kilometres")])
def test_a_winding_road_keeps_its_stated_length(files, length, unit):
    files.write(NODES, "roads.nodes.csv")
    graph = files.read(f"u,v,length,kph\n1,2,{length},36\n", weight="time", crs="EPSG:32631")
    assert graph.weights[0] == 150 and warned(graph, f"in {unit}, which is 1.5 times")


@pytest.mark.parametrize("speeds", ["speed_ab,speed_ba", "maxspeed:forward,maxspeed_backward"])
def test_each_direction_has_its_own_speed(files, speeds):
    text = f"u,v,length_m,highway,{speeds}\n1,2,1000,primary,36,72\n"
    assert edges(files.read(text, weight="time")) == [(1, 2, 100), (2, 1, 50)]
