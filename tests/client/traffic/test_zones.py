import json

import numpy as np
import pytest
import shapely

from oddpath_client import FormatError, Graph, Roads, read_graph
from oddpath_client.formats.filetypes.trips import read_trip_table
from oddpath_client.graph.roads import RoadForm
from oddpath_client.places.demand import trips as estimates
from oddpath_client.places.demand.zones import located
from oddpath_client.places.finding import Places

TRIPS = "origin,destination,trips\nA,B,60\nB,A,40\n"
SOUTH, NORTH = shapely.box(-3.23, 52.44, -3.19, 52.449), shapely.box(-3.23, 52.451, -3.19, 52.46)


@pytest.fixture
def place(file):
    def place(graph, trips=TRIPS, zones=None):
        places = Places(graph)
        return located(read_trip_table(file("trips.csv", trips)), places, zones), places.warnings

    return place


def layer(shapes):
    features = [
        {"type": "Feature", "properties": {"id": at, "code": name}, "geometry": s.__geo_interface__}
        for at, (name, s) in enumerate(shapes.items())
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_vertices_places_and_positions_agree(town, place, file):
    ends = [Places(town).vertex(name) for name in ("Station", "Hospital")]
    names, (one, other) = map(town.vertex_name, ends), town.coordinates[ends] + 1e-5
    files = [
        file("a.csv", "zone,node_id\nA,{}\nB,{}\n".format(*names)),
        file("b.csv", "place,zone\nStation,A\nHospital,B\n"),
        file("c.csv", "zone,lat,lon\nA,{1},{0}\nB,{3},{2}\n".format(*one, *other)),
        file("d.geojson", layer({"A": shapely.Point(one), "B": shapely.Point(other)})),
    ]
    found = [place(town, zones=each) for each in files]
    found.append(place(town, TRIPS.replace("A", "Station").replace("B", "Hospital")))
    found.append(place(town, TRIPS.replace("A", '"{},{}"'.format(*one)).replace("B", "Hospital")))
    for trips, warnings in found:
        assert (trips.demand.sources.tolist(), trips.demand.trips.tolist()) == (ends, [60, 40])
        assert trips.demand.targets.tolist() == ends[::-1] and not warnings


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("zones.geojson", layer({"A": SOUTH, "B": NORTH})),
        ("zone.csv", f'zone_id,boundary\nA,"{SOUTH.wkt}"\nB,"{NORTH.wkt}"\n'),
    ],
)
def test_a_polygon_spreads_its_trips_over_the_junctions_in_it(name, text, town, place, file):
    trips, _ = place(town, zones=file(name, text))
    sources, targets = (town.coordinates[v] for v in (trips.demand.sources, trips.demand.targets))
    northbound = shapely.contains_xy(SOUTH, sources) & shapely.contains_xy(NORTH, targets)
    southbound = shapely.contains_xy(NORTH, sources) & shapely.contains_xy(SOUTH, targets)
    assert [trips.demand.trips[way].sum() for way in (northbound, southbound)] == pytest.approx(
        [60, 40]
    )
    assert len(set(trips.demand.sources[northbound])) > 5 and trips.total == pytest.approx(100)


def test_a_polygon_without_a_junction_gets_the_nearest_and_a_warning(town, place, file):
    speck = shapely.Point(-3.21, 52.4502).buffer(1e-5)
    trips, (warning,) = place(town, zones=file("z.geojson", layer({"A": speck, "B": NORTH})))
    assert "lies in zone 'A'" in warning and trips.total == pytest.approx(100)


def test_a_zone_that_is_not_there_is_an_error_with_its_line(town, place, file):
    with pytest.raises(FormatError, match=r"line 3: zone 'Hospitle' is unknown.*Hospital"):
        place(town, "o,d,trips\nStation,Market,1\nStation,Hospitle,1\n")
    with pytest.raises(FormatError, match=r"line 2: zone 'B' is not in .*z\.csv"):
        place(town, zones=file("z.csv", "zone,place\nA,Station\n"))
    with pytest.raises(FormatError, match=r"z\.csv, line 3: there is no vertex"):
        place(town, zones=file("z.csv", "zone,place\nA,Station\nB,Atlantis\n"))
    with pytest.raises(FormatError, match=r"zone 'B'.*longitude comes first"):
        place(town, zones=file("z.csv", "zone,x,y\nA,-3.21,52.45\nB,52.45,-3.21\n"))


def test_gmns_zones_are_those_of_the_node_table(place, file):
    file("node.csv", "node_id,zone_id,node_type\n1,2,centroid\n2,2,\n3,1,\n4,1,\n")
    links = "link_id,from_node_id,to_node_id,length\n1,1,2,5\n2,2,3,5\n3,3,4,5\n"
    graph = read_graph(file("link.csv", links))

    def ends(header):
        demand = place(graph, f"{header}\n2,1,8\n")[0].demand
        named = (map(graph.vertex_name, each) for each in (demand.sources, demand.targets))
        return sorted(zip(*named, demand.trips, strict=True))

    assert ends("o_zone_id,d_zone_id,volume") == [(1, 3, 4), (1, 4, 4)]
    assert ends("o_node_id,d_node_id,volume") == [(2, 1, 8)]


def test_an_estimate_keeps_to_junctions_that_can_come_and_go():
    # Vertex 3 can't be left, and 4 and 5 are apart.
    graph = Graph([0, 1, 2, 2, 4, 5], [1, 2, 0, 3, 5, 4], directed=True)
    demand = estimates.estimated_trips(graph).demand
    pairs = sorted(zip(demand.sources, demand.targets, strict=True))
    assert pairs == [(a, b) for a in range(3) for b in range(3) if a != b]
    assert demand.trips.sum() == pytest.approx(1000)


def test_a_sampled_estimate_is_like_the_whole(town, monkeypatch):
    def mean_length(demand):
        apart = town.coordinates[demand.sources] - town.coordinates[demand.targets]
        return np.hypot(*apart.T) @ demand.trips

    whole = estimates.estimated_trips(town).demand
    monkeypatch.setattr(estimates, "_CANDIDATES", 3000)
    monkeypatch.setattr(estimates, "_PAIRS", 1000)
    one, other = (estimates.estimated_trips(town).demand for _ in range(2))
    assert len(one.trips) <= 1000 < len(whole.trips) and np.array_equal(one.targets, other.targets)
    assert mean_length(one) == pytest.approx(mean_length(whole), rel=0.03)


def test_nobody_lives_at_the_mouth_of_a_tunnel():
    roads = Roads(streets=[0, 0, 1, 2], road_forms=[0, RoadForm.TUNNEL, 0, 0])
    graph = Graph([0, 1, 2, 3], [1, 2, 3, 0], directed=True, roads=roads)
    assert set(estimates.estimated_trips(graph).demand.sources) == {0, 2, 3}
