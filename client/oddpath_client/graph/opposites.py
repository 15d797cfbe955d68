"""Pairing each arc with its opposite, so that a two-way street can become one edge."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.graph.checks import Ids, Reals
from oddpath_client.graph.labels import Shapes


def opposite_arcs(
    tails: Ids, heads: Ids, weights: Reals, shapes: Shapes | None
) -> NDArray[np.int64]:
    """For each arc its opposite, or -1. No arc is the opposite of two.

    Opposites have the same ends and bends, the other way round. Among parallel candidates, those
    of equal weight pair first and the rest in order of weight. So two one-way streets that take
    different courses between the same junctions stay apart.
    """
    ends = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    onward, back = _fingerprints(shapes, len(tails))
    # A loop's ends don't tell which way it runs, but its bends do.
    backwards = np.where(tails == heads, onward > back, tails > heads)
    course = np.where(backwards, back, onward)
    opposite = np.full(len(tails), -1)
    for same in ((ends, course, weights), (ends, course)):
        free = np.flatnonzero(opposite < 0)
        order = free[np.lexsort([key[free] for key in (weights, backwards, *same[::-1])])]
        starts_group = np.arange(len(order)) == 0
        for key in same:
            starts_group[1:] |= np.diff(key[order]) != 0
        # Each group holds its forward arcs and then its backward ones. The k-th of each pair up.
        group = np.cumsum(starts_group) - 1
        num_forward = np.bincount(group, ~backwards[order]).astype(np.int64)[group]
        rank = np.arange(len(order)) - np.flatnonzero(starts_group)[group] - num_forward
        paired = np.flatnonzero((rank >= 0) & (rank < num_forward))
        one, other = order[paired], order[paired - num_forward[paired]]
        opposite[one], opposite[other] = other, one
    return opposite


def _fingerprints(shapes: Shapes | None, num_edges: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """A hash of each line's bends, read onward and read back; 0 for a straight line."""
    onward, back = np.zeros((2, num_edges), np.uint64)
    if shapes is not None:
        edge = np.repeat(np.arange(num_edges), shapes.sizes)
        from_start = np.arange(len(edge)) - shapes.first_point[edge]
        from_end = shapes.sizes[edge] - 1 - from_start
        bend = (from_start > 0) & (from_end > 0)
        x, y = (shapes.points[bend] + 0.0).view(np.uint64).T
        point = _mixed(_mixed(x) + y)
        for total, place in ((onward, from_start), (back, from_end)):
            np.add.at(total, edge[bend], _mixed(point + place[bend].astype(np.uint64)))
    return onward, back


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    bits = (bits ^ bits >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> 27) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> 31
    return bits
