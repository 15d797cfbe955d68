"""The methods of `Graph` that look up places. They import `places` only when they are called."""

from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from oddpath_client.graph.model import Graph
    from oddpath_client.places.finding import Places
    from oddpath_client.places.measure import StreetPoint
    from oddpath_client.places.search import Match
    from oddpath_client.places.trips import Trip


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
        from oddpath_client.places.search import search

        return search(self._graph, text, limit)

    def vertex_at(self, place: Any) -> Any:
        """The vertex that a place means.

        Args:
            place: a vertex's name, a junction "A & B", a landmark, or a position. The last two
                give a nearby vertex: `split_at` gives the nearest point of a street instead.
        """
        from oddpath_client.places.trips import as_text

        return self._graph.called_vertices([self._places().vertex(as_text(place))])[0]

    def edges_at(self, place: Any) -> list[Any]:
        """All the edges that a place means.

        Args:
            place: a street's name, "A at B", "A between B and C", a bridge, or a position.
        """
        from oddpath_client.places.trips import as_words

        return self._graph.called_edges(self._places().edges(*as_words(place)).tolist())

    def nearest_point(self, place: Any) -> "StreetPoint":
        """The nearest point of a street that can be reached. Its `edge` is always an id.

        Args:
            place: a position, a landmark, or a street for its middle.
        """
        from oddpath_client.places.trips import as_text

        return self._places().street_point(as_text(place))

    def split_at(self, *places: Any) -> "tuple[Graph, list[Any]]":
        """A copy of the graph with a vertex at each place, and those vertices.

        Each position or landmark snaps to the nearest point of a street, preferring streets that
        join the places. That street is cut there, in both directions, and its weight is shared by
        length. Every vertex keeps its id, and every edge's id names that edge or a piece of it.
        Streets, access, closure costs and turn bans carry over; `rotation` does not.

        Args:
            places: each as for `vertex_at`, or a street's name for its middle.
        """
        from oddpath_client.places.trips import as_text

        graph, vertices = self._places().split([as_text(place) for place in places])
        return graph, graph.called_vertices(vertices)

    def vertices_in(self, area: Any, radius: float | None = None) -> list[Any]:
        """The vertices in an area.

        Args:
            area: polygons, as a file, WKT, a geometry or a GeoDataFrame. With `radius`, a place.
            radius: in metres, or in the graph's units if it is no map.
        """
        from oddpath_client.places import areas
        from oddpath_client.places.trips import as_text

        places = self._places()
        if radius is None:
            found = areas.vertices_in(places.measure, areas.read_area(area, places.measure))
        else:
            waypoint, _ = places.waypoint(as_text(area))
            centre = (
                places.measure.points[waypoint.vertex] if waypoint.point is None else waypoint.point
            )
            found = areas.vertices_within(places.measure, centre, radius)
        return self._graph.called_vertices(found.tolist())

    def trip(self, source: Any = None, target: Any = None, **options: Any) -> "Trip":
        """A whole question about a plan, looked up as `oddpath plan` does it.

        Ask it with `client.upload(trip.graph).plan(**trip.to_plan)`.

        Args:
            source: the origin, as for `split_at`.
            target: the destination.
            options: `via`, `protect`, `close`, areas and the other arguments of
                `oddpath_client.places.trips.resolve_trip`.
        """
        from oddpath_client.places.trips import resolve_trip

        return resolve_trip(self._graph, source, target, **options)

    @property
    def _graph(self) -> "Graph":
        return cast("Graph", self)

    def _places(self) -> "Places":
        from oddpath_client.places.finding import Places

        return Places(self._graph)
