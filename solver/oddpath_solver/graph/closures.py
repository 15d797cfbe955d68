"""A graph with some edges closed, for one question."""

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.graph import Graph
from oddpath_solver.graph.roads import PASSABLE


def without(graph: Graph, closed: Ids) -> Graph:
    """A graph in which no path can use the `closed` edges, and all ids keep their meaning."""
    if not len(closed):
        return graph
    heads, roads = graph.heads, graph.roads
    if graph.has_rules:
        access = roads.access.copy() if len(roads.access) else np.zeros(graph.num_edges, np.int32)
        access[closed] = PASSABLE
        roads = roads._replace(access=access)
    # A loop is on no path. Turn bans need their edges to join up, and then access does the job.
    if not len(roads.turn_ban_sizes):
        heads = heads.copy()
        heads[closed] = graph.tails[closed]
    return Graph(
        graph.num_vertices,
        graph.tails,
        heads,
        graph.weights,
        graph.directed,
        graph.coordinates,
        zones=graph.zones,
        roads=roads,
    )
