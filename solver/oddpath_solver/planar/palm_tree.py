"""The depth-first search that the left-right planarity test starts from.

It directs every edge but the loops: a *tree arc* leads to a new vertex, and a *back arc* to an
ancestor. Vertices and arcs are renumbered as they are met. So of two ancestors the lower number is
nearer the root, and the later passes read memory almost in order.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, as_index
from oddpath_solver.graph.prefetch import prefetch
from oddpath_solver.planar.darts import Groups, group_by
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, step, stopped


class PalmTree(NamedTuple):
    vertex: Ids
    """Each vertex's number before the search."""
    parent_arc: Ids
    """The tree arc into each vertex; NONE at a root. The other columns are by arc."""
    dart: Ids
    tail: Ids
    head: Ids
    low: Ids
    """The lowest vertex that a back arc at or beyond this arc returns to; at most the tail."""
    second_low: Ids
    """The next lowest, likewise."""


def grow_palm_tree(darts: Groups, neighbours: Ids, budget: Budget) -> PalmTree:
    """Search the graph with these `darts` out of each vertex, which lead to these `neighbours`."""
    num_vertices, num_edges = len(darts.first) - 1, len(neighbours) // 2
    by_vertex = np.empty((2, num_vertices), np.int32)
    # The search writes a row before it knows whether to keep it, so each table has one to spare.
    by_arc, waiting = np.empty((5, num_edges + 1), np.int32), np.empty((num_edges + 1, 3), np.int32)
    number = np.full(num_vertices, NONE, np.int32)
    count = _search(darts, neighbours, number, waiting, PalmTree(*by_vertex, *by_arc), budget.flag)
    budget.check()
    tree = PalmTree(*by_vertex, *by_arc[:, :count])
    _find_low_points(tree)
    return tree


def palm_tree_of(ends: Ids, budget: Budget) -> PalmTree:
    """Search the graph with a row of `ends` for each edge."""
    origins = ends.ravel()
    darts = group_by(origins, int(origins.max()) + 1)
    return grow_palm_tree(darts, origins.take(darts.members ^ 1), budget)


def arcs_by_nesting(tree: PalmTree) -> Groups:
    """The arcs out of each vertex. Of two whose cycles lie on one side, the inner comes later."""
    depths = 2 * tree.low + (tree.second_low < tree.tail)
    by_depth = group_by(depths, 2 * len(tree.vertex)).members
    first_out, order = group_by(tree.tail.take(by_depth), len(tree.vertex))
    return Groups(first_out, by_depth.take(order))


@kernel
def _search(
    darts: Groups, neighbours: Ids, number: Ids, waiting: Ids, tree: PalmTree, flag: Flags
) -> int:
    """List the arcs, each after the tree arc into its tail, and count them.

    A vertex's darts are read just once, when it is met. Those to vertices met before are its back
    arcs, and the others wait on a stack, in rows of the far end, the dart and the tail's number.
    """
    num_met = num_arcs = 0
    for root in range(len(number)):
        waiting[0, 0], waiting[0, 1], waiting[0, 2] = root, NONE, NONE
        size = 1
        while size and not stopped(flag):
            size -= 1
            vertex, entry, parent = waiting[size, 0], waiting[size, 1], waiting[size, 2]
            if number[vertex] != NONE:
                continue
            here = num_met
            num_met += 1
            number[vertex], tree.vertex[here], tree.parent_arc[here] = here, vertex, NONE
            if entry != NONE:
                tree.parent_arc[here] = num_arcs
                _write_arc(tree, num_arcs, entry, parent, here)
                num_arcs += 1
            for slot in range(as_index(darts.first[vertex]), darts.first[vertex + 1]):
                dart, neighbour = darts.members[slot], neighbours[slot]
                prefetch(neighbours, darts.first[as_index(neighbour)])
                prefetch(darts.members, darts.first[as_index(neighbour)])
                there = number[as_index(neighbour)]
                waiting[size, 0], waiting[size, 1], waiting[size, 2] = neighbour, dart, here
                size += there == NONE
                _write_arc(tree, num_arcs, dart, here, there)
                num_arcs += (there != NONE) & (there != here) & (dart ^ 1 != entry)
    return num_arcs


@step
def _write_arc(tree: PalmTree, arc: int, dart: int, tail: int, head: int) -> None:
    tree.dart[arc], tree.tail[arc], tree.head[arc] = dart, tail, head
    tree.low[arc], tree.second_low[arc] = min(tail, head), tail


@kernel
def _find_low_points(tree: PalmTree) -> None:
    """Count each arc's returns towards the tree arc before it, last arc first."""
    low, second_low = tree.low, tree.second_low
    for arc in range(len(low) - 1, -1, -1):
        entry = tree.parent_arc[tree.tail[arc]]
        if entry != NONE:
            second = min(second_low[arc], second_low[entry])
            higher = max(low[arc], low[entry])
            second_low[entry] = second if low[arc] == low[entry] else min(second, higher)
            low[entry] = min(low[arc], low[entry])
