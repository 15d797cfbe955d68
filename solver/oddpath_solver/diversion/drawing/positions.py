"""Points for vertices that have none, placed so that few edges cross.

Distances from a few far-apart vertices give the rough shape (Brandes and Pich, "Eigensolver methods
for progressive multidimensional scaling of large data"). Moving each vertex towards the middle of
its neighbours, again and again, then unfolds the detail, as in Tutte's drawing of a planar graph.
"""

import math

import numpy as np

from oddpath_solver.arrays import Flags, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.paths.dijkstra import NO_LANDMARKS, advance, new_frontier
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped

_PIVOTS = 12
"""Each costs a search of the whole graph. The rough shape needs only two axes from them."""
_SWEEPS = 30
"""Of smoothing. More unfolds larger details, but with no fixed rim it also shrinks the drawing."""


def positions(graph: Graph, budget: Budget) -> Reals:
    """A point for each vertex of a connected graph with unit weights.

    That is its own, if most have one and they spread along both axes.
    """
    given = graph.coordinates
    if given is not None:
        missing = np.isnan(given[:, 0]) | np.isnan(given[:, 1])
        known = given[~missing]
        if len(known) > len(given) / 2 and (known != known[0]).any(axis=0).all():
            points = np.where(missing[:, None], known[0], given)
            _smooth(undirected(graph), points, missing.view(np.uint8), _SWEEPS, budget.flag)
            return points
    points = _rough_shape(graph, budget)
    _smooth(undirected(graph), points, np.ones(len(points), np.uint8), _SWEEPS, budget.flag)
    return points


def _rough_shape(graph: Graph, budget: Budget) -> Reals:
    frontier = new_frontier(graph.num_vertices, graph.num_edges)
    squares = np.empty((_PIVOTS, graph.num_vertices))
    nearest = np.full(graph.num_vertices, np.inf)
    for row in squares:
        pivot = int(nearest.argmax())
        advance(
            undirected(graph), frontier, NO_LANDMARKS, False, pivot, pivot, math.inf, budget.flag
        )
        budget.check()
        np.square(frontier.distance, out=row)
        np.minimum(nearest, row, out=nearest)
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    # einsum stays on this thread, where a matrix product would wake a pool of them.
    axes = np.linalg.eigh(np.einsum("iv,jv->ij", squares, squares))[1][:, -2:]
    return np.einsum("iv,ik->vk", squares, axes, order="C")


@kernel
def _smooth(arcs: Adjacency, points: Reals, movable: Flags, sweeps: int, flag: Flags) -> None:
    for _ in range(sweeps):
        if stopped(flag):
            return
        for vertex in range(len(movable)):
            if movable[vertex]:
                first, last = arcs.first_out[vertex], arcs.first_out[vertex + 1]
                x = y = 0.0
                for arc in range(first, last):
                    x += points[arcs.head[arc], 0]
                    y += points[arcs.head[arc], 1]
                points[vertex, 0], points[vertex, 1] = x / (last - first), y / (last - first)
