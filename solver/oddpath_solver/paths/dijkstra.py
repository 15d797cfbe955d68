"""Dijkstra's search, which can be paused, resumed, and steered to its target by landmarks (A*)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_solver.arrays import NONE, Flags, Ids, Longs, Reals, as_index
from oddpath_solver.graph.adjacency import Adjacency
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.graph.prefetch import prefetch
from oddpath_solver.runtime.jit import kernel, step, stopped

NUM_LANDMARKS = 8

# Positions in Frontier.counts.
_REACHED, _QUEUED = range(2)


class Landmarks(NamedTuple):
    """Each vertex's distance from each landmark, in whole multiples of `unit`."""

    distances: NDArray[np.int32]
    unit: float


NO_LANDMARKS = Landmarks(np.empty((0, NUM_LANDMARKS), np.int32), 0.0)


class Frontier(NamedTuple):
    """Working arrays for one search at a time. A fresh start costs only what the last reached."""

    closed: Flags
    """Edges to leave out. Whoever sets one clears it."""
    distance: Reals
    settled: Flags
    parent: Ids
    edge: Ids
    heap: Heap
    reached: Ids
    counts: Longs

    @property
    def num_reached(self) -> int:
        return int(self.counts[_REACHED])


def new_frontier(num_vertices: int, num_edges: int) -> Frontier:
    return Frontier(
        np.zeros(num_edges, np.uint8),
        np.full(num_vertices, np.inf),
        np.zeros(num_vertices, np.uint8),
        np.empty(num_vertices, np.int32),
        np.empty(num_vertices, np.int32),
        new_heap(num_edges + 1),
        np.empty(num_vertices, np.int32),
        np.zeros(2, np.int64),
    )


@kernel
def advance(
    arcs: Adjacency,
    frontier: Frontier,
    landmarks: Landmarks,
    any_closed: bool,
    source: int,
    target: int,
    bound: float,
    flag: Flags,
) -> None:
    """Search until the target is settled, and so is every vertex on a route to it within `bound`.

    A `source` of NONE resumes the last search. With no landmarks and an infinite bound, all that
    can be reached is settled.
    """
    heap, distance, settled = frontier.heap, frontier.distance, frontier.settled
    if source != NONE:
        restart(frontier, source)
    size = frontier.counts[_QUEUED]
    while size > 0 and not (settled[target] and heap.keys[0] > bound) and not stopped(flag):
        vertex = as_index(heap.items[0])
        size = pop(heap, size)
        if settled[vertex]:
            continue
        settled[vertex] = 1
        # The arcs of the vertex that will most likely come next.
        soon = arcs.first_out[as_index(heap.items[0])]
        prefetch(arcs.head, soon)
        prefetch(arcs.dart, soon)
        prefetch(arcs.weight, soon)
        so_far = distance[vertex]
        for arc in range(as_index(arcs.first_out[vertex]), arcs.first_out[vertex + 1]):
            head, further = as_index(arcs.head[arc]), so_far + arcs.weight[arc]
            if further >= distance[head] or settled[head]:
                continue
            edge = arcs.dart[arc] >> 1
            if any_closed and frontier.closed[edge]:
                continue
            note_reached(frontier, head)
            distance[head] = further
            frontier.parent[head] = vertex
            frontier.edge[head] = edge
            size = push(heap, size, further + least_distance(landmarks, head, target), head)
    frontier.counts[_QUEUED] = size


@step
def restart(frontier: Frontier, source: int) -> None:
    for position in range(frontier.counts[_REACHED]):
        frontier.distance[frontier.reached[position]] = np.inf
        frontier.settled[frontier.reached[position]] = 0
    frontier.distance[source] = 0.0
    frontier.parent[source] = NONE
    frontier.reached[0] = source
    frontier.counts[_REACHED] = 1
    frontier.counts[_QUEUED] = push(frontier.heap, 0, 0.0, source)


@step
def note_reached(frontier: Frontier, vertex: int) -> None:
    """Call this before giving a vertex a distance, so that the next search resets it."""
    if frontier.distance[vertex] == np.inf:
        frontier.reached[frontier.counts[_REACHED]] = vertex
        frontier.counts[_REACHED] += 1


@step
def least_distance(landmarks: Landmarks, one: int, other: int) -> float:
    """By the triangle inequality, the two vertices are at least this far apart."""
    if landmarks.unit == 0:
        return 0.0
    table, most = landmarks.distances, 0
    for landmark in range(NUM_LANDMARKS):
        most = max(most, abs(table[one, landmark] - table[other, landmark]))
    return most * landmarks.unit


@kernel
def trace_back(frontier: Frontier, vertex: int) -> Ids:
    """The edges from a settled vertex back to the source."""
    length, ancestor = 0, vertex
    while frontier.parent[ancestor] != NONE:
        ancestor = frontier.parent[ancestor]
        length += 1
    edges = np.empty(length, np.int32)
    for position in range(length):
        edges[position] = frontier.edge[vertex]
        vertex = frontier.parent[vertex]
    return edges
