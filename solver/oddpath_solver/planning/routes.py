"""Shortest routes between sets of vertices, with some streets closed."""

import math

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

    def tree(self, sources: Ids, closed: Flags | None = None, until: int = NONE) -> "RouteTree":
        """The routes from the nearest of `sources`. They are complete only as far as `until`."""
        distance = np.full(len(self.vertex), np.inf)
        parent = np.empty((len(self.vertex), 2), np.int32)
        settled = _grow_tree(
            self.arcs,
            self.edge,
            self.street_of_edge,
            self.all_open if closed is None else closed,
            self.start[sources],
            NONE if until == NONE else int(self.end[until]),
            self.heap,
            distance,
            parent,
            self.budget.flag,
        )
        self.budget.check()
        return RouteTree(self, distance, parent, settled)


class RouteTree:
    def __init__(self, finder: RouteFinder, distance: Reals, parent: Ids, settled: int) -> None:
        self._finder, self._distance, self._parent = finder, distance, parent
        self.num_settled = settled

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
def _grow_tree(
    arcs: Adjacency,
    edge: Ids,
    street: Ids,
    closed: Flags,
    sources: Ids,
    target: int,
    heap: Heap,
    distance: Reals,
    parent: Ids,
    flag: Flags,
) -> int:
    """Dijkstra's search. `parent` gets rows `state, edge`. Returns the number of states settled."""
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
