import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from oddpath_client import Graph, InvalidInputError, Labels, Roads, read_graph
from oddpath_client.geo.splitting import EdgeCut, split
from tests.support.commands import EXAMPLES
from tests.support.graphs import Plain
from tests.support.legal_routes import Rules, legal_distances, random_rules
from tests.support.towns import at, ladder, spans, town, where


def rules_of(graph):
    edges = list(zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights, strict=True))
    bans = [tuple(ban) for ban in graph.roads.turn_bans]
    plain = Plain(graph.num_vertices, edges, graph.directed)
    return Rules(plain, graph.roads.access.tolist(), bans, graph.zones.tolist())


def test_splitting_changes_no_legal_distance_between_old_vertices():
    for seed in range(100):
        rng = random.Random(seed)
        rules = random_rules(rng)
        rules = rules._replace(bans=[ban[:3] for ban in rules.bans])
        if not rules.plain.edges:
            continue
        graph = Graph(
            *zip(*rules.plain.edges, strict=True),
            coordinates=[(rng.random(), rng.random()) for _ in range(rules.plain.num_vertices)],
            directed=rules.plain.directed,
            zones=rules.zones,
            roads=Roads(access=rules.access).with_turn_bans(rules.bans),
        )
        cuts = [
            EdgeCut(rng.randrange(graph.num_edges), rng.choice([0.25, 0.5, 0.75]), f"cut {k}")
            for k in range(2)
        ]
        finer, _ = split(graph, cuts)
        parents = finer.labels.parent_edges
        assert np.bincount(parents, finer.weights) == pytest.approx(graph.weights), seed
        assert len(set(finer.labels.edge_keys)) == finer.num_edges
        source = rng.randrange(graph.num_vertices)
        after = legal_distances(rules_of(finer), source)[: graph.num_vertices]
        assert after == pytest.approx(legal_distances(rules, source)), seed


def test_a_ban_over_a_cut_edge_takes_in_all_its_pieces():
    graph = town(("Main", "one-way", (0, 0), (100, 0), (200, 0), (300, 0)))
    graph = graph.with_roads(Roads().with_turn_bans([(0, 1, 2)]))
    finer, _ = graph.split_at(at(50, 0), at(150, 0), at(250, 0))
    (ban,) = finer.roads.turn_bans
    assert [finer.edge_key(edge) for edge in ban] == ["0~2", "1", "1~2", "2"]


def test_a_cut_is_no_place_to_turn_round_and_dodge_a_ban():
    graph = town(
        ("Main", "both", (0, 0), (100, 0), (1100, 0)), ("Side", "both", (100, 0), (100, 90))
    )
    graph = graph.with_roads(Roads(access=[0] * 6).with_turn_bans([(0, 2)]))
    finer, _ = graph.split_at(at(110, 0))
    assert legal_distances(rules_of(finer), 0)[3] == 100 + 2 * 1000 + 90


def test_pieces_keep_ids_keys_names_and_costs_and_are_streets_of_their_own():
    graph = ladder().for_planning()
    graph = graph.with_roads(replace(graph.roads, closure_costs=np.arange(20) % 10 + 1))
    finer, (start, end) = graph.split_at(at(250, -30), at(350, 10))
    assert [where(finer, each) for each in (start, end)] == [(250, 0), (350, 0)]
    assert list(finer.labels.edge_keys[:20]) == list(graph.labels.edge_keys)
    pieces = {"1": (200, 250), "1~2": (250, 350), "1~3": (350, 400)}
    for key, (left, right) in pieces.items():
        edges = [finer.edge(key), finer.edge(f"{key}:back")]
        assert spans(finer, edges) == [((left, 0), (right, 0))]
        assert finer.weights[edges] == pytest.approx([right - left] * 2)
        assert finer.roads.closure_costs[edges].tolist() == [2, 2]
        assert finer.labels.parent_edges[edges].tolist() == [1, 11]
        assert {finer.labels.edge_names[edge] for edge in edges} == {"High Street"}
        same_street = finer.roads.streets == finer.roads.streets[edges[0]]
        assert np.flatnonzero(same_street).tolist() == sorted(edges)
    assert finer.for_planning() is finer


def test_a_street_of_several_edges_parts_only_at_the_cut():
    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (-4, 0)]
    ring = Graph(
        [0, 1, 2, 3, 0], [1, 2, 3, 0, 4], coordinates=corners, roads=Roads([0, 0, 0, 0, 1])
    )
    finer, _ = ring.split_at((4, 1))
    groups = [np.flatnonzero(finer.roads.streets == each).tolist() for each in range(3)]
    assert sorted(groups) == [[0, 1], [2, 3, 5], [4]]


def test_a_bent_street_is_cut_along_its_line():
    graph = town(("Crescent", "both", (0, 0), [(0, 300), (100, 300)], (100, 0)))
    finer, (vertex,) = graph.split_at(at(120, 200))
    assert where(finer, vertex) == (100, 200)
    assert finer.weights == pytest.approx([500, 500, 200, 200])
    assert [len(finer.labels.shapes.line(edge)) for edge in range(4)] == [4, 4, 2, 2]


def test_a_street_across_the_antimeridian_is_cut_there():
    points = [(179.999, -17), (-179.997, -17), (-179.997, -17.01)]
    graph = Graph([0, 1], [1, 2], [4, 9], coordinates=points, labels=Labels(geographic=True))
    finer, (vertex,) = graph.split_at((-179.999, -17.0001))
    assert finer.coordinates[vertex] == pytest.approx([-179.999, -17])
    assert finer.weights == pytest.approx([2, 9, 2], rel=1e-4)


def test_a_graph_that_goes_by_name_gives_its_new_vertices_by_name(client):
    import networkx as nx

    named = nx.MultiDiGraph([("a", "b", {"length": 10}), ("b", "a", {"length": 10})])
    nx.set_node_attributes(named, {"a": (0, 0), "b": (10, 0)}, "pos")
    finer, (start, end) = Graph.from_networkx(named).split_at((7, 1), "a")
    route = client.upload(finer).path(start, end)
    assert (route.cost, route.vertices) == (pytest.approx(7), ["7,0", "a"])


def test_a_split_graph_does_not_plan_without_its_passable_ways():
    finer, _ = read_graph(EXAMPLES / "riverton.osm").split_at("Station")
    with pytest.raises(InvalidInputError, match=r"for_planning\(\).split_at"):
        finer.for_planning()


def test_an_undirected_graph_keeps_costs_and_access_and_owns_up_to_lost_bans():
    roads = Roads([0, 0, 1], [5, 3, 7], [1, 0, 1]).with_turn_bans([(0, 2)])
    merged = Graph([0, 1, 1], [1, 0, 2], directed=True, roads=roads).undirected()
    filled = {name: column.tolist() for name, column in merged.roads.filled.items()}
    assert filled == {"streets": [0, 1], "closure_costs": [3, 7], "access": [0, 1]}
    assert "1 turn ban is ignored" in merged.labels.warnings[0]


def test_an_undirected_map_still_has_its_passable_ways_for_planning():
    whole = pickle.loads(pickle.dumps(read_graph(EXAMPLES / "riverton.osm").undirected()))
    finer, count = whole.for_planning(), whole.num_edges
    assert not finer.directed and "Old Ford" in finer.labels.edge_names[count:]
    assert list(finer.labels.edge_keys[:count]) == list(whole.labels.edge_keys)
    assert finer.labels.parent_edges[:count].tolist() == list(range(count))


def test_indexes_are_dropped_when_the_graph_changes():
    graph = Graph([0], [1], coordinates=[(0, 0), (10, 0)])
    assert graph.vertex_at((1, 0)) == 0
    graph.coordinates = graph.coordinates[::-1]
    assert graph.vertex_at((1, 0)) == 1
