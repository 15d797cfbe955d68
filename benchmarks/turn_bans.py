"""Routes and matrices with turn bans, beside the same questions without.

One turn in twenty is banned at random, which is many more than in a real city. The answers are
checked against SciPy on the graph of turns.
"""

from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness import data_folder, duration, report, running_server, timed
from oddpath_client import Client, Graph, Roads, read_graph

BANNED_SHARE = 0.05


def all_turns(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of an edge and one that starts where it ends."""
    ones, ids = np.ones(graph.num_edges), np.arange(graph.num_edges)
    shape = graph.num_edges, graph.num_vertices
    into, out = (csr_array((ones, (ids, end)), shape) for end in (graph.heads, graph.tails))
    return (into @ out.T).nonzero()


def legal_distances(graph: Graph, first: np.ndarray, second: np.ndarray, source: int) -> np.ndarray:
    """A search over edges that takes only the given turns, from one more node for the source."""
    count, out = graph.num_edges, np.flatnonzero(graph.tails == source)
    tails, heads = np.r_[first, np.full(len(out), count)], np.r_[second, out]
    turns = csr_array((graph.weights[heads], (tails, heads)), (count + 1, count + 1))
    distances = np.full(graph.num_vertices, np.inf)
    np.minimum.at(distances, graph.heads, dijkstra(turns, indices=count)[:count])
    distances[source] = 0
    return distances


def compare(client: Client, name: str, read: Graph) -> None:
    free = Graph(read.tails, read.heads, read.weights, read.num_vertices, directed=True)
    random = np.random.default_rng(0)
    first, second = all_turns(free)
    banned = random.random(len(first)) < BANNED_SHARE
    edges = np.column_stack([first[banned], second[banned]]).ravel()
    ruled = free.with_roads(Roads(turn_ban_sizes=np.full(banned.sum(), 2), turn_ban_edges=edges))
    sources, targets = random.integers(free.num_vertices, size=(2, 500)).tolist()
    expected = legal_distances(free, first[~banned], second[~banned], sources[0])[targets]

    def routes(remote):
        return [remote.path(*pair).cost for pair in zip(sources[:50], targets, strict=False)]

    questions = {
        "50 routes": routes,
        "a 50 by 500 matrix": lambda remote: remote.matrix(sources[:50], targets),
        "building the hierarchy": lambda remote: remote.prepare_routing(),
        "50 routes by the hierarchy": routes,
        "a 500 by 500 matrix by the hierarchy": lambda remote: remote.matrix(sources, targets),
    }
    remotes = client.upload(free), client.upload(ruled)
    for what, ask in questions.items():
        repeats = 1 if what.startswith("building") else 3
        (without, _), (seconds, answer) = (timed(partial(ask, r), repeats) for r in remotes)
        if "matrix" in what:
            assert np.allclose(answer[0], expected)
        elif "routes" in what:
            assert np.isclose(np.inf if answer[0] is None else answer[0], expected[0])
        detail = f"{duration(seconds)} against {duration(without)}; {banned.sum():,} bans"
        report(f"{name}, {what}: with bans over without", seconds / without, detail, at_most=2)


def main() -> None:
    with running_server() as server, Client(server.address) as client:
        for name, file in (("Andorra", "osm/andorra.osm.pbf"), ("Sydney", "tntp/Sydney_net.tntp")):
            compare(client, name, read_graph(data_folder() / file, directed=True))


if __name__ == "__main__":
    main()
