"""Edges as streets: which belong together, where they end, and what crosses them there."""

from collections import Counter, deque
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from oddpath_client import wording
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Access, Graph
from oddpath_client.graph.opposites import opposite_arcs
from oddpath_client.graph.refining import streets_if_known
from oddpath_client.places.measure import DistanceMeasure
from oddpath_client.places.names.gazetteer import folded, names_in

WIDEST_JUNCTION = 80
"""Streets meet if they come within this many metres, as they do across a roundabout or a square."""

# A named cross street is sought among this many vertices, past driveways and unnamed turnings. One
# that is further off than that no longer tells a road crew where to go.
_MOST_VERTICES_PASSED = 30


def located(cross_streets: Iterable[str]) -> str:
    """Where a street lies, given what is at its ends.

    >>> located(["Mill Lane", "41"]), located(["Mill Lane", "Mill Lane"])
    ('between Mill Lane and junction 41', 'at Mill Lane')
    """
    names = dict.fromkeys(filter(None, cross_streets))
    words = [f"junction {name}" if name.lstrip("-").isdigit() else name for name in names]
    return ("", "at ", "between ")[len(words)] + " and ".join(words)


class StreetIndex:
    """A street runs from junction to junction, in both its directions."""

    def __init__(self, graph: Graph, measure: DistanceMeasure) -> None:
        self._graph, self._measure = graph, measure

    @cached_property
    def ids(self) -> Ids:
        """The street of each edge. If the graph does not say, an arc and its opposite are one."""
        graph = self._graph
        if (known := streets_if_known(graph)) is not None:
            return known
        own = np.arange(graph.num_edges)
        if not graph.directed:
            return own
        opposite = opposite_arcs(graph.tails, graph.heads, graph.weights, graph.labels.shapes)
        return np.where(opposite < 0, own, np.minimum(own, opposite))

    @cached_property
    def is_legal(self) -> NDArray[np.bool_]:
        """For each edge, whether some legal route may use it."""
        access = self._graph.roads.access
        return access != Access.PASSABLE if len(access) else np.ones(self._graph.num_edges, bool)

    def edges_of(self, edge: int) -> Ids:
        """All the edges of this one's street, ascending."""
        order, ascending = self._by_street
        return order[slice(*np.searchsorted(ascending, [self.ids[edge], self.ids[edge] + 1]))]

    def edges_at(self, vertex: int) -> Ids:
        """The edges that start or end at a vertex, ascending."""
        order, ascending = self._by_end
        darts = order[slice(*np.searchsorted(ascending, np.array([vertex, vertex + 1], np.int32)))]
        return np.unique(darts % max(self._graph.num_edges, 1))

    def one_each(self, edges: Iterable[int]) -> list[int]:
        """The first of `edges` on each street."""
        first: dict[int, int] = {}
        for edge in edges:
            first.setdefault(int(self.ids[edge]), int(edge))
        return list(first.values())

    def is_one_way(self, edge: int) -> bool:
        graph, edges = self._graph, self.edges_of(edge)
        back = (graph.tails[edges] == graph.heads[edge]) & (graph.heads[edges] == graph.tails[edge])
        return graph.directed and not (back & self.is_legal[edges]).any()

    def ends(self, edge: int) -> tuple[int, int]:
        """The junctions at the ends of the edge's street, the one behind the edge first."""
        tail, head = int(self._graph.tails[edge]), int(self._graph.heads[edge])
        edges = self.edges_of(edge)
        links = {frozenset((int(self._graph.tails[e]), int(self._graph.heads[e]))) for e in edges}
        onward: dict[int, set[int]] = {}
        for link in links:
            for vertex in link:
                onward.setdefault(vertex, set()).update(link - {vertex})

        def end(behind: int, vertex: int) -> int:
            for _ in links:
                inner = (self.ids[self.edges_at(vertex)] == self.ids[edge]).all()
                if not inner or len(ahead := onward[vertex] - {behind}) != 1:
                    break
                behind, vertex = vertex, ahead.pop()
            return vertex

        return end(head, tail), end(tail, head)

    def names_at(self, vertex: int) -> list[str]:
        """The names of the streets that meet at a vertex, the one with most edges there first."""
        labels = (wording.street_name(self._graph, edge) for edge in self.edges_at(vertex).tolist())
        return [name for name, _ in Counter(n for e in labels for n in names_in(e)).most_common()]

    def cross_streets(self, edge: int) -> tuple[str, str]:
        """What lies at each end of the edge's street: a named street, or else the junction."""
        behind, ahead = self.ends(edge)
        return self._cross_street(edge, behind, ahead), self._cross_street(edge, ahead, behind)

    def title(self, edge: int) -> str:
        """The name of the edge's street, or else words for one that has none."""
        return " / ".join(names_in(wording.street_name(self._graph, edge))) or "an unnamed street"

    def describe(self, edge: int) -> str:
        """Such as "High Street between Mill Lane and Kiln Road"."""
        return f"{self.title(edge)} {located(self.cross_streets(edge))}"

    def _cross_street(self, edge: int, junction: int, other_end: int) -> str:
        """The first other name beyond a junction: along the street, or across a roundabout."""
        graph, label = self._graph, wording.street_name(self._graph, edge)
        own, seen = set(map(folded, names_in(label))), {junction, other_end}
        # Each entry is a vertex, and the last vertex on the named street before it.
        queue = deque([(junction, junction)])
        while queue and len(seen) < _MOST_VERTICES_PASSED:
            vertex, left_at = queue.popleft()
            if others := [name for name in self.names_at(vertex) if folded(name) not in own]:
                return others[0]
            for each in self.edges_at(vertex).tolist():
                onward = int(graph.tails[each] + graph.heads[each]) - vertex
                is_named = bool(wording.street_name(graph, each))
                if onward not in seen and self.ids[each] != self.ids[edge]:
                    if is_named or self._in_one_junction(onward, left_at):
                        seen.add(onward)
                        queue.append((onward, onward if is_named else left_at))
        return wording.vertex_name(graph, junction)

    def _in_one_junction(self, one: int, other: int) -> bool:
        measure = self._measure
        if not measure.has_positions or self._graph.labels.edge_names is None:
            return False
        apart = measure.away(measure.points[one], measure.points[other])
        return bool(apart <= measure.typical(WIDEST_JUNCTION))

    def distances(self, starts: Iterable[Ids], costs: Points) -> list[Points]:
        """For each set of vertices, the distance to every vertex, ignoring direction."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        graph = self._graph
        # Parallel entries of a sparse matrix are summed, so only the cheapest of each pair goes in.
        order = np.argsort(costs)
        pairs = graph.tails[order].astype(np.int64) << 32 | graph.heads[order]
        kept = order[np.unique(pairs, return_index=True)[1]]
        ends = graph.tails[kept], graph.heads[kept]
        matrix = csr_array((costs[kept], ends), shape=(graph.num_vertices,) * 2)
        return [dijkstra(matrix, False, each, min_only=True) for each in starts]

    @cached_property
    def _by_street(self) -> tuple[Ids, Ids]:
        order = np.argsort(self.ids, kind="stable")
        return order, self.ids[order].astype(np.int64)

    @cached_property
    def _by_end(self) -> tuple[Ids, Ids]:
        ends = np.r_[self._graph.tails, self._graph.heads]
        order = np.argsort(ends)
        return order, ends[order]
