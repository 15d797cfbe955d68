"""Bus and tram lines, emergency stations, and the credit that the map's licence asks for."""

import json

import pytest

from oddpath_client import FormatError, read_graph
from oddpath_client.formats.transit import transit_lines
from oddpath_client.geo.splitting import EdgeCut, split
from tests.client.formats.filetypes.osm.test_road_map import ROAD, block
from tests.support.osm_maps import DEGREES, Map


def ways_used(graph, layer=None):
    return [
        (line.mode, line.name, sorted(set(graph.labels.way_ids[line.edges].tolist())))
        for line in transit_lines(graph, layer)
    ]


def test_relations_with_one_number_are_one_line_on_every_refinement(read):
    relations = [
        ("forward w1, forward w2, platform w3, stop n120", "type=route & route=bus & ref=10"),
        ("backward w4, backward w77", "type=route & route=bus & ref=10"),
        ("forward w3", "type=route & route=trolleybus & ref=2"),
        ("forward w1", "type=route & route=bicycle & ref=EV6"),
        ("forward w77", "type=route & route=bus & ref=99"),
    ]
    graph = read(block(), (), relations, directed=True)
    finer, _ = split(graph.for_planning(), [EdgeCut(graph.edge("2.1"), 0.5, "middle")])
    for each in (graph, graph.undirected(), finer):
        assert ways_used(each) == [("bus", "2", [3]), ("bus", "10", [1, 2, 4])]
    assert len(transit_lines(finer)[1].edges) == 8


def test_a_tram_uses_the_streets_that_its_rails_lie_in(read):
    rails = [(8, [210, 230], "railway=tram"), (9, [212, 232], "railway=tram & tunnel=yes")]
    town = Map([*block(), *rails], (), [("on w8, on w9", "type=route & route=tram & ref=T")])
    town.points |= {
        node: (x, y + DEGREES / 50) for node, (x, y) in town.points.items() if node > 200
    }
    assert ways_used(read(town)) == [("tram", "T", [2])]


def layer(files, *lines):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "LineString",
                "coordinates": [[x * DEGREES, y * DEGREES] for x, y in points],
            },
        }
        for properties, points in lines
    ]
    return files.write(json.dumps({"type": "FeatureCollection", "features": features}), "l.geojson")


def test_a_layers_lines_take_the_streets_that_they_follow_but_do_not_cross(read, files):
    graph = read(block())
    lines = layer(
        files,
        ({"route_short_name": "7", "route_type": 3}, [(0, 0.08), (3, -0.08)]),
        ({"route_short_name": "A", "route_type": 0}, [(2, -1), (2, 2), (3, 2), (3, 0)]),
    )
    assert ways_used(graph, lines) == [("bus", "7", [1, 2]), ("tram", "A", [4])]
    with pytest.raises(FormatError, match="none of its lines follows a street"):
        transit_lines(graph, layer(files, ({}, [(50, 50), (60, 60)])))
    with pytest.raises(FormatError, match="is no layer of lines"):
        transit_lines(graph, files.write("from,to\na,b\n", "lines.csv"))


def test_stations_are_listed_once_each(read):
    nodes = [(105, "amenity=hospital & name=St Anne"), (106, "amenity=hospital")]
    nodes += [(190, "amenity=fire_station"), (195, "amenity=clinic & name=Surgery")]
    outline = (9, [150, 160, 161, 150], "emergency=ambulance_station & name=Depot")
    labels = read([*block(ROAD), outline], nodes).labels
    assert sorted(zip(labels.stations.names, labels.stations.kinds, strict=True)) == [
        ("Depot", "ambulance station"),
        ("St Anne", "hospital"),
        ("Unnamed fire station", "fire station"),
    ]


def test_every_form_of_a_map_keeps_its_credit(read):
    graph = read(block("primary & oneway=yes"))
    for each in (graph, graph.undirected(), graph.for_planning()):
        assert each.labels.credit == "© OpenStreetMap contributors"


def test_monacos_bus_lines(data):
    lines = transit_lines(read_graph(data / "osm" / "monaco.osm.gz"))
    assert [line.name for line in lines] == ["1", "2", "4", "5", "6"]
