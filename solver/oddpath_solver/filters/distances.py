"""Shortest routes over arcs that cost what their way does, so that one array holds a scheme."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph.adjacency import sorted_arcs
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.jit import kernel, step


class WayArcs(NamedTuple):
    """The arcs out of `p` are at `first_out[p]` up to `first_out[p + 1]`."""

    first_out: Ids
    tail: Ids
    head: Ids
    way: Ids


class Tree(NamedTuple):
    """Shortest routes, with the arrays that their search works in."""

    distance: Reals
    parent: Ids
    """The arc into each point that was reached, or NONE at a seed."""
    reached: Ids
    heap: Heap


def way_arcs(count: int, tails: Ids, heads: Ids, ways: Ids) -> WayArcs:
    tails, heads = tails.astype(np.int32), heads.astype(np.int32)
    first_out, rows = sorted_arcs(count, tails, heads, True, False)
    order = rows[:, 1] >> 1
    return WayArcs(first_out, tails[order], heads[order], ways[order].astype(np.int32))


def new_tree(arcs: WayArcs) -> Tree:
    count = len(arcs.first_out) - 1
    parent, reached = np.full(count, NONE, np.int32), np.empty(count, np.int32)
    return Tree(np.full(count, np.inf), parent, reached, new_heap(len(arcs.head) + count))


def shortest_tree(arcs: WayArcs, costs: Reals, seeds: Ids) -> Tree:
    """The routes from the nearest seed. A way of infinite cost is closed."""
    tree = new_tree(arcs)
    grow(arcs, costs, seeds, np.zeros(len(tree.parent), np.uint8), NONE, tree)
    return tree


def arcs_to(arcs: WayArcs, tree: Tree, goal: int) -> Ids:
    """The arcs of the route to `goal`, in order."""
    return _trace(arcs.tail, tree.parent, int(goal))


def distance_table(arcs: WayArcs, costs: Reals, sources: Ids, targets: Ids) -> Reals:
    """A row for each source. The targets are distinct."""
    tree, table = new_tree(arcs), np.empty((len(sources), len(targets)))
    is_target = np.zeros(len(tree.parent), np.uint8)
    is_target[targets] = 1
    _fill_table(arcs, costs, sources, targets, is_target, tree, table)
    return table


@kernel
def grow(arcs: WayArcs, costs: Reals, seeds: Ids, is_target: Flags, wanted: int, tree: Tree) -> int:
    """Dijkstra's search, until `wanted` targets are settled. Returns how many points it reached."""
    distance, parent, reached, heap = tree
    size = count = 0
    for seed in seeds:
        if distance[seed] > 0:
            distance[seed], parent[seed], reached[count] = 0.0, NONE, seed
            size, count = push(heap, size, 0.0, seed), count + 1
    while size and wanted:
        so_far, point = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if so_far > distance[point]:
            continue
        wanted -= is_target[point]
        for arc in range(arcs.first_out[point], arcs.first_out[point + 1]):
            head, further = arcs.head[arc], so_far + costs[arcs.way[arc]]
            if further < distance[head]:
                if distance[head] == np.inf:
                    reached[count] = head
                    count += 1
                distance[head], parent[head] = further, arc
                size = push(heap, size, further, head)
    return count


@step
def clear(tree: Tree, count: int) -> None:
    """Undo a search that reached `count` points."""
    for at in range(count):
        tree.distance[tree.reached[at]] = np.inf


@kernel
def _fill_table(
    arcs: WayArcs,
    costs: Reals,
    sources: Ids,
    targets: Ids,
    is_target: Flags,
    tree: Tree,
    table: Reals,
) -> None:
    for row in range(len(sources)):
        count = grow(arcs, costs, sources[row : row + 1], is_target, len(targets), tree)
        for column in range(len(targets)):
            table[row, column] = tree.distance[targets[column]]
        clear(tree, count)


@kernel
def _trace(tail: Ids, parent: Ids, goal: int) -> Ids:
    count, point = 0, goal
    while parent[point] != NONE:
        count, point = count + 1, tail[parent[point]]
    arcs = np.empty(count, np.int32)
    for at in range(count - 1, -1, -1):
        arcs[at], goal = parent[goal], tail[parent[goal]]
    return arcs
