"""Routes and distances obey turn bans, access and closures, by every method."""

import itertools
import math
import pickle
import random

import numpy as np
import pytest

from oddpath_solver.errors import InvalidInput, Unsupported
from oddpath_solver.graph.closures import without
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.results import Status
from oddpath_solver.routing import hierarchy
from oddpath_solver.routing.queries import METHODS, matrix, route
from tests.support.graphs import seeds
from tests.support.legal_routes import is_legal, legal_distances, random_rules
from tests.support.routing import check_distances, gathered


def check_legal_route(rules, found, source, target, distance, closed):
    if distance == math.inf:
        assert found.status is Status.INFEASIBLE
        return
    edges, vertices = found.edges.tolist(), found.vertices.tolist()
    assert (vertices[0], vertices[-1]) == (source, target)
    for edge, step in zip(edges, itertools.pairwise(vertices), strict=True):
        ends = rules.plain.edges[edge][:2]
        assert step == ends or (not rules.plain.directed and step == ends[::-1])
    assert is_legal(rules, edges, vertices)
    assert set(closed).isdisjoint(edges)
    assert found.cost == pytest.approx(distance)
    assert found.cost == pytest.approx(sum(rules.plain.edges[edge][2] for edge in edges))


@pytest.mark.parametrize("method", METHODS)
def test_against_all_legal_walks(method):
    changed = 0
    for seed in seeds(250):
        rng = random.Random(seed)
        rules = random_rules(rng)
        graph = checked_graph(*rules.plain.columns, **rules.columns)
        everyone = range(graph.num_vertices)
        closed = rng.sample(range(graph.num_edges), rng.choice([0, 0, 1]))
        ids = np.array(closed, np.int32)
        expected = np.array([legal_distances(rules, source, closed) for source in everyone])
        if method == "hierarchy" and seed % 2:
            hierarchy.prepare(graph, rng.sample(everyone, len(everyone)))
        found = gathered(matrix(without(graph, ids), everyone, method=method))
        check_distances(found, expected.ravel())
        for source in everyone:
            target = rng.choice(everyone)
            best = route(graph, source, target, method=method, closed=ids if closed else None)
            check_legal_route(rules, best, source, target, expected[source, target], closed)
        free = rules._replace(bans=[])
        changed += expected[0].tolist() != legal_distances(free, 0, closed)
    assert changed


def test_a_stored_hierarchy_and_a_pickled_graph_keep_the_rules():
    for seed in seeds(60):
        rules = random_rules(random.Random(seed))
        graph = checked_graph(*rules.plain.columns, **rules.columns)
        copy = pickle.loads(pickle.dumps(graph))
        hierarchy.restore(copy, hierarchy.to_arrays(hierarchy.prepare(graph)))
        for target, distance in enumerate(legal_distances(rules, 0)):
            check_legal_route(rules, route(copy, 0, target), 0, target, distance, ())


def test_a_banned_turn_is_made_by_going_round_the_block():
    tails, heads = [0, 1, 1, 3, 4], [1, 2, 3, 4, 1]
    graph = checked_graph(tails, heads, directed=True, turn_ban_sizes=[2], turn_ban_edges=[0, 1])
    assert route(graph, 0, 2).vertices.tolist() == [0, 1, 3, 4, 1, 2]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"streets": [0]}, "streets has 1 entries, but tails has 2"),
        ({"streets": [0, 2]}, r"streets\[1\] is 2"),
        ({"closure_costs": [1, -1]}, r"closure_costs\[1\] is -1"),
        ({"access": [0, 3]}, r"access\[1\] is 3"),
        ({"turn_ban_sizes": [1], "turn_ban_edges": [0]}, "2 edges or more"),
        ({"turn_ban_sizes": [3], "turn_ban_edges": [0, 1]}, "add up to 3"),
        ({"turn_ban_sizes": [2], "turn_ban_edges": [1, 0]}, "does not start where edge 1 ends"),
        ({"turn_ban_sizes": [2], "turn_ban_edges": [0, 1], "directed": False}, "directed"),
    ],
)
def test_bad_road_columns_are_refused(columns, message):
    with pytest.raises(InvalidInput, match=message):
        checked_graph([0, 1], [1, 2], **{"directed": True} | columns)


def test_bans_that_would_square_the_graph_are_refused():
    loops = np.zeros(2000, np.int32)
    bans = {"turn_ban_sizes": np.full(2000, 2), "turn_ban_edges": np.repeat(np.arange(2000), 2)}
    with pytest.raises(Unsupported, match="too many"):
        route(checked_graph(loops, loops, directed=True, **bans), 0, 0)
