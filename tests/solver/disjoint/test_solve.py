import itertools
import random

import networkx as nx
import pytest

from oddpath_solver.disjoint import solve
from oddpath_solver.disjoint.solve import disjoint_paths
from oddpath_solver.errors import Cancelled, InvalidInput, Unsupported
from oddpath_solver.planar.embedding import embed, is_embedded
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.checkers import check_optimum, same_cost
from tests.support.disjoint import best_disjoint_paths, check_disjoint_paths, check_separates
from tests.support.embeddings import from_networkx, unweighted
from tests.support.graphs import Plain, random_multigraph, seeds

# The shortest path, 0 1 2 3, meets both of the only two disjoint ones.
TRAP = Plain(4, [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (0, 2, 5.0), (1, 3, 4.0)])


@pytest.mark.parametrize(("vertex_disjoint", "few"), [(False, 12), (True, 12), (True, -1)])
def test_the_most_and_the_cheapest_match_exhaustive_search(monkeypatch, vertex_disjoint, few):
    monkeypatch.setattr(solve, "FEW_PATHS", few)
    for seed in seeds(600):
        rng = random.Random(seed)
        directed = rng.random() < 0.4
        plain = random_multigraph(rng, 7, 22 if directed else 14, directed)
        source, target = rng.sample(range(plain.num_vertices), 2)
        zones = [vertex for vertex in range(plain.num_vertices) if rng.random() < 0.05]
        graph = solver_graph(plain, zones=zones)
        barred = set(zones) - {source, target}
        plain = plain._replace(
            edges=[(0, 0, 0.0) if barred.intersection(edge[:2]) else edge for edge in plain.edges]
        )
        if sum({source, target} == set(edge[:2]) for edge in plain.edges) > 8:
            continue  # the oracle would try every subset of them
        best = best_disjoint_paths(plain, source, target, vertex_disjoint)
        most = len(best) - 1
        for count in (None, *range(1, most + 2)):
            answer = disjoint_paths(
                graph, source, target, vertex_disjoint=vertex_disjoint, count=count
            )
            cut = answer.cut_edges.tolist(), answer.cut_vertices.tolist()
            if count is None or count > most:
                assert check_separates(plain, *cut, source, target) == most, seed
                if vertex_disjoint:
                    assert all(set(plain.edges[edge][:2]) == {source, target} for edge in cut[0])
                else:
                    assert not cut[1]
            if count is not None and count > most:
                check_optimum(answer, None)
                assert len(answer.path_sizes) == 0
                continue
            weights = check_disjoint_paths(plain, answer, source, target, vertex_disjoint)
            assert len(weights) == (count or most), seed
            if count is None:
                assert (answer.status, answer.lower_bound) == (Status.OPTIMAL, None)
            else:
                check_optimum(answer, best[count])
                assert all(a < b or same_cost(a, b) for a, b in itertools.pairwise(weights))
                assert cut == ([], [])


def test_the_cheapest_match_networkx_where_earlier_paths_must_be_rerouted():
    for seed in range(25):
        rng = random.Random(seed)
        ends = nx.gnm_random_graph(40, 200, seed).edges
        plain = Plain(40, [(*pair, rng.randint(0, 9) ** 2) for pair in ends])
        peer = nx.DiGraph()
        for tail, head, weight in plain.edges:
            peer.add_edges_from([(tail, head), (head, tail)], weight=weight, capacity=1)
        flow = nx.max_flow_min_cost(peer, 0, 1)
        count = nx.maximum_flow_value(peer, 0, 1)
        answer = disjoint_paths(solver_graph(plain), 0, 1, count=count)
        check_optimum(answer, nx.cost_of_flow(peer, flow))
        check_disjoint_paths(plain, answer, 0, 1)


@pytest.mark.parametrize("vertex_disjoint", [False, True])
def test_the_flow_is_largest_where_deep_search_trees_fall_apart(vertex_disjoint):
    plain = from_networkx(nx.grid_2d_graph(400, 6))
    ends = 8, plain.num_vertices - 9
    answer = disjoint_paths(solver_graph(plain), *ends, vertex_disjoint=vertex_disjoint)
    assert len(check_disjoint_paths(plain, answer, *ends, vertex_disjoint)) == 4
    assert check_separates(plain, answer.cut_edges, answer.cut_vertices, *ends) == 4


def test_the_cheapest_pair_need_not_hold_the_shortest_path():
    answer = disjoint_paths(solver_graph(TRAP), 0, 3, count=2)
    assert (answer.method, answer.cost) == ("min-cost flow", 11)
    assert answer.vertices.tolist() == [0, 1, 3, 0, 2, 3]


@pytest.mark.parametrize("options", [{"method": "planar"}, {}, {"vertex_disjoint": True}])
def test_without_edges_there_are_no_paths(options):
    answer = disjoint_paths(solver_graph(unweighted(2, [])), 0, 1, **options)
    assert (answer.status, answer.cost, len(answer.path_sizes)) == (Status.OPTIMAL, 0, 0)


def test_an_absurd_count_is_answered_with_the_cut():
    answer = disjoint_paths(solver_graph(TRAP), 0, 3, count=2**31 - 1)
    assert (answer.status, len(answer.cut_edges)) == (Status.INFEASIBLE, 2)


def test_few_paths_are_found_without_an_embedding():
    graph = solver_graph(TRAP)
    assert disjoint_paths(graph, 0, 3).method == "flow"
    assert not is_embedded(graph)


def test_a_ready_embedding_favours_the_planar_method():
    graph = solver_graph(from_networkx(nx.complete_bipartite_graph(2, 20)))
    assert disjoint_paths(graph, 0, 1).method == "flow"
    embed(graph)
    assert disjoint_paths(graph, 0, 1).method == "planar"


@pytest.mark.parametrize(
    ("hubs", "directed", "asked", "method", "most"),
    [
        (2, False, None, "planar", 500),
        (2, False, "flow", "flow", 500),
        (3, False, None, "flow", 500),
        (2, True, None, "flow", 0),
    ],
)
def test_many_paths_use_the_planar_method_where_it_applies(hubs, directed, asked, method, most):
    plain = from_networkx(nx.complete_bipartite_graph(hubs, 500))._replace(directed=directed)
    answer = disjoint_paths(solver_graph(plain), 0, 1, method=asked)
    assert (answer.method, len(answer.path_sizes)) == (method, most)


@pytest.mark.parametrize(
    ("source", "target", "options", "field"),
    [
        (-1, 3, {}, "source"),
        (0, 4, {}, "target"),
        (2, 2, {}, "target"),
        (0, 3, {"count": 0}, "count"),
        (0, 3, {"method": "fastest"}, "method"),
        (0, 3, {"method": "planar", "count": 1}, "method"),
        (0, 3, {"method": "planar", "vertex_disjoint": True}, "method"),
    ],
)
def test_a_bad_request_names_its_field(source, target, options, field):
    with pytest.raises(InvalidInput) as caught:
        disjoint_paths(solver_graph(TRAP), source, target, **options)
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("plain", "reason"),
    [
        (TRAP._replace(directed=True), "undirected"),
        (from_networkx(nx.complete_graph(5)), "not planar"),
    ],
)
def test_the_planar_method_is_refused_where_it_does_not_apply(plain, reason):
    with pytest.raises(Unsupported, match=reason):
        disjoint_paths(solver_graph(plain), 0, 3, method="planar")


@pytest.mark.parametrize("options", [{"method": "planar"}, {"method": "flow"}, {"count": 2}])
def test_every_method_can_be_cancelled(options):
    graph, budget = solver_graph(TRAP), Budget()
    embed(graph)
    budget.cancel()
    with pytest.raises(Cancelled):
        disjoint_paths(graph, 0, 3, budget=budget, **options)


def test_few_vertex_disjoint_paths_are_as_many_as_their_cut_where_paths_must_be_rerouted():
    for seed in seeds(300):
        rng = random.Random(seed)
        ends = [(v, min(max(v + rng.randint(-9, 9), 0), 59)) for v in rng.choices(range(60), k=220)]
        plain = Plain(60, [(*pair, 1.0) for pair in ends], directed=seed % 2 == 0)
        answer = disjoint_paths(solver_graph(plain), 5, 54, vertex_disjoint=True)
        found = check_disjoint_paths(plain, answer, 5, 54, True)
        assert check_separates(plain, answer.cut_edges, answer.cut_vertices, 5, 54) == len(found)
