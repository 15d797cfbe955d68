"""Finds a set of vertices that separates inner from outer ones, and is cheap to join.

The search keeps to a *strip* around a known separator, or takes in the whole graph. It grows a tree
of cheapest paths from a root. The vertices are then released, furthest first, unless that would
join inner to outer. One that must stay keeps its path to the root, which makes that path free to
use as part of the separator. In a planar graph this gives the cheapest ring through the root.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals, as_index
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import SLACK, Heap, new_heap, pop, push
from oddpath_solver.graph.union_find import find
from oddpath_solver.runtime.jit import kernel, step, stopped

INNER, OUTER = 1, 2
"""The bits of a vertex's role."""


class Strip(NamedTuple):
    """A part of the graph, with vertices numbered from 0. Its darts keep their numbers."""

    arcs: Adjacency
    """Their weights are the prices."""
    role: Flags
    vertex: Ids
    """For each vertex here, the graph's."""
    position: Ids
    """For each vertex of the graph, its number here or NONE."""


class PathTree(NamedTuple):
    distance: Reals
    parent: Ids
    arc: Ids
    """The one from each vertex's parent to it."""
    order: Ids
    """The vertices by distance, if no terminal was joined."""
    is_joined: Flags
    """Whether the vertex is on a path from the root to a terminal."""
    is_terminal: Flags
    heap: Heap
    flag: Flags
    """The budget's, which stops the growth."""


def new_strip(num_vertices: int, num_darts: int) -> Strip:
    head, dart = np.empty(num_darts, np.int32), np.empty(num_darts, np.int32)
    return Strip(
        Adjacency(np.zeros(num_vertices + 1, np.int32), head, dart, np.empty(num_darts)),
        np.empty(num_vertices, np.uint8),
        np.empty(num_vertices, np.int32),
        np.full(num_vertices, NONE, np.int32),
    )


def new_path_tree(num_vertices: int, num_darts: int) -> PathTree:
    return PathTree(
        np.empty(num_vertices),
        np.empty(num_vertices, np.int32),
        np.empty(num_vertices, np.int32),
        np.empty(num_vertices, np.int32),
        np.empty(num_vertices, np.uint8),
        np.empty(num_vertices, np.uint8),
        new_heap(4 * (num_darts + num_vertices)),
        np.zeros(1, np.uint8),
    )


@kernel
def cut_out_strip(
    arcs: Adjacency, role: Flags, terminals: Ids, strip: Strip, size: int, width: int
) -> int:
    """Widen the separator in `strip.vertex[:size]` by `width` links, and return the strip's size.

    The rim takes the role of its side, so a separator of the strip is one of the graph. The prices
    are left to the caller. A `width` of NONE takes all that can be reached from any vertices.
    """
    vertex, position = strip.vertex, strip.position
    is_inside, waiting = np.zeros(len(role), np.uint8), np.empty(len(role), np.int32)
    for local in range(size):
        position[vertex[local]], is_inside[vertex[local]] = local, 1
    done = count = 0
    for terminal in terminals:
        if role[terminal] & INNER and not is_inside[terminal] and width != NONE:
            is_inside[terminal], waiting[count] = 1, terminal
            count += 1
    while done < count:
        here = as_index(waiting[done])
        done += 1
        for arc in range(as_index(arcs.first_out[here]), arcs.first_out[here + 1]):
            head = as_index(arcs.head[arc])
            if not is_inside[head]:
                is_inside[head], waiting[count] = 1, head
                count += 1

    local, depth, layer_end, num_arcs = 0, 0, size, 0
    while local < size:
        if local == layer_end:
            depth, layer_end = depth + 1, size
        here = as_index(vertex[local])
        strip.role[local] = role[here]
        for arc in range(as_index(arcs.first_out[here]), arcs.first_out[here + 1]):
            head = as_index(arcs.head[arc])
            if position[head] == NONE:
                if depth == width:
                    strip.role[local] = INNER if is_inside[here] else OUTER
                    continue
                position[head], vertex[size] = size, head
                size += 1
            strip.arcs.head[num_arcs], strip.arcs.dart[num_arcs] = position[head], arcs.dart[arc]
            num_arcs += 1
        local += 1
        strip.arcs.first_out[local] = num_arcs
    for local in range(size):
        position[vertex[local]] = NONE
    return size


@kernel
def grow_tree(arcs: Adjacency, tree: PathTree, size: int, root: int) -> bool:
    """Join the terminals to the root, nearest first, and hang all else on that by cheapest paths.

    This is Takahashi and Matsuyama's Steiner tree, and with no terminals Dijkstra's search. Returns
    False if it is stopped, the heap is too small, or a vertex cannot be reached.
    """
    distance, heap = tree.distance, tree.heap
    for vertex in range(size):
        distance[vertex], tree.is_joined[vertex] = np.inf, 0
    distance[root], tree.parent[root], tree.is_joined[root] = 0.0, NONE, 1
    waiting, settled = push(heap, 0, 0.0, root), 0
    room = len(heap.keys) - SLACK - size - arcs.first_out[size]
    while 0 < waiting < room and not stopped(tree.flag):
        key, here = heap.keys[0], as_index(heap.items[0])
        waiting = pop(heap, waiting)
        if key > distance[here]:
            continue
        if tree.is_terminal[here] and not tree.is_joined[here]:
            while not tree.is_joined[here]:
                tree.is_joined[here], distance[here] = 1, 0.0
                waiting = push(heap, waiting, 0.0, here)
                here = as_index(tree.parent[here])
            continue
        tree.order[min(settled, size - 1)] = here
        settled += 1
        for arc in range(as_index(arcs.first_out[here]), arcs.first_out[here + 1]):
            head, further = as_index(arcs.head[arc]), key + arcs.weight[arc]
            if further < distance[head]:
                distance[head], tree.parent[head], tree.arc[head] = further, here, arc
                waiting = push(heap, waiting, further, head)
    for vertex in range(size):
        if distance[vertex] == np.inf:
            return False
    return waiting == 0


@kernel
def choose_separator(strip: Strip, tree: PathTree, way_back: Ids, size: int) -> int:
    """Make a minimal separator the tree's terminals, and return their number.

    The tree has none yet. `way_back` is each vertex's next on its path to the root. Afterwards
    `is_joined` marks the paths from which the separator was chosen.
    """
    group, role = np.empty(size, np.int32), np.empty(size, np.uint8)
    for vertex in range(size):
        group[vertex] = NONE
    for rank in range(size - 1, -1, -1):
        vertex = tree.order[rank]
        if tree.is_joined[vertex] or not _release(strip, group, role, vertex):
            tree.is_joined[vertex] = 1
            for nearer in (tree.parent[vertex], way_back[vertex]):
                if nearer != NONE and group[nearer] == NONE:
                    tree.is_joined[nearer] = 1
    count = 0
    for rank in range(size - 1, -1, -1):
        vertex = tree.order[rank]
        if tree.is_joined[vertex] and not _release(strip, group, role, vertex):
            tree.is_terminal[vertex] = 1
            count += 1
    return count


@step
def _release(strip: Strip, group: Ids, role: Flags, vertex: int) -> bool:
    """Unite a vertex with its released neighbours, unless that joins inner to outer."""
    arcs, both = strip.arcs, strip.role[vertex]
    first, last = as_index(arcs.first_out[vertex]), arcs.first_out[vertex + 1]
    for arc in range(first, last):
        if group[as_index(arcs.head[arc])] != NONE:
            both |= role[find(group, arcs.head[arc])]
    if both == INNER | OUTER:
        return False
    leader = NONE
    for arc in range(first, last):
        if group[as_index(arcs.head[arc])] != NONE:
            other = find(group, arcs.head[arc])
            leader = other if leader == NONE else leader
            group[other] = leader
    leader = vertex if leader == NONE else leader
    group[vertex], role[leader] = leader, both
    return True
