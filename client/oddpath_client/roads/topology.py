"""The rules that depend on how ways join: what a street is, and which ways lead anywhere."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oddpath_client.geo.components import lowest_connected
from oddpath_client.graph.checks import Ids
from oddpath_client.roads.access import DESTINATION, OPEN, PASSABLE

Column = NDArray[Any]

_POCKET_SHARE = 0.1
"""A piece of open road counts as enclosed if it has at most this share of the main piece's edges.
An estate behind a destination-only street is far smaller, and a second town is not."""


def chained_streets(tails: Column, heads: Column, access: Column, kinds: Column) -> Ids:
    """A number for each edge, which the edges of a chain from junction to junction share.

    A vertex with two edges is no junction, unless the legal directions or the `kinds` change there.

    Args:
        tails: each edge's first vertex.
        heads: each edge's last vertex.
        access: two columns, the levels of access along each edge and against it.
        kinds: edges of different kinds are never one street.

    >>> tails, heads = np.array([0, 1, 2, 2]), np.array([1, 2, 3, 4])
    >>> chained_streets(tails, heads, np.zeros((4, 2)), np.zeros(4)).tolist()
    [0, 0, 1, 2]
    """
    # End 2e is the tail of edge e, so `leaves[end]` is for the dart that leaves by that end.
    vertex, leaves = np.column_stack([tails, heads]).ravel(), access.ravel() < PASSABLE
    ends = np.flatnonzero(np.bincount(vertex)[vertex] == 2)
    one, other = ends[np.argsort(vertex[ends], kind="stable")].reshape(-1, 2).T
    alike = (leaves[one ^ 1] == leaves[other]) & (leaves[other ^ 1] == leaves[one])
    alike &= kinds[one // 2] == kinds[other // 2]
    lowest = lowest_connected(len(tails), one[alike] // 2, other[alike] // 2)
    return (np.cumsum(lowest == np.arange(len(tails)), dtype=np.int32) - 1)[lowest]


def with_enclosed_streets(tails: Column, heads: Column, access: Column) -> Column:
    """`access`, with the open streets that lie behind destination-only ones made the same.

    The sign stands at an estate's entrance, and the streets inside are seldom tagged. Without
    this, a route to one of them would count as passing through. The arguments are as above.
    """
    if not (access == DESTINATION).any():
        return access
    count, is_open = max(tails.max(), heads.max()) + 1, access.min(axis=1) == OPEN
    network = lowest_connected(count, tails, heads)[tails]
    piece = lowest_connected(count, tails[is_open], heads[is_open])[tails]
    size = np.bincount(piece[is_open], minlength=count)[piece]
    largest = np.zeros(count, np.int64)
    np.maximum.at(largest, network, size)
    enclosed = is_open & (size <= _POCKET_SHARE * largest[network])
    return np.where(enclosed[:, None], np.maximum(access, DESTINATION), access)


def ways_round(tails: Column, heads: Column, is_anchor: Column) -> NDArray[np.bool_]:
    """Which edges lie on a path between two different anchors, ignoring direction.

    The others, such as a driveway or a car park with one entrance, can be no way round anything.

    Args:
        tails: each passable edge's first vertex.
        heads: each passable edge's last vertex.
        is_anchor: for each vertex, whether a legal street touches it.

    >>> tails, heads = np.array([0, 2, 2]), np.array([2, 1, 3])
    >>> ways_round(tails, heads, np.array([True, True, False, False])).tolist()
    [True, True, False]
    """
    vertices, ends = np.unique(np.r_[tails, heads], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    anchors, root = np.flatnonzero(is_anchor[vertices]), len(vertices)
    # Most pieces have one anchor, and are ruled out before the slower search.
    piece = lowest_connected(root, tails, heads)
    promising = np.bincount(piece[anchors], minlength=root)[piece] > 1
    edges, anchors = (
        np.flatnonzero(promising[tails] & (tails != heads)),
        anchors[promising[anchors]],
    )
    # With a root joined to every anchor, the edges sought are those on a cycle through the root.
    ones, others = np.r_[tails[edges], anchors], np.r_[heads[edges], np.full(len(anchors), root)]
    in_root_block, order = _blocks_at(root, ones, others)
    later = np.where(order[ones] > order[others], ones, others)
    useful = np.zeros(len(tails), np.bool_)
    useful[edges] = in_root_block[later[: len(edges)]]
    return useful


def _blocks_at(root: int, ones: Column, others: Column) -> tuple[Column, Column]:
    """Which vertices share a block with `root`, the highest; and their depth-first order."""
    tails = np.r_[ones, others]
    by_tail = np.argsort(tails, kind="stable")
    heads = np.r_[others, ones][by_tail].tolist()
    first_out = np.searchsorted(tails[by_tail], np.arange(root + 2)).tolist()
    next_out, order, low = first_out[:], [-1] * root + [0], [0] * (root + 1)
    stack, tree = [root], []
    while stack:
        vertex = stack[-1]
        if next_out[vertex] == first_out[vertex + 1]:
            stack.pop()
            if stack:
                low[stack[-1]] = min(low[stack[-1]], low[vertex])
            continue
        head = heads[next_out[vertex]]
        next_out[vertex] += 1
        if order[head] < 0:
            tree.append((vertex, head))
            order[head] = low[head] = len(tree)
            stack.append(head)
        else:
            low[vertex] = min(low[vertex], order[head])
    shares = [False] * (root + 1)
    for parent, child in tree:
        shares[child] = parent == root or (shares[parent] and low[child] < order[parent])
    return np.array(shares), np.array(order)
