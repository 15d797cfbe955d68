"""A graph that is not planar, as it is cut down to a Kuratowski subgraph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.graph.adjacency import label_components
from oddpath_solver.planar.darts import Groups, group_by
from oddpath_solver.runtime.jit import kernel

Positions = Ids | NDArray[np.intp]


class Suspect(NamedTuple):
    """Each of its edges stands for a path in the caller's graph."""

    num_vertices: int
    ends: Ids
    """One row for each edge."""
    members: Ids
    """The caller's edges that are still in play."""
    owner: Ids
    """The edge that each of those is a part of."""


class Search(NamedTuple):
    number: Ids
    """For each vertex, when it was met."""
    edges: Ids
    """All but the loops, in the order in which they were met."""
    in_tree: NDArray[np.bool_]
    """For each of `edges`."""


def search_breadth_first(ends: Ids, num_vertices: int) -> Search:
    """Search every component, starting at the first edge."""
    origins = ends.ravel()
    number = np.full(num_vertices, NONE, np.int32)
    order, in_tree = np.empty(len(ends), np.int32), np.zeros(len(ends), np.uint8)
    count = _search(group_by(origins, num_vertices), origins, number, order, in_tree)
    return Search(number, order[:count], in_tree[:count].view(np.bool_))


def without_trees(suspect: Suspect) -> Suspect:
    kept = np.ones(len(suspect.ends), np.uint8)
    _peel_leaves(suspect.ends.ravel(), suspect.num_vertices, kept)
    return select(suspect, np.flatnonzero(kept))


def smoothed(suspect: Suspect) -> Suspect:
    """Make one edge of each path through vertices of degree two, and drop lone cycles."""
    origins = suspect.ends.ravel()
    first_out, darts = group_by(origins, suspect.num_vertices)
    degrees = np.diff(first_out)
    inner = first_out[:-1][degrees == 2]
    chain = label_components(len(suspect.ends), darts[inner] >> 1, darts[inner + 1] >> 1)
    tips = np.flatnonzero(degrees[origins] > 2)
    first_tip, by_chain = group_by(chain[tips >> 1], int(chain.max()) + 1)
    has_tips = np.diff(first_tip) > 0
    branch_number = np.cumsum(degrees > 2, dtype=np.int32) - 1
    ends = np.zeros((len(has_tips), 2), np.int32)
    ends[has_tips] = branch_number[origins[tips[by_chain]]].reshape(-1, 2)
    # A lone cycle is now a loop at vertex 0, which goes with the other loops.
    return Suspect(int(branch_number[-1]) + 1, ends, suspect.members, chain[suspect.owner])


def without_parallels(suspect: Suspect) -> Suspect:
    low, high = suspect.ends.min(axis=1), suspect.ends.max(axis=1)
    _, firsts = np.unique(low.astype(np.int64) * suspect.num_vertices + high, return_index=True)
    return select(suspect, firsts[low[firsts] != high[firsts]])


def select(suspect: Suspect, edges: Positions) -> Suspect:
    """Only these edges, in this order."""
    renumbered = np.full(len(suspect.ends), NONE, np.int32)
    renumbered[edges] = np.arange(len(edges))
    owner = renumbered[suspect.owner]
    ends, alive = suspect.ends.take(edges, axis=0), owner != NONE
    return Suspect(suspect.num_vertices, ends, suspect.members[alive], owner[alive])


@kernel
def _search(darts: Groups, origins: Ids, number: Ids, order: Ids, in_tree: Flags) -> int:
    """Number the vertices as they are met, list the edges but for loops, and count those."""
    queue = np.empty(len(number), np.int32)
    num_done = num_met = count = 0
    for root in origins:
        if number[root] == NONE:
            number[root], queue[num_met] = num_met, root
            num_met += 1
        while num_done < num_met:
            vertex = queue[num_done]
            for slot in range(darts.first[vertex], darts.first[vertex + 1]):
                neighbour = origins[darts.members[slot] ^ 1]
                if number[neighbour] == NONE:
                    number[neighbour], queue[num_met] = num_met, neighbour
                    num_met += 1
                    in_tree[count] = 1
                if number[neighbour] > num_done:
                    order[count] = darts.members[slot] >> 1
                    count += 1
            num_done += 1
    return count


@kernel
def _peel_leaves(origins: Ids, num_vertices: int, kept: Flags) -> None:
    degree = np.zeros(num_vertices, np.int32)
    # The exclusive or of a vertex's darts is, at a leaf, its one dart.
    last_dart = np.zeros(num_vertices, np.int32)
    for dart in range(len(origins)):
        degree[origins[dart]] += 1
        last_dart[origins[dart]] ^= dart
    for start in range(num_vertices):
        leaf = start
        while degree[leaf] == 1:
            dart = last_dart[leaf]
            kept[dart >> 1] = degree[leaf] = 0
            leaf = origins[dart ^ 1]
            degree[leaf] -= 1
            last_dart[leaf] ^= dart ^ 1
