"""One-way edges that are made two-way."""

from typing import Any

import numpy as np

from oddpath_solver.arrays import Ids
from oddpath_solver.graph.model import Graph


def with_ways_back(graph: Graph, edges: Ids) -> Graph:
    """`graph`, and after its own edges the reverse of each of `edges`. All ids keep their meaning.

    A reverse has its edge's weight and road columns, and is part of the same street.
    """
    if not len(edges):
        return graph
    every = np.arange(graph.num_edges, dtype=np.int32)
    copied = np.append(every, edges)
    roads = graph.roads._replace(streets=graph.roads.streets if len(graph.roads.streets) else every)
    columns: dict[str, Any] = {
        name: each[copied] for name, each in roads.filled.items() if "turn_ban" not in name
    }
    return Graph(
        graph.num_vertices,
        np.append(graph.tails, graph.heads[edges]),
        np.append(graph.heads, graph.tails[edges]),
        graph.weights[copied],
        graph.directed,
        zones=graph.zones,
        roads=roads._replace(**columns),
    )
