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
"""The bits of a vertex's role. Higher bits repeat them for each half of a directed route."""
HALF_SHIFTS = (2, 4)
ALL_INNER = 0b010101


class RingGraph(NamedTuple):
    arcs: Adjacency
    origin: Ids
    """For each dart, the vertex that it leaves."""
    role: Flags
    terminals: Ids
    """The vertices that have a role."""
    outward: Flags
    """For each dart, the inner bits of the roles that it carries towards the outer vertices. The
    first half of a directed route runs the other way."""
    directed: bool
    by_halves: bool
    """Whether each half of a directed route gets a separator of its own."""
    sources: Ids
    sinks: Ids
    """The vertices that are known to be on the source's side, and on the target's."""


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
def cut_out_strip(graph: RingGraph, strip: Strip, size: int, width: int) -> int:
    """Widen the separator in `strip.vertex[:size]` by `width` links, and return the strip's size.

    The rim takes the role of its side, so a separator of the strip is one of the graph. The prices
    are left to the caller. With a `width` of all the vertices there is no rim, and any vertex will
    do for the separator.
    """
    arcs, role, vertex, position = graph.arcs, graph.role, strip.vertex, strip.position
    inside = np.zeros(len(role), np.uint8)
    for local in range(size):
        position[vertex[local]], inside[vertex[local]] = local, ALL_INNER
    if width < len(role):
        _flood_inside(graph, inside, np.empty(3 * len(role), np.int32))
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
                    bits = inside[here] | (inside[here] != 0)
                    strip.role[local] = bits | (bits ^ ALL_INNER) << 1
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


@step
def _flood_inside(graph: RingGraph, inside: Flags, waiting: Ids) -> None:
    """Carry each inner bit outward from the terminals, as far as the vertices that have it."""
    arcs, done, count = graph.arcs, 0, 0
    for terminal in graph.terminals:
        if graph.role[terminal] & INNER and not inside[terminal]:
            inside[terminal], waiting[count] = graph.role[terminal] & ALL_INNER, terminal
            count += 1
    while done < count:
        here = as_index(waiting[done])
        done += 1
        for arc in range(as_index(arcs.first_out[here]), arcs.first_out[here + 1]):
            head = as_index(arcs.head[arc])
            bits = inside[head] | inside[here] & graph.outward[as_index(arcs.dart[arc])]
            if bits != inside[head]:
                inside[head], waiting[count] = bits, head
                count += 1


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
    arcs, both = strip.arcs, strip.role[vertex] & (INNER | OUTER)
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
