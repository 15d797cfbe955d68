"""Shortest distances from all vertices at once, each with a height of its own to start from."""

import numpy as np

from oddpath_solver.arrays import Ids, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.jit import kernel


def flatten(graph: Graph, heights: Reals, sweeps: int = 0) -> Ids:
    """Lower each height to at most any other plus the distance to it.

    Returns each vertex's *owner*, the one that lowered it most, or else itself. Where owners are
    near, some `sweeps` over the edges do it all, and spare building the adjacency.
    """
    owner = np.arange(graph.num_vertices, dtype=np.int32)
    if not _sweep(graph.tails, graph.heads, graph.weights, heights, owner, sweeps):
        _spread(undirected(graph), heights, owner, new_heap(4 * graph.num_edges))
    return owner


def flatten_roughly(graph: Graph, heights: Reals) -> None:
    """Like `flatten`, but a height whose owner is many edges away may stay too high."""
    owner = np.zeros(graph.num_vertices, np.int32)
    _sweep(graph.tails, graph.heads, graph.weights, heights, owner, 4)


@kernel
def _sweep(tails: Ids, heads: Ids, weights: Reals, heights: Reals, owner: Ids, sweeps: int) -> bool:
    """Bellman and Ford's passes, back and forth. Returns whether the last lowered nothing."""
    for sweep in range(sweeps):
        settled = True
        for at in range(len(tails)):
            edge = as_index(at if sweep & 1 else len(tails) - 1 - at)
            one, other = as_index(tails[edge]), as_index(heads[edge])
            low, high = min(heights[one], heights[other]), max(heights[one], heights[other])
            if low + weights[edge] < high:
                lower, higher = (one, other) if heights[one] == low else (other, one)
                heights[higher], owner[higher] = low + weights[edge], owner[lower]
                settled = False
        if settled:
            return True
    return False


@kernel
def _spread(arcs: Adjacency, heights: Reals, owner: Ids, heap: Heap) -> None:
    size = swept = 0
    while swept < len(heights) or size:
        # One sweep finds what needs lowering at all, and only that goes through the queue.
        if swept < len(heights):
            vertex = as_index(swept)
            swept += 1
        else:
            key, vertex = heap.keys[0], as_index(heap.items[0])
            size = pop(heap, size)
            if key > heights[vertex]:
                continue
        height = heights[vertex]
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            head, most = as_index(arcs.head[as_index(arc)]), height + arcs.weight[as_index(arc)]
            if most < heights[head]:
                heights[head], owner[head] = most, owner[vertex]
                if head < swept:
                    size = push(heap, size, most, arcs.head[as_index(arc)])
