"""The network as a driver sees it: the ways on from a junction, and how sharply each turns."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.graph import Graph, RoadClass, RoadForm
from oddpath_client.places.index import index_of
from oddpath_client.places.names.gazetteer import folded, names_in

# A street's direction is taken over this many metres. Less would see only the kerb's curve.
SIGHT = 20

COMPASS = ("north", "east", "south", "west")


class Leg(NamedTuple):
    """An edge in one direction."""

    edge: int
    start: int
    end: int

    @property
    def back(self) -> "Leg":
        return Leg(self.edge, self.end, self.start)


class Driving:
    """Bearings are in degrees clockwise from north, and NaN where positions are not known."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.index = graph, index_of(graph)
        self._classes, self._forms = map(graph.road_column, ("road_classes", "road_forms"))

    def leaving(self, vertex: int) -> list[Leg]:
        """The legal ways out of a junction."""
        return self._legs(vertex, self.graph.tails)

    def arriving(self, vertex: int) -> list[Leg]:
        return [leg.back for leg in self._legs(vertex, self.graph.heads)]

    def _legs(self, vertex: int, near_ends: Ids) -> list[Leg]:
        graph, streets = self.graph, self.index.streets
        edges = streets.edges_at(vertex)
        edges = edges[
            streets.is_legal[edges] & ((near_ends[edges] == vertex) | (not graph.directed))
        ]
        ends = graph.tails[edges] ^ graph.heads[edges] ^ vertex
        pairs = zip(edges.tolist(), ends.tolist(), strict=True)
        return [Leg(edge, vertex, end) for edge, end in pairs if end != vertex]

    def is_banned(self, edges: list[int]) -> bool:
        """Whether a route starts or ends with a whole turn ban."""
        bans, sizes = self._bans
        return any(tuple(edges[:n]) in bans or tuple(edges[-n:]) in bans for n in sizes)

    @cached_property
    def _bans(self) -> tuple[set[tuple[int, ...]], set[int]]:
        bans = set(map(tuple, self.graph.roads.turn_bans))
        return bans, set(map(len, bans))

    def road_class(self, leg: Leg) -> RoadClass:
        return RoadClass(self._classes[leg.edge] or RoadClass.UNCLASSIFIED)

    def is_roundabout(self, leg: Leg) -> bool:
        return bool(self._forms[leg.edge] & RoadForm.ROUNDABOUT)

    def is_slip_road(self, leg: Leg) -> bool:
        return bool(self._forms[leg.edge] & RoadForm.SLIP_ROAD)

    def is_one_way(self, leg: Leg) -> bool:
        return self.index.streets.is_one_way(leg.edge)

    def names(self, leg: Leg) -> set[str]:
        """Its street's names and road numbers, in a form for comparing."""
        aliases = self.graph.labels.edge_aliases
        labels = wording.street_name(self.graph, leg.edge), aliases[leg.edge] if aliases else ""
        return {folded(name) for label in labels for name in names_in(label)}

    def title(self, leg: Leg) -> str:
        """Its name, or else its number, or else what kind of road it is."""
        aliases = self.graph.labels.edge_aliases
        labels = wording.street_name(self.graph, leg.edge), aliases[leg.edge] if aliases else ""
        if names := [name for label in labels for name in names_in(label)]:
            return names[0]
        if not self.graph.labels.street_map:
            return f"edge {self.graph.edge_key(leg.edge)}"
        if self.is_roundabout(leg):
            return "the roundabout"
        return "the slip road" if self.is_slip_road(leg) else "an unnamed road"

    def bearing(self, leg: Leg) -> float:
        """At its start."""
        return self.bearing_to(leg.start, self.point_along(leg, SIGHT, 1))

    def final_bearing(self, leg: Leg) -> float:
        return (self.bearing(leg.back) + 180) % 360

    def bearing_to(self, vertex: int, point: Points | None) -> float:
        if point is None:
            return math.nan
        east, north = self.index.measure.around(point, self.index.measure.points[vertex])
        return math.degrees(math.atan2(east, north)) % 360 if east or north else math.nan

    def turn(self, one: Leg, other: Leg) -> float:
        """From -180 to 180 degrees. A right turn is positive."""
        return (self.bearing(other) - self.final_bearing(one) + 180) % 360 - 180

    def point_along(self, leg: Leg, metres: float, most: float = 0.5) -> Points | None:
        """So far from its start, but no further than the share `most` of its length."""
        measure = self.index.measure
        if not measure.has_positions or np.isnan(line := measure.lines.line(leg.edge)).any():
            return None
        line = line if self.graph.tails[leg.edge] == leg.start else line[::-1]
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(measure.around(line, line[0]), axis=0).T))]
        reach = min(measure.typical(metres), most * along[-1])
        return np.array([np.interp(reach, along, axis) for axis in line.T])

    def length(self, legs: list[Leg]) -> float:
        """In metres on a map, and otherwise the legs' weight."""
        measure, edges = self.index.measure, np.array([leg.edge for leg in legs], int)
        if not (measure.has_positions and measure.reference.on_earth and legs):
            return float(self.graph.weights[edges].sum())
        lines = measure.lines.take(edges)
        steps = np.hypot(*np.diff(measure.around(lines.points, lines.points[0]), axis=0).T)
        return float(np.nansum(np.delete(steps, lines.first_point[1:-1] - 1)))


def compass_point(bearing: float) -> str:
    """The nearest of the four, or nothing for NaN.

    >>> compass_point(350), compass_point(100)
    ('north', 'east')
    """
    return "" if math.isnan(bearing) else COMPASS[round(bearing / 90) % 4]
