"""Real networks from file to answer, through the client and a server, against SciPy."""

import numpy as np
import pytest

from oddpath_client import Client, read_graph
from tests.support.graphs import Plain
from tests.support.routing import check_distances, check_route, scipy_rows

WIKI_VOTE = "snap/wiki-Vote.txt"
NETWORKS = [
    "tntp/SiouxFalls_net.tntp",
    "tntp/ChicagoSketch_net.tntp",
    "tntp/ChicagoRegional_net.tntp",
    "tntp/Sydney_net.tntp",
    "dimacs/rome99.gr",
    "dimacs/pace-NY.gr.xz",
    "osm/West-Oakland.osm.bz2",
    "osm/andorra.osm.pbf",
    WIKI_VOTE,
]


@pytest.mark.parametrize("name", NETWORKS)
def test_agreement_with_scipy(data, name):
    graph = read_graph(data / name)
    edges = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
    plain = Plain(graph.num_vertices, list(edges), graph.directed)
    rng = np.random.default_rng(0)
    sources = np.r_[graph.zones[:2], rng.choice(graph.tails, 8)]
    expected = scipy_rows(graph, sources)
    rows = rng.integers(len(sources), size=30_000)
    targets = rng.integers(graph.num_vertices, size=30_000)
    # Near pairs meet below the transit nodes, and random ones are seldom near.
    nearest = np.argsort(expected, axis=1)[:, :300]
    targets[::3] = nearest[rows[::3], rng.integers(nearest.shape[1], size=10_000)]

    with Client() as client:
        roads = client.upload(graph)
        built = roads.prepare_routing()
        assert (built.core_size > 0) == (name == WIKI_VOTE)
        assert built.num_shortcuts < 3 * graph.num_edges
        for method, count in [("dijkstra", 8), ("bidirectional", 15), (None, 100)]:
            for row, target in zip(rows[:count], targets[:count], strict=True):
                route = roads.path(sources[row], target, method=method)
                assert route.method == (method or "hierarchy")
                check_route(plain, graph.zones, route, sources[row], target, expected[row, target])
            found = roads.distances(sources[rows[:count]], targets[:count], method=method)
            check_distances(found, expected[rows[:count], targets[:count]])
        check_distances(roads.distances(sources[rows], targets), expected[rows, targets])
        check_distances(roads.matrix(sources), expected)
        check_distances(roads.matrix(sources[:2], method="dijkstra"), expected[:2])
        tall = roads.matrix(sources[rows[:600]], targets[:100])
        check_distances(tall, expected[np.ix_(rows[:600], targets[:100])])
