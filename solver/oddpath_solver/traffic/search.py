"""Cheapest routes from one origin, on a customized hierarchy.

All that a rank's arcs lead to are its ancestors in the elimination tree. So the search climbs the
origin's ancestors with no queue, and comes down only those of the destinations that are asked for.

Strasser and Zeitz, "Using Incremental Many-to-One Queries to Build a Fast and Tight Heuristic for
A* in Road Networks" (2022), call this lazy RPHAST.
"""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Ids, Longs, Reals, as_index
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.jit import step
from oddpath_solver.traffic.hierarchy import Hierarchy, Metric


class Search(NamedTuple):
    """Working arrays, by rank."""

    upward: Reals
    """The cost from the origin, without coming down. Infinite between searches."""
    arrived_by: Ids
    """The last half of that way."""
    cost: Reals
    """The least cost from the origin, if `known_for` is the origin."""
    known_for: Ids
    stack: Ids
    heap: Heap
    moves: Ids
    """The route that `trace` found, from its end to its start."""
    place: Longs
    """Where `moves` arrives at each rank. An entry counts only if that move does arrive there."""


def new_search(hierarchy: Hierarchy) -> Search:
    count = len(hierarchy.first_out) - 1
    core_arcs = len(hierarchy.head) - int(hierarchy.first_out[hierarchy.first_core])
    return Search(
        np.full(count, np.inf),
        np.empty(count, np.int32),
        np.empty(count),
        np.full(count, NONE, np.int32),
        np.empty(count + 2, np.int32),
        new_heap(core_arcs + count),
        np.empty(count + 1, np.int32),
        np.zeros(count, np.int64),
    )


@step
def _parent(hierarchy: Hierarchy, rank: int) -> int:
    """In the elimination tree. The core stands above all its roots."""
    first = hierarchy.first_out[as_index(rank)]
    if first == hierarchy.first_out[as_index(rank + 1)]:
        return hierarchy.first_core
    return int(hierarchy.head[as_index(first)])


@step
def climb(hierarchy: Hierarchy, metric: Metric, search: Search, origin: int) -> None:
    """Start a search. `forget` must follow before the next."""
    upward, first_out, count = search.upward, hierarchy.first_out, len(search.upward)
    upward[origin], rank = 0.0, origin
    while rank < hierarchy.first_core:
        if upward[rank] < np.inf:
            for arc in range(first_out[rank], first_out[rank + 1]):
                _relax(hierarchy, metric, search, upward[rank], arc)
        rank = _parent(hierarchy, rank)
    size = 0
    for rank in range(hierarchy.first_core, count):
        search.cost[rank] = np.inf
        if upward[rank] < np.inf:
            size = push(search.heap, size, upward[rank], rank)
    while size:
        cost, rank = search.heap.keys[0], search.heap.items[0]
        size = pop(search.heap, size)
        if cost < search.cost[rank]:
            search.cost[rank] = cost
            for arc in range(first_out[rank], first_out[rank + 1]):
                if _relax(hierarchy, metric, search, cost, arc):
                    size = push(search.heap, size, cost + metric.cost[arc], hierarchy.head[arc])


@step
def _relax(hierarchy: Hierarchy, metric: Metric, search: Search, cost: float, arc: int) -> bool:
    head, through = as_index(hierarchy.head[as_index(arc)]), cost + metric.cost[as_index(arc)]
    if through < search.upward[head]:
        search.upward[head], search.arrived_by[head] = through, arc
        return True
    return False


@step
def forget(hierarchy: Hierarchy, search: Search, origin: int) -> None:
    rank = origin
    while rank < hierarchy.first_core:
        search.upward[rank] = np.inf
        rank = _parent(hierarchy, rank)
    for rank in range(hierarchy.first_core, len(search.upward)):
        search.upward[rank] = np.inf


@step
def cost_to(hierarchy: Hierarchy, metric: Metric, search: Search, origin: int, goal: int) -> float:
    first_out, head, cost = hierarchy.first_out, hierarchy.head, search.cost
    depth, rank, back = 0, goal, np.uint64(len(head))
    while rank < hierarchy.first_core and search.known_for[as_index(rank)] != origin:
        search.stack[depth] = rank
        depth += 1
        rank = _parent(hierarchy, rank)
    one, two = np.uint64(1), np.uint64(2)
    for at in range(depth - 1, -1, -1):
        lower = as_index(search.stack[at])
        arc, end = np.uint64(first_out[lower]), np.uint64(first_out[lower + one])
        # Two running minima, so that neither waits for the other.
        least = other = search.upward[lower]
        while arc + one < end:
            least = min(least, cost[as_index(head[arc])] + metric.cost[back + arc])
            other = min(other, cost[as_index(head[arc + one])] + metric.cost[back + arc + one])
            arc += two
        if arc < end:
            least = min(least, cost[as_index(head[arc])] + metric.cost[back + arc])
        cost[lower], search.known_for[lower] = min(least, other), origin
    return float(cost[goal])


@step
def trace(hierarchy: Hierarchy, metric: Metric, search: Search, origin: int, goal: int) -> int:
    """Put the route that `cost_to` priced in `search.moves`, and return their number."""
    head, back = hierarchy.head, len(hierarchy.head)
    size, rank = 0, goal
    while search.cost[rank] < search.upward[rank]:
        arc = hierarchy.first_out[rank]
        while search.cost[as_index(head[arc])] + metric.cost[back + arc] != search.cost[rank]:
            arc += 1
        size = _unpack(hierarchy, metric, search, back + arc, size)
        rank = head[arc]
    while rank != origin:
        arc = search.arrived_by[rank]
        size = _unpack(hierarchy, metric, search, arc, size)
        rank = hierarchy.tail[arc]
    return _before_loop(hierarchy, search, origin, size)


@step
def _unpack(hierarchy: Hierarchy, metric: Metric, search: Search, half: int, size: int) -> int:
    """Append the moves of a half, last first, and return how many there then are."""
    depth = 0
    while True:
        first, second = metric.first[as_index(half)], metric.second[as_index(half)]
        if second != NONE:
            search.stack[as_index(depth)] = first
            depth, half = depth + 1, second
            continue
        head = hierarchy.move_head[as_index(first)]
        size = _before_loop(hierarchy, search, head, size)
        search.moves[as_index(size)], search.place[as_index(head)] = first, size
        size += 1
        if depth == 0:
            return size
        depth -= 1
        half = search.stack[as_index(depth)]


@step
def _before_loop(hierarchy: Hierarchy, search: Search, rank: int, size: int) -> int:
    """The number of moves without those that lead from `rank` back to it.

    Where links are free, such a loop ties with the route that skips it.
    """
    place = search.place[as_index(rank)]
    if place < size and hierarchy.move_head[as_index(search.moves[as_index(place)])] == rank:
        return int(place)
    return size
