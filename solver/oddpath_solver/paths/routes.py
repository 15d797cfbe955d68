"""From a list of edges to a `Route`."""

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.graph import Graph
from oddpath_solver.results import Route, Status, total_weight
from oddpath_solver.runtime.jit import kernel


def optimal_route(graph: Graph, source: int, edges: Ids | None, method: str) -> Route:
    """The proven best route from `source` along `edges`, or with None, the proof of none."""
    if edges is None:
        return Route(Status.INFEASIBLE, method)
    edges, vertices = np.ascontiguousarray(edges, np.int32), np.empty(len(edges) + 1, np.int32)
    vertices[0] = source
    _follow(graph.tails, graph.heads, edges, vertices)
    cost = total_weight(graph.weights, edges)
    return Route(Status.OPTIMAL, method, cost, cost, edges, vertices)


@kernel
def _follow(tails: Ids, heads: Ids, edges: Ids, vertices: Ids) -> None:
    # Xor with both ends of an edge turns either end into the other.
    for position, edge in enumerate(edges):
        vertices[position + 1] = vertices[position] ^ tails[edge] ^ heads[edge]
