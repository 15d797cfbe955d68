"""The two ends of a trip, each a place or an area, and the graph with a junction at each."""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.crs import Georeference
from oddpath_client.graph import Graph
from oddpath_client.places.finding import Places, Snap
from oddpath_client.places.measure import POSITION
from oddpath_client.places.reach import Waypoint
from oddpath_client.places.trips.settlements import Settlement, settlement_at
from oddpath_client.places.words import naming_option
from oddpath_client.roads.cordons import exits

# In metres: a few blocks, which leaves a cordon room to find the cheap places for its barriers.
_CORDON_DEPTH = 400.0


class End(NamedTuple):
    """As it was asked for. `option` is "source" or "target"."""

    option: str
    place: str | None
    area: Any
    radius: float | None


class Extent(NamedTuple):
    """As it was found. `outline` is a Shapely polygon, if the end is an area."""

    vertices: list[int]
    name: str
    outline: Any = None
    exits: tuple[int, ...] = ()
    """Of a cordon's outside: the vertices at which a road runs off the map."""
    settlement: Settlement | None = None
    """If the end is a whole town or village that was taken as one point."""


def find_ends(
    graph: Graph, origin: End, goal: End, outside: float | None, notes: list[str]
) -> tuple[Places, Extent, Extent, list[Snap]]:
    """The places of the refined graph, the two ends on it, and how their positions snapped."""
    whole = Places(graph)
    is_area = origin.area is not None or origin.radius is not None
    has_goal = any(each is not None for each in (goal.place, goal.area, goal.radius, outside))
    if is_area and not has_goal and Georeference.of(graph.labels).on_earth:
        outside = _CORDON_DEPTH
        notes.append(
            f"With no destination, this is a cordon that stands within {outside:g} m of the area: "
            "`target_outside` sets another distance"
        )
    _check_options(origin, goal, outside)
    waypoints: dict[str, tuple[Waypoint, str]] = {}
    for end in (origin, goal):
        if end.place is not None:
            with naming_option(end.option, whole, notes):
                waypoints[end.option] = whole.waypoint(end.place)
    points, names = [each for each, _ in waypoints.values()], [n for _, n in waypoints.values()]
    refined, found = whole.split_at(points, names, round_trip=True)
    moved = [option for option, (each, _) in waypoints.items() if each.point is not None]
    notes += [f"`{each}` {whole.describe(s)}" for each, s in zip(moved, whole.snaps, strict=True)]
    places, vertices = Places(refined), dict(zip(waypoints, found, strict=True))

    def extent(end: End) -> Extent:
        if end.area is not None:
            with naming_option(f"{end.option}_area", places, notes):
                return _polygons(places, end.area)
        (waypoint, name), vertex = waypoints[end.option], vertices[end.option]
        if waypoint.point is not None and POSITION.fullmatch(name):
            name = _named_after_street(places, vertex, name, found)
        if end.radius is None:
            return Extent([vertex], name, settlement=settlement_at(places, waypoint, end.option))
        with naming_option(f"{end.option}_radius", places, notes):
            return _circle(places, waypoint, vertex, name, end.radius)

    source = extent(origin)
    if outside is None:
        target = extent(goal)
    else:
        with naming_option("target_outside", places, notes):
            target = _beyond(places, source.vertices, source.outline, outside)
    if shared := set(source.vertices) & set(target.vertices):
        if len(source.vertices) == len(target.vertices) == 1:
            raise same_ends(source.name)
        count = wording.counted(len(shared), "junction")
        raise InvalidInputError(f"the origin and the destination overlap, in {count}")
    return places, source, target, whole.snaps


def same_ends(name: str) -> InvalidInputError:
    return InvalidInputError(f"`source` and `target` are both {name}, so nothing lies between")


def _check_options(origin: End, goal: End, outside: float | None) -> None:
    for end in (origin, goal):
        ways = {f"`{end.option}`": end.place, f"`{end.option}_area`": end.area}
        ways |= {"`target_outside`": outside} if end is goal else {}
        if sum(value is not None for value in ways.values()) != 1:
            what = "origin" if end is origin else "destination"
            raise InvalidInputError(f"give the {what} with one of {wording.listed(list(ways))}")
        if end.radius is not None and end.place is None:
            raise InvalidInputError(f"`{end.option}_radius` needs `{end.option}`, for its centre")
    distances = {
        "source_radius": origin.radius,
        "target_radius": goal.radius,
        "target_outside": outside,
    }
    for name, distance in distances.items():
        if distance is not None and not (isinstance(distance, Real) and 0 <= distance < math.inf):
            message = f"`{name}` is {distance!r}, but must be a distance of 0 or more"
            raise InvalidInputError(message, name)


def _polygons(places: Places, area: Any) -> Extent:
    from oddpath_client.places import areas

    outline = areas.read_area(area, places.measure)
    if not len(inside := areas.vertices_in(places.measure, outline)):
        raise InvalidInputError(f"no junction lies in {areas.area_name(area)}")
    return Extent(inside.tolist(), f"the area of {areas.area_name(area)}", outline)


def _circle(places: Places, waypoint: Waypoint, vertex: int, name: str, radius: float) -> Extent:
    from oddpath_client.places import areas

    measure = places.measure
    centre = measure.points[vertex] if waypoint.point is None else waypoint.point
    if np.isnan(centre).any():
        raise InvalidInputError(f"{name} has no known position")
    inside = np.union1d(areas.vertices_within(measure, centre, radius), [vertex])
    outline = areas.circle(measure, centre, radius) if radius else None
    return Extent(inside.tolist(), f"the area within {measure.length(radius)} of {name}", outline)


def _named_after_street(places: Places, vertex: int, position: str, ends: list[int]) -> str:
    """A position reads better as its street or junction, unless the other end is on that too."""
    names = places.streets.names_at(vertex)[:2]
    others = [places.streets.names_at(end)[:2] for end in ends if end != vertex]
    return " & ".join(names) if names and names not in others else position


def _beyond(places: Places, sources: list[int], area: Any, distance: float) -> Extent:
    import shapely

    from oddpath_client.places import areas

    measure = places.measure
    if area is None:
        if np.isnan(measure.points[sources[0]]).any():
            raise InvalidInputError("the origin has no known position")
        area = shapely.Point(measure.points[sources[0]])
    far, limit = areas.beyond(measure, area, distance)
    name = f"more than {measure.length(distance)} from the origin"
    leaving = np.setdiff1d(np.array(exits(places.index.graph), int), sources)
    if not len(far := np.union1d(np.setdiff1d(far, sources), leaving)):
        raise InvalidInputError(f"no junction is {name}")
    outline = None if limit.is_empty else limit
    return Extent(far.tolist(), f"everywhere {name}", outline, tuple(leaving.tolist()))
