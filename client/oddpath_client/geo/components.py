"""Connected pieces, for joining points and for noticing a network that has fallen apart."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph import Graph

_MOST_WITHOUT_SCIPY = 20_000
"""Arcs. Up to here, importing SciPy's graph routines takes longer than doing without."""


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


def strongly_connected(count: int, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[Any]:
    """For each of `count` vertices, a number that it shares with all that it can go to and from."""
    if len(tails) > _MOST_WITHOUT_SCIPY:
        from scipy.sparse import csgraph, csr_array

        arcs = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
        return np.asarray(csgraph.connected_components(arcs, connection="strong")[1])
    parts = np.arange(count)
    while len(tails):
        # Within a component, the lowest vertex upstream is the same, and so is that downstream.
        above, below = _lowest_upstream(count, tails, heads), _lowest_upstream(count, heads, tails)
        parts = np.where(above == below, np.minimum(parts, above), parts)
        is_open = (above[tails] == above[heads]) & (below[tails] == below[heads])
        is_open &= above[tails] != below[tails]
        tails, heads = tails[is_open], heads[is_open]
    return parts


def _lowest_upstream(count: int, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.int64]:
    lowest = np.arange(count)
    while (lowest[tails] < lowest[heads]).any():
        np.minimum.at(lowest, heads, lowest[tails])
        lowest = lowest[lowest]
    return lowest


def describe_if_broken(graph: Graph) -> str | None:
    """Words for a graph whose edges lie in three or more pieces, none with nine tenths of them."""
    sizes = np.bincount(lowest_connected(graph.num_vertices, graph.tails, graph.heads)[graph.tails])
    count = np.count_nonzero(sizes)
    if count < 3 or sizes.max() >= 0.9 * graph.num_edges:
        return None
    share = sizes.max() / graph.num_edges
    return f"falls into {count:,} pieces, the largest with {share:.0%} of the edges"
