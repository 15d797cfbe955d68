"""Finding the vertices and edges that a person means: by name, or by a position that snaps."""

import re
from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo import splitting
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Graph
from oddpath_client.places import namesakes, phrases, sites
from oddpath_client.places.index import index_of
from oddpath_client.places.measure import POSITION, StreetPoint, format_position
from oddpath_client.places.phrases import Stretch
from oddpath_client.places.reach import Waypoint

__all__ = ["Places", "Snap", "format_position"]

_MOST_LISTED = 8

# A point within this many metres of a junction is that junction. Positions written to five
# decimals are off by about as much, and a shorter stub of street has no room for a barrier.
_SAME_SPOT = 1.0


class Snap(NamedTuple):
    """A position or landmark as it was written, what it was taken to mean, and how far that is."""

    position: str
    kind: Literal["vertex", "edge"]
    id: int
    distance: float
    remark: str = ""
    """For a point on a street: the words for where it is."""


class Places:
    """Looks up places in one graph, and gives ids. A name wins over a position.

    A position is `X,Y`, on a map `LONGITUDE,LATITUDE`. Each position or landmark that is used is
    added to `snaps`, and each other choice that was made for the user to `notes`, or if it is
    doubtful to `warnings`.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.index = index_of(graph)
        self.measure, self.streets = self.index.measure, self.index.streets
        self.snaps: list[Snap] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def vertex(self, text: str) -> int:
        """A vertex by name, where two streets meet, or nearest to a position or landmark."""
        if self._is_position(text):
            return self.vertex_at(text)
        waypoint, _ = self.waypoint(text, streets=False)
        if waypoint.point is None:
            assert waypoint.vertex is not None
            return waypoint.vertex
        edge = self.street_point(text).edge
        ends = np.array([self._graph.tails[edge], self._graph.heads[edge]])
        away = self.measure.away(self.measure.points[ends], waypoint.point)
        self.snaps.append(Snap(text, "vertex", int(ends[away.argmin()]), float(away.min())))
        return self.snaps[-1].id

    def is_vertex(self, name: str) -> bool:
        return len(self._graph.vertices_named(name)) == 1

    def vertex_at(self, text: str) -> int:
        """The nearest vertex that has an edge."""
        position = self.measure.position(text, lambda point: self.measure.nearest_vertex(point)[1])
        self.snaps.append(Snap(text, "vertex", *self.measure.nearest_vertex(position)))
        return self.snaps[-1].id

    def waypoint(self, text: str, *, streets: bool = True) -> tuple[Waypoint, str]:
        """The vertex or the point that `text` means, and its proper name.

        With `streets`, a street's name means the middle of that street.
        """
        index, graph = self.index, self._graph
        if self._is_position(text):
            return Waypoint(point=self._position(text)), text.strip()
        if graph.vertices_named(text):
            return Waypoint(graph.vertex(text)), wording.vertex_name(graph, graph.vertex(text))
        if len(alike := index.names.vertices(text)) > 1:
            listed = self._listed(np.array(alike))
            raise InvalidInputError(f"{len(alike)} vertices are called {text!r}: {listed}")
        if alike:
            return Waypoint(alike[0]), wording.vertex_name(graph, alike[0])
        if one := namesakes.nearest(index, text):
            if one.vertex is not None:
                return Waypoint(one.vertex), one.name
            return Waypoint(point=one.point, is_landmark=one.edges is None), one.name
        if found := phrases.landmark(index, text):
            return Waypoint(point=found[1], is_landmark=True), found[0]
        if len(street := index.names.street(text)):
            name = index.names.street_name(text)
            if not streets or not self.measure.has_positions:
                raise self._is_a_street(name, street)
            return Waypoint(point=sites.middle(index, name, street)), name
        if meeting := phrases.junctions(index, text):
            return Waypoint(self._one_junction(*meeting)), meeting[0]
        raise self._no_such_vertex(text)

    def street_point(self, text: str) -> StreetPoint:
        """The nearest point to a place on a street that can be reached."""
        waypoint, _ = self.waypoint(text)
        if waypoint.point is None:
            waypoint = Waypoint(point=self.measure.points[waypoint.vertex])
        snap = self.index.reach.snaps([waypoint], round_trip=True)[0]
        assert snap is not None
        return snap.taken

    def split(self, texts: Sequence[str]) -> tuple[Graph, list[int]]:
        """A refinement with a vertex at each place, and those vertices. Two places are a trip."""
        return self.split_at([self.waypoint(text)[0] for text in texts], texts, round_trip=False)

    def split_at(
        self, waypoints: Sequence[Waypoint], texts: Sequence[str], *, round_trip: bool
    ) -> tuple[Graph, list[int]]:
        """`split`, for places that are looked up already. `texts` name them in `snaps`."""
        snaps = self.index.reach.snaps(waypoints, round_trip)
        vertices = [
            waypoint.vertex if snap is None else self._junction_at(snap.taken)
            for waypoint, snap in zip(waypoints, snaps, strict=True)
        ]
        cuts = [
            splitting.EdgeCut(at.taken.edge, at.taken.share, self.measure.written(at.taken.point))
            for at, vertex in zip(snaps, vertices, strict=True)
            if at is not None and vertex is None
        ]
        refined, added = splitting.split(self._graph, cuts)
        unused = iter(added)
        found = [next(unused) if vertex is None else vertex for vertex in vertices]
        for text, snap, vertex in zip(texts, snaps, found, strict=True):
            if snap is not None:
                taken, unreachable = snap
                is_new = vertex >= self._graph.num_vertices
                remark = self.streets.describe(taken.edge) if is_new else self._vertex_words(vertex)
                if unreachable is not None:
                    name = wording.street_name(self._graph, unreachable.edge) or "a street"
                    remark += (
                        f"; {name} is nearer, at {self.length(unreachable.distance)}, "
                        "but can't be reached or can't be left"
                    )
                self.snaps.append(Snap(text, "vertex", vertex, taken.distance, remark))
        return refined, found

    def nearest_among(self, vertex: int, others: Ids) -> tuple[int, float] | None:
        """Which of `others` is nearest to a vertex, and how near, if positions are known."""
        points = self._graph.coordinates
        if points is None or not self.measure.has_positions:
            return None
        away = self.measure.away(points[others], points[vertex])
        if np.isnan(away).all():
            return None
        return int(others[np.nanargmin(away)]), float(np.nanmin(away))

    def edges(self, *texts: str) -> Ids:
        """All the edges between two vertices, of a street or part of one, or at a position."""
        return self.stretch(*texts).edges

    def edge(self, *texts: str) -> int:
        """The one edge that `texts` mean. If they fit several, the error's notes list those."""
        return sites.one_edge(self.index, self.stretch(*texts), " ".join(texts), self.notes)

    def barriers(self, *texts: str) -> list[int]:
        """An edge of each street that is shut by closing the place."""
        return sites.barriers(self.index, self.stretch(*texts), " ".join(texts), self.notes)

    def edge_by_key(self, key: Hashable) -> int | None:
        """The edge with this key, or of which it is a piece. None if no legal route uses it."""
        graph = self._graph
        for each in dict.fromkeys(
            [key, splitting.parent_key(key) if isinstance(key, str) else key]
        ):
            if graph.edges_keyed(each):
                return graph.edge(each)
            if graph.labels.planning_graph is not None and graph.labels.parent_edges is None:
                finer = graph.for_planning()
                if finer.edges_keyed(each) and finer.labels.parent_edges is not None:
                    parent = int(finer.labels.parent_edges[finer.edge(each)])
                    return None if parent < 0 else parent
        return graph.edge(key)

    def stretch(self, *texts: str, legal: bool = False, for_plan: bool = False) -> Stretch:
        """What one word, or two vertices, mean.

        With `legal`, a position snaps only to a street that a route may use. With `for_plan`,
        two vertices may come in either order, and every spelling and alias of a name counts.
        """
        text = " ".join(texts)
        if len(texts) == 2 and all(map(self.is_vertex, texts)):
            return self._between(texts, for_plan)
        if len(street := self.index.names.street(text, loosely=for_plan)):
            return Stretch(street)
        if POSITION.fullmatch(text):
            among = np.flatnonzero(self.streets.is_legal) if legal else None
            position = self._position(text)
            nearest, distance = self.measure.nearest_edges(position, among)
            if not len(nearest):
                raise InvalidInputError("no street that is open to traffic has a known position")
            self.snaps.append(Snap(text, "edge", int(nearest[0]), distance))
            return Stretch(nearest, point=position)
        if one := namesakes.nearest(self.index, text):
            if one.edges is not None:
                return Stretch(one.edges)
            among = np.flatnonzero(self.streets.is_legal)
            return Stretch(self.measure.nearest_edges(one.point, among)[0], True, one.point)
        is_pair = len(texts) == 2 and not self.index.names.landmarks(text)
        if not is_pair and (found := phrases.stretch(self.index, text)):
            return found
        if len(texts) == 2:
            return self._between(texts, for_plan)
        if self.is_vertex(text):
            neighbours = self._neighbours(self.vertex(text))
            raise InvalidInputError(f"an edge has two ends, and this is one; {neighbours}")
        close = self.index.names.close_to(text)
        hint = f"did you mean {' or '.join(close)}?" if close else None
        hint = hint or "give an edge's two ends, its name or a position X,Y"
        raise InvalidInputError(f"no edge is called {text!r}; {hint}")

    def describe(self, snap: Snap) -> str:
        if snap.remark:
            where = snap.remark
        elif snap.kind == "edge":
            where = f"edge {wording.edge_name(self._graph, snap.id)}"
        else:
            where = self._vertex_words(snap.id)
        return f"{snap.position} moved {self.length(snap.distance)} to {where}"

    def length(self, distance: float) -> str:
        return self.measure.length(distance)

    def _vertex_words(self, vertex: int) -> str:
        graph, edges = self._graph, self.streets.edges_at(vertex).tolist()
        streets = list(dict.fromkeys(filter(None, (wording.street_name(graph, e) for e in edges))))
        on = f" on {' and '.join(streets[:2])}" if streets else ""
        return f"vertex {wording.vertex_name(graph, vertex)}{on}"

    def _is_position(self, text: str) -> bool:
        return bool(POSITION.fullmatch(text)) and not self._graph.vertices_named(text)

    def _position(self, text: str) -> Points:
        return self.measure.position(text, lambda point: self.measure.nearest_edges(point)[1])

    def _junction_at(self, point: StreetPoint) -> int | None:
        """The end of its edge that a point is at, if it is at one."""
        close = _SAME_SPOT if self.measure.reference.on_earth else 1e-9 * point.length
        if min(point.share, 1 - point.share) * point.length > close:
            return None
        return int((self._graph.heads if point.share > 0.5 else self._graph.tails)[point.edge])

    def _one_junction(self, name: str, vertices: Ids) -> int:
        """Divided roads meet in several vertices. Of those, one that can be reached is taken."""
        if len(vertices) == 1:
            return int(vertices[0])
        measure, reach = self.measure, self.index.reach
        if not measure.has_positions or not phrases.is_one_place(
            self.index, measure.points[vertices]
        ):
            choices = [
                wording.vertex_name(self._graph, vertex)
                + (
                    f"  at {measure.written(measure.points[vertex])}"
                    if measure.has_positions
                    else ""
                )
                for vertex in vertices.tolist()
            ]
            message = f"{name} meet in {len(vertices)} places; give one of these vertices"
            raise phrases.with_choices(message, choices)
        vertex = int(vertices[np.argmax(reach.parts[vertices] == reach.largest_part)])
        taken = wording.vertex_name(self._graph, vertex)
        self.notes.append(f"{name} meet at {len(vertices)} vertices close together; took {taken}")
        return vertex

    def _is_a_street(self, name: str, edges: Ids) -> InvalidInputError:
        ends = self._listed(np.unique(self._graph.tails[edges]))
        crossing = phrases.cross_street_names(self.index, edges)
        example = f', such as "{name} & {crossing[0]}"' if crossing else ""
        return InvalidInputError(
            f"{name!r} is a street: give a position, or a junction on it ({ends}){example}"
        )

    def _no_such_vertex(self, text: str) -> InvalidInputError:
        message = str(self._graph.no_such_vertex(text))
        if re.fullmatch(r"[-+]?\d+\.\d+,?", text) and self._graph.coordinates is not None:
            message += ". Write a position as X,Y, or put it in quotes"
        elif "did you mean" not in message and (close := self.index.names.close_to(text)):
            message = f"there is no vertex or place {text!r}; did you mean {' or '.join(close)}?"
        elif "did you mean" not in message and self._graph.labels.street_map:
            message = f"there is no vertex or place {text!r}"
        return InvalidInputError(message)

    def _neighbours(self, vertex: int) -> str:
        tails, heads = self._graph.tails, self._graph.heads
        near = np.union1d(heads[tails == vertex], tails[heads == vertex])
        others = f"is joined to {self._listed(near)}" if len(near) else "has no edges"
        return f"{wording.vertex_name(self._graph, vertex)} {others}"

    def _between(self, texts: Sequence[str], for_plan: bool) -> Stretch:
        graph, (start, end) = self._graph, map(self.vertex, texts)
        onward = np.flatnonzero((graph.tails == start) & (graph.heads == end))
        back = np.flatnonzero((graph.tails == end) & (graph.heads == start))
        if len(found := onward if graph.directed else np.union1d(onward, back)):
            return Stretch(found, by_ends=True)
        if for_plan and len(back):
            return Stretch(back, by_ends=True)
        if for_plan and len(found := sites.street_between(self.index, start, end)):
            return Stretch(found, by_ends=True)
        first, second = wording.vertex_name(graph, start), wording.vertex_name(graph, end)
        if len(back):
            raise InvalidInputError(
                f"there is no arc from {first} to {second}, only one the other way: "
                "swap them, or use `directed=False`"
            )
        raise InvalidInputError(f"no edge joins {first} and {second}; {self._neighbours(start)}")

    def _listed(self, vertices: Ids) -> str:
        listed = [wording.vertex_name(self._graph, vertex) for vertex in vertices[:_MOST_LISTED]]
        return ", ".join(listed + ["..."] * (len(vertices) > _MOST_LISTED))
