"""Large blocks: the walk is valid and good, and the bound is true, however the time falls."""

import itertools
import random
import tracemalloc

import numpy as np
import pytest

from oddpath_client import generate, read_graph
from oddpath_solver.covering.solve import covering_walk
from oddpath_solver.graph.validation import checked_graph
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.checkers import check_optimum
from tests.support.covering import (
    best_covering,
    check_covering,
    covering_costs,
    end_modes,
    random_block,
    random_block_tree,
    stretched,
)
from tests.support.graphs import Plain, random_weights, seeds

AMPLE = 600.0
"""Every search here converges long before this, so no answer depends on the machine's speed."""


def plain_of(graph):
    edges = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
    return Plain(graph.num_vertices, list(edges))


def solved(plain, time_limit=AMPLE, **options):
    walk = covering_walk(solver_graph(plain), time_limit=time_limit, **options)
    ends = {key: options[key] for key in ("start", "end", "closed") if key in options}
    check_covering(plain, walk, **ends)
    assert np.bincount(walk.edges).max() <= 2
    return walk


def check_brackets(rng, plain, optimum):
    """Returns how far each walk that had time is above the optimum, as a share of it."""
    excesses = []
    for mode in end_modes(rng, plain.num_vertices):
        best = optimum(mode)
        for time_limit in (0.0, AMPLE):
            walk = solved(plain, time_limit, seed=rng.randrange(2**32), **mode)
            assert walk.lower_bound <= best * (1 + 1e-12), mode
            assert best <= walk.cost * (1 + 1e-12), mode
        excesses.append(walk.cost / best - 1 if best else walk.cost)
    return excesses


def test_the_optimum_lies_between_bound_and_cost_and_is_mostly_found():
    excesses = []
    for seed in seeds(1):
        rng = random.Random(seed)
        plain = random_block(rng, 16, rng.choice([1, 2, 4, 10, 40]))
        costs = covering_costs(plain)
        excesses += check_brackets(rng, plain, lambda mode, c=costs: best_covering(c, **mode))
    assert np.mean(np.array(excesses) < 1e-9) >= 0.8


def test_several_large_blocks_among_small_ones():
    """Twins of a vertex at no distance make a block large, and change no walk's cost."""
    excesses = []
    for seed in seeds(8):
        rng = random.Random(seed)
        small = random_block_tree(rng, rng.randint(6, 11), rng.choice([4, 6, 11]), max_chords=4)
        costs = covering_costs(small)
        plain, stands_for = stretched(rng, small)

        def optimum(mode, costs=costs, stands_for=stands_for):
            ends = {key: stands_for[mode[key]] for key in ("start", "end") if key in mode}
            return best_covering(costs, **mode | ends)

        excesses += check_brackets(rng, plain, optimum)
    assert np.mean(np.array(excesses) < 1e-9) >= 0.8


def test_blocks_with_long_chains_hubs_and_parallel_edges_give_valid_walks():
    for seed in seeds(9):
        rng = random.Random(seed)
        size = rng.randint(101, 200)
        plain = random_block(rng, size, rng.choice([1, 3, 10, 60]), hub=seed % 3 == 0)
        mode = rng.choice(end_modes(rng, size))
        quick, patient = solved(plain, 0.0, **mode), solved(plain, **mode)
        assert max(quick.lower_bound, patient.lower_bound) <= min(quick.cost, patient.cost)
        assert patient.method == "local search"


def test_parity_proves_a_round_of_three_long_roads():
    """The spanning tree's bound is only 3/4 of the optimum here."""
    roads = [[0, *range(2 + 60 * road, 62 + 60 * road), 1] for road in range(3)]
    edges = [(a, b, 1.0) for road in roads for a, b in itertools.pairwise(road)]
    check_optimum(solved(Plain(182, edges), closed=True), 2 * 61 + 2 * 60)


@pytest.mark.parametrize("closed", [False, True])
def test_a_hamiltonian_grid_is_proven(closed):
    check_optimum(
        solved(plain_of(generate.grid(10, 12, max_weight=1)), closed=closed), 119 + closed
    )


def test_the_bound_is_tight_around_hubs():
    """Between two hubs, each of the others costs two edges, where a tree has one."""
    edges = [(hub, other, 1.0) for hub in (0, 1) for other in range(2, 200)]
    walk = solved(Plain(200, edges), closed=True)
    assert walk.cost == 2 * 198
    assert walk.lower_bound >= 0.97 * walk.cost


def test_a_mesh_is_solved_to_within_a_few_per_cent():
    walk = solved(plain_of(generate.delaunay(120)))
    assert walk.cost <= 1.05 * walk.lower_bound


@pytest.mark.parametrize(("name", "most"), [("gml/Kdl.gml", 912), ("roads/anaheim.edges.csv", 416)])
def test_real_networks(data, name, most):
    walk = solved(plain_of(read_graph(data / name, directed=False, weight="unit")))
    assert 0.95 * most <= walk.lower_bound <= walk.cost <= most


@pytest.mark.parametrize("unit", [0.0, 5e-324, 1e-200, 2.0**60, 1e295])
def test_extreme_weights(unit):
    plain = plain_of(generate.delaunay(30, max_weight=9))
    usual = solved(plain)
    walk = solved(plain._replace(edges=[(a, b, weight * unit) for a, b, weight in plain.edges]))
    assert walk.lower_bound <= usual.cost * unit * (1 + 1e-12)
    assert usual.lower_bound * unit <= walk.cost * (1 + 1e-12)


def test_an_edge_too_heavy_to_use_changes_nothing():
    plain = plain_of(generate.delaunay(40))
    walk = solved(
        plain._replace(edges=[*plain.edges, (0, 40, 1e18), (40, 1, 3.0)], num_vertices=41)
    )
    assert walk.cost <= 1.1 * walk.lower_bound < 1e5


def test_rounding_errors_from_heavy_edges_do_not_pass_for_gains():
    """If they did, the search would never converge here."""
    rng = random.Random(58)
    small = random_block_tree(rng, rng.randint(6, 11), rng.choice([4, 6, 11]), max_chords=4)
    plain, stands_for = stretched(rng, small)
    with Budget().limited(60) as budget:
        walk = solved(plain, start=93, budget=budget)
        assert not budget.stopped
    assert walk.cost == pytest.approx(best_covering(covering_costs(small), start=stands_for[93]))


def test_the_seed_fixes_the_walk():
    plain = plain_of(generate.delaunay(60, max_weight=3))
    assert list(solved(plain, seed=5).edges) == list(solved(plain, seed=5).edges)


@pytest.mark.parametrize("stage", ["bounding the large blocks", "improving the walk"])
def test_a_deadline_leaves_the_best_walk_so_far(stage):
    mesh = plain_of(generate.delaunay(50))
    beside = [(0, 50), (0, 51), (0, 52), (50, 51), (50, 52), (51, 52)]
    weights = random_weights(random.Random(0), len(beside))
    plain = Plain(53, mesh.edges + [(*pair, w) for pair, w in zip(beside, weights, strict=True)])
    budget = Budget(progress=lambda now, done: now == stage and budget.cancel())
    solved(plain, end=51, budget=budget)
    assert budget.stopped


def test_memory_is_linear_on_a_large_block():
    mesh = generate.grid(200, 200)
    graph = checked_graph(mesh.tails, mesh.heads, mesh.weights)
    solved(plain_of(generate.grid(5, 5)))  # compiling takes memory too
    tracemalloc.start()
    walk = covering_walk(graph, time_limit=0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * graph.num_vertices
    check_covering(plain_of(mesh), walk)
