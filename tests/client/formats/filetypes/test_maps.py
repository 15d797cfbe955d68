"""GeoJSON and OpenStreetMap."""

import json
import math
import random
import zlib
from contextlib import suppress
from itertools import combinations

import osmium
import pytest

from oddpath_client import FormatError, read_graph
from oddpath_client.formats.roads.profiles import way_of_travel
from tests.support.files import SAMPLES, edges, sample, warned
from tests.support.graphs import seeds

# A thousandth of a degree at 50° north, in metres.
EAST, NORTH = 71.47, 111.195


def collection(*lines, **members):
    """Each line is a list of points, or a pair of that and its properties."""
    pairs = [line if isinstance(line, tuple) else (line, None) for line in lines]
    features = [
        {"geometry": {"type": "LineString", "coordinates": points}, "properties": properties}
        for points, properties in pairs
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def plan(*lines):
    return collection(*lines, crs={"type": "name", "properties": {"name": "EPSG:25832"}})


@pytest.fixture
def pbf(tmp_path):
    path = tmp_path / "streets.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        for each in osmium.FileProcessor(str(SAMPLES / "streets.osm")):
            writer.add(each)
    return path


@pytest.mark.parametrize("name", ["streets.geojson", "streets.osm"])
def test_streets_join_at_shared_points_but_not_under_a_bridge(name):
    graph = read_graph(SAMPLES / name, directed=False)
    assert graph.labels.edge_names == ["Main Street"] * 2 + ["Allée"] * 2 + ["Flyover"]
    flyover = 2 * (EAST**2 + NORTH**2) ** 0.5
    assert graph.weights == pytest.approx([EAST, 2 * EAST, NORTH, NORTH, flyover], rel=1e-3)
    assert graph.num_vertices == 5 and graph.labels.weight_name == "length in metres"
    assert graph.labels.shapes.line(1).tolist() == [[10.001, 50], [10.002, 50], [10.003, 50]]
    assert read_graph(SAMPLES / name).num_edges == 8


def test_pbf_gives_what_xml_does(pbf):
    for profile in ("drive", "bike", "walk"):
        packed, plain = (read_graph(p, profile=profile) for p in (pbf, SAMPLES / "streets.osm"))
        assert edges(packed) == edges(plain)
        assert packed.labels.edge_keys == plain.labels.edge_keys


def test_a_pbf_that_is_cut_short_is_refused(files, pbf):
    data = pbf.read_bytes()
    for size in range(15, len(data), 7):
        assert files.refusal(data[:size], "cut.pbf").startswith("cut.pbf")
    assert "cut short" in files.refusal(data + b"\0\0", "cut.pbf")


def test_damage_to_a_pbf_is_never_misread(files, pbf):
    original, expected = pbf.read_bytes(), edges(read_graph(pbf))
    for seed in seeds(40):
        rng, data = random.Random(seed), bytearray(original)
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        with suppress(FormatError):
            assert edges(files.read(data, "damaged.pbf")) == expected, seed


def test_a_pbf_bomb_is_refused(files, pbf):
    def varint(value):
        return bytes(
            [value & 127 | 128, value >> 7 & 127 | 128, value >> 14 & 127 | 128, value >> 21]
        )

    packed = zlib.compress(bytes(1 << 22))
    block = b"\x10" + varint(1 << 22) + b"\x1a" + varint(len(packed)) + packed
    header = b"\n\x07OSMData\x18" + varint(len(block))
    bomb = pbf.read_bytes() + (len(header).to_bytes(4) + header + block) * 50
    assert "more than the limit of 200 times" in files.refusal(bomb, "bomb.pbf")


def test_profiles_choose_the_ways():
    def ways(profile):
        graph = read_graph(SAMPLES / "streets.osm", profile=profile)
        return {key[:2] for key in graph.labels.edge_keys}, graph.directed

    assert ways("drive") == ({"10", "11", "12"}, True)
    assert ways("bike") == ({"10", "11", "12", "14"}, True)
    assert ways("walk") == ({"10", "11", "12", "13"}, False)


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ("highway=residential", 0, 0, 0),
        ("highway=residential oneway=-1", -1, -1, 0),
        ("highway=residential oneway=yes oneway:bicycle=no", 1, 0, 0),
        ("highway=residential oneway=yes cycleway=opposite_lane", 1, 0, 0),
        ("highway=residential oneway:motorcar=yes", 1, 0, 0),
        ("highway=primary junction=roundabout", 1, 1, 0),
        ("highway=motorway", 1, None, None),
        ("highway=motorway oneway=no", 0, None, None),
        ("highway=trunk motorroad=yes", 0, None, None),
        ("highway=service access=private foot=yes", None, None, 0),
        ("highway=service service=driveway", None, 0, 0),
        ("highway=residential motor_vehicle=no", None, 0, 0),
        ("highway=footway bicycle=designated", None, 0, 0),
        ("highway=construction", None, None, None),
    ],
)
def test_tags(tags, drive, bike, walk):
    """1 is forward, -1 backward, 0 both ways and None closed."""
    tags = dict(pair.split("=") for pair in tags.split())
    assert [way_of_travel(tags, each) for each in ("drive", "bike", "walk")] == [drive, bike, walk]


def test_an_extract_may_lack_nodes_and_list_ways_first(files):
    way = '<nd ref="-1"/><nd ref="-2"/><nd ref="9"/><tag k="highway" v="road"/>'
    nodes = '<node id="-1" lon="10" lat="50"/><node id="-2" lon="10" lat="50.001"/>'
    graph = files.read(f'<osm><way id="1">{way}</way>{nodes}</osm>', "a.osm")
    assert edges(graph) == [(-1, -2, pytest.approx(NORTH, rel=1e-4))]
    assert warned(graph, "nodes that the file lacks")


def test_lines_that_cross_without_a_shared_point_stay_apart(files):
    graph = files.read(plan([[0, 5], [10, 5]], [[5, 0], [5, 10]]), "a.geojson")
    assert (graph.num_vertices, graph.weights.tolist()) == (4, [10, 10])
    assert graph.labels.weight_name == "length in map units"


def test_features_one_to_a_line_with_heights_parts_and_other_shapes(files):
    parts = [[[0, 0, 9], [0, 1, 9]], [[0, 1, 9], [0, 2, 9]]]
    shapes = [{"type": "MultiLineString", "coordinates": parts}, {"type": "Polygon"}, None]
    graph = files.read("\n".join(json.dumps({"geometry": each}) for each in shapes), "a.json")
    assert graph.weights == pytest.approx([1000 * NORTH] * 2, rel=1e-4)
    assert warned(graph, "not lines (1 Polygon, 1 empty)")


def test_a_property_is_shared_among_the_edges_of_its_line(files):
    text = plan(([[0, 0], [1, 0], [4, 0]], {"toll": 8}), ([[1, 0], [1, 1]], {"toll": 5}))
    assert files.read(text, "a.geojson", weight="toll").weights.tolist() == [2, 6, 5]


def test_projected_coordinates_are_not_taken_for_degrees(files):
    graph = files.read(collection([[500_000, 0], [500_003, 4]]), "a.geojson")
    assert graph.weights[0] == 5 and warned(graph, "not longitude and latitude")


def test_snapping_joins_near_misses_to_ends_and_to_sides(files):
    text = plan([[0, 0], [100, 0]], [[101, 0], [200, 0]], [[50, 1], [50, 90]])
    apart = files.read(text, "a.geojson")
    assert warned(apart, "falls into 3 pieces") and warned(apart, "try --snap")
    assert files.read(text, "a.geojson", snap=0.5).num_vertices == 6
    joined = files.read(text, "a.geojson", snap=2)
    assert (joined.num_vertices, joined.num_edges) == (5, 4)
    assert joined.weights.sum() == pytest.approx(290)
    assert [50, 0] in joined.coordinates.tolist()
    assert warned(joined, "moved none more than 1 ") and not warned(joined, "pieces")


def test_snapping_restores_a_grid_whose_streets_were_drawn_a_little_off(files):
    for seed in seeds(10):
        rng, size = random.Random(seed), 3
        corners = [(x, y) for x in range(size) for y in range(size)]
        lines = [
            [[100 * axis + rng.uniform(-1, 1) for axis in end] for end in (one, other)]
            for one, other in combinations(corners, 2)
            if math.dist(one, other) == 1
        ]
        graph = files.read(plan(*lines), "a.geojson", snap=3)
        assert (graph.num_vertices, graph.num_edges) == (len(corners), len(lines)), seed
        assert graph.weights == pytest.approx(100, abs=3), seed


def test_snapping_is_in_metres_and_spares_a_bridge_overhead(files):
    road, near = [[10, 50], [10.002, 50]], [[10.001, 50.00002], [10.001, 50.001]]
    assert files.read(collection(road, near), "a.geojson", snap=2).num_edges == 2
    assert files.read(collection(road, near), "a.geojson", snap=3).num_edges == 3
    assert (
        files.read(collection((road, {"bridge": "yes"}), near), "a.geojson", snap=3).num_edges == 2
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.geojson", collection([[0, 0], [1, 1]], [[0, 0], [1]]), "feature 2: its coordinates"),
        ("a.geojson", collection(), "has no lines"),
        ("a.geojson", sample("streets.geojson")[:-4], "line 4: is not valid JSON"),
        (
            "a.geojson",
            collection(([[0, 0], [1, 1]], {"oneway": "?"})),
            "feature 1: 'oneway' is '?'",
        ),
        ("a.osm", sample("streets.osm").replace("49.999", "99"), "line 7: <node> has a bad value"),
        ("a.osm", sample("streets.osm").replace('nd ref="7"', "nd"), "line 12: <nd> has no 'ref'"),
        ("a.osm", "<osm/>", "no way is open to --profile drive"),
        ("a.osm", "<osm><remark>runtime error: timed out</remark></osm>", "gave up"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(files, name, text, message):
    found = files.refusal(text, name)
    assert found.startswith(name) and message in found
