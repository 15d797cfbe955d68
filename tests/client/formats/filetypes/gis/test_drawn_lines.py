"""How lines join."""

import math
import random
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from oddpath_client.geo.crs import Georeference
from tests.support.files import warned
from tests.support.graphs import seeds
from tests.support.maps import UTM, collection, distance, placed, plan, stretches

ROAD, STEM = [[0, 0], [600, 0]], [[250, 200], [250, 0]]
ROUND = [[600, 0], [600, 200], [250, 200]]


@pytest.fixture
def read(files):
    return lambda *lines, **options: files.read(plan(*lines), "a.geojson", **options)


def test_a_stem_that_ends_on_a_line_is_a_junction(read):
    graph = read(ROAD, ROUND, STEM)
    assert distance(graph, (0, 0), (250, 200)) == 450
    assert graph.labels.counts == {"ends joined to the middle of a line": 1}


@pytest.mark.parametrize(
    "stem",
    [(STEM, {"bridge": "yes"}), (STEM, {"other_tags": '"layer"=>"-1"'}), [[250, 200], [250, 0.1]]],
)
def test_a_stem_on_another_level_or_short_of_the_line_is_none(read, stem):
    assert read(ROAD, ROUND, stem).num_edges == 3


def test_stems_from_both_sides_and_a_line_that_ends_on_itself(read):
    assert distance(read(ROAD, STEM, [[250, 0], [250, -70]]), (0, 0), (250, -70)) == 320
    assert read([[0, 0], [90, 0], [90, 30], [50, 30], [50, 0]]).weights.tolist() == [50, 140]


@pytest.mark.parametrize("decimals", [6, 7, 15])
def test_rounding_does_not_take_a_stem_off_a_slanting_line(files, decimals):
    for seed in seeds(10):
        share = random.Random(seed).uniform(0.1, 0.9)
        start, end, top = placed([[0, 0], [700, 310], [0, 300]], 11.3, 47.2)
        foot = [a + share * (b - a) for a, b in zip(start, end, strict=True)]
        lines = [
            [[round(c, decimals) for c in p] for p in (a, b)]
            for a, b in [(start, end), (top, foot)]
        ]
        assert files.read(collection(*lines), "a.geojson").num_edges == 3, seed


@pytest.mark.parametrize(("miss", "num_edges"), [(0, 3), (0.06, 2)])
def test_nor_does_a_change_of_projection(files, miss, num_edges):
    to_degrees = Georeference(UTM, False).to_lonlat
    lines = np.array([[[0, 0], [800, 100]], [[400, 300], [400, 50 + miss]]]) + 7e5 * np.array(
        [1, 9]
    )
    text = collection(*(to_degrees(line).tolist() for line in lines))
    assert files.read(text, "a.geojson").num_edges == num_edges


def test_points_a_hair_apart_on_one_street_stay_two(read):
    graph = read([[0, 0], [10, 0]], [[10, 0], [10.01, 0]], [[10.01, 0], [20, 0]])
    assert graph.num_edges == 3 and graph.labels.edge_keys is None


def exact_network(lines, crossings):
    """From the definitions, in fractions."""

    def cross(origin, a, b):
        return (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0])

    def lies_on(point, a, b):
        return cross(a, b, point) == 0 and min(a, b) <= point <= max(a, b)

    segments = [pair for line in lines for pair in pairwise(line)]
    stops = {line[at] for line in lines for at in (0, -1)}
    for (a, b), (c, d) in combinations(segments if crossings else [], 2):
        if turn := cross(c, d, a) - cross(c, d, b):
            share = Fraction(cross(c, d, a), turn)
            point = (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]))
            if lies_on(point, a, b) and lies_on(point, c, d):
                stops.add(point)
    network = nx.Graph()
    for a, b in segments:
        for one, other in pairwise(sorted({a, b, *(p for p in stops if lies_on(p, a, b))})):
            network.add_edge(one, other, weight=math.dist(one, other))
    return network


@pytest.mark.parametrize("crossings", [False, True])
def test_random_drawings_join_as_exact_geometry_says(read, crossings):
    grid = [(100 * x, 100 * y) for x in range(5) for y in range(5)]
    for seed in seeds(40):
        rng = random.Random(seed)
        lines = [rng.sample(grid, rng.randint(2, 3)) for _ in range(rng.randint(2, 7))]
        graph = read(*([list(p) for p in line] for line in lines), join_crossings=crossings)
        expected = nx.single_source_dijkstra_path_length(
            exact_network(lines, crossings), lines[0][0]
        )
        for line in lines:
            found = distance(graph, lines[0][0], line[-1])
            assert found == pytest.approx(expected.get(line[-1], math.inf)), seed


def test_with_snapping_too_an_end_that_overshoots_leaves_no_stub(read):
    graph = read(ROAD, [[100, 50], [100, -1]], [[300, -50], [300, 50]], join_crossings=True, snap=2)
    assert graph.weights.tolist() == [100, 200, 300, 50, 50, 50]


def test_joining_crossings_spares_a_bridge(read):
    across, over = [[100, -50], [100, 50]], [[300, -50], [300, 50]]
    graph = read(ROAD, across, (over, {"bridge": "yes"}), join_crossings=True)
    assert graph.weights.tolist() == [100, 500, 50, 50, 100] and warned(graph, "at 1 crossing")
    high = [[300, -50, 9], [300, 50, 7]]
    assert read([[0, 0, 1], [600, 0, 1]], high, join_crossings=True).num_edges == 2


@pytest.mark.parametrize(("above", "length"), [(306, 880), (300.4, 300), (None, 300)])
def test_heights_keep_an_overpass_apart(read, above, length):
    low = [[0, 0, 300], [200, 0, 300], [380, 0, 300]]
    high = [[200, -100, 301], [200, 0, above], [200, 110, 301]]
    link = [[380, 0, 300], [380, 110, 300], [200, 110, 301]]
    graph = read(low, high, link)
    assert distance(graph, (0, 0), (200, -100)) == length and not graph.labels.warnings


def test_a_line_that_was_given_no_heights_still_joins(read):
    graph = read([[0, 0, 410], [50, 0, 412]], [[50, 0, 0], [80, 0, 0]])
    assert distance(graph, (0, 0), (80, 0)) == 80


def test_a_dead_end_that_heights_make_is_reported(read):
    graph = read([[0, 0, 10], [50, 0, 12]], [[50, 0, 19], [80, 0, 19]])
    assert graph.num_vertices == 4 and warned(graph, "feature 1: ends above or below")


@pytest.mark.parametrize(
    ("start", "end", "ground", "above"),
    [
        ("F_ZLEV", "T_ZLEV", 0, 1),
        ("f_elev", "t_elev", None, -1),
        ("FRM_LVL_CO", "TO_LVL_CO", "13", "17"),
        ("NodeLevelF", "NodeLevelT", "M", "Q"),
        ("startGradeSeparation", "endGradeSeparation", 0, 1),
    ],
)
@pytest.mark.parametrize("options", [{}, {"snap": 3}, {"join_crossings": True}])
def test_ends_join_only_where_their_levels_agree(read, start, end, ground, above, options):
    def line(points, first=ground, last=ground):
        return points, {start: first, end: last}

    graph = read(
        line([[0, 0], [200, 0]]),
        line([[200, 0], [380, 0]]),
        line([[200, -100], [200, 0]], last=above),
        line([[200, 0], [200, 110]], first=above),
        line([[380, 0], [380, 110], [200, 110]]),
        **options,
    )
    assert distance(graph, (0, 0), (200, -100)) == 880


def test_parts_that_do_not_touch_are_not_joined(read):
    graph = read([[[0, 0], [40, 0]], [[60, 0], [99, 0]]], [[40, 0], [40, 30], [60, 30], [60, 0]])
    assert distance(graph, (0, 0), (99, 0)) == 159


def test_a_line_that_names_its_ends_is_as_long_as_its_parts_in_any_order(read):
    course = [[0, 0], [0, 30], [50, 30], [50, 70], [90, 70]]
    for seed in seeds(20):
        rng = random.Random(seed)
        parts = [list(pair)[:: rng.choice([1, 1, 1, -1])] for pair in pairwise(course)]
        rng.shuffle(parts)
        graph = read((parts, {"source": "a", "target": "b"}))
        assert graph.weights.tolist() == [160] and not graph.labels.warnings, seed
        assert graph.labels.shapes.line(0).tolist() in (course, course[::-1]), seed
    broken = read(([course[3:], course[:2]], {"source": "a", "target": "b"}))
    assert broken.weights.tolist() == [70] and warned(broken, "do not touch")


def test_names_of_ends_that_disagree_with_the_drawing_are_ignored(read):
    lines = [(line, {"from_node": 0, "to_node": 0}) for line in (ROAD, ROUND)]
    assert read(*lines).num_vertices == 3 and warned(read(*lines), "disagree with the drawing")
    assert read(*lines, ends="from_node,to_node").num_vertices == 1


def test_unchanged_edges_keep_their_keys_and_changed_ones_take_no_old_key(read):
    lines = [(ROAD, {"kind": "a"}), (ROUND, {"kind": "b"}), ([[600, 0], [900, 0]], {"kind": "a"})]
    before = stretches(read(*lines))
    assert list(before) == [0, 1, 2]
    assert stretches(read(*lines, where="kind=a")) == {key: before[key] for key in (0, 2)}
    after = stretches(read(*lines, STEM))
    assert {key: after[key] for key in before if key in after} == {1: before[1], 2: before[2]}
    assert len(after) == 5


def streets(graph):
    ids = graph.for_planning().roads.streets.tolist()
    return sorted(ids.count(street) for street in set(ids))


def test_a_street_runs_from_junction_to_junction(read):
    arms = [[[0, 0], [0, 9]], [[0, 0], [-9, 0]]]
    chain = [[[0, 0], [5, 0]], [[8, 0], [5, 0]], [[8, 0], [12, 0]]]
    assert streets(read(*arms, *chain)) == [1, 1, 3]
    onward = [
        (line, {"oneway": way}) for line, way in zip(chain, ["yes", "-1", "yes"], strict=True)
    ]
    assert streets(read(*arms, *onward)) == [2, 2, 3]
    assert streets(read(*arms, *((line, {"oneway": "yes"}) for line in chain))) == [1, 1, 1, 2, 2]


@pytest.mark.parametrize("properties", [None, {"oneway": "yes"}, {"oneway": "no"}])
def test_a_street_drawn_once_each_way_is_one_street(read, properties):
    graph = read((ROUND, properties), (ROUND[::-1], properties), ROAD, [[600, 0], [900, 0]])
    assert sorted(graph.undirected().weights) == [300, 550, 600] and len(streets(graph)) == 3


@pytest.mark.parametrize(
    ("column", "forward", "backward", "both", "closed"),
    [("TRAFDIR", "FT", "TF", "TW", "NV"), ("Oneway", "FT", "TF", None, "N")],
)
def test_direction_codes_go_by_the_way_that_a_line_was_drawn(
    read, column, forward, backward, both, closed
):
    graph = read(
        ([[0, 90], [0, 0]], {column: both}),
        ([[70, 90], [0, 90]], {column: backward}),
        ([[70, 90], [70, 0]], {column: forward}),
        ([[70, 0], [0, 0]], {column: forward}),
        ([[0, 0], [30, 20], [70, 0]], {column: closed}),
    )
    assert [distance(graph, *ends) for ends in [((0, 0), (70, 0)), ((70, 0), (0, 0))]] == [250, 70]


def test_tags_of_an_export_of_openstreetmap_are_obeyed(read):
    ring = ([[0, 0], [20, 0], [20, 20], [0, 20], [0, 0]], {"junction": "roundabout"})
    arms = [[[0, 0], [0, -9]], ([[0, 20], [-7, 20]], {"other_tags": '"oneway"=>"yes"'})]
    assert distance(read(ring, *arms), (0, -9), (-7, 20)) == 76
    assert distance(read(ring, *arms), (-7, 20), (0, -9)) == math.inf
    road = {"highway": "residential", "maxspeed": "25 mph"}
    lines = [(ROAD, road), (ROUND, road), (STEM, {"highway": "footway"})]
    assert distance(read(*lines, profile="drive"), (0, 0), (250, 200)) == 1150
    seconds = distance(read(*lines, profile="drive", weight="time"), (0, 0), (250, 200))
    assert seconds == pytest.approx(1150 / 11.176, rel=1e-3)


def test_a_track_is_there_for_planning_alone(read):
    road = {"highway": "residential"}
    graph = read((ROAD, road), (ROUND, road), (STEM, {"highway": "track"}), profile="drive")
    assert graph.for_planning().num_edges == graph.num_edges + 1


def test_an_undirected_export_of_osmnx_runs_from_from_to_to(read):
    def edge(line, u, v, start, end):
        return line, {"u": u, "v": v, "from": start, "to": end, "oneway": True, "osmid": u * v}

    graph = read(
        edge(ROAD[::-1], 1, 2, 2, 1), edge([[0, 0], [0, 50], [600, 50], [600, 0]], 2, 1, 1, 2)
    )
    assert distance(graph, (0, 0), (600, 0)) == 700
