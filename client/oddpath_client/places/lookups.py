"""The place methods of `Graph`, which describes them. They answer as calls take their arguments."""

from collections.abc import Sequence
from typing import Any

from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places
from oddpath_client.places.measure import StreetPoint
from oddpath_client.places.words import as_text, as_words


def vertex_at(graph: Graph, place: Any) -> Any:
    return graph.called_vertices([Places(graph).vertex(as_text(place))])[0]


def edges_at(graph: Graph, place: Any) -> list[Any]:
    return graph.called_edges(Places(graph).edges(*as_words(place)).tolist())


def nearest_point(graph: Graph, place: Any) -> StreetPoint:
    return Places(graph).street_point(as_text(place))


def split_at(graph: Graph, places: Sequence[Any]) -> tuple[Graph, list[Any]]:
    finer, vertices = Places(graph).split([as_text(place) for place in places])
    return finer, finer.called_vertices(vertices)


def vertices_in(graph: Graph, area: Any, radius: float | None) -> list[Any]:
    from oddpath_client.places import areas

    places = Places(graph)
    if radius is None:
        found = areas.vertices_in(places.measure, areas.read_area(area, places.measure))
    else:
        waypoint, _ = places.waypoint(as_text(area))
        centre = (
            places.measure.points[waypoint.vertex] if waypoint.point is None else waypoint.point
        )
        found = areas.vertices_within(places.measure, centre, radius)
    return graph.called_vertices(found.tolist())
