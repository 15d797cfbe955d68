"""Graphs for the server's benchmarks that `generate` does not make."""

import numpy as np

from oddpath_client import Graph, generate
from oddpath_client.graph.roads import Roads


def with_flyovers(graph: Graph, count: int = 40, seed: int = 0) -> Graph:
    """The graph with long edges across it, so that it is not planar."""
    tails, heads = np.random.default_rng(seed).integers(graph.num_vertices, size=(2, count))
    weights = np.r_[graph.weights, np.full(count, 500)]
    return Graph(np.r_[graph.tails, tails], np.r_[graph.heads, heads], weights)


def street_grid(side: int, seed: int = 0) -> Graph:
    """A grid of two-way streets. At the end of one in five, a turn is banned."""
    grid, rng = generate.grid(side, side, seed), np.random.default_rng(seed)
    tails, heads = np.r_[grid.tails, grid.heads], np.r_[grid.heads, grid.tails]
    an_exit = np.empty(grid.num_vertices, np.int32)
    shuffled = rng.permutation(len(tails))
    an_exit[tails[shuffled]] = shuffled
    arrivals = shuffled[: len(tails) // 10]
    roads = Roads(streets=np.tile(np.arange(grid.num_edges), 2))
    bans = np.column_stack([arrivals, an_exit[heads[arrivals]]]).tolist()
    weights = np.tile(grid.weights, 2)
    return Graph(tails, heads, weights, directed=True, roads=roads.with_turn_bans(bans))
