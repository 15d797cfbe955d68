"""Cacti and graphs of small blocks, against Held-Karp on the metric closure."""

import itertools
import math
import random

import numpy as np
import pytest

from oddpath_solver.covering.solve import covering_walk
from oddpath_solver.errors import Cancelled, InvalidInput, Unsupported
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.checkers import check_optimum
from tests.support.covering import (
    best_covering,
    check_covering,
    covering_costs,
    end_modes,
    random_block_tree,
)
from tests.support.graphs import Plain, random_multigraph, random_weights, seeds
from tests.support.oracles import reachable


def check_every_mode(rng, plain):
    graph, costs = solver_graph(plain), covering_costs(plain)
    for mode in end_modes(rng, plain.num_vertices):
        walk = covering_walk(graph, **mode)
        check_optimum(walk, best_covering(costs, **mode))
        if walk.cost is None:
            one, other = walk.separated
            assert other not in reachable(plain, one)
            assert len(walk.vertices) == 0
        else:
            check_covering(plain, walk, **mode)
            assert np.bincount(walk.edges).max(initial=0) <= 2
    return walk


def test_cacti():
    for seed in seeds(400):
        rng = random.Random(seed)
        plain = random_block_tree(rng, rng.randint(1, 10), rng.choice([2, 3, 5, 10]))
        assert check_every_mode(rng, plain).method == "cactus"


def test_trees_of_small_blocks():
    for seed in seeds(300):
        rng = random.Random(seed)
        plain = random_block_tree(rng, rng.randint(4, 10), rng.choice([3, 5, 10]), max_chords=4)
        check_every_mode(rng, plain)


def test_multigraphs_connected_or_not():
    for seed in seeds(300):
        rng = random.Random(seed)
        check_every_mode(rng, random_multigraph(rng, 9, 18))


def test_a_block_of_fifteen_vertices_is_exact_with_no_time_at_all():
    rng = random.Random(0)
    ends = [(v, (v + 1) % 15) for v in range(15)] + [(0, 7), (3, 11), (5, 13), (2, 9)]
    plain = Plain(15, [(*pair, float(rng.randint(1, 30))) for pair in ends])
    costs = covering_costs(plain)
    for mode in end_modes(rng, 15):
        walk = covering_walk(solver_graph(plain), time_limit=0, **mode)
        check_optimum(walk, best_covering(costs, **mode))


def test_parallel_edges_do_not_make_a_long_ring_hard():
    ring = [(v, (v + 1) % 50, 2.0) for v in range(50)]
    plain = Plain(50, [*ring, (3, 4, 1.0), (9, 8, 5.0), (20, 21, 2.0)])
    walk = covering_walk(solver_graph(plain), closed=True, time_limit=0)
    check_optimum(walk, 99)
    check_covering(plain, walk, closed=True)


@pytest.mark.parametrize("chain", [True, False])
def test_very_many_small_blocks(chain):
    count = 20_000
    corners = 3 * np.arange(count)[:, None] + np.arange(4)
    corners[:, 0] *= chain
    pairs = np.array(list(itertools.combinations(range(4), 2)))
    graph = checked_graph(corners[:, pairs[:, 0]].ravel(), corners[:, pairs[:, 1]].ravel())
    check_optimum(covering_walk(graph), 3 * count if chain else 4 * count - 2)


def test_a_long_ring_leaves_out_its_heaviest_edge():
    ids = np.arange(200_000)
    graph = checked_graph(ids, np.roll(ids, -1), np.where(ids == 777, 5.0, 1.0))
    walk = covering_walk(graph)
    check_optimum(walk, len(ids) - 1)
    assert {walk.vertices[0], walk.vertices[-1]} == {777, 778}


def test_the_cost_is_the_exact_sum_of_the_edges():
    for seed in seeds(20):
        weights = np.array(random_weights(random.Random(seed), 500))
        walk = covering_walk(checked_graph(np.arange(500) // 2, np.arange(1, 501), weights))
        assert walk.cost == math.fsum(weights[walk.edges])


def test_zones_are_passed_through():
    check_optimum(covering_walk(checked_graph([0, 1], [1, 2], zones=[1])), 2)


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({"start": 3}, "start", "start is 3"),
        ({"end": -1}, "end", "end is -1"),
        ({"start": 0, "end": 2, "closed": True}, "end", "ends where it starts"),
        ({"time_limit": -1.0}, "time_limit", "0 seconds or more"),
        ({"time_limit": math.nan}, "time_limit", "nan"),
    ],
)
def test_bad_arguments_are_named(options, field, words):
    with pytest.raises(InvalidInput, match=words) as caught:
        covering_walk(checked_graph([0, 1], [1, 2]), **options)
    assert caught.value.field == field


def test_an_empty_graph_is_refused():
    with pytest.raises(InvalidInput, match="no vertices"):
        covering_walk(checked_graph([], []))


def test_a_directed_graph_is_refused_with_the_reason():
    with pytest.raises(Unsupported, match="goes back over edges"):
        covering_walk(checked_graph([0, 1], [1, 0], directed=True))


def test_cancelling_stops_the_small_blocks():
    budget = Budget(progress=lambda stage, done: budget.cancel())
    with pytest.raises(Cancelled):
        covering_walk(checked_graph([0, 1, 2, 3, 0], [1, 2, 3, 0, 2]), budget=budget)
