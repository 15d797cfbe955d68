"""The shortest walk with an odd or an even number of edges, directed or not.

Take two copies of each vertex, one for each parity, and let every edge change copy. The walks of a
given parity are then the routes to one copy of the target. O(m log n).
"""

from dataclasses import replace

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.graph import Graph
from oddpath_solver.paths.shortest import shortest_path
from oddpath_solver.results import Route
from oddpath_solver.runtime.budget import Budget


def parity_walk(
    graph: Graph, source: int, target: int, odd: bool, *, budget: Budget | None = None
) -> Route:
    graph.check_vertex("source", source)
    graph.check_vertex("target", target)
    cover = graph.derived("double cover", lambda: _double_cover(graph))
    route = shortest_path(cover, 2 * source, 2 * target + odd, budget=budget)
    return replace(route, edges=route.edges >> 1, vertices=route.vertices >> 1)


def _double_cover(graph: Graph) -> Graph:
    def copies(vertices: Ids, first: int) -> Ids:
        return (2 * vertices[:, None] + np.array([first, 1 - first], np.int32)).ravel()

    return Graph(
        2 * graph.num_vertices,
        copies(graph.tails, 0),
        copies(graph.heads, 1),
        graph.weights.repeat(2),
        graph.directed,
        zones=copies(graph.zones, 0),
    )
