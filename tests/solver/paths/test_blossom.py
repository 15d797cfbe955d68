import math
import random

import networkx as nx
import numpy as np

from oddpath_solver.graph.adjacency import outgoing
from oddpath_solver.paths.blossom import explore, new_search
from oddpath_solver.runtime.budget import Budget
from tests.solver import solver_graph
from tests.support.graphs import Plain, seeds


def test_buckets_give_exact_distances_whatever_the_weights():
    """Hubs overfill a bucket, heavy edges leap past the ring, and light ones stay in a bucket."""
    for seed in seeds(150):
        rng = random.Random(seed)
        n, spread = rng.randint(2, 300), rng.choice([0, 1, 3, 20, 290])
        ends = [(rng.choice([0, v - 1, rng.randrange(v)]), v) for v in range(1, n)]
        ends += [rng.sample(range(n), 2) for _ in range(rng.randrange(2 * n))]
        edges = [
            (u, v, 10 ** rng.uniform(-spread, spread) * (rng.random() > 0.03)) for u, v in ends
        ]
        reference = nx.MultiGraph()
        reference.add_weighted_edges_from(edges)
        arcs, search = outgoing(solver_graph(Plain(n, edges))), new_search(n, len(edges))
        for source in (0, n - 1):
            no_such_path = np.array([source], np.int32), np.ones(1, np.uint8)
            explore(arcs, search, 0, source, *no_such_path, np.empty(0), math.inf, Budget().flag)
            expected = nx.single_source_dijkstra_path_length(reference, source)
            assert dict(enumerate(search.tree.distance.tolist())) == expected
