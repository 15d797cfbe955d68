"""Covering walks: huge cacti against Dijkstra, real networks against NetworkX, and large blocks."""

import math
import statistics

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from benchmarks.harness import data_folder, duration, report, running_server, scipy_matrix, timed
from oddpath_client import Client, Graph, generate, read_graph

MILLION = 1_000_000
TIME_LIMIT = 2.0


def check(graph: Graph, walk, closed: bool = False) -> None:
    edges, vertices = np.asarray(walk.edges), np.asarray(walk.vertices)
    steps = np.sort([vertices[:-1], vertices[1:]], axis=0)
    assert (steps == np.sort([graph.tails[edges], graph.heads[edges]], axis=0)).all()
    assert np.bincount(vertices, minlength=graph.num_vertices).all()
    assert vertices[0] == vertices[-1] or not closed
    assert math.isclose(walk.cost, graph.weights[edges].sum())
    assert walk.lower_bound <= walk.cost


def largest_component(graph: Graph) -> Graph:
    """With plain ids for names."""
    _, component = connected_components(scipy_matrix(graph))
    inside = component == np.bincount(component).argmax()
    ids, kept = np.cumsum(inside) - 1, inside[graph.tails]
    return Graph(ids[graph.tails[kept]], ids[graph.heads[kept]], graph.weights[kept])


def real(name: str) -> Graph:
    return largest_component(read_graph(data_folder() / name, directed=False))


def first_and_later(client: Client, graph: Graph, repeats: int):
    """The time of the first call after an upload, that of the next, and the first's answer."""
    first, later = [], []
    for _ in range(repeats):
        remote = client.upload(graph)
        seconds, walk = timed(remote.covering_walk)
        first.append(seconds)
        later.append(timed(remote.covering_walk)[0])
        client.delete(remote.id)
    check(graph, walk)
    return statistics.median(first), statistics.median(later), walk


def cacti(client: Client) -> None:
    ids = np.arange(MILLION)
    ring = Graph(ids, np.roll(ids, -1), np.random.default_rng(0).integers(1, 1000, MILLION))
    for name, graph in (
        ("one ring", ring),
        ("a chain of cycles", generate.cactus(MILLION, chain=True)),
        ("a bush of cycles", generate.cactus(MILLION)),
    ):
        first, later, walk = first_and_later(client, graph, 5)
        assert walk.status == "OPTIMAL"
        assert graph is not ring or walk.cost == ring.weights.sum() - ring.weights.max()
        matrix = scipy_matrix(graph)
        peer, _ = timed(lambda matrix=matrix: dijkstra(matrix, indices=0), 5)
        report(
            f"Covering walk on a million vertices, {name}: time in SciPy Dijkstras",
            first / peer,
            f"{duration(first)} with the blocks to find, then {duration(later)}; "
            f"SciPy {duration(peer)}",
            at_most=5,
        )


def against_networkx(client: Client, name: str, graph: Graph, closed: bool) -> None:
    network = nx.from_scipy_sparse_array(scipy_matrix(graph))
    solve, method = nx.approximation.traveling_salesman_problem, nx.approximation.christofides
    peer, visits = timed(lambda: solve(network, cycle=closed, method=method))
    assert set(visits) == set(network)
    peer_cost = nx.path_weight(network, visits, "weight")
    seconds, walk = timed(lambda: client.upload(graph).covering_walk(closed=closed), 3)
    check(graph, walk, closed)
    assert walk.lower_bound <= peer_cost
    what = f"{'Closed' if closed else 'Open'} covering walk on {name}"
    report(
        f"{what}: per cent shorter than NetworkX's Christofides",
        100 * (1 - walk.cost / peer_cost),
        f"{walk.cost:g} with a bound of {walk.lower_bound:g}; NetworkX {peer_cost:g}",
        at_least=5,
    )
    detail = f"{duration(seconds)}; NetworkX {duration(peer)}"
    report(f"{what}: speed-up on NetworkX", peer / seconds, detail, at_least=1)


def large_block(client: Client, name: str, graph: Graph) -> None:
    first, later, walk = first_and_later(client, graph, 1)
    report(
        f"Covering walk on {name}, {graph.num_vertices:,} vertices: per cent above its bound",
        100 * (walk.cost / walk.lower_bound - 1),
        f"{duration(first)} with the blocks to find, then {duration(later)}; "
        f"the limit is {TIME_LIMIT:g} s",
        at_most=10,
    )


def main() -> None:
    with running_server() as server, Client(server.address) as client:
        cacti(client)
        for name, file in (("Kdl", "gml/Kdl.gml"), ("Anaheim", "roads/anaheim.edges.csv")):
            for closed in (False, True):
                against_networkx(client, name, real(file), closed)
        for name, file in (
            ("Rome", "dimacs/rome99.gr"),
            ("a power grid", "mtx/bcspwr10.mtx"),
            ("California", "cnode_cedge/cal.cedge"),
            ("New York", "dimacs/pace-NY.gr.xz"),
        ):
            large_block(client, name, real(file))
        large_block(client, "a grid", generate.grid(1000, 1000))
        large_block(client, "a Delaunay graph", generate.delaunay(MILLION))


if __name__ == "__main__":
    main()
