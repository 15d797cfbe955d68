"""The route to sign round roadworks, for one direction of a closed road.

A detour and the part of the road that it replaces make a *loop*, whose length is minimised. Each
rule only takes edges away, so relaxing one never makes the shortest loop longer. The lowest class
of road, the junction at which to leave and that at which to rejoin are therefore each found by
bisection, with one shortest path a step. U-turns are ruled out as turn bans.
O(m log n log k) for a road of k edges.
"""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oddpath_solver.arrays import NONE, Ids, Reals
from oddpath_solver.errors import InvalidInput, Unsupported
from oddpath_solver.graph import Graph
from oddpath_solver.graph.legal import LegalNetwork, legal_network
from oddpath_solver.graph.roads import OPEN, RoadClass, RoadForm, Roads
from oddpath_solver.graph.validation import checked_ids
from oddpath_solver.paths.routes import optimal_route
from oddpath_solver.paths.shortest import path_finder
from oddpath_solver.results import Route, total_weight
from oddpath_solver.runtime.budget import Budget

Mask = NDArray[np.bool_]

UNFIT_PENALTY = 5
"""Where unfit roads can't be avoided, each counts as this many times as long. With much more, a
route would go miles to save a few yards of side street."""

LONGEST_LOOP = 3
"""A later junction is not worth a loop that is more than this many times the shortest."""

_METHOD = "dijkstra"
# Only a bundle of many parallel edges has more U-turns than this for each edge of the graph.
_MOST_U_TURNS = 8


class ClosedRoad(NamedTuple):
    """What `checked_road` gives."""

    edges: Ids
    vertices: Ids
    first: int
    """The position of the first closed edge."""
    beyond: int
    """The position after the last."""
    lowest_class: int
    avoided: Ids


@dataclass(frozen=True, eq=False)
class Detour:
    """`route` takes the place of the road's `edges[leaves:rejoins]`."""

    route: Route
    leaves: int = 0
    rejoins: int = 0
    fit: bool = False


class _Walk(NamedTuple):
    """From one end of the road to the other."""

    cost: float
    """Of its loop."""
    arcs: Ids


def checked_road(
    graph: Graph,
    closed: Ids,
    name: str,
    source: int,
    edges: ArrayLike,
    lowest_class: int = RoadClass.UNKNOWN,
    avoided_edges: ArrayLike = (),
) -> ClosedRoad:
    """As `ClosedRoad` in detours.proto defines it. Errors call it `name`."""
    graph.check_vertex(f"{name}.source", source)
    field = f"{name}.edges"
    edges = checked_ids(field, edges, graph.num_edges, "edges")
    tails, heads = graph.tails[edges], graph.heads[edges]
    vertices = np.bitwise_xor.accumulate(np.r_[source, tails ^ heads]).astype(np.int32)
    joined = (vertices[:-1] == tails) | ((vertices[:-1] == heads) & (not graph.directed))
    if not joined.all():
        at = int(joined.argmin())
        message = f"{field}[{at}] is {edges[at]}, which does not start at vertex {vertices[at]}"
        raise InvalidInput(field, message)
    works = np.flatnonzero(np.isin(edges, closed))
    if not len(works):
        raise InvalidInput(field, f"{field} has none of the closed edges")
    first, beyond = int(works[0]), int(works[-1]) + 1
    outside, times = np.unique(np.r_[vertices[: first + 1], vertices[beyond:]], return_counts=True)
    if times.max() > 1:
        vertex = outside[times.argmax()]
        raise InvalidInput(field, f"{field} come to vertex {vertex} twice outside the works")
    if not 0 <= lowest_class < len(RoadClass):
        field = f"{name}.lowest_class"
        raise InvalidInput(field, f"{field} is {lowest_class}, which is no RoadClass")
    avoided = checked_ids(f"{name}.avoided_edges", avoided_edges, graph.num_edges, "edges")
    return ClosedRoad(edges, vertices, first, beyond, lowest_class or max(RoadClass), avoided)


def find_detour(
    graph: Graph, closed: Ids, road: ClosedRoad, *, budget: Budget | None = None
) -> Detour:
    """The detour that docs/detours.md defines."""
    search = _Search(graph, closed, road, budget or Budget())
    classes = np.union1d(search.classes[search.classes > road.lowest_class], [road.lowest_class])
    shortest = cache(lambda lowest: search.shortest(search.usable(lowest)))
    if shortest(classes[0]) is None and shortest(classes[-1]) is None:
        return Detour(optimal_route(graph, 0, None, _METHOD))
    fit = shortest(classes[0]) is not None
    at = 0 if fit else bisect_left(classes, True, key=lambda each: shortest(each) is not None)
    usable = search.usable(classes[at])
    # Only a turn ban can make a route cross the road that it has left.
    walk = _closest(search, usable) or search.shortest(usable)
    assert walk is not None
    leaves, rejoins, arcs = search.off_the_road(walk)
    route = optimal_route(graph, road.vertices[leaves], search.edge[arcs], _METHOD)
    return Detour(route, leaves, rejoins, fit)


def _closest(search: "_Search", usable: Mask) -> _Walk | None:
    """Of the routes that touch the road only at their ends, the one that keeps to it longest."""
    road, count = search.road, len(search.road.edges)
    between = cache(lambda leave, rejoin: search.shortest(usable & search.window(leave, rejoin)))
    if (best := between(0, count)) is None:
        return None
    bound = LONGEST_LOOP * best.cost

    def will_do(leave: int, rejoin: int) -> bool:
        return (walk := between(leave, rejoin)) is not None and walk.cost <= bound

    # A roundabout is one junction.
    on_ring = search.graph.road_column("road_forms")[road.edges] & RoadForm.ROUNDABOUT > 0
    exits = np.flatnonzero(~np.r_[False, on_ring[: road.first]])[::-1].tolist()
    entries = (road.beyond + np.flatnonzero(~np.r_[on_ring[road.beyond :], False])).tolist()
    if will_do(exits[0], entries[0]):
        return between(exits[0], entries[0])
    leave = exits[bisect_left(exits, True, key=lambda each: will_do(each, count))]
    return between(leave, entries[bisect_left(entries, True, key=lambda e: will_do(leave, e))])


class _Search:
    """Shortest routes between the ends of one road, over the arcs that a mask allows."""

    def __init__(self, graph: Graph, closed: Ids, road: ClosedRoad, budget: Budget) -> None:
        self.graph, self.road, self._budget = graph, road, budget
        arcs, self._legal = graph.derived("no U-turns", lambda: _without_u_turns(graph))
        self.edge = np.arange(arcs.num_edges, dtype=np.int32) % graph.num_edges
        classes = graph.road_column("road_classes")[self.edge]
        self.classes = np.where(classes == RoadClass.UNKNOWN, RoadClass.UNCLASSIFIED, classes)

        position = np.full(graph.num_vertices, NONE)
        for part in (np.arange(road.first + 1), np.arange(road.beyond, len(road.vertices))):
            position[road.vertices[part]] = part
        self._from, self._to = position[arcs.tails], position[arcs.heads]
        is_back = graph.tails[road.edges] != road.vertices[:-1]
        self._own = road.edges + graph.num_edges * is_back
        self._is_own = np.zeros(arcs.num_edges, np.bool_)
        self._is_own[np.r_[self._own[: road.first], self._own[road.beyond :]]] = True
        is_open = graph.road_column("access") == OPEN
        is_open[np.r_[closed, road.avoided]] = False
        runs_back = (self._from == self._to + 1) & (self._to != NONE)
        self._is_open = is_open[self.edge] & ~runs_back & (arcs.tails != arcs.heads)

        self._weights, states = self._loop_weights(arcs.weights), self._legal.graph
        weights = np.append(self._weights, 0.0)[self._legal.dart >> 1]
        self._states = Graph(states.num_vertices, states.tails, states.heads, weights, True)

    def _loop_weights(self, weights: Reals) -> Reals:
        """The road is free, and an arc that leaves or joins it pays for the way to the works."""
        road = self.road
        along = np.r_[0, np.cumsum(self.graph.weights[road.edges])]
        # The last entry is for NONE.
        to_works = np.r_[np.maximum(along[road.first] - along, 0), 0][self._from]
        from_works = np.r_[np.maximum(along - along[road.beyond], 0), 0][self._to]
        weights = weights * np.where(self.classes > road.lowest_class, UNFIT_PENALTY, 1)
        return np.where(self._is_own, 0.0, weights + to_works + from_works)

    def usable(self, lowest_class: int) -> Mask:
        return self._is_own | (self._is_open & (self.classes <= lowest_class))

    def window(self, leave: int, rejoin: int) -> Mask:
        """The arcs of routes that leave from position `leave` on, and rejoin up to `rejoin`."""
        road, start, end = self.road, self._from, self._to
        starts_well = (start == NONE) | ((leave <= start) & (start <= road.first))
        ends_well = (end == NONE) | ((road.beyond <= end) & (end <= rejoin))
        return self._is_own | (starts_well & ends_well)

    def shortest(self, allowed: Mask) -> _Walk | None:
        legal, ends = self._legal, self.road.vertices
        barred = np.flatnonzero(~np.append(allowed, True)[legal.dart >> 1]).astype(np.int32)
        with path_finder(self._states, barred, self._budget) as finder:
            found = finder.find(legal.start[ends[0]], legal.end[ends[-1]])
        if found is None:
            return None
        arcs = legal.edges_of(found)
        works = total_weight(
            self.graph.weights, self.road.edges[self.road.first : self.road.beyond]
        )
        return _Walk(works + total_weight(self._weights, arcs), arcs)

    def off_the_road(self, walk: _Walk) -> tuple[int, int, Ids]:
        """Where a walk leaves the road, where it rejoins it, and its arcs in between."""
        own, road = self._own, self.road
        leaves = _in_common(walk.arcs, own[: road.first])
        shared = _in_common(walk.arcs[leaves:][::-1], own[road.beyond :][::-1])
        return leaves, len(own) - shared, walk.arcs[leaves : len(walk.arcs) - shared]


def _in_common(one: Ids, other: Ids) -> int:
    """The length of the start that they share."""
    count = min(len(one), len(other))
    return int(np.r_[one[:count] != other[:count], True].argmax())


def _without_u_turns(graph: Graph) -> tuple[Graph, LegalNetwork]:
    """The graph as arcs with every U-turn banned, and its states. Masks stand in for access.

    In an undirected graph, the arc back along edge `e` is `e + num_edges`.
    """
    tails, heads, weights = graph.tails, graph.heads, graph.weights
    if not graph.directed:
        tails, heads, weights = np.r_[tails, heads], np.r_[heads, tails], np.r_[weights, weights]
    onward, back = tails.astype(np.int64) << 32 | heads, heads.astype(np.int64) << 32 | tails
    order = np.argsort(onward, kind="stable")
    low, high = (np.searchsorted(onward[order], back + step) for step in (0, 1))
    counts = np.where(tails == heads, 0, high - low)
    if (count := int(counts.sum())) > _MOST_U_TURNS * len(tails) + 2**16:
        raise Unsupported("the graph has too many parallel edges to rule out its U-turns")
    returns = order[np.arange(count) + np.repeat(low - np.cumsum(counts) + counts, counts)]
    bans = np.c_[np.repeat(np.arange(len(tails)), counts), returns].ravel()
    roads = Roads(
        turn_ban_sizes=np.r_[graph.roads.turn_ban_sizes, np.full(count, 2)].astype(np.int32),
        turn_ban_edges=np.r_[graph.roads.turn_ban_edges, bans].astype(np.int32),
    )
    arcs = Graph(graph.num_vertices, tails, heads, weights, True, zones=graph.zones, roads=roads)
    return arcs, legal_network(arcs)
