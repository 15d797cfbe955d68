"""Every release must answer from the sample of each format. Never write a sample again."""

import math
import shutil
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

from oddpath.v1.graph_pb2 import Graph
from oddpath_server.store import array_file
from tests.support.calls import Caller
from tests.support.checkers import check_path
from tests.support.graphs import Plain
from tests.support.servers import ServerProcess

SAMPLES = [Path(__file__).with_name(f"format-{version}") for version in (1, 2)]

# A grid of 3 by 3 with a free edge, then a second edge beside the first, and a loop.
EDGES = {
    "tails": [0, 1, 3, 4, 6, 7, 0, 1, 2, 3, 4, 5, 1, 8],
    "heads": [1, 2, 4, 5, 7, 8, 3, 4, 5, 6, 7, 8, 0, 8],
    "weights": [4, 2, 3, 5.5, 1, 6, 7, 0, 2.25, 3, 8, 1, 3, 9],
}
DRAWN = Graph(**EDGES, num_vertices=10, x=[0, 1, 2] * 3 + [math.nan], y=[*sorted([0, 1, 2] * 3), 0])
ONE_WAY = Graph(**EDGES, directed=True, zones=[0, 4])
ROTATED = Graph(tails=[0, 1, 2], heads=[1, 2, 0], rotation=[0, 5, 1, 2, 3, 4])
# One-way streets 0 to 1 to 2, where that turn is banned, and a loop round the block 1, 3, 4. The
# short cut 0, 5, 2 is for destinations only, and the track from 0 to 2 is only passable.
ROADS = Graph(
    tails=[0, 1, 1, 3, 4, 0, 5, 0, 6, 2],
    heads=[1, 2, 3, 4, 1, 5, 2, 2, 0, 7],
    weights=[1, 1, 2, 2, 2, 1, 2, 0.5, 1, 1],
    directed=True,
    streets=[0, 1, 2, 2, 2, 3, 3, 4, 5, 6],
    closure_costs=[1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
    access=[0, 0, 0, 0, 0, 1, 1, 2, 0, 0],
    turn_ban_sizes=[2],
    turn_ban_edges=[0, 1],
)
IDS = {
    "roads": "6025a6598050485350df205a3a2edebae7827ecdaf0a674d3f10e2054f87e421",
    "drawn": "c92592c0421f6e77ea4cb00c781b26c5bd2c2c349047abd73aed852761ad4ce3",
    "one way": "447536cadaf3d652b78b2d89fa80b96aa8dedb474825b10777c35e6247c35921",
    "rotated": "39527f0658c9231472a81e8395f38e2d306a38cce07fe39b9eea48bd5d5b0762",
}


@pytest.fixture(scope="module")
def caller(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    for sample in SAMPLES:
        shutil.copytree(sample, folder, dirs_exist_ok=True)
    with ServerProcess("--data-dir", folder) as server:
        yield Caller(server.channel())
        assert "ERROR" not in server.log()


def all_distances(plain, zones):
    """Floyd and Warshall's method, through every vertex but the zones."""
    vertices = range(plain.num_vertices)
    best = {(a, b): 0 if a == b else math.inf for a, b in product(vertices, vertices)}
    for tail, head, weight in plain.edges:
        for pair in [(tail, head)] if plain.directed else [(tail, head), (head, tail)]:
            best[pair] = min(best[pair], weight)
    for middle, a, b in product(set(vertices) - set(zones), vertices, vertices):
        best[a, b] = min(best[a, b], best[a, middle] + best[middle, b])
    return best


@pytest.mark.parametrize(("name", "graph"), [("drawn", DRAWN), ("one way", ONE_WAY)])
def test_routes_come_from_the_stored_hierarchy(caller, name, graph):
    info = caller.info(IDS[name])
    assert (info.num_edges, info.directed, info.has_hierarchy) == (14, graph.directed, True)
    plain = Plain(info.num_vertices, list(zip(*EDGES.values(), strict=True)), graph.directed)
    expected = all_distances(plain, graph.zones)
    matrix = caller.ask("Matrix", info.id, sources=range(info.num_vertices))
    assert (matrix.method, matrix.distances) == ("hierarchy", list(expected.values()))
    for (source, target), distance in expected.items():
        if distance < math.inf:
            route = caller.ask("FindPath", info.id, source=source, target=target).route
            assert (route.outcome.method, route.outcome.cost) == ("hierarchy", distance)
            found = SimpleNamespace(edges=route.edges, vertices=route.vertices, cost=distance)
            check_path(plain, found, source, target)


def test_the_stored_hierarchy_of_a_road_network_obeys_its_rules(caller):
    route = caller.ask("FindPath", IDS["roads"], source=6, target=7).route
    assert (route.outcome.method, route.outcome.cost) == ("hierarchy", 10)
    assert route.vertices == [6, 0, 1, 3, 4, 1, 2, 7]
    stored, searched = (
        caller.ask("Matrix", graph, sources=range(8)) for graph in (IDS["roads"], ROADS)
    )
    assert (stored.method, searched.method) == ("hierarchy", "dijkstra")
    assert stored.distances == searched.distances


def test_only_a_graph_with_road_columns_is_written_in_format_2(tmp_path):
    with ServerProcess("--data-dir", tmp_path) as server:
        caller = Caller(server.channel())
        for graph, sample, version in zip((DRAWN, ROADS), SAMPLES, (1, 2), strict=True):
            graph_id = caller.upload(graph).id
            caller.ask("PrepareRouting", graph_id)
            name = f"{graph_id}.graph"
            assert (tmp_path / name).read_bytes() == (sample / name).read_bytes()
            with (tmp_path / f"{graph_id}.hierarchy").open("rb") as file:
                assert array_file.read_header(file).version == version

        # A hierarchy in format 1 was built without the rules, whichever graph it names.
        hierarchy = tmp_path / f"{IDS['roads']}.hierarchy"
        content, stored = hierarchy.read_bytes(), (tmp_path / name).read_bytes()
        caller.ask("DeleteGraph", id=IDS["roads"])
        (tmp_path / name).write_bytes(stored)
        hierarchy.write_bytes(content[:8] + b"\1" + content[9:])
        outcome = caller.ask("FindPath", IDS["roads"], source=6, target=7).route.outcome
        assert (outcome.method, outcome.cost) == ("dijkstra", 10)


def test_a_rotation_is_kept(caller):
    embedding = caller.ask("Embed", IDS["rotated"]).embedding
    assert (embedding.method, embedding.rotation) == ("rotation", ROTATED.rotation)


def test_the_graphs_still_have_these_ids(caller):
    assert caller.ids() == sorted(IDS.values())
    assert [caller.upload(graph).id for graph in (ROADS, DRAWN, ONE_WAY, ROTATED)] == list(
        IDS.values()
    )
