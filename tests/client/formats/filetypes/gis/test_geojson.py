"""GeoJSON."""

import json
import math
import random
from itertools import combinations

import pytest

from oddpath_client import read_graph
from tests.support.files import SAMPLES, sample, warned
from tests.support.graphs import seeds
from tests.support.maps import collection, plan

# A thousandth of a degree at 50° north, in metres.
EAST, NORTH = 71.47, 111.195


@pytest.mark.parametrize("name", ["streets.geojson", "streets.osm"])
def test_streets_join_at_shared_points_but_not_under_a_bridge(name):
    graph = read_graph(SAMPLES / name, directed=False)
    assert graph.labels.edge_names == ["Main Street"] * 2 + ["Allée"] * 2 + ["Flyover"]
    flyover = 2 * (EAST**2 + NORTH**2) ** 0.5
    assert graph.weights == pytest.approx([EAST, 2 * EAST, NORTH, NORTH, flyover], rel=1e-3)
    assert graph.num_vertices == 5 and graph.labels.weight_name == "length in metres"
    assert graph.labels.shapes.line(1).tolist() == [[10.001, 50], [10.002, 50], [10.003, 50]]
    assert read_graph(SAMPLES / name).num_edges == 8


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
    assert warned(apart, "falls into 3 pieces") and warned(apart, "try `snap")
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
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(files, name, text, message):
    found = files.refusal(text, name)
    assert found.startswith(name) and message in found
