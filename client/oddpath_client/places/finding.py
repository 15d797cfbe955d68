"""Finding the vertices and edges that a person means: by name, or by a position that snaps."""

import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.lines import Ids, Points, edge_lines, in_metres
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph, Shapes
from oddpath_client.graph.lookup import close_names

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_POSITION = re.compile(f"{_NUMBER},{_NUMBER}", re.ASCII)
_MOST_LISTED = 8


class Snap(NamedTuple):
    """A position as it was written, what it was taken to mean, and how far away that is."""

    position: str
    kind: Literal["vertex", "edge"]
    id: int
    distance: float


class Places:
    """A position is `X,Y`, on a map `LONGITUDE,LATITUDE`. A name wins over a position.

    Each position that is used is added to `snaps`.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.snaps: list[Snap] = []

    def vertex(self, text: str) -> int:
        if _POSITION.fullmatch(text) and text not in self._names_with_commas:
            return self.vertex_at(text)
        try:
            return self._graph.vertex(text)
        except InvalidInputError as error:
            if len(street := self._street(text)):
                ends = self._listed(np.unique(self._graph.tails[street]))
                message = f"{text!r} is a street: give a position, or a junction on it ({ends})"
                raise InvalidInputError(message) from None
            if re.fullmatch(r"[-+]?\d+\.\d+,?", text) and self._graph.coordinates is not None:
                raise InvalidInputError(f"{error}. Write a position as X,Y with no space") from None
            raise

    def is_vertex(self, name: str) -> bool:
        try:
            self._graph.vertex(name)
        except InvalidInputError:
            return False
        return True

    def vertex_at(self, text: str) -> int:
        """The nearest vertex that has an edge."""
        nearest, distance = self._nearest(text, self._junctions_near)
        self.snaps.append(Snap(text, "vertex", int(nearest.min()), distance))
        return self.snaps[-1].id

    def nearest_among(self, vertex: int, others: Ids) -> tuple[int, float] | None:
        """Which of `others` is nearest to a vertex, and how near, if positions are known."""
        points = self._graph.coordinates
        if points is None:
            return None
        away = np.hypot(*self._around(points[others], points[vertex]).T)
        if np.isnan(away).all():
            return None
        return int(others[np.nanargmin(away)]), float(np.nanmin(away))

    def edges(self, *texts: str) -> Ids:
        """All the edges between two vertices, or of a named street, or nearest to a position."""
        text = " ".join(texts)
        if len(texts) == 2 and all(map(self.is_vertex, texts)):
            return self._edges_between(*map(self.vertex, texts))
        if len(street := self._street(text)):
            return street
        if _POSITION.fullmatch(text):
            return self._edges_at(text)
        if len(texts) == 2:
            return self._edges_between(*map(self.vertex, texts))
        if self.is_vertex(text):
            neighbours = self._neighbours(self.vertex(text))
            raise InvalidInputError(f"an edge has two ends, and this is one; {neighbours}")
        close = close_names(text, set(self._graph.labels.edge_names or ()))
        hint = f"did you mean {' or '.join(close)}?" if close else None
        hint = hint or "give an edge's two ends, its name or a position X,Y"
        raise InvalidInputError(f"no edge is called {text!r}; {hint}")

    def describe(self, snap: Snap) -> str:
        graph = self._graph
        if snap.kind == "edge":
            name = wording.edge_name(graph, snap.id)
        else:
            edges = np.flatnonzero((graph.tails == snap.id) | (graph.heads == snap.id)).tolist()
            streets = dict.fromkeys(filter(None, (wording.street_name(graph, e) for e in edges)))
            name = wording.vertex_name(graph, snap.id)
            name += f" on {' and '.join(list(streets)[:2])}" if streets else ""
        return f"{snap.position} moved {self.length(snap.distance)} to {snap.kind} {name}"

    def _neighbours(self, vertex: int) -> str:
        tails, heads = self._graph.tails, self._graph.heads
        near = np.union1d(heads[tails == vertex], tails[heads == vertex])
        others = f"is joined to {self._listed(near)}" if len(near) else "has no edges"
        return f"{wording.vertex_name(self._graph, vertex)} {others}"

    def _edges_between(self, start: int, end: int) -> Ids:
        graph = self._graph
        onward = np.flatnonzero((graph.tails == start) & (graph.heads == end))
        back = np.flatnonzero((graph.tails == end) & (graph.heads == start))
        if len(found := onward if graph.directed else np.union1d(onward, back)):
            return found
        first, second = wording.vertex_name(graph, start), wording.vertex_name(graph, end)
        if len(back):
            raise InvalidInputError(
                f"there is no arc from {first} to {second}, only one the other way: "
                "swap them, or use --undirected"
            )
        raise InvalidInputError(f"no edge joins {first} and {second}; {self._neighbours(start)}")

    def _junctions_near(self, position: Points) -> tuple[Ids, Points]:
        """The vertices in a band of y that is wide enough to hold the nearest, and how far."""
        vertices, points, heights = self._junctions
        at, reach = int(np.searchsorted(heights, position[1])), 2 * math.isqrt(len(points))
        while True:
            band = slice(max(at - reach, 0), at + reach)
            offsets = self._around(points[band], position)
            away = np.hypot(*offsets.T)
            if (band.start == 0 or away.min() < -offsets[0, 1]) and (
                band.stop >= len(points) or away.min() < offsets[-1, 1]
            ):
                return vertices[band], away
            reach *= 4

    def _edges_at(self, text: str) -> Ids:
        lines = self._lines

        def distances(position: Points) -> tuple[Ids, Points]:
            points = self._around(lines.points, position)
            start, along = points[:-1], np.diff(points, axis=0)
            share = -(start * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
            to_segment = np.hypot(*(start + along * share.clip(0, 1)[:, None]).T)
            to_segment[lines.first_point[1:-1] - 1] = np.nan  # from one line's end to the next
            away = np.fmin.reduceat(to_segment, lines.first_point[:-1])
            return np.flatnonzero(~np.isnan(away)), away[~np.isnan(away)]

        nearest, distance = self._nearest(text, distances)
        self.snaps.append(Snap(text, "edge", int(nearest[0]), distance))
        return nearest

    def _nearest(
        self, text: str, distances: Callable[[Points], tuple[Ids, Points]]
    ) -> tuple[Ids, float]:
        """All that tie for nearest. A position far off the network is a mistake, not a wish."""
        match = _POSITION.fullmatch(text)
        if match is None:
            raise InvalidInputError(f"{text!r} is not a position X,Y")
        position = np.array(match.groups(), float)
        candidates, away = distances(position)
        if not len(away):
            raise InvalidInputError(f"{text} can't be snapped, as no edge has a known position")
        least = float(away.min())
        low, high = self._bounds
        size = float(np.hypot(*self._around(high, low)))
        geographic = self._graph.labels.geographic
        off_map = ((position < low) | (position > high)).any()
        if geographic and off_map and distances(position[::-1])[1].min() < min(least / 20, size):
            raise InvalidInputError(
                f"{text} is {self.length(least)} from the network. "
                f"The longitude comes first: did you mean {match[2]},{match[1]}?"
            )
        if least > size > 0 or (geographic and abs(position[1]) > 90):
            raise InvalidInputError(
                f"{text} is {self.length(least)} from the network, which lies between "
                f"{format_position(low)} and {format_position(high)}"
            )
        return candidates[away <= least + 1e-12 * size], least

    def length(self, distance: float) -> str:
        if not self._graph.labels.geographic:
            return wording.number(distance, 3)
        return f"{distance:.0f} m" if distance < 1000 else f"{distance / 1000:,.1f} km"

    def _around(self, points: Points, origin: Points) -> Points:
        return in_metres(points, origin) if self._graph.labels.geographic else points - origin

    @cached_property
    def _points(self) -> Points:
        points = self._graph.coordinates
        if points is None or np.isnan(points).all() or not self._graph.num_edges:
            raise InvalidInputError(
                "a position needs edges with coordinates, and the graph has none: "
                "give a name, or a node table with --nodes"
            )
        return points

    @cached_property
    def _bounds(self) -> tuple[Points, Points]:
        return np.nanmin(self._points, axis=0), np.nanmax(self._points, axis=0)

    @cached_property
    def _junctions(self) -> tuple[Ids, Points, Points]:
        """The vertices with an edge and a position, by rising y; their positions; and their y."""
        used = np.zeros(self._graph.num_vertices, bool)
        used[self._graph.tails] = used[self._graph.heads] = True
        vertices = np.flatnonzero(used & ~np.isnan(self._points).any(axis=1))
        vertices = vertices[np.argsort(self._points[vertices, 1])]
        return vertices, self._points[vertices], self._points[vertices, 1]

    @cached_property
    def _names_with_commas(self) -> set[str]:
        """Asking the graph instead would search it for close names, once for every position."""
        labels = self._graph.labels
        lists = [each for each in (labels.vertex_names, labels.vertex_aliases) if each is not None]
        texts = (names for names in lists if not isinstance(names, range | np.ndarray))
        return {name for names in texts for name in names if isinstance(name, str) and "," in name}

    @cached_property
    def _lines(self) -> Shapes:
        return edge_lines(self._graph, self._points, self._graph.labels.shapes)

    def _street(self, name: str) -> Ids:
        streets, wanted = self._graph.labels.edge_names, name.casefold()
        if streets is None or not wanted:
            return np.empty(0, int)
        return np.flatnonzero([street.casefold() == wanted for street in streets])

    def _listed(self, vertices: Ids) -> str:
        listed = [wording.vertex_name(self._graph, vertex) for vertex in vertices[:_MOST_LISTED]]
        return ", ".join(listed + ["..."] * (len(vertices) > _MOST_LISTED))


def format_position(point: Points) -> str:
    return f"{point[0]:.8g},{point[1]:.8g}"
