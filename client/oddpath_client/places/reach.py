"""Snapping the ends of a trip to streets that can be reached from one another."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.components import lowest_connected, strongly_connected
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Graph
from oddpath_client.graph.refining import way_back
from oddpath_client.places.measure import DistanceMeasure, StreetPoint
from oddpath_client.places.streets import StreetIndex

# A place moves at most this many metres further to get onto a street that can be reached. Stray
# scraps of road lie well within it; an island does not, and there "no route" is the true answer.
_MOST_EXTRA_METRES = 1000

# No building has its entrance on a road of these classes.
_NO_ENTRANCES = ("motorway", "motorway_link", "ferry")


class Waypoint(NamedTuple):
    """Where someone wants to be: at a vertex, or else on the nearest street to a point."""

    vertex: int | None = None
    point: Points | None = None
    is_landmark: bool = False


class StreetSnap(NamedTuple):
    """The point that a waypoint snaps to, and the nearer one that was passed over, if any."""

    taken: StreetPoint
    unreachable: StreetPoint | None = None


class Reach:
    """Turn bans are left out of account: they seldom cut a street off."""

    def __init__(self, graph: Graph, measure: DistanceMeasure, streets: StreetIndex) -> None:
        self._graph, self._measure, self._streets = graph, measure, streets

    def snaps(self, waypoints: Sequence[Waypoint], round_trip: bool) -> list[StreetSnap | None]:
        """Where each waypoint that has a point snaps to. Two are a trip, in that order."""
        nearest = [self._nearest(waypoint, None) for waypoint in waypoints]
        if any(
            w.point is not None and at is None for w, at in zip(waypoints, nearest, strict=True)
        ):
            raise InvalidInputError("no street that is open to traffic has a known position")
        stay = [point and StreetSnap(point) for point in nearest]
        if not any(stay):
            return stay
        own = [
            self._part_of(waypoint, point)
            for waypoint, point in zip(waypoints, nearest, strict=True)
        ]
        if len(waypoints) > 1 and len(set(own)) == 1 and own[0] >= 0:
            return stay
        if len(waypoints) == 2 and not round_trip and self._leads(waypoints, nearest):
            return stay
        limit = self._measure.typical(_MOST_EXTRA_METRES)

        def moved_to(part: int) -> tuple[int, list[StreetSnap | None]]:
            """How many waypoints can be met in this part, and the snaps then."""
            snaps, met = list(stay), own.count(part)
            for at, point in enumerate(nearest):
                if point is not None and own[at] != part:
                    other = self._nearest(waypoints[at], part)
                    if other is not None and other.distance <= point.distance + limit:
                        snaps[at], met = StreetSnap(other, point), met + 1
            return met, snaps

        common = [part for part, _ in Counter(own).most_common(2) if part >= 0]
        parts = dict.fromkeys([self.largest_part, *common])
        met, snaps = max(map(moved_to, parts), key=lambda outcome: outcome[0])
        return snaps if met >= min(2, len(waypoints)) else stay

    @cached_property
    def parts(self) -> Ids:
        """For each vertex, its strongly connected component over legal streets."""
        graph, edges = self._graph, self._streets_proper
        if not graph.directed:
            return lowest_connected(graph.num_vertices, graph.tails[edges], graph.heads[edges])
        return strongly_connected(graph.num_vertices, graph.tails[edges], graph.heads[edges])

    @cached_property
    def largest_part(self) -> int:
        return int(np.bincount(self._edge_parts[self._edge_parts >= 0], minlength=1).argmax())

    def _nearest(self, waypoint: Waypoint, part: int | None) -> StreetPoint | None:
        if waypoint.point is None:
            return None
        edges = self._with_entrances if waypoint.is_landmark else self._streets_proper
        if part is not None:
            edges = edges[self._edge_parts[edges] == part]
        every = len(edges) == self._graph.num_edges
        return self._measure.nearest_point(waypoint.point, None if every else edges)

    def _part_of(self, waypoint: Waypoint, point: StreetPoint | None) -> int:
        if point is not None and 0 < point.share < 1:
            return int(self._edge_parts[point.edge])
        if point is not None:
            return int(
                self.parts[(self._graph.heads if point.share else self._graph.tails)[point.edge]]
            )
        vertex = waypoint.vertex
        assert vertex is not None
        if vertex in self._graph.zones and len(edges := self._streets.edges_at(vertex)):
            vertex = int(self._graph.tails[edges[0]] + self._graph.heads[edges[0]]) - vertex
        return int(self.parts[vertex])

    def _leads(self, waypoints: Sequence[Waypoint], points: Sequence[StreetPoint | None]) -> bool:
        """Whether a route leads from the first to the second, over one-way streets if need be."""
        from scipy.sparse.csgraph import breadth_first_order

        graph, (start, end) = self._graph, points
        if not graph.directed:
            return False
        if start and end and start.edge == end.edge:
            if start.share <= end.share or way_back(graph, start.edge) is not None:
                return True
        source = waypoints[0].vertex
        if start is not None:
            source = int((graph.heads if start.share > 0 else graph.tails)[start.edge])
        target = waypoints[1].vertex
        if end is not None:
            target = int((graph.tails if end.share < 1 else graph.heads)[end.edge])
        adjacency = self._adjacency(np.flatnonzero(self._streets.is_legal))
        return target in breadth_first_order(adjacency, source, return_predecessors=False)

    def _adjacency(self, edges: Ids) -> Any:
        from scipy.sparse import csr_array

        graph = self._graph
        ends = (graph.tails[edges], graph.heads[edges])
        return csr_array((np.ones(len(edges)), ends), shape=(graph.num_vertices,) * 2)

    @cached_property
    def _streets_proper(self) -> Ids:
        """The legal edges, without a transport model's connectors to its zones."""
        graph, legal = self._graph, self._streets.is_legal
        proper = legal & ~np.isin(graph.tails, graph.zones) & ~np.isin(graph.heads, graph.zones)
        return np.flatnonzero(proper if proper.any() else legal)

    @cached_property
    def _with_entrances(self) -> Ids:
        edges, classes = self._streets_proper, self._graph.labels.edge_classes
        if classes is None:
            return edges
        kept = edges[~np.isin(np.asarray(classes)[edges], _NO_ENTRANCES)]
        return kept if len(kept) else edges

    @cached_property
    def _edge_parts(self) -> Ids:
        """For each edge its part, or -1 if it leads from one part to another."""
        behind, ahead = self.parts[self._graph.tails], self.parts[self._graph.heads]
        return np.where((behind == ahead) & self._streets.is_legal, behind, -1)
