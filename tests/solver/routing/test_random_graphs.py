"""Every query by every method, against exhaustive search and SciPy."""

import random

import numpy as np

from oddpath_solver.routing import contraction, hierarchy, queries, rows, transit_nodes
from tests.solver import solver_graph
from tests.support.graphs import random_multigraph, random_planar_multigraph, seeds
from tests.support.oracles import best_path
from tests.support.routing import check_distances, check_route, gathered, scipy_rows


def instance(rng, max_vertices, max_edges):
    draw = rng.choice([random_multigraph, random_planar_multigraph])
    plain = draw(rng, max_vertices, max_edges)._replace(directed=rng.random() < 0.5)
    if rng.random() < 0.15:
        scales = rng.choice([[1e290], [1e-300], [1, 1, 2.0**53], [1, 1e-18, 1e18]])
        plain = plain._replace(edges=[(u, v, w * rng.choice(scales)) for u, v, w in plain.edges])
    vertices = range(plain.num_vertices)
    zones = rng.sample(vertices, rng.randint(1, len(vertices) // 2)) if rng.random() < 0.3 else []
    return plain, zones, solver_graph(plain, zones=zones)


def prepare_somehow(graph, rng, monkeypatch):
    """Give a small graph what large ones have: a core, transit nodes above the rest, buckets.

    No kernel reads these constants, so the cache of compiled code is not affected.
    """
    few_shortcuts = rng.randint(0, 6) / contraction._ALLOWANCE
    monkeypatch.setattr(contraction, "_SHORTCUTS_PER_ARC", rng.choice([8, few_shortcuts]))
    monkeypatch.setattr(transit_nodes, "_MAX_SIZE", rng.randint(1, graph.num_vertices))
    monkeypatch.setattr(transit_nodes, "_COST_INSIDE", rng.choice([0, 0, np.inf]))
    monkeypatch.setattr(transit_nodes, "_MAX_ACCESS_NODES", rng.choice([2**20, 2**20, 20]))
    monkeypatch.setattr(rows, "_FILL_COST", rng.choice([-np.inf, np.inf]))
    monkeypatch.setattr(rows, "_MAX_BUCKET_ENTRIES", rng.choice([2**20, 2**20, 20]))
    order = rng.sample(range(graph.num_vertices), graph.num_vertices)
    built = hierarchy.prepare(graph, rng.choice([None, order]))
    if rng.random() < 0.5:
        hierarchy.restore(graph, hierarchy.to_arrays(built))
    return built


def test_routes_match_exhaustive_search(monkeypatch):
    for seed in seeds(600):
        rng = random.Random(seed)
        plain, zones, graph = instance(rng, 8, 14)
        prepare_somehow(graph, rng, monkeypatch)
        source, target = rng.choices(range(plain.num_vertices), k=2)
        barred = set(zones) - {source, target}
        allowed = plain._replace(edges=[e for e in plain.edges if barred.isdisjoint(e[:2])])
        cost = best_path(allowed, source, target)
        for method in queries.METHODS:
            route = queries.route(graph, source, target, method=method)
            assert route.method == method
            check_route(plain, zones, route, source, target, np.inf if cost is None else cost)


def test_all_queries_match_scipy(monkeypatch):
    with_core = with_shortcuts = 0
    for seed in seeds(350):
        rng = random.Random(seed)
        plain, zones, graph = instance(rng, *rng.choice([(8, 20), (16, 50), (40, 120)]))
        built = prepare_somehow(graph, rng, monkeypatch)
        with_core += built.core_size > 0
        with_shortcuts += built.num_shortcuts > 0
        vertices = np.arange(plain.num_vertices)
        expected = scipy_rows(graph, vertices)
        sources, targets = np.divmod(np.arange(expected.size), len(vertices))
        some, others = (rng.choices(vertices, k=rng.randint(1, 6)) for _ in range(2))
        for method in queries.METHODS:
            pairs = queries.distances(graph, sources, targets, method=method)
            check_distances(gathered(pairs), expected.ravel())
            to_all = queries.matrix(graph, vertices, method=method)
            check_distances(gathered(to_all), expected.ravel())
            part = queries.matrix(graph, some, others, method=method)
            check_distances(gathered(part), expected[np.ix_(some, others)].ravel())
            for source, target in zip(some, others, strict=False):
                route = queries.route(graph, source, target, method=method)
                check_route(plain, zones, route, source, target, expected[source, target])
    assert with_core > 0 and with_shortcuts > with_core
