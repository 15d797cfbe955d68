"""The two ends of a question, and who can legally reach them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oddpath_solver.arrays import NONE, Flags, Ids
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.adjacency import label_components, sorted_arcs
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.planning.moves import UNREACHED, Moves, count_moves, legal_moves
from oddpath_solver.planning.streets import Streets, split_streets, streets_of
from oddpath_solver.runtime.jit import kernel

ORIGIN, DESTINATION = 0, 1
"""The two ends, and their sides. `end ^ 1` is the other one."""

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Trip:
    """Whatever has two entries has one for each end."""

    graph: Graph
    streets: Streets
    """Every vertex of an end is one of their junctions."""
    moves: Moves
    areas: tuple[Ids, Ids]
    parts: tuple[Ids, Ids]
    """The junctions of each area at which trips start and end."""

    @cached_property
    def hops(self) -> Ids:
        """`hops_with` no street closed."""
        return self.hops_with(np.zeros(len(self.streets.cost), np.uint8))

    @cached_property
    def served(self) -> Mask:
        """For each vertex, whether it is a junction with routes to and from the origin."""
        return self.round_trips(self.hops[ORIGIN])

    def whole_streets(self, edges: Ids) -> Mask:
        """For each street, whether it has one of the edges, or had before an end split it."""
        unsplit = streets_of(self.graph)
        return unsplit.marked(edges)[unsplit.of_edge[self.streets.barrier]] != 0

    def homes(self, end: int) -> Ids:
        """The positions where routes from an end start, and then those where routes to it end."""
        part = self.parts[end]
        return self.moves.home[np.concatenate([2 * part, 2 * part + 1])]

    def hops_with(self, closed: Flags) -> Ids:
        """A row for each end: the moves from it to each even position, and to it from each odd."""
        return np.stack([count_moves(self.moves, self.homes(end), closed) for end in (0, 1)])

    def has_route(self, hops: Ids, end: int) -> bool:
        """Whether there is a legal route from `end` to the other end."""
        return bool(hops[end, self.moves.home[2 * self.parts[end ^ 1] + 1] ^ 1].min() < UNREACHED)

    def stranded(self, closed: Flags) -> Ids:
        """The served junctions that the closed streets cut off."""
        after = self.round_trips(count_moves(self.moves, self.homes(ORIGIN), closed))
        return np.flatnonzero(self.served & ~after).astype(np.int32)

    def dead_ways(self, hops: Ids, streets: Ids) -> Mask:
        """A row for each street: which of its ways run, but lie on no route between the ends."""
        ways: Ids = np.column_stack([2 * streets, 2 * streets + 1]).ravel()
        dead = (self.streets.legal_edge[ways] != NONE) & (_usable(self.moves, hops, ways) == 0)
        return dead.reshape(-1, 2)

    def round_trips(self, hops: Ids) -> Mask:
        """For each vertex, whether it is a junction that a row of `hops` reaches both ways."""
        reached = hops[self.moves.home ^ 1] < UNREACHED
        return reached[0::2] & reached[1::2] & (self.streets.is_junction != 0)


def checked_trip(graph: Graph, sources: ArrayLike, targets: ArrayLike) -> Trip:
    origin, destination = _area(graph, "sources", sources), _area(graph, "targets", targets)
    if len(shared := np.intersect1d(origin, destination, assume_unique=True)):
        raise InvalidInput("ends.targets", f"vertex {shared[0]} is both a source and a target")
    streets, both = streets_of(graph), np.concatenate([origin, destination])
    if streets.is_junction[both].all():
        moves = graph.derived("moves", lambda: legal_moves(graph, streets))
    else:
        streets = split_streets(graph, both)
        moves = legal_moves(graph, streets)
    parts = _largest_part(graph, streets, origin), _largest_part(graph, streets, destination)
    return Trip(graph, streets, moves, (origin, destination), parts)


def join_areas(trip: Trip, streets: Mask) -> Ids:
    """Each vertex's component over the given streets, with each area counted as connected."""
    start, (origin, destination) = trip.streets.start, trip.areas
    tails = np.concatenate([start[0::2][streets], origin[:-1], destination[:-1]])
    heads = np.concatenate([start[1::2][streets], origin[1:], destination[1:]])
    return label_components(trip.graph.num_vertices, tails, heads)


def _area(graph: Graph, name: str, vertices: ArrayLike) -> Ids:
    name = f"ends.{name}"
    is_inside = np.zeros(graph.num_vertices, np.bool_)
    is_inside[checked_ids(name, vertices, graph.num_vertices, "vertices")] = True
    area = np.flatnonzero(is_inside).astype(np.int32)
    if not len(area):
        raise InvalidInput(name, f"{name} is required: give a vertex, or the vertices of an area")
    return area


def _largest_part(graph: Graph, streets: Streets, area: Ids) -> Ids:
    """The most junctions that can all reach each other by the streets inside the area.

    Of equal parts it takes the one in the largest such part of the whole network, so that an area
    on a one-way street does not start from a car park. Then the westernmost junction decides,
    then the southernmost, and without coordinates the lowest.
    """
    if len(area) == 1:
        return area
    n, ways = len(streets.is_junction), np.flatnonzero(streets.legal_edge != NONE)
    tails, heads = streets.start[ways], streets.start[ways ^ 1]
    inside = np.zeros(n, np.bool_)
    inside[area] = True
    within = inside[tails] & inside[heads]
    part = strong_components(*sorted_arcs(n, tails[within], heads[within], True, False))[area]
    sizes = np.bincount(part)[part]
    largest = np.flatnonzero(sizes == sizes.max())
    if len(largest) > sizes.max():
        whole = strong_components(*sorted_arcs(n, tails, heads, True, False))
        sizes = np.bincount(whole)[whole[area[largest]]]
        largest = largest[sizes == sizes.max()]
        if graph.coordinates is not None:
            largest = largest[np.lexsort(graph.coordinates[area[largest]].T[::-1])]
    return area[part == part[largest[0]]]


@kernel
def strong_components(first_out: Ids, arcs: Ids) -> Ids:
    """Name each vertex's strongly connected component by one of its vertices (Tarjan, 1972)."""
    n = len(first_out) - 1
    component, rank = np.full(n, NONE, np.int32), np.full(n, NONE, np.int32)
    low, path, waiting = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    next_arc = first_out.copy()
    ranked = num_waiting = 0
    for root in range(n):
        path[0], depth = root, 1 if rank[root] == NONE else 0
        while depth:
            vertex = path[depth - 1]
            if rank[vertex] == NONE:
                rank[vertex], low[vertex], waiting[num_waiting] = ranked, ranked, vertex
                ranked, num_waiting = ranked + 1, num_waiting + 1
            if next_arc[vertex] < first_out[vertex + 1]:
                head = arcs[next_arc[vertex], 0]
                if rank[head] == NONE:
                    path[depth] = head
                    depth += 1
                    continue
                if component[head] == NONE:
                    low[vertex] = min(low[vertex], low[head])
                next_arc[vertex] += 1
                continue
            depth -= 1
            while low[vertex] == rank[vertex] and component[vertex] == NONE:
                num_waiting -= 1
                component[waiting[num_waiting]] = vertex
    return component


@kernel
def _usable(moves: Moves, hops: Ids, ways: Ids) -> Flags:
    """For each way, whether a route from one end leads to it, and from it on to the other end."""
    usable = np.zeros(len(ways), np.uint8)
    for at in range(len(ways)):
        there, back = moves.first_landing[2 * ways[at]], moves.first_landing[2 * ways[at] + 1]
        for crossing in range(back - there):
            after, before = moves.landing[there + crossing], moves.landing[back + crossing]
            for end in range(2):
                if hops[end, before ^ 1] < UNREACHED and hops[end ^ 1, after ^ 1] < UNREACHED:
                    usable[at] = 1
    return usable
