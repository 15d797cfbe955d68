"""Hierarchies and batches of pairs beside pandana's, and a matrix beside SciPy's Dijkstra."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import data_folder, duration, report, running_server, scipy_matrix, timed
from oddpath_client import Client, Graph, generate, read_graph
from oddpath_solver.runtime.cores import available_cores

NUM_PAIRS = 100_000
NUM_PLACES = 1000
PANDANA_UNREACHABLE = 4294967.295


def in_whole_numbers(graph: Graph, scale: int) -> Graph:
    """pandana keeps only three decimals, so its answers can be compared exactly only on these."""
    weights = np.round(graph.weights * scale)
    ends = graph.tails, graph.heads
    return Graph(*ends, weights, graph.num_vertices, directed=graph.directed, zones=graph.zones)


def for_peers(graph: Graph) -> tuple[Graph, np.ndarray]:
    """The peers know no zones, so arcs into one lead to a copy of it with no way out.

    Also gives the vertex at which a route to each vertex ends.
    """
    end = np.arange(graph.num_vertices)
    if not len(graph.zones):
        return graph, end
    assert graph.directed
    end[graph.zones] = graph.num_vertices + np.arange(len(graph.zones))
    size = graph.num_vertices + len(graph.zones)
    return Graph(graph.tails, end[graph.heads], graph.weights, size, directed=True), end


@contextmanager
def silenced() -> Iterator[None]:
    """pandana prints from C++, and warns of unreachable pairs."""
    sys.stdout.flush()
    original = os.dup(1)
    with open(os.devnull, "w") as nowhere, warnings.catch_warnings(action="ignore"):
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(original, 1)
            os.close(original)


def run_pandana(
    graph: Graph, sources: np.ndarray, targets: np.ndarray
) -> tuple[float, float, np.ndarray]:
    """The seconds to build and to answer, and the distances."""
    os.environ["OMP_NUM_THREADS"] = str(available_cores())
    import pandana

    split, end = for_peers(graph)
    x = pd.Series(np.arange(split.num_vertices, dtype=float))
    edges = pd.Series(split.tails), pd.Series(split.heads), pd.DataFrame({"w": split.weights})
    ends = end[targets]
    with silenced():
        build, network = timed(lambda: pandana.Network(x, x, *edges, twoway=not split.directed))
        batch, lengths = timed(lambda: network.shortest_path_lengths(sources, ends))
    # Rounded, since it charges a thousandth for a free arc.
    distances = np.where(np.equal(lengths, PANDANA_UNREACHABLE), np.inf, np.round(lengths))
    return build, batch, np.where(sources == targets, 0, distances)


def beside_pandana(client: Client, name: str, graph: Graph) -> None:
    """Our build includes the upload, and our batch is the first, which has to build its tables."""
    sources, targets = np.random.default_rng(0).integers(graph.num_vertices, size=(2, NUM_PAIRS))
    upload, roads = timed(lambda: client.upload(graph))
    prepare, built = timed(roads.prepare_routing)
    batch, found = timed(lambda: roads.distances(sources, targets))
    again, _ = timed(lambda: roads.distances(targets, sources))
    peer_build, peer_batch, expected = run_pandana(graph, sources, targets)
    assert np.array_equal(found, expected), f"the distances on {name} differ from pandana's"
    report(
        f"Hierarchy of {name}: time against pandana",
        (upload + prepare) / peer_build,
        f"{duration(upload + prepare)} and {duration(peer_build)}, "
        f"{built.num_shortcuts:,} shortcuts, {available_cores()} cores",
        at_most=0.5,
    )
    report(
        f"{NUM_PAIRS:,} pairs on {name}: time against pandana",
        batch / peer_batch,
        f"{duration(batch)} and {duration(peer_batch)}; a second batch {duration(again)}",
        at_most=0.5,
    )


def beside_scipy(client: Client, name: str, graph: Graph) -> None:
    rng = np.random.default_rng(0)
    sources, targets = rng.choice(graph.num_vertices, (2, NUM_PLACES), replace=False)
    roads = client.upload(graph)
    roads.prepare_routing()
    ours, found = timed(lambda: roads.matrix(sources, targets), repeats=5)
    split, end = for_peers(graph)
    arcs = scipy_matrix(split)
    theirs, rows = timed(lambda: dijkstra(arcs, indices=sources))
    assert np.array_equal(found, rows[:, end[targets]]), "the matrix differs from SciPy's"
    report(
        f"{NUM_PLACES:,} by {NUM_PLACES:,} matrix on {name}, prepared: speed against SciPy",
        theirs / ours,
        f"{duration(ours)} and {duration(theirs)}",
        at_least=20,
    )


def main() -> None:
    data = data_folder()
    networks = {
        "Sydney": in_whole_numbers(read_graph(data / "tntp/Sydney_net.tntp"), 100),
        "Chicago Regional": in_whole_numbers(
            read_graph(data / "tntp/ChicagoRegional_net.tntp"), 1000
        ),
        "New York": read_graph(data / "dimacs/pace-NY.gr.xz"),
        "a Delaunay graph of 100,000 points": generate.delaunay(100_000),
    }
    with running_server() as server, Client(server.address) as client:
        for name, graph in networks.items():
            beside_pandana(client, name, graph)
        beside_scipy(client, "Sydney", networks["Sydney"])


if __name__ == "__main__":
    main()
