"""The searches that all queries on a `SearchGraph` are made of.

Some shortest path climbs in rank, crosses the core and descends. So a query climbs from each end,
and then searches the core from both sides. A plain network is all core, which leaves just the
bidirectional form of Dijkstra's search.
"""

from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals, as_index
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.routing.network import SearchGraph
from oddpath_solver.runtime.jit import kernel, step, stopped

# Positions in Side.counts.
REACHED, _QUEUED = range(2)


class Side(NamedTuple):
    """One direction of a search. Starting the next costs only what the last reached."""

    distance: Reals
    parent: Ids
    dart: Ids
    reached: Ids
    heap: Heap
    counts: Longs


def borrow_sides(graph: Graph, network: SearchGraph) -> AbstractContextManager[tuple[Side, Side]]:
    num_ranks = network.num_ranks
    # Rounded up, so that a hierarchy that replaces another takes over its scratch.
    num_arcs = max(len(network.up.head), len(network.down.head))
    capacity = (num_ranks + 1) * (num_arcs // (num_ranks + 1) + 2)

    def new_side() -> Side:
        parent, dart, reached = (np.empty(num_ranks, np.int32) for _ in range(3))
        distance, counts = np.full(num_ranks, np.inf), np.zeros(2, np.int64)
        return Side(distance, parent, dart, reached, new_heap(capacity), counts)

    return graph.scratch(("routing.sides", capacity), lambda: (new_side(), new_side()))


@step
def restart(side: Side, source: int) -> None:
    for position in range(side.counts[REACHED]):
        side.distance[as_index(side.reached[position])] = np.inf
    side.counts[REACHED] = 0
    reach(side, source, 0.0, NONE, NONE)


@step
def reach(side: Side, vertex: int, distance: float, parent: int, dart: int) -> None:
    at = as_index(vertex)
    if side.distance[at] == np.inf:
        side.reached[np.uint64(side.counts[REACHED])] = vertex
        side.counts[REACHED] += 1
    side.distance[at], side.parent[at], side.dart[at] = distance, parent, dart


@step
def arcs_at(arcs: Adjacency, vertex: int) -> range:
    """The positions of a vertex's arcs. Unsigned, which spares each use the test for a negative."""
    first, last = arcs.first_out[np.uint64(vertex)], arcs.first_out[np.uint64(vertex + 1)]
    return range(as_index(first), as_index(last))


@step
def is_stalled(opposite: Adjacency, distance: Reals, vertex: int) -> bool:
    """Whether the vertex is nearer by way of a higher one, so that no shortest path climbs on."""
    nearest = np.inf
    for arc in arcs_at(opposite, vertex):
        nearest = min(nearest, distance[as_index(opposite.head[arc])] + opposite.weight[arc])
    return nearest < distance[as_index(vertex)]


@kernel
def climb(
    network: SearchGraph, forwards: bool, side: Side, source: int, ceiling: int, flag: Flags
) -> None:
    """Search upwards. Ranks from `ceiling` on are reached, but not searched from."""
    arcs, opposite = (network.up, network.down) if forwards else (network.down, network.up)
    heap, distance = side.heap, side.distance
    restart(side, source)
    size = push(heap, 0, 0.0, source) if source < ceiling else 0
    while size > 0 and not stopped(flag):
        so_far, vertex = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if so_far > distance[as_index(vertex)]:
            continue
        if vertex < network.first_core and is_stalled(opposite, distance, vertex):
            continue
        for arc in arcs_at(arcs, vertex):
            head, further = arcs.head[arc], so_far + arcs.weight[arc]
            if further < distance[as_index(head)]:
                reach(side, head, further, vertex, arcs.dart[arc])
                if head < ceiling:
                    size = push(heap, size, further, head)


@step
def climb_and_meet(
    network: SearchGraph,
    forward: Side,
    backward: Side,
    source: int,
    target: int,
    ceiling: int,
    flag: Flags,
) -> tuple[float, int]:
    """The least distance through a rank that both climbs reach, and that rank or NONE."""
    climb(network, True, forward, network.start[source], ceiling, flag)
    climb(network, False, backward, network.end[target], ceiling, flag)
    best, meeting = np.inf, NONE
    for position in range(forward.counts[REACHED]):
        vertex = forward.reached[position]
        through = forward.distance[as_index(vertex)] + backward.distance[as_index(vertex)]
        if through < best:
            best, meeting = through, vertex
    return best, meeting


@kernel
def connect(
    network: SearchGraph, forward: Side, backward: Side, source: int, target: int, flag: Flags
) -> tuple[float, int]:
    """The distance between two of the caller's vertices, and the rank where the sides meet."""
    first_core = network.first_core
    best, meeting = climb_and_meet(network, forward, backward, source, target, first_core, flag)
    _queue_core(forward, first_core)
    _queue_core(backward, first_core)
    while (
        min(forward.counts[_QUEUED], backward.counts[_QUEUED]) > 0
        and forward.heap.keys[0] + backward.heap.keys[0] < best
        and not stopped(flag)
    ):
        if forward.counts[_QUEUED] <= backward.counts[_QUEUED]:
            best, meeting = _settle(network.up, forward, backward.distance, best, meeting)
        else:
            best, meeting = _settle(network.down, backward, forward.distance, best, meeting)
    return best, meeting


@step
def _queue_core(side: Side, first_core: int) -> None:
    size = 0
    for position in range(side.counts[REACHED]):
        vertex = side.reached[position]
        if vertex >= first_core:
            size = push(side.heap, size, side.distance[vertex], vertex)
    side.counts[_QUEUED] = size


@step
def _settle(
    arcs: Adjacency, side: Side, beyond: Reals, best: float, meeting: int
) -> tuple[float, int]:
    so_far, vertex = side.heap.keys[0], side.heap.items[0]
    size = pop(side.heap, side.counts[_QUEUED])
    if so_far == side.distance[as_index(vertex)]:
        for arc in arcs_at(arcs, vertex):
            head, further = arcs.head[arc], so_far + arcs.weight[arc]
            if further < side.distance[as_index(head)]:
                reach(side, head, further, vertex, arcs.dart[arc])
                size = push(side.heap, size, further, head)
                if further + beyond[as_index(head)] < best:
                    best, meeting = further + beyond[as_index(head)], head
    side.counts[_QUEUED] = size
    return best, meeting
