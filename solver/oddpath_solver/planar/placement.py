"""The last step of the left-right test: from the side of each arc to a rotation system.

Around a vertex, first comes the dart to its parent. Then come its own arcs from left to right, each
flanked by the back arcs that return from beyond it on its left and on its right, the last one met
first. Its loops close the round.
"""

import numpy as np

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.graph.prefetch import AHEAD, prefetch
from oddpath_solver.planar.darts import Groups, group_starts
from oddpath_solver.planar.palm_tree import PalmTree
from oddpath_solver.runtime.jit import kernel, step


def place_darts(tree: PalmTree, arcs: Groups, side: Ids, origins: Ids, rank: Ids) -> Groups:
    """The rotation system, given the arcs by nesting and their sides: -1 for left, 1 for right.

    `origins` and the result have the caller's vertices, and the tree was grown on their `rank`.
    """
    left_to_right = Groups(arcs.first, np.empty_like(arcs.members))
    _spread_arcs(arcs, side, left_to_right.members)
    num_vertices = len(tree.vertex)
    following = np.full(2 * len(side) + num_vertices, NONE, np.int32)
    _chain_ends(tree, left_to_right, side, np.empty((num_vertices, 4), np.int32), following)

    first_out, rotation = group_starts(origins, num_vertices), np.empty_like(origins)
    start_by_rank = np.empty_like(rank)
    start_by_rank[rank] = first_out[:-1]
    _read_chains(tree, following, start_by_rank.take(tree.vertex), rotation)
    _add_loops(origins, first_out[1:].copy(), rotation)
    return Groups(first_out, rotation)


@kernel
def _spread_arcs(arcs: Groups, side: Ids, spread: Ids) -> None:
    """Order each vertex's arcs from left to right: the outermost on each side in the middle."""
    for vertex in range(len(arcs.first) - 1):
        left, right = arcs.first[vertex], arcs.first[vertex + 1] - 1
        for slot in range(right, left - 1, -1):
            arc = arcs.members[slot]
            spread[left] = spread[right] = arc
            left += side[arc] < 0
            right -= side[arc] > 0


# The state of a vertex in the search: the slot of its next arc, and three places in its chain.
_SLOT, _LAST, _BEFORE_LEFT, _BEFORE_RIGHT = range(4)


@kernel
def _chain_ends(tree: PalmTree, arcs: Groups, side: Ids, state: Ids, following: Ids) -> None:
    """Chain the arcs' ends around each vertex, in one more search.

    Arc `a` has the ends `2a` at its tail and `2a + 1` at its head. After those, `following` has
    an entry for each vertex that starts its chain.
    """
    for vertex in range(len(state)):
        state[vertex, _SLOT], state[vertex, _LAST] = arcs.first[vertex], 2 * len(side) + vertex
    for root in range(len(state)):
        vertex = root if tree.parent_arc[root] == NONE else NONE
        while vertex != NONE:
            slot = state[vertex, _SLOT]
            if slot == arcs.first[vertex + 1]:
                vertex = NONE if vertex == root else tree.tail[tree.parent_arc[vertex]]
                continue
            arc = arcs.members[slot]
            head, last = tree.head[arc], state[vertex, _LAST]
            state[vertex, _SLOT] = slot + 1
            state[vertex, _BEFORE_LEFT], state[vertex, _BEFORE_RIGHT] = last, 2 * arc
            _insert(state, following, vertex, last, 2 * arc)
            if head > vertex:
                _insert(state, following, head, state[head, _LAST], 2 * arc + 1)
                vertex = head
            else:
                before = state[head, _BEFORE_LEFT + (side[arc] > 0)]
                _insert(state, following, head, before, 2 * arc + 1)


@step
def _insert(state: Ids, following: Ids, vertex: int, before: int, end: int) -> None:
    following[end], following[before] = following[before], end
    last = state[vertex, _LAST]
    state[vertex, _LAST] = end if before == last else last


@kernel
def _read_chains(tree: PalmTree, following: Ids, starts: Ids, rotation: Ids) -> None:
    for vertex in range(len(starts)):
        prefetch(rotation, starts[min(vertex + AHEAD, len(starts) - 1)])
        slot, end = starts[vertex], following[2 * len(tree.dart) + vertex]
        while end != NONE:
            rotation[slot] = tree.dart[end >> 1] ^ (end & 1)
            slot, end = slot + 1, following[end]


@kernel
def _add_loops(origins: Ids, ends: Ids, rotation: Ids) -> None:
    for dart in range(0, len(origins), 2):
        vertex = origins[dart]
        if vertex == origins[dart + 1]:
            ends[vertex] -= 2
            rotation[ends[vertex]], rotation[ends[vertex] + 1] = dart, dart + 1
