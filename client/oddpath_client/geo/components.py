"""Connected pieces, for joining points and for noticing a network that has fallen apart."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph import Graph


def lowest_connected(count: int, ones: NDArray[Any], others: NDArray[Any]) -> NDArray[np.int64]:
    """For each of `count` things, the lowest that a chain of the given pairs joins it to."""
    lowest = np.arange(count)
    while len(ones):
        np.minimum.at(lowest, np.maximum(ones, others), np.minimum(ones, others))
        while not np.array_equal(further := lowest[lowest], lowest):
            lowest = further
        ones, others = lowest[ones], lowest[others]
        apart = ones != others
        ones, others = ones[apart], others[apart]
    return lowest


def describe_if_broken(graph: Graph) -> str | None:
    """Words for a graph whose edges lie in three or more pieces, none with nine tenths of them."""
    sizes = np.bincount(lowest_connected(graph.num_vertices, graph.tails, graph.heads)[graph.tails])
    count = np.count_nonzero(sizes)
    if count < 3 or sizes.max() >= 0.9 * graph.num_edges:
        return None
    share = sizes.max() / graph.num_edges
    return f"falls into {count:,} pieces, the largest with {share:.0%} of the edges"
