import random

import networkx as nx
import pytest

from oddpath_solver.errors import Cancelled
from oddpath_solver.planar import frame, kuratowski
from oddpath_solver.planar.kuratowski import kuratowski_edges
from oddpath_solver.planar.left_right import is_planar
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.embeddings import (
    barely_planar_multigraph,
    check_kuratowski,
    from_networkx,
    to_networkx,
)
from tests.support.graphs import seeds


def grid_with_a_tunnel():
    grid = nx.grid_2d_graph(40, 40)
    grid.add_edge((10, 10), (30, 30))
    return grid


def small_clique_among_planar_components():
    parts = [nx.grid_2d_graph(30, 30), nx.cycle_graph(500), nx.complete_graph(5), nx.star_graph(99)]
    return nx.disjoint_union_all(parts)


def wheel_with_an_axle():
    """The whole rim is needed, and a breadth-first tree holds only spokes."""
    wheel = nx.complete_bipartite_graph(2, 2000)
    nx.add_cycle(wheel, range(2, 2002))
    wheel.add_edge(0, 1)
    return wheel


def twisted_track():
    """Both rails are needed, and shortest paths keep changing between them."""
    rng, track = random.Random(0), nx.circulant_graph(1000, [1, 500])
    for vertex in rng.sample(range(1000), 500):
        following = (vertex + 1) % 1000
        track.remove_edge(vertex, following)
        nx.add_path(track, [vertex, *((vertex, at) for at in range(4)), following])
        track.add_edges_from([(vertex, (vertex, 1)), ((vertex, 0), (vertex, 2))])
    return track


LARGE = {
    "wheel with an axle": wheel_with_an_axle,
    "twisted track": twisted_track,
    "grid with a tunnel": grid_with_a_tunnel,
    "torus": lambda: nx.grid_2d_graph(40, 40, periodic=True),
    "Moebius ladder": lambda: nx.circulant_graph(2000, [1, 1000]),
    "Moebius strip of triangles": lambda: nx.circulant_graph(2001, [1, 2]),
    "three hubs": lambda: nx.complete_bipartite_graph(3, 1000),
    "clique": lambda: nx.complete_graph(80),
    "components": small_clique_among_planar_components,
}


def test_every_non_planar_graph_has_a_proof():
    for seed in seeds(300):
        plain = barely_planar_multigraph(random.Random(seed))
        edges = kuratowski_edges(solver_graph(plain)).tolist()
        assert edges == sorted(edges)
        if nx.is_planar(to_networkx(plain)):
            assert not edges, seed
        else:
            check_kuratowski(plain, edges)


@pytest.mark.parametrize("name", LARGE)
def test_a_large_graph_costs_a_few_whole_planarity_tests(name, monkeypatch):
    tested = []

    def counted(ends, budget):
        tested.append(len(ends))
        assert sum(tested) < 80 * len(plain.edges)
        return is_planar(ends, budget)

    monkeypatch.setattr(kuratowski, "is_planar", counted)
    monkeypatch.setattr(frame, "is_planar", counted)
    plain = from_networkx(LARGE[name]())
    check_kuratowski(plain, kuratowski_edges(solver_graph(plain)).tolist())
    assert tested


def test_the_search_can_be_cancelled():
    plain = from_networkx(nx.petersen_graph())
    graph = solver_graph(plain)
    budget = Budget(progress=lambda stage, done: budget.cancel())
    with pytest.raises(Cancelled):
        kuratowski_edges(graph, budget)
    check_kuratowski(plain, kuratowski_edges(graph).tolist())
