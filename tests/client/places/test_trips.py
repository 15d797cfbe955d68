import json
import math

import numpy as np
import pyproj
import pytest
import shapely

from oddpath_client import InvalidInputError, read_graph
from oddpath_client.places.finding import Places
from tests.support.towns import CORNER, UTM, at, ladder, spans, town, where

TOWN = ladder()
ACROSS = at(0, 100), at(600, 100)


def lonlat(x, y):
    return pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(*np.add(CORNER, [x, y]))


def places_of(trip, vertices):
    return sorted(where(trip.graph, vertex) for vertex in vertices)


def test_a_trip_starts_on_the_nearest_street_though_another_s_junction_is_nearer():
    graph = town(
        ("Long Road", "both", (0, 0), (1000, 0)), ("Close", "both", (0, 0), [(0, 50)], (500, 50))
    )
    assert where(graph, graph.vertex_at(at(500, 10))) == (500, 50)
    trip = graph.trip(at(500, 10), at(0, 0))
    assert places_of(trip, trip.sources + trip.targets) == [(0, 0), (500, 0)]
    assert "moved 10 m to Long Road" in trip.notes[0] and trip.source_name == "Long Road"


def test_longitude_and_latitude_work_on_a_projected_map():
    finer, (vertex,) = TOWN.split_at(lonlat(250, 20))
    assert where(finer, vertex) == (250, 0)
    assert where(TOWN, TOWN.vertex_at(lonlat(390, 190))) == (400, 200)
    with pytest.raises(InvalidInputError, match="longitude comes first"):
        TOWN.vertex_at(lonlat(700, 190)[::-1])


@pytest.mark.parametrize(
    "stray", [("both", (400, 60), (600, 60)), ("one-way", (0, 0), [(400, 60)], (600, 60))]
)
def test_a_street_that_can_be_reached_is_preferred_and_the_note_says_so(stray):
    graph = town(("Main", "both", (0, 0), (1000, 0), (1000, 900)), ("Stray", *stray))
    trip = graph.trip(at(500, 55), at(1000, 500))
    assert places_of(trip, trip.sources) == [(500, 0)]
    assert "Stray is nearer, at 5 m, but can't be reached" in trip.notes[0]


def test_places_stay_where_a_route_joins_them_or_nothing_better_is_near():
    graph = town(
        ("Main", "both", (0, 0), (500, 0), (1000, 0)),
        ("Exit", "one-way", (0, 0), [(0, 60)], (900, 60)),
        ("Island", "both", (0, 3000), (900, 3000)),
    )
    for ends in ([(100, 60), (700, 60)], [(100, 3000), (700, 3000)], [(100, 0), (700, 3000)]):
        finer, found = graph.split_at(*(at(*end) for end in ends))
        assert [where(finer, vertex) for vertex in found] == ends


def test_nothing_but_a_closure_lands_on_a_passable_way():
    graph = ladder(passable=["Kiln Lane"])
    trip = graph.trip(at(190, 60), ACROSS[1], via=[at(210, 150)], close=[at(210, 150)])
    assert places_of(trip, trip.sources) == [(190, 0)]
    names = trip.graph.labels.edge_names
    assert (names[trip.checkpoints[0]], names[trip.closed[0]]) == ("Rue de l'Église", "Kiln Lane")
    with pytest.raises(InvalidInputError, match="`via`: no legal route uses Kiln Lane"):
        graph.trip(*ACROSS, via="Kiln Lane")


def test_a_plan_chooses_among_a_street_s_stretches_and_a_check_finds_the_same(client):
    trip = TOWN.trip(*ACROSS, via="High Street", protect="rue de l'eglise at Kiln Lane")
    assert [len(choice) for choice in trip.choices] == [3] and not trip.checkpoints
    plan = client.upload(trip.graph).plan(**trip.to_plan)
    keys = [trip.graph.edge_key(edge) for edge in plan.edges]
    again = TOWN.trip(*ACROSS, via="High Street", close_edges=keys)
    assert spans(again.graph, again.checkpoints) == spans(trip.graph, plan.checkpoints)
    assert not set(plan.edges) & set(trip.protected)
    assert client.upload(again.graph).check(**again.to_check).holds


def test_a_check_that_no_stretch_can_pass_still_gets_a_checkpoint_and_a_leak(client):
    trip = TOWN.trip(*ACROSS, via="High Street", close="Kiln Lane")
    assert len(trip.checkpoints) == 1 and "is taken as High Street" in trip.notes[-1]
    assert client.upload(trip.graph).check(**trip.to_check).leak.cost == 800


@pytest.mark.parametrize("start", [100, 300, 500])
def test_a_check_of_leaking_closures_takes_the_stretch_beside_them(start):
    crossings = range(0, 701, 100)
    graph = town(
        *((name, "both", *((x, y) for x in crossings)) for name, y in (("Mid", 0), ("Top", 90))),
        ("Low", "both", *((x, -90) for x in crossings)),
        *((f"Cross {x}", "both", (x, -90), (x, 0), (x, 90)) for x in crossings),
    )
    trip = graph.trip(at(0, 0), at(700, 0), via="Mid", close=[at(start + 50, 90)])
    (span,) = spans(trip.graph, trip.checkpoints)
    assert all(abs(x - start - 50) <= 150 for x, _ in span)


def boulevard(name, other_name, gap):
    return town(
        (name, "one-way", (0, 0), (300, 0), (600, 0)),
        (other_name, "one-way", (600, gap), (300, gap), (0, gap)),
        *((f"Cross {x}", "both", (x, -200), (x, 0), (x, gap)) for x in (0, 300, 600)),
    )


@pytest.mark.parametrize(
    ("names", "gap", "count"),
    [("AA", 40, 2), ("AA", 90, 1), ("AB", 20, 1), (("", ""), 15, 2), (("", ""), 40, 1)],
)
def test_a_divided_road_takes_both_carriageways(names, gap, count):
    trip = boulevard(*names, gap).trip(at(0, -200), at(600, -200), via=[at(100, 2)])
    both = [((0, 0), (300, 0)), ((0, gap), (300, gap))]
    assert spans(trip.graph, trip.checkpoints) == both[:count]
    assert any("both carriageways" in note for note in trip.notes) == (count == 2)


def test_a_divided_road_by_name_is_a_choice_of_pairs_and_by_id_one_carriageway():
    graph, ends = boulevard("Parade", "Parade", 20), (at(0, -200), at(600, -200))
    assert [sorted(site) for site in graph.trip(*ends, via="Parade").choices[0]] == [[0, 3], [1, 2]]
    between = "Parade between Cross 300 and Cross 600"
    assert sorted(graph.trip(*ends, via=between).checkpoints) == [1, 2]
    assert graph.trip(*ends, via_edges=["1"]).checkpoints == [1]
    assert graph.trip(*ends, close=[at(100, 2)]).closed == [0]


def test_the_far_side_of_a_roundabout_is_no_carriageway():
    def arc(first):
        angles = np.radians(first + np.arange(20, 180, 20))
        return (20 * np.c_[np.cos(angles), np.sin(angles)]).tolist()

    graph = town(
        ("Circus", "one-way", (20, 0), arc(0), (-20, 0), arc(180), (20, 0)),
        ("West", "both", (-300, 0), (-20, 0)),
        ("East", "both", (20, 0), (300, 0)),
    )
    assert graph.trip(at(-300, 0), at(300, 0), via=[at(0, 21)]).checkpoints == [0]


def test_the_key_of_a_piece_falls_back_on_its_edge_and_a_protected_edge_covers_its_pieces():
    assert Places(TOWN).edge_by_key("1~2:back") == TOWN.edge("1:back")
    trip = TOWN.trip(at(300, 0), ACROSS[1], protect_edges=["1"])
    assert spans(trip.graph, trip.protected) == [((200, 0), (300, 0)), ((300, 0), (400, 0))]


def test_radii_are_in_metres_from_the_place_and_outside_is_measured_from_the_area():
    trip = TOWN.trip(at(0, 0), source_radius=210, target_outside=200)
    assert places_of(trip, trip.sources) == [(0, 0), (0, 200), (200, 0)]
    assert places_of(trip, trip.targets) == [(400, 200), (600, 0), (600, 200)]
    assert trip.source_area.area == pytest.approx(math.pi * 210**2, rel=0.01)


@pytest.mark.parametrize(
    "form", ["lonlat.geojson", "own.geojson", "a.gpkg", "a.wkt", "text", "frame"]
)
def test_an_area_is_read_in_any_form_and_system(form, tmp_path):
    import geopandas

    own = shapely.box(*CORNER - 50, *np.add(CORNER, [250, 50]))
    frame, area = geopandas.GeoDataFrame(geometry=[own], crs=UTM), tmp_path / form
    if form.endswith(".geojson"):
        shape = frame.to_crs(4326).geometry[0] if "lonlat" in form else own
        area.write_text(json.dumps({"type": "Feature", "geometry": shape.__geo_interface__}))
    elif form == "a.gpkg":
        frame.to_crs(3857).to_file(area)
    elif form == "a.wkt":
        area.write_text(own.wkt)
    else:
        area = own.wkt if form == "text" else frame.to_crs(4326)
    trip = TOWN.trip(target=at(600, 200), source_area=area)
    assert places_of(trip, trip.sources) == [(0, 0), (200, 0)]
    assert TOWN.vertices_in(area) == trip.sources


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": at(0, 0)}, "give the origin with one of `source` and `source_area`"),
        ({"source": at(0, 0), "target": at(9, 0), "target_outside": 5}, "give the destination"),
        ({"source_area": "a.gpkg", "source_radius": 5}, "`source_radius` needs `source`"),
        ({"source": at(0, 0), "target_outside": math.nan}, "`target_outside` is nan"),
        ({"source": at(0, 0), "target_outside": 5000}, "no junction is more than 5.0 km"),
        ({"source": at(0, 0), "target": at(0.2, 0)}, "`source` and `target` are both"),
        (
            {"source": at(0, 0), "source_radius": 250, "target": at(200, 0)},
            "overlap, in 1 junction",
        ),
        ({"source": at(0, 0), "target_area": "none.gpkg"}, "`target_area`: there is no file"),
        (
            {"source": at(0, 0), "target_area": "POLYGON((1 1"},
            "`target_area`: the polygon can't be",
        ),
        ({"source": at(0, 0), "target_area": shapely.Point(1, 1)}, "has no polygons"),
        ({"source": at(0, 0), "target_area": shapely.box(0, 0, 1, 1)}, "no junction lies in"),
    ],
)
def test_a_bad_end_is_refused_by_its_option(options, message):
    with pytest.raises(InvalidInputError, match=message):
        TOWN.trip(**options)


@pytest.mark.parametrize(
    "file", ["osm/andorra.osm.pbf", "graphml/manhattan.graphml", "geojson/medina_streets.geojson"]
)
def test_on_real_maps_a_position_lands_where_shapely_finds_the_nearest_street(data, file):
    graph = read_graph(data / file)
    measure, random = Places(graph).measure, np.random.default_rng(0)
    for vertex in random.integers(graph.num_vertices, size=8):
        position = measure.offset(graph.coordinates[vertex], random.normal(0, 40, 2))
        line_of_point = np.repeat(np.arange(graph.num_edges), measure.lines.sizes)
        flat = measure.reference.local_projection(position[None])
        lines = shapely.linestrings(flat.to_metres(measure.lines.points), indices=line_of_point)
        least = shapely.distance(lines, shapely.points(flat.to_metres(position[None]))).min()
        assert measure.nearest_point(position).distance == pytest.approx(least, rel=0.01, abs=0.01)
