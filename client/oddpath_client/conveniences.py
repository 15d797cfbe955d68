"""The one module that reaches upward: methods of graphs and results that hand over to others.

Each loads its layer by name when it is called, so no layer imports one above it. Nothing in the
client calls these methods: they are for its users.
"""

import os
from collections.abc import Hashable, Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from oddpath_client.graph import Graph
    from oddpath_client.places.measure import StreetPoint
    from oddpath_client.places.search import Match
    from oddpath_client.places.trips import Trip


def _above(module: str) -> Any:
    return import_module(f"oddpath_client.{module}")


def library(name: str) -> Any:
    """The module that exchanges graphs with another library, as `Graph.from_pandas` does."""
    return _above(f"formats.libraries.{name}")


class PlaceMethods:
    """Vertices and edges come back as calls take them: by id, or by name if calls go by name.

    A position is `(x, y)`, a Shapely point or the text "X,Y". On any map with a coordinate
    reference system it may be longitude and latitude.
    """

    def find(self, text: str, limit: int | None = None) -> "list[Match]":
        """The junctions, streets and landmarks whose names hold the words of `text`, best first.

        Args:
            text: part of a name, or a phrase such as "High Street & Mill Lane".
            limit: the most matches to give. By default all.
        """
        return _above("places.search").search(self, text, limit)

    def vertex_at(self, place: Any) -> Any:
        """The vertex that a place means.

        Args:
            place: a vertex's name, a junction "A & B", a landmark, or a position. The last two
                give a nearby vertex: `split_at` gives the nearest point of a street instead.
        """
        return _above("places.lookups").vertex_at(self, place)

    def edges_at(self, place: Any) -> list[Any]:
        """All the edges that a place means.

        Args:
            place: a street's name, "A at B", "A between B and C", a bridge, or a position.
        """
        return _above("places.lookups").edges_at(self, place)

    def nearest_point(self, place: Any) -> "StreetPoint":
        """The nearest point of a street that can be reached. Its `edge` is always an id.

        Args:
            place: a position, a landmark, or a street for its middle.
        """
        return _above("places.lookups").nearest_point(self, place)

    def split_at(self, *places: Any) -> "tuple[Graph, list[Any]]":
        """A copy of the graph with a vertex at each place, and those vertices.

        Each position or landmark snaps to the nearest point of a street, preferring streets that
        join the places. That street is cut there, in both directions, and its weight is shared by
        length. Every vertex keeps its id, and every edge's id names that edge or a piece of it.
        Streets, access, closure costs and turn bans carry over; `rotation` does not.

        Args:
            places: each as for `vertex_at`, or a street's name for its middle.
        """
        return _above("places.lookups").split_at(self, places)

    def vertices_in(self, area: Any, radius: float | None = None) -> list[Any]:
        """The vertices in an area.

        Args:
            area: polygons, as a file, WKT, a geometry or a GeoDataFrame. With `radius`, a place.
            radius: in metres, or in the graph's units if it is no map.
        """
        return _above("places.lookups").vertices_in(self, area, radius)

    def trip(
        self,
        source: Any = None,
        target: Any = None,
        *,
        source_area: Any = None,
        target_area: Any = None,
        source_radius: float | None = None,
        target_radius: float | None = None,
        target_outside: float | None = None,
        via: Iterable[Any] = (),
        via_edges: Iterable[Hashable] = (),
        protect: Iterable[Any] = (),
        protect_edges: Iterable[Hashable] = (),
        close: Iterable[Any] = (),
        close_edges: Iterable[Hashable] = (),
        choose: bool | None = None,
    ) -> "Trip":
        """A trip's places as ids, for `client.upload(trip.graph).plan(**trip.to_plan)`.

        Args:
            source: the origin: a vertex, a junction "A & B", a landmark, a street or a position.
            target: the destination, in the same way.
            source_area: in place of `source`: a file of polygons, WKT, a geometry or a frame.
            target_area: the same in place of `target`.
            source_radius: makes the origin everything within so many metres of `source`.
            target_radius: the same for `target`.
            target_outside: makes the destination all beyond so many metres from the origin.
            via: the checkpoints: each a street, part of one, a position, or an edge's two ends.
            via_edges: further checkpoints, by their edges' keys.
            protect: streets to keep open, like `via`.
            protect_edges: the same by key.
            close: streets that are closed, like `via`.
            close_edges: the same by key.
            choose: whether the plan may choose among a street's stretches. If not, the one that the
                closures lead to is taken. By default it may, unless something is closed.
        """
        given = {name: value for name, value in locals().items() if name != "self"}
        return _above("places.trips").resolve_trip(self, **given)


class ResultMethods:
    """An answer as a frame, a picture or a file."""

    def to_geodataframe(self, graph: "Graph | None" = None) -> Any:
        """The answer as a GeoPandas frame, in the graph's coordinate system.

        It has a row for each edge of the answer, whose `role` says what part the edge plays. A
        route's rows are in travel order. A plan's barriers and checkpoints are points.

        Args:
            graph: the graph that the answer is about, if `self.graph` does not know it.
        """
        return _above("drawing.geoframe").geodataframe(self._scene(graph))

    def write(self, path: str | os.PathLike[str], graph: "Graph | None" = None) -> None:
        """Write a picture, a GIS file or a table. A plan's table is its work order.

        Args:
            path: its suffix chooses the format.
            graph: the graph that the answer is about, if `self.graph` does not know it.
        """
        _above("drawing").write_scene(self._scene(graph), Path(path))

    def _repr_png_(self) -> bytes | None:
        """The picture that a notebook shows."""
        return _above("drawing").preview(getattr(self, "graph", None), lambda: self._scene(None))

    def _scene(self, graph: "Graph | None") -> Any:
        return _above("reports").report_of(self, graph).scene()
