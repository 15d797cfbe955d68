"""Dijkstra's search over the few vertices nearest to one: the heuristic's only distances."""

from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import Adjacency, undirected
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.runtime.jit import kernel, step

_MOST_ARCS = 24
"""Of a hub's arcs only the lightest are followed, or each search near it would scan them all."""


class Ball(NamedTuple):
    """Working arrays, which hold the last search."""

    arcs: Adjacency
    distance: Reals
    search_of: Ids
    """For each vertex, the number of the last search that reached it."""
    searches: Ids
    """One entry: how many there have been."""
    parent: Ids
    parent_arc: Ids
    settled: Ids
    """In order of distance, from the source itself."""
    goals: Flags
    """Where a search stops. Whoever sets one clears it."""
    heap: Heap


def new_ball(graph: Graph) -> Ball:
    n, arcs = graph.num_vertices, undirected(graph)
    heap = new_heap(len(arcs.head) + 1)
    degrees = np.diff(arcs.first_out)
    first_out = np.append(0, np.cumsum(np.minimum(degrees, _MOST_ARCS))).astype(np.int32)
    if first_out[-1] < len(arcs.head):
        kept = np.empty(first_out[-1], np.int32)
        _lightest_arcs(arcs, first_out, kept, heap)
        arcs = Adjacency(first_out, arcs.head[kept], arcs.dart[kept], arcs.weight[kept])
    search_of, parent, parent_arc, settled = np.zeros((4, n), np.int32)
    searches, goals = np.zeros(1, np.int32), np.zeros(n, np.uint8)
    return Ball(arcs, np.empty(n), search_of, searches, parent, parent_arc, settled, goals, heap)


@step
def explore(ball: Ball, source: int, limit: int) -> int:
    """Settle vertices until there are `limit` or another that is a goal, and return how many."""
    arcs, distance, heap = ball.arcs, ball.distance, ball.heap
    ball.searches[0] += 1
    search = ball.search_of[source] = ball.searches[0]
    distance[source], ball.parent[source] = 0.0, NONE
    size, count = push(heap, 0, 0.0, source), 0
    while size:
        so_far, vertex = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if so_far > distance[vertex]:
            continue
        ball.settled[count] = vertex
        count += 1
        if count == limit or (ball.goals[vertex] and vertex != source):
            break
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            head, further = arcs.head[arc], so_far + arcs.weight[arc]
            if ball.search_of[head] != search or further < distance[head]:
                ball.search_of[head], distance[head] = search, further
                ball.parent[head], ball.parent_arc[head] = vertex, arc
                size = push(heap, size, further, head)
    return count


@step
def flip_path(ball: Ball, vertex: int, odd: Flags) -> None:
    """Flip `odd` on the edges from a settled vertex back to the source."""
    while ball.parent[vertex] != NONE:
        odd[ball.arcs.dart[ball.parent_arc[vertex]] >> 1] ^= 1
        vertex = ball.parent[vertex]


@kernel
def _lightest_arcs(arcs: Adjacency, first_kept: Ids, kept: Ids, heap: Heap) -> None:
    for vertex in range(len(first_kept) - 1):
        size = 0
        for arc in range(arcs.first_out[vertex], arcs.first_out[vertex + 1]):
            size = push(heap, size, arcs.weight[arc], arc)
        for at in range(first_kept[vertex], first_kept[vertex + 1]):
            kept[at] = heap.items[0]
            size = pop(heap, size)
