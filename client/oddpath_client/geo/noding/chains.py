"""Streets that run from junction to junction, however many lines they were drawn with."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.components import lowest_connected
from oddpath_client.geo.directions import BACKWARD, BOTH
from oddpath_client.graph import Graph
from oddpath_client.graph.checks import Ids


def chained_streets(graph: Graph, ways: NDArray[Any], pieces: Ids) -> Ids:
    """A street for each edge. It goes on through each vertex that has just two arms.

    It ends, though, where the direction of travel, the access or the cost of a barrier changes.

    Args:
        graph: the file's edges, with their access and closure costs.
        ways: the direction of each edge.
        pieces: for each edge a number, which only the edge that runs back along it shares.
    """
    _, edges, sizes = np.unique(pieces, return_index=True, return_counts=True)
    two_way, backwards = (ways[edges] == BOTH) | (sizes > 1), ways[edges] == BACKWARD
    ends = np.concatenate([graph.tails[edges], graph.heads[edges]])
    arms = np.flatnonzero((np.bincount(ends, minlength=graph.num_vertices) == 2)[ends])
    (one_is_head, one), (other_is_head, other) = (
        divmod(side, len(edges)) for side in arms[np.argsort(ends[arms])].reshape(-1, 2).T
    )
    flows_on = (one_is_head ^ backwards[one]) != (other_is_head ^ backwards[other])
    goes_on = (two_way[one] == two_way[other]) & (two_way[one] | flows_on)
    for column in (graph.roads.access, graph.roads.closure_costs):
        if len(column):
            goes_on &= column[edges[one]] == column[edges[other]]
    first = lowest_connected(len(edges), one[goes_on], other[goes_on])
    return (np.cumsum(first == np.arange(len(edges)), dtype=np.int32) - 1)[first][pieces]
