"""From a planner's words to a question about a plan: its ends, checkpoints and closures."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph
from oddpath_client.places import sites
from oddpath_client.places.finding import Places, Snap
from oddpath_client.places.measure import POSITION
from oddpath_client.places.reach import Waypoint
from oddpath_client.places.sites import Site

Words = str | Sequence[str] | Sequence[float]
"""A name, phrase or position; an edge's two ends; or a position as two numbers."""


@dataclass(frozen=True, eq=False, repr=False)
class Trip:
    """A question about a plan, with its places looked up. All ids are those of `graph`."""

    graph: Graph
    """The graph to upload: the one for planning, with a junction at each end of the trip."""
    sources: list[int]
    targets: list[int]
    source_name: str
    target_name: str
    places: Places
    """For further look-ups in `graph`."""
    source_area: Any = None
    """A Shapely polygon in the graph's coordinates, if the origin is an area."""
    target_area: Any = None
    outside: bool = False
    """Whether the destination is everything outside `target_area`."""
    checkpoints: list[int] = field(default_factory=list)
    choices: list[list[Site]] = field(default_factory=list)
    """For each further checkpoint, the sites among which the plan chooses."""
    protected: list[int] = field(default_factory=list)
    closed: list[int] = field(default_factory=list)
    """The edge that each barrier stands on."""
    notes: list[str] = field(default_factory=list)
    """How the words were understood, where that is not plain."""
    snaps: list[Snap] = field(default_factory=list)

    def __repr__(self) -> str:
        count = wording.counted(len(self.checkpoints) + len(self.choices), "checkpoint")
        return f"<Trip from {self.source_name} to {self.target_name}, {count}>"

    @property
    def to_plan(self) -> dict[str, Any]:
        """The arguments of `RemoteGraph.plan`."""
        choices = [[self._edges(site) for site in choice] for choice in self.choices]
        return self._common | {"choices": choices, "protected": self._edges(self.protected)}

    @property
    def to_check(self) -> dict[str, Any]:
        """The arguments of `RemoteGraph.check`."""
        return self._common | {"closed": self._edges(self.closed)}

    @property
    def _common(self) -> dict[str, Any]:
        return {
            "source": self.graph.called_vertices(self.sources),
            "target": self.graph.called_vertices(self.targets),
            "via": self._edges(self.checkpoints),
        }

    def _edges(self, edges: list[int]) -> list[Any]:
        return self.graph.called_edges(edges)


class _End(NamedTuple):
    option: str
    place: str | None
    area: Any
    radius: float | None


def resolve_trip(
    graph: Graph,
    source: Words | None = None,
    target: Words | None = None,
    *,
    source_area: Any = None,
    target_area: Any = None,
    source_radius: float | None = None,
    target_radius: float | None = None,
    target_outside: float | None = None,
    via: Iterable[Words] | str = (),
    via_edges: Iterable[Hashable] = (),
    protect: Iterable[Words] | str = (),
    protect_edges: Iterable[Hashable] = (),
    close: Iterable[Words] | str = (),
    close_edges: Iterable[Hashable] = (),
    choose: bool | None = None,
) -> Trip:
    """Look up all the places of a question. Errors and notes name the command line's options.

    Args:
        graph: the graph as it was read.
        source: the origin: a vertex, a junction "A & B", a landmark, a street or a position.
        target: the destination, in the same way.
        source_area: in place of `source`, polygons: a file, WKT, a geometry or a GeoDataFrame.
        target_area: the same in place of `target`.
        source_radius: makes the origin everything within so many metres of `source`.
        target_radius: the same for `target`.
        target_outside: makes the destination everything more than so many metres from the origin.
        via: the checkpoints: each a street, part of one, a position, or an edge's two ends.
        via_edges: further checkpoints, by their edges' keys.
        protect: streets to keep open, like `via`.
        protect_edges: the same by key.
        close: streets that are closed, like `via`.
        close_edges: the same by key.
        choose: whether the plan may choose among a street's stretches. If not, the one that the
            closures lead to is taken. By default it may, unless something is closed.
    """
    origin = _End("--from", None if source is None else as_text(source), source_area, source_radius)
    goal = _End("--to", None if target is None else as_text(target), target_area, target_radius)
    trip = _with_ends(with_streets(graph.for_planning()), origin, goal, target_outside)
    places, streets = trip.places, trip.places.streets
    for words in _each(protect):
        with naming_option("--protect", places, trip.notes):
            trip.protected.extend(places.stretch(*words, for_plan=True).edges.tolist())
    with naming_option("--protect-edge", places, trip.notes):
        trip.protected.extend(_all_pieces(trip.graph, [_keyed(places, k) for k in protect_edges]))
    for words in _each(close):
        with naming_option("--close", places, trip.notes):
            stretch = places.stretch(*words, for_plan=True)
            trip.closed.extend(sites.barriers(places.index, stretch, " ".join(words), places.notes))
    with naming_option("--close-edge", places, trip.notes):
        trip.closed.extend(_keyed(places, key) for key in close_edges)
    with naming_option("--via-edge", places, trip.notes):
        trip.checkpoints.extend(_keyed(places, key) for key in via_edges)
    _add_checkpoints(trip, _each(via), not trip.closed if choose is None else choose)
    return replace(
        trip,
        checkpoints=streets.one_each(trip.checkpoints),
        protected=list(dict.fromkeys(trip.protected)),
        closed=streets.one_each(trip.closed),
        snaps=trip.snaps + places.snaps,
    )


def as_text(place: Any) -> str:
    """A place as the command line would have it: a pair of numbers or a point is a position."""
    place = (place.x, place.y) if hasattr(place, "x") else place
    if isinstance(place, Sequence | np.ndarray) and not isinstance(place, str):
        if len(place) == 2 and all(isinstance(each, Real) for each in place):
            return ",".join(np.format_float_positional(float(each), trim="0") for each in place)
        raise InvalidInputError(f"{place!r:.80} is no place: give a name, or a position (x, y)")
    return str(place)


def as_words(place: Any) -> tuple[str, ...]:
    if isinstance(place, tuple | list) and place and all(isinstance(each, str) for each in place):
        return tuple(place)
    return (as_text(place),)


def _each(given: Iterable[Words] | str | None) -> list[tuple[str, ...]]:
    return [as_words(each) for each in ([given] if isinstance(given, str) else given or ())]


def with_streets(graph: Graph) -> Graph:
    """A directed file that says nothing of streets still has two-way ones."""
    if not graph.directed or len(graph.roads.streets):
        return graph
    return graph.cached(_paired)


def _paired(graph: Graph) -> Graph:
    return graph.with_roads(replace(graph.roads, streets=Places(graph).streets.ids))


@contextmanager
def naming_option(option: str, places: Places, notes: list[str]) -> Iterator[None]:
    """Name the option in its errors, and in the notes of its look-ups."""
    snaps, noted = len(places.snaps), len(places.notes)
    try:
        yield
    except InvalidInputError as error:
        error.args = (f"{option}: {error}",)
        raise
    for snap in places.snaps[snaps:]:
        street = places.streets.describe(snap.id) if snap.kind == "edge" else ""
        notes.append(f"{option} {places.describe(snap._replace(remark=snap.remark or street))}")
    notes += [f"{option} {note}" for note in places.notes[noted:]]


def _check_options(origin: _End, goal: _End, outside: float | None) -> None:
    for end in (origin, goal):
        ways = {end.option: end.place, f"{end.option}-area": end.area}
        ways |= {"--to-outside": outside} if end is goal else {}
        if sum(value is not None for value in ways.values()) != 1:
            what = "origin" if end is origin else "destination"
            *others, last = ways
            raise InvalidInputError(f"give the {what} with one of {', '.join(others)} and {last}")
        if end.radius is not None and end.place is None:
            raise InvalidInputError(f"{end.option}-radius needs {end.option}, for its centre")
    distances = {
        "--from-radius": origin.radius,
        "--to-radius": goal.radius,
        "--to-outside": outside,
    }
    for option, distance in distances.items():
        if distance is not None and not (isinstance(distance, Real) and 0 <= distance < math.inf):
            raise InvalidInputError(
                f"{option} is {distance!r}, but must be a distance of 0 or more"
            )


def _with_ends(graph: Graph, origin: _End, goal: _End, outside: float | None) -> Trip:
    _check_options(origin, goal, outside)
    whole, notes = Places(graph), list[str]()
    waypoints: dict[str, tuple[Waypoint, str]] = {}
    for end in (origin, goal):
        if end.place is not None:
            with naming_option(end.option, whole, notes):
                waypoints[end.option] = whole.waypoint(end.place)
    names = [name for _, name in waypoints.values()]
    refined, found = whole.split_at(
        [waypoint for waypoint, _ in waypoints.values()], names, round_trip=True
    )
    moved = [option for option, (waypoint, _) in waypoints.items() if waypoint.point is not None]
    notes += [f"{each} {whole.describe(s)}" for each, s in zip(moved, whole.snaps, strict=True)]
    places, vertex = Places(refined), dict(zip(waypoints, found, strict=True))

    for option, (waypoint, name) in waypoints.items():
        if waypoint.point is not None and POSITION.fullmatch(name):
            waypoints[option] = waypoint, _named_after_street(places, vertex[option], name, found)

    def extent(end: _End) -> tuple[list[int], str, Any]:
        """An end's vertices, its name and its outline."""
        if end.area is None and end.radius is None:
            return [vertex[end.option]], waypoints[end.option][1], None
        from oddpath_client.places import areas

        measure = places.measure
        with naming_option(
            f"{end.option}-{'radius' if end.area is None else 'area'}", places, notes
        ):
            if end.radius is None:
                outline = areas.read_area(end.area, measure)
                if not len(inside := areas.vertices_in(measure, outline)):
                    raise InvalidInputError(f"no junction lies in {areas.area_name(end.area)}")
                return inside.tolist(), f"the area of {areas.area_name(end.area)}", outline
            (waypoint, name), own = waypoints[end.option], vertex[end.option]
            centre = measure.points[own] if waypoint.point is None else waypoint.point
            if np.isnan(centre).any():
                raise InvalidInputError(f"{name} has no known position")
            inside = np.union1d(areas.vertices_within(measure, centre, end.radius), [own])
            name = f"the area within {measure.length(end.radius)} of {name}"
            return (
                inside.tolist(),
                name,
                areas.circle(measure, centre, end.radius) if end.radius else None,
            )

    sources, source_name, source_area = extent(origin)
    if outside is None:
        targets, target_name, target_area = extent(goal)
    else:
        with naming_option("--to-outside", places, notes):
            targets, target_name, target_area = _beyond(places, sources, source_area, outside)
    if shared := set(sources) & set(targets):
        if len(sources) == len(targets) == 1:
            raise InvalidInputError(
                f"--from and --to are both {source_name}, so nothing lies between"
            )
        count = wording.counted(len(shared), "junction")
        raise InvalidInputError(f"the origin and the destination overlap, in {count}")
    return Trip(
        refined,
        sources,
        targets,
        source_name,
        target_name,
        places,
        source_area,
        target_area,
        outside is not None,
        notes=notes,
        snaps=whole.snaps,
    )


def _named_after_street(places: Places, vertex: int, position: str, ends: list[int]) -> str:
    """A position reads better as its street or junction, unless the other end is on that too."""
    names = places.streets.names_at(vertex)[:2]
    others = [places.streets.names_at(end)[:2] for end in ends if end != vertex]
    return " & ".join(names) if names and names not in others else position


def _beyond(
    places: Places, sources: list[int], area: Any, distance: float
) -> tuple[list[int], str, Any]:
    import shapely

    from oddpath_client.places import areas

    measure = places.measure
    if area is None:
        if np.isnan(measure.points[sources[0]]).any():
            raise InvalidInputError("the origin has no known position")
        area = shapely.Point(measure.points[sources[0]])
    far, limit = areas.beyond(measure, area, distance)
    name = f"more than {measure.length(distance)} from the origin"
    if not len(far := np.setdiff1d(far, sources)):
        raise InvalidInputError(f"no junction is {name}")
    return far.tolist(), f"everywhere {name}", None if limit.is_empty else limit


def _keyed(places: Places, key: Hashable) -> int:
    edge = places.edge_by_key(key)
    assert edge is not None, "a graph for planning has all the ways"
    return edge


def _all_pieces(graph: Graph, edges: list[int]) -> list[int]:
    """The edges, and the other pieces of the file's edges that they were cut from."""
    parents = graph.labels.parent_edges
    if parents is None or not edges:
        return edges
    whole = [edge for edge in edges if parents[edge] == edge]
    return edges + np.flatnonzero(np.isin(parents, whole)).tolist()


def _add_checkpoints(trip: Trip, via: list[tuple[str, ...]], choose: bool) -> None:
    places, index = trip.places, trip.places.index
    undecided: list[tuple[str, list[Site]]] = []

    def take(site: Site, text: str) -> None:
        trip.checkpoints.extend(site)
        if len(site) > 1:
            road = index.streets.describe(site[0])
            trip.notes.append(f"--via {text}: {road} is divided, so both carriageways are taken")

    for words in via:
        with naming_option("--via", places, trip.notes):
            stretch = places.stretch(*words, legal=True, for_plan=True)
            found = sites.sites_of(index, stretch)
        if len(found) == 1:
            take(found[0], " ".join(words))
        else:
            undecided.append((" ".join(words), found))
    if choose:
        for text, found in undecided:
            trip.choices.append(found)
            note = f"--via {text}: the plan takes the best of {len(found):,} stretches"
            divided = ", with both carriageways where the road is divided"
            trip.notes.append(note + divided * any(len(site) > 1 for site in found))
    elif undecided:
        choices, ends = [found for _, found in undecided], (trip.sources, trip.targets)
        chosen = sites.separating(index, choices, trip.closed + trip.checkpoints, ends)
        chosen = chosen or sites.on_the_way(index, choices, trip.closed, ends)
        for (text, _), site in zip(undecided, chosen, strict=True):
            trip.notes.append(f"--via {text} is taken as {index.streets.describe(site[0])}")
            take(site, text)
