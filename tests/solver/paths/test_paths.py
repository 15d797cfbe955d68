import random

import networkx as nx
import numpy as np
import pytest

from oddpath_solver.errors import Cancelled, InvalidInput, Unsupported
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.paths import landmarks
from oddpath_solver.paths.parity import parity_path
from oddpath_solver.paths.shortest import shortest_path
from oddpath_solver.paths.via import via_path
from oddpath_solver.paths.walk import parity_walk
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.checkers import check_optimum, check_path, check_walk, same_cost
from tests.support.graphs import Plain, random_multigraph, random_planar_multigraph, seeds
from tests.support.oracles import best_path, best_walk


def cases(quick, monkeypatch, may_be_directed=False):
    """Random instances. Every third has landmarks, as a large graph would, and some have zones."""
    monkeypatch.setattr(landmarks, "_WORTHWHILE", 0)
    for seed in seeds(quick):
        rng = random.Random(seed)
        monkeypatch.setattr(landmarks, "MIN_VERTICES", 100 * (seed % 3))
        plain = random_multigraph(rng, 10, 16, directed=may_be_directed and rng.random() < 0.5)
        vertices = range(plain.num_vertices)
        zones = rng.sample(vertices, 2) if rng.random() < 0.15 else []
        yield rng, plain, solver_graph(plain, zones=zones), *rng.choices(vertices, k=2)


def check_best_path(plain, graph, route, source, target, accept):
    barred = set(graph.zones.tolist()) - {source, target}

    def allowed(edges):
        return accept(edges) and all(barred.isdisjoint(plain.edges[e][:2]) for e in edges)

    check_optimum(route, best_path(plain, source, target, allowed))
    if route.cost is not None:
        check_path(plain, route, source, target)
        assert allowed(route.edges.tolist())


def test_shortest_paths_match_exhaustive_search(monkeypatch):
    for rng, plain, graph, source, target in cases(1000, monkeypatch, may_be_directed=True):
        # The second query finds the scratch arrays as the first left them.
        for closed in ({rng.randrange(graph.num_edges)}, set()):
            route = shortest_path(graph, source, target, closed=np.array([*closed], np.int32))
            check_best_path(plain, graph, route, source, target, closed.isdisjoint)


def test_odd_and_even_paths_match_exhaustive_search(monkeypatch):
    for _, plain, graph, source, target in cases(2500, monkeypatch):
        for odd in (True, False):
            route = parity_path(graph, source, target, odd)
            check_best_path(plain, graph, route, source, target, lambda e, o=odd: len(e) % 2 == o)


def test_via_paths_match_exhaustive_search(monkeypatch):
    for rng, plain, graph, source, target in cases(2000, monkeypatch):
        for via in rng.choices(range(graph.num_edges), k=2):
            route = via_path(graph, source, target, via)
            check_best_path(plain, graph, route, source, target, lambda e, v=via: v in e)


def test_walks_match_exhaustive_search(monkeypatch):
    for _, plain, graph, source, target in cases(1000, monkeypatch, may_be_directed=True):
        for odd in (True, False):
            walk = parity_walk(graph, source, target, odd)
            check_optimum(walk, best_walk(plain, source, target, odd, graph.zones.tolist()))
            if walk.cost is not None:
                check_walk(plain, walk, source, target)
                assert len(walk.edges) % 2 == odd


def test_parity_paths_on_larger_graphs_match_minimum_weight_matching(monkeypatch):
    """Edmonds' reduction: in two copies of the graph, less the ends of one, a perfect matching
    that pairs each unused vertex with its twin is an odd path."""
    monkeypatch.setattr(landmarks, "MIN_VERTICES", 0)
    for seed in range(60):
        rng = random.Random(seed)
        plain = random_planar_multigraph(rng, 60, 110)
        plain = plain._replace(edges=[(u, v, rng.randint(0, 9)) for u, v, _ in plain.edges])
        ends = rng.sample(range(plain.num_vertices), 2)
        twins = nx.Graph()
        twins.add_nodes_from((end, 0) for end in ends)
        inner = set(range(plain.num_vertices)) - set(ends)
        twins.add_weighted_edges_from(((v, 0), (v, 1), 0) for v in inner)
        for u, v, weight in sorted(plain.edges, key=lambda edge: -edge[2]):
            for copy in (0, 1) if {u, v} <= inner else (0,):
                if u != v:
                    twins.add_edge((u, copy), (v, copy), weight=weight)
        matching = nx.min_weight_matching(twins)
        expected = sum(twins.edges[pair]["weight"] for pair in matching)
        graph = solver_graph(plain)
        for _ in range(3):
            route = parity_path(graph, *ends, True)
            check_optimum(route, expected if 2 * len(matching) == len(twins) else None)


def test_a_deeply_nested_blossom_unfolds_without_recursion():
    # A strip of triangles whose only cheap edges skip a vertex: each blossom holds the last.
    n = 60_001
    edges = [(v, v + 2, 1.0) for v in range(n - 2)] + [(v, v + 1, 5.0) for v in range(n - 1)]
    plain = Plain(n, edges)
    route = parity_path(solver_graph(plain), 0, n - 1, True)
    check_path(plain, route, 0, n - 1)
    assert len(route.edges) % 2 == 1
    assert route.cost == (n - 1) // 2 - 1 + 10


@pytest.mark.parametrize("scale", [5e-324, 1e-200, 1.0, 1e290])
def test_landmarks_hold_at_any_scale(monkeypatch, scale):
    monkeypatch.setattr(landmarks, "MIN_VERTICES", 0)
    graph = checked_graph([0, 1, 0, 2, 0], [1, 2, 2, 3, 3], np.array([1, 2, 4, 1, 1e6]) * scale)
    for _ in range(6):
        assert same_cost(shortest_path(graph, 0, 3).cost, 4 * scale)
        assert same_cost(parity_path(graph, 0, 3, False).cost, 5 * scale)
    assert graph.peek("landmarks").num_taken == 8


def test_simple_parity_paths_are_refused_on_a_directed_graph():
    graph = checked_graph([0], [1], directed=True)
    with pytest.raises(Unsupported, match=r"odd path .* NP-hard.*--undirected"):
        parity_path(graph, 0, 1, True)
    with pytest.raises(Unsupported, match="NP-hard"):
        via_path(graph, 0, 1, 0)


def test_ids_out_of_range_are_named():
    graph = checked_graph([0], [1])
    with pytest.raises(InvalidInput, match="target is 2, but the graph's vertices are numbered 0"):
        parity_walk(graph, 0, 2, True)
    with pytest.raises(InvalidInput, match="via is -1"):
        via_path(graph, 0, 1, -1)


def test_a_cancelled_search_gives_no_answer_and_spoils_no_later_one():
    graph = checked_graph([0, 1, 0], [1, 2, 2])
    budget = Budget()
    budget.cancel()
    with pytest.raises(Cancelled):
        via_path(graph, 0, 2, 0, budget=budget)
    with pytest.raises(Cancelled):
        shortest_path(graph, 0, 2, closed=np.array([2], np.int32), budget=budget)
    assert via_path(graph, 0, 2, 2).edges.tolist() == [2]
    assert shortest_path(graph, 0, 2, closed=np.array([0], np.int32)).edges.tolist() == [2]


def test_via_paths_on_larger_graphs_cost_what_a_flow_of_two_units_does(monkeypatch):
    monkeypatch.setattr(landmarks, "MIN_VERTICES", 0)
    for seed in seeds(6):
        rng = random.Random(seed)
        plain = random_planar_multigraph(rng, 200, 400)
        plain = plain._replace(edges=[(u, v, rng.randrange(9)) for u, v, _ in plain.edges])
        graph, network = solver_graph(plain), nx.MultiDiGraph()
        network.add_edges_from((((v, 0), (v, 1)) for v in range(plain.num_vertices)), capacity=1)
        for u, v, weight in plain.edges:
            network.add_edges_from([((u, 1), (v, 0)), ((v, 1), (u, 0))], weight=weight)
        for _ in range(12):
            ends, via = rng.sample(range(plain.num_vertices), 2), rng.randrange(len(plain.edges))
            u, v, weight = plain.edges[via]
            demands = {(u, 0): -1, (v, 0): -1, (ends[0], 1): 1, (ends[1], 1): 1}
            nx.set_node_attributes(network, dict.fromkeys(network, 0) | demands, "demand")
            route = via_path(graph, *ends, via)
            try:
                check_optimum(route, nx.min_cost_flow_cost(network) + weight)
                check_path(plain, route, *ends)
            except nx.NetworkXUnfeasible:
                assert route.cost is None
