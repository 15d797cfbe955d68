"""Shortest routes between sets of vertices, with some streets closed."""

import math
from typing import NamedTuple

import numpy as np

from oddpath_solver.arrays import NONE, Flags, Ids, Reals
from oddpath_solver.graph.adjacency import Adjacency, outgoing, undirected
from oddpath_solver.graph.heap import Heap, new_heap, pop, push
from oddpath_solver.graph.legal import legal_network
from oddpath_solver.planning.trip import Trip
from oddpath_solver.results import Route, Status, total_weight
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.jit import kernel, stopped

_METHOD = "dijkstra"


class _RouteSearch(NamedTuple):
    arcs: Adjacency
    edge: Ids
    """For each arc; NONE for a free link."""
    street: Ids
    """For each edge."""
    closed: Flags
    heap: Heap
    distance: Reals
    parent: Ids
    """Rows `state, edge`."""


class RouteFinder:
    """Grows shortest-path trees over legal routes or, if not `legal`, over all edges both ways."""

    def __init__(self, trip: Trip, legal: bool, budget: Budget) -> None:
        self.graph, self.budget = trip.graph, budget
        if legal:
            network = legal_network(trip.graph)
            self.arcs = outgoing(network.graph)
            self.start, self.end, self.vertex = network.start, network.end, network.vertex
            self.edge = trip.graph.derived(
                "legal edges", lambda: network.dart[self.arcs.dart >> 1] >> 1
            )
        else:
            self.arcs = undirected(trip.graph)
            self.start = self.end = self.vertex = np.arange(trip.graph.num_vertices, dtype=np.int32)
            self.edge = self.arcs.dart >> 1
        self.street_of_edge = trip.streets.of_edge
        self.all_open = np.zeros(len(trip.streets.cost), np.uint8)
        self.heap = new_heap(len(self.edge) + len(self.vertex))

    def tree(self, sources: Ids, closed: Flags | None = None) -> "RouteTree":
        """The routes from the nearest of `sources` that keep off the `closed` streets."""
        search = self._search(self.all_open if closed is None else closed)
        _grow_tree(search, self.start[sources], NONE, self.budget.flag)
        self.budget.check()
        return RouteTree(self, search.distance, search.parent)

    def lengths(self, trips: Ids, closed: Flags, most_work: int) -> Reals:
        """For rows `source, target`, as far as searches that settle so many states get."""
        starts, ends = self.start[trips[:, 0]], self.end[trips[:, 1]]
        lengths = _measure_trips(self._search(closed), starts, ends, most_work, self.budget.flag)
        self.budget.check()
        return lengths

    def _search(self, closed: Flags) -> _RouteSearch:
        distance, parent = np.empty(len(self.vertex)), np.empty((len(self.vertex), 2), np.int32)
        return _RouteSearch(
            self.arcs, self.edge, self.street_of_edge, closed, self.heap, distance, parent
        )


class RouteTree:
    def __init__(self, finder: RouteFinder, distance: Reals, parent: Ids) -> None:
        self._finder, self._distance, self._parent = finder, distance, parent

    def distances(self, vertices: Ids) -> Reals:
        return self._distance[self._finder.end[vertices]]

    def nearest(self, vertices: Ids) -> int:
        return int(vertices[self.distances(vertices).argmin()])

    def route(self, targets: Ids) -> Route:
        """The route to the nearest of `targets`."""
        finder = self._finder
        last = int(finder.end[self.nearest(targets)])
        if math.isinf(self._distance[last]):
            return Route(Status.INFEASIBLE, _METHOD)
        states = _trace(self._parent, last)
        edges = self._parent[states[1:], 1]
        vertices = finder.vertex[np.concatenate([states[:1], states[1:][edges != NONE]])]
        edges = edges[edges != NONE]
        length = total_weight(finder.graph.weights, edges)
        return Route(Status.OPTIMAL, _METHOD, length, length, edges, vertices)


@kernel
def _measure_trips(search: _RouteSearch, starts: Ids, ends: Ids, work: int, flag: Flags) -> Reals:
    lengths, count = np.empty(len(starts)), 0
    # Trips come in pairs, there and back, and a pair is never split.
    while count < len(starts) and (work > 0 or count & 1) and not stopped(flag):
        work -= _grow_tree(search, starts[count : count + 1], ends[count], flag)
        work -= len(search.distance) >> 6
        lengths[count] = search.distance[ends[count]]
        count += 1
    return lengths[:count]


@kernel
def _grow_tree(search: _RouteSearch, sources: Ids, target: int, flag: Flags) -> int:
    """Dijkstra's search, which ends at `target` if any. Returns how many states it settled."""
    arcs, edge, street, closed, heap, distance, parent = search
    for state in range(len(distance)):
        distance[state] = np.inf
    size = settled = 0
    for source in sources:
        if distance[source] > 0:
            distance[source], parent[source, 0] = 0.0, NONE
            size = push(heap, size, 0.0, source)
    while size and not stopped(flag):
        so_far, state = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if so_far > distance[state]:
            continue
        settled += 1
        if state == target:
            break
        for arc in range(arcs.first_out[state], arcs.first_out[state + 1]):
            head, further = arcs.head[arc], so_far + arcs.weight[arc]
            if further < distance[head] and (edge[arc] == NONE or not closed[street[edge[arc]]]):
                distance[head], parent[head, 0], parent[head, 1] = further, state, edge[arc]
                size = push(heap, size, further, head)
    return settled


@kernel
def _trace(parent: Ids, last: int) -> Ids:
    """The states from a source to `last`."""
    count, state = 1, last
    while parent[state, 0] != NONE:
        count, state = count + 1, parent[state, 0]
    states = np.empty(count, np.int32)
    for at in range(count - 1, -1, -1):
        states[at], last = last, parent[last, 0]
    return states
