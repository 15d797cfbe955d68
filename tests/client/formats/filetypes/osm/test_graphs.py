"""The legal graph and the graph for planning: keys, streets, ways round, and random towns."""

import pickle
import random
import zlib
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import pytest

from oddpath_client import read_graph
from oddpath_client.graph.roads import Access
from tests.support.files import edges
from tests.support.graphs import seeds
from tests.support.osm_maps import Map, legal_distances, random_restrictions, steps_of

ROAD, AISLE = "residential", "service & service=parking_aisle"
FAR_SIDE = 10**12


def stretches(graph):
    pairs = zip(graph.labels.edge_keys, edges(graph), strict=True)
    return {key: (tail, head) for key, (tail, head, _) in pairs if not key.endswith(":back")}


def streets(graph):
    """The keys of each street's edges."""
    keys = np.array(graph.labels.edge_keys)
    return sorted(" ".join(keys[graph.roads.streets == each]) for each in set(graph.roads.streets))


def test_keys_do_not_shift_when_ways_are_split_opened_or_dropped(read):
    ways = [
        (1, range(100, 190, 10), ROAD),
        (2, [110, 111], "route=ferry & motorcar=yes"),
        (3, [120, 121, 122], "residential & access=psv"),
        (4, [140, 141, 121], ROAD),
        (5, [150, 151, 141], AISLE),
        (6, [160, 161], ROAD),
    ]
    graph = read(ways, [(170, "barrier=bollard")])
    # Without ferries, barriers and `psv`, way 1 has its junctions at 120, 140 and 160.
    assert stretches(graph) == {
        "1.1": (100, 110),
        "1.1.2": (110, 120),
        "1.2": (120, 140),
        "1.3": (140, 160),
        "1.4": (160, 170),
        "1.4.2": (FAR_SIDE + 170, 180),
        "2.1": (110, 111),
        "4.1": (140, 121),
        "6.1": (160, 161),
    }
    assert stretches(graph.for_planning()) == stretches(graph) | {
        "1.3": (140, 150),
        "1.3+2": (150, 160),
        "4.1": (140, 141),
        "4.1+2": (141, 121),
        "3.1": (120, 121),
        "5.1": (150, 141),
    }


@pytest.mark.parametrize(
    ("name", "profile", "count", "checksum"),
    [
        ("andorra.osm.pbf", "drive", 3197, 1803242469),
        ("andorra.osm.pbf", "bike", 4643, 301632208),
        ("andorra.osm.pbf", "walk", 2572, 2728836969),
        ("West-Oakland.osm.bz2", "drive", 63, 373783153),
        ("West-Oakland.osm.bz2", "bike", 79, 562443165),
        ("West-Oakland.osm.bz2", "walk", 63, 237054091),
    ],
)
def test_keys_name_what_they_did_in_version_0_1(data, name, profile, count, checksum):
    graph = read_graph(data / "osm" / name, profile=profile)
    pairs = zip(graph.labels.edge_keys, edges(graph), strict=True)
    # That version kept cars off one path in Andorra which is tagged as open to them.
    opened = "75746410." if profile == "drive" else "-"
    rows = [(key, *ends, round(w)) for key, (*ends, w) in pairs if not key.startswith(opened)]
    assert (len(rows), zlib.crc32(repr(sorted(rows)).encode())) == (count, checksum)


def test_a_street_runs_from_junction_to_junction_past_driveways(read):
    ways = [
        (1, [100, 110], "residential & name=Mill Lane"),
        (2, [130, 120, 110], "primary & name=High Street"),
        (3, [120, 121], "service & service=driveway"),
        (4, [121, 122, 112, 111, 121], AISLE),
        (5, [131, 130], ROAD),
        (6, [130, 140], ROAD),
        (7, [140, 150], "residential & oneway=yes"),
    ]
    planning = read(ways).for_planning()
    assert streets(planning) == ["1.1 2.1 1.1:back 2.1:back", "5.1 5.1:back", "6.1 6.1:back", "7.1"]
    assert planning.for_planning() is planning


@pytest.mark.parametrize(
    ("way", "barrier", "is_way_round"),
    [
        (AISLE, "", True),
        ("track", "", True),
        ("residential & access=private", "barrier=gate & locked=yes", True),
        (ROAD, "barrier=gate & access=private", True),
        (ROAD, "barrier=bollard", False),
        ("track", "barrier=block", False),
        ("footway", "", False),
    ],
)
def test_ways_round(read, way, barrier, is_way_round):
    ways = [(1, [100, 110], ROAD), (2, [110, 130], ROAD), (3, [130, 140], ROAD)]
    graph = read([*ways, (4, [110, 111, 121, 131, 130], way)], [(121, barrier)])
    planning = graph.for_planning()
    network = nx.MultiGraph([(tail, head) for tail, head, _ in edges(planning)])
    network.remove_edge(110, 130)
    assert nx.has_path(network, 100, 140) == is_way_round


def test_direction_can_be_overruled_and_the_graph_pickled(read):
    ways = [(1, [100, 110, 120], ROAD), (2, [100, 101, 111, 110], AISLE)]
    for directed in (None, True):
        graph = pickle.loads(pickle.dumps(read(ways, directed=directed)))
        planning = graph.for_planning()
        assert planning.directed == graph.directed == bool(directed)
        assert planning.labels.edge_keys[: graph.num_edges] == graph.labels.edge_keys
        assert planning is graph.for_planning()


def random_town(rng):
    """Ways that wander over a grid, its legal and passable ways, and its bollards and gates."""
    links = {frozenset(pair) for pair in nx.grid_2d_graph(5, 4).edges}
    kinds = [ROAD] * 5 + ["primary & oneway=yes", "primary & oneway=-1", AISLE, "track", "footway"]
    ways = []
    for way in range(1, rng.randint(6, 25)):
        line = [(rng.randrange(5), rng.randrange(4))]
        for _ in range(rng.randint(1, 5)):
            if onward := sorted(sorted(link) for link in links if line[-1] in link):
                links.remove(frozenset(link := rng.choice(onward)))
                line.append(link[link[0] == line[-1]])
        kind = rng.choice(kinds) if ways else ROAD
        if len(line) > 1:
            ways.append((way, [100 + 10 * x + y for x, y in line], kind))
    nodes = sorted({node for _, line, _ in ways for node in line})
    bollards, gates = ({node for node in nodes if rng.random() < 0.06} for _ in range(2))
    barriers = [(node, "barrier=gate & access=no") for node in gates]
    town = Map(ways, barriers + [(node, "barrier=bollard") for node in bollards])
    legal = [way for way, _, kind in ways if kind[0] in "rp"]
    passable = [way for way, _, kind in ways if kind in (AISLE, "track")]
    return town, legal, passable, bollards, gates


def check_distances(client, graph, town, steps, restrictions, stops, sources, legal=None):
    """On a refinement, routes turn round only at the vertices of the `legal` graph."""
    names = graph.labels.vertex_names
    plain = ~np.isin(names % FAR_SIDE, list(stops))
    turning_places = set(((legal or graph).labels.vertex_names % FAR_SIDE).tolist())
    rows = client.inline(graph).matrix([graph.vertex(node) for node in sources], range(len(names)))
    for source, row in zip(sources, np.asarray(rows), strict=True):
        right = legal_distances(town, steps, restrictions, stops, turning_places, source)
        expected = [right.get(node, np.inf) for node in names[plain].tolist()]
        assert row[plain] == pytest.approx(expected, rel=1e-5), source


def test_random_towns_against_a_search_over_their_nodes(read, client):
    for seed in seeds(40):
        rng = random.Random(seed)
        town, legal, passable, bollards, gates = random_town(rng)
        steps, stops = steps_of(town, legal), bollards | gates
        restrictions = random_restrictions(town, steps, rng, rng.choice([0, 4, 12]))
        restrictions = [
            (only, route)
            for only, route in restrictions
            if stops.isdisjoint(step[2] for step in route[:-1])
        ]
        graph = read(town)
        planning = graph.for_planning()
        ends = [node for node in graph.labels.vertex_names.tolist() if node % FAR_SIDE not in stops]
        for each in (graph, planning):
            check_distances(client, each, town, steps, restrictions, stops, ends, graph)
        check_refinement(graph, planning)
        check_ways_round(town, legal, passable, bollards, planning, ends, rng)


def check_refinement(graph, planning):
    count, parents = graph.num_edges, planning.labels.parent_edges
    keys, names = planning.labels.edge_keys, planning.labels.vertex_names.tolist()
    assert keys[:count] == graph.labels.edge_keys and len(set(keys)) == len(keys)
    assert names[: graph.num_vertices] == graph.labels.vertex_names.tolist()
    assert len(set(names)) == len(names) and parents[:count].tolist() == list(range(count))
    access = planning.roads.access if len(planning.roads.access) else np.zeros(len(keys))
    assert ((parents < 0) == (access == Access.PASSABLE)).all()
    both_ways = np.where(graph.tails == graph.heads, 2, 1)
    pieces = np.bincount(parents[parents >= 0], planning.weights[parents >= 0])
    assert (np.isclose(pieces, graph.weights) | np.isclose(pieces, both_ways * graph.weights)).all()
    for edge in range(planning.num_edges):
        ends = planning.coordinates[[planning.tails[edge], planning.heads[edge]]]
        assert (planning.labels.shapes.line(edge)[[0, -1]] == ends).all()


def check_ways_round(town, legal, passable, bollards, planning, ends, rng):
    """With some legal ways closed, the same nodes are joined on the ground as in the graph."""
    closed = {way for way in legal if rng.random() < 0.4}
    ground, drawn = nx.Graph(), nx.Graph()
    for way in {*legal, *passable} - closed:
        links = pairwise(town.ways[way][0])
        ground.add_edges_from(link for link in links if bollards.isdisjoint(link))
    for key, (tail, head, _) in zip(planning.labels.edge_keys, edges(planning), strict=True):
        if int(key.split(".")[0]) not in closed or "gate" in key:
            drawn.add_edge(tail, head)

    def groups(network):
        network.add_nodes_from(ends)
        return {frozenset(each.intersection(ends)) for each in nx.connected_components(network)}

    assert groups(ground) - {frozenset()} == groups(drawn) - {frozenset()}


def test_andorra_with_restrictions_added(data, files, client):
    path = data / "osm" / "andorra.osm.pbf"
    graph, town, stops = read_graph(path), Map(), set()
    legal = {int(key.split(".")[0]) for key in graph.labels.edge_keys}
    for way in (
        osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.IdFilter(legal))
    ):
        if way.is_way():
            # As a street, a slip road or a trunk road lets a route turn round.
            tags = dict(way.tags) | {"highway": "residential"}
            town.ways[way.id] = [node.ref for node in way.nodes], tags
            town.points |= {node.ref: (node.lon, node.lat) for node in way.nodes}
    rng, steps = random.Random(0), steps_of(town, town.ways)
    restrictions = random_restrictions(town, steps, rng, 120)
    graph = files.read(town.json(), "andorra.json")
    assert graph.labels.counts["turn restrictions"] == len(restrictions) > 50
    sources = rng.sample(graph.labels.vertex_names.tolist(), len(seeds(2)))
    check_distances(client, graph, town, steps, restrictions, stops, sources)
