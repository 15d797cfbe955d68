"""Snapping the ends of a trip to streets that can be reached from one another."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.drawing.lines import Ids, Points
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.geo.components import lowest_connected
from oddpath_client.graph import Graph
from oddpath_client.graph.refining import way_back
from oddpath_client.places.ground import Ground, StreetPoint
from oddpath_client.places.streets import StreetIndex

# A place moves at most this many metres further to get onto a street that can be reached. Stray
# scraps of road lie well within it; an island does not, and there "no route" is the true answer.
_MOST_EXTRA_METRES = 1000

# No building has its entrance on a road of these classes.
_NO_ENTRANCES = ("motorway", "motorway_link", "ferry")


class Wish(NamedTuple):
    """Where someone wants to be: at a vertex, or else on the nearest street to a point."""

    vertex: int | None = None
    point: Points | None = None
    is_landmark: bool = False


class Landing(NamedTuple):
    """The point that a wish snaps to, and the nearer one that was passed over, if any."""

    taken: StreetPoint
    unreachable: StreetPoint | None = None


class Reach:
    """Turn bans are left out of account: they seldom cut a street off."""

    def __init__(self, graph: Graph, ground: Ground, streets: StreetIndex) -> None:
        self._graph, self._ground, self._streets = graph, ground, streets

    def landings(self, wishes: Sequence[Wish], round_trip: bool) -> list[Landing | None]:
        """For each wish that has a point, where it lands. Two wishes are a trip, in that order."""
        nearest = [self._nearest(wish, None) for wish in wishes]
        if any(w.point is not None and at is None for w, at in zip(wishes, nearest, strict=True)):
            raise InvalidInputError("no street that is open to traffic has a known position")
        stay = [point and Landing(point) for point in nearest]
        if not any(stay):
            return stay
        own = [self._part_of(wish, point) for wish, point in zip(wishes, nearest, strict=True)]
        if len(wishes) > 1 and len(set(own)) == 1 and own[0] >= 0:
            return stay
        if len(wishes) == 2 and not round_trip and self._leads(wishes, nearest):
            return stay
        limit = self._ground.typical(_MOST_EXTRA_METRES)

        def moved_to(part: int) -> tuple[int, list[Landing | None]]:
            """How many wishes can be met in this part, and the landings then."""
            landings, met = list(stay), own.count(part)
            for at, point in enumerate(nearest):
                if point is not None and own[at] != part:
                    other = self._nearest(wishes[at], part)
                    if other is not None and other.distance <= point.distance + limit:
                        landings[at], met = Landing(other, point), met + 1
            return met, landings

        common = [part for part, _ in Counter(own).most_common(2) if part >= 0]
        parts = dict.fromkeys([self.largest_part, *common])
        met, landings = max(map(moved_to, parts), key=lambda outcome: outcome[0])
        return landings if met >= min(2, len(wishes)) else stay

    @cached_property
    def parts(self) -> Ids:
        """For each vertex, its strongly connected component over legal streets."""
        graph, edges = self._graph, self._streets_proper
        if not graph.directed:
            return lowest_connected(graph.num_vertices, graph.tails[edges], graph.heads[edges])
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._adjacency(edges), connection="strong")[1]

    @cached_property
    def largest_part(self) -> int:
        return int(np.bincount(self._edge_parts[self._edge_parts >= 0], minlength=1).argmax())

    def _nearest(self, wish: Wish, part: int | None) -> StreetPoint | None:
        if wish.point is None:
            return None
        edges = self._with_entrances if wish.is_landmark else self._streets_proper
        if part is not None:
            edges = edges[self._edge_parts[edges] == part]
        every = len(edges) == self._graph.num_edges
        return self._ground.nearest_point(wish.point, None if every else edges)

    def _part_of(self, wish: Wish, point: StreetPoint | None) -> int:
        if point is not None and 0 < point.share < 1:
            return int(self._edge_parts[point.edge])
        if point is not None:
            return int(
                self.parts[(self._graph.heads if point.share else self._graph.tails)[point.edge]]
            )
        vertex = wish.vertex
        assert vertex is not None
        if vertex in self._graph.zones and len(edges := self._streets.edges_at(vertex)):
            vertex = int(self._graph.tails[edges[0]] + self._graph.heads[edges[0]]) - vertex
        return int(self.parts[vertex])

    def _leads(self, wishes: Sequence[Wish], points: Sequence[StreetPoint | None]) -> bool:
        """Whether a route leads from the first to the second, over one-way streets if need be."""
        from scipy.sparse.csgraph import breadth_first_order

        graph, (start, end) = self._graph, points
        if not graph.directed:
            return False
        if start and end and start.edge == end.edge:
            if start.share <= end.share or way_back(graph, start.edge) is not None:
                return True
        source = wishes[0].vertex
        if start is not None:
            source = int((graph.heads if start.share > 0 else graph.tails)[start.edge])
        target = wishes[1].vertex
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
