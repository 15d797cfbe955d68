"""A graph as it lies on the ground: positions, distances, and what is nearest to a point."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_client import wording
from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.crs import Georeference, is_in_degrees
from oddpath_client.geo.edge_lines import Ids, Points, edge_lines, in_metres
from oddpath_client.graph import Graph, Shapes
from oddpath_client.places.names.positions import POSITION, read_position

__all__ = ["POSITION", "DistanceMeasure", "StreetPoint", "format_position"]


class StreetPoint(NamedTuple):
    """The point of an edge that is nearest to some position."""

    edge: int
    share: float
    """How far along the edge's line it lies, from 0 at the tail to 1 at the head."""
    point: Points
    """In the graph's coordinates."""
    distance: float
    """From the position: in metres on a map, and otherwise in the graph's units."""
    heading: Points
    """The edge's direction there, as a unit vector."""
    length: float
    """Of the edge's line, in the units of `distance`."""


class DistanceMeasure:
    """Distances are in metres if the graph is on the Earth, and otherwise in its own units."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.reference = Georeference.of(graph.labels)

    @cached_property
    def has_positions(self) -> bool:
        points = self._graph.coordinates
        return points is not None and not np.isnan(points).all() and self._graph.num_edges > 0

    @property
    def points(self) -> Points:
        if self._graph.coordinates is None or not self.has_positions:
            raise InvalidInputError(
                "a position needs edges with coordinates, and the graph has none: "
                "give a name, or a node table with `nodes`"
            )
        return self._graph.coordinates

    @cached_property
    def lines(self) -> Shapes:
        return edge_lines(self._graph, self.points, self._graph.labels.shapes)

    @cached_property
    def bounds(self) -> tuple[Points, Points]:
        return np.nanmin(self.points, axis=0), np.nanmax(self.points, axis=0)

    @cached_property
    def size(self) -> float:
        """The network's diagonal."""
        low, high = self.bounds
        return float(np.hypot(*self.around(high, low)))

    def around(self, points: Points, origin: Points) -> Points:
        """The points as offsets from `origin`, east and north."""
        if self.reference.geographic:
            return in_metres(points, origin)
        return (points - origin) * self._metres_per_unit

    def offset(self, origin: Points, offsets: Points) -> Points:
        """The inverse of `around`."""
        return origin + offsets / self.around(origin + 1, origin)

    def away(self, points: Points, origin: Points) -> Points:
        return np.hypot(*self.around(points, origin).T)

    def typical(self, metres: float) -> float:
        """A tolerance for this graph. A drawing with no scale is taken to be a town 5 km across."""
        return metres if self.reference.on_earth else metres * self.size / 5000

    def length(self, distance: float) -> str:
        if not self.reference.on_earth:
            return wording.number(distance, 3)
        return f"{distance:.0f} m" if distance < 1000 else f"{distance / 1000:,.1f} km"

    def written(self, point: Points) -> str:
        """A point as a person would type it: as longitude and latitude wherever it has them."""
        if not self.reference.on_earth:
            # Rounding to a billionth of the network's size drops the noise of the arithmetic.
            return format_position(point.round(9 - round(math.log10(self.size or 1))) + 0.0)
        lon, lat = point if self.reference.geographic else self.reference.to_lonlat(point[None])[0]
        return f"{lon:.6f},{lat:.6f}"

    def position(self, text: str, distance_to: Callable[[Points], float]) -> Points:
        """`X,Y` in the graph's coordinates. A position far off the network is refused.

        A projected map takes its own coordinates, and also longitude and latitude.
        """
        x, y, is_lonlat = read_position(text)
        given = np.array([x, y])
        position = (self.reference.from_lonlat if is_lonlat else self.on_map)(given[None])[0]
        if np.isnan(position).any():
            raise InvalidInputError(f"{text} lies outside the map's coordinate system")
        if self._beyond_bounds(position) == 0 and self._has_placed_edge:
            return position
        least = distance_to(position)
        if math.isinf(least):
            raise InvalidInputError(f"{text} can't be snapped, as no edge has a known position")
        if self.reference.on_earth and not is_lonlat and _is_lonlat(given[::-1]):
            swapped = distance_to(self.on_map(given[None, ::-1])[0])
            if swapped < min(least / 20, self.size):
                raise InvalidInputError(
                    f"{text} is {self.length(least)} from the network. "
                    f"The longitude comes first: did you mean {y:.10g},{x:.10g}?"
                )
        if least > self.size > 0 or (self.reference.geographic and abs(position[1]) > 90):
            low, high = map(format_position, self.bounds)
            message = f"{text} is {self.length(least)} from the network, which lies between "
            message += f"{low} and {high}"
            if not self.reference.on_earth and _is_lonlat(given) and not _is_lonlat(self.bounds[1]):
                message += ". For longitude and latitude, name the map's system with `crs`"
            raise InvalidInputError(message)
        return position

    def on_map(self, points: Points) -> Points:
        """The points as they are, or from longitude and latitude if that puts them nearer."""
        if self.reference.geographic or not _is_lonlat(points) or not self.reference.on_earth:
            return points
        moved = self.reference.from_lonlat(points)
        nearer = self._beyond_bounds(moved.mean(axis=0)) < self._beyond_bounds(points.mean(axis=0))
        return moved if nearer else points

    def from_crs(self, points: Points, crs: str | None) -> Points:
        """Points from a file in the system `crs`, in the graph's coordinates."""
        own = Georeference(crs, is_in_degrees(crs))
        if crs is None or not own.on_earth or not self.reference.on_earth:
            return self.on_map(points)
        if own.geographic and not _is_lonlat(points):
            # Any GeoJSON that names no system counts as being in degrees.
            return points
        return self.reference.from_lonlat(own.to_lonlat(points))

    def nearest_vertex(self, position: Points) -> tuple[int, float]:
        """Of the vertices that have an edge; -1 and infinity if none has a position."""
        vertices, points, heights = self._junctions
        if not len(vertices):
            return -1, math.inf
        # A band of y is widened until it must hold the nearest.
        at, reach = int(np.searchsorted(heights, position[1])), 2 * math.isqrt(len(points))
        while True:
            band = slice(max(at - reach, 0), at + reach)
            offsets = self.around(points[band], position)
            away = np.hypot(*offsets.T)
            if (band.start == 0 or away.min() < -offsets[0, 1]) and (
                band.stop >= len(points) or away.min() < offsets[-1, 1]
            ):
                tied = away <= away.min() + 1e-12 * self.size
                return int(vertices[band][tied].min()), float(away.min())
            reach *= 4

    def nearest_edges(self, position: Points, among: Ids | None = None) -> tuple[Ids, float]:
        """All the edges that tie for nearest, ascending, and how near they are."""
        edges, away = self.edges_near(position, among)
        least = float(away.min(initial=math.inf))
        return edges[away <= least + 1e-12 * self.size], least

    def nearest_point(self, position: Points, among: Ids | None = None) -> StreetPoint | None:
        edges, _ = self.nearest_edges(position, among)
        return self.point_on(int(edges[0]), position) if len(edges) else None

    def edges_near(
        self, position: Points, among: Ids | None = None, reach: float | None = None
    ) -> tuple[Ids, Points]:
        """The edges within `reach`, or else a few that include the nearest, and their distances."""
        boxes = self._boxes if among is None else self._boxes[:, among]
        one, other, start = self.around(boxes, position)
        gap = np.maximum(np.maximum(np.minimum(one, other), -np.maximum(one, other)), 0)
        limit = reach
        if limit is None:
            limit = math.sqrt(np.fmin.reduce(np.einsum("ij,ij->i", start, start), initial=math.inf))
        edges = np.flatnonzero(np.einsum("ij,ij->i", gap, gap) <= (limit + 1e-9 * self.size) ** 2)
        edges = edges if among is None else among[edges]
        if not len(edges):
            return edges, np.empty(0)
        lines = self.lines.take(edges)
        to_segment = _feet(self.around(lines.points, position))[1]
        to_segment[lines.first_point[1:-1] - 1] = np.nan  # from one line's end to the next
        away = np.fmin.reduceat(to_segment, lines.first_point[:-1])
        kept = away <= (math.inf if reach is None else reach)
        return edges[kept], away[kept]

    def point_on(self, edge: int, position: Points) -> StreetPoint:
        """The edge's nearest point to a position."""
        line = self.around(self.lines.line(edge), position)
        shares, away = _feet(line)
        steps = np.diff(line, axis=0)
        lengths = np.hypot(*steps.T)
        at = int(np.argmin(np.where(lengths > 0, away, np.inf)))
        total = float(lengths.sum())
        along = lengths[:at].sum() + shares[at] * lengths[at]
        point = self.offset(position, line[at] + shares[at] * steps[at])
        heading = steps[at] / (lengths[at] or 1)
        return StreetPoint(
            edge, float(along / (total or 1)), point, float(away[at]), heading, total
        )

    def middle(self, edge: int) -> Points:
        """The point halfway along an edge's line."""
        start = self.lines.line(edge)[0]
        line = self.around(self.lines.line(edge), start)
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
        return self.offset(start, np.array([np.interp(along[-1] / 2, along, xs) for xs in line.T]))

    def _beyond_bounds(self, point: Points) -> float:
        low, high = self.bounds
        return float(np.hypot(*(point - point.clip(low, high))))

    @cached_property
    def _has_placed_edge(self) -> bool:
        placed = ~np.isnan(self.points.sum(axis=1))
        return bool((placed[self._graph.tails] & placed[self._graph.heads]).any())

    @cached_property
    def _metres_per_unit(self) -> float:
        reference, centre = self.reference, np.mean(self.bounds, axis=0)[None]
        if not reference.is_distorted(centre):
            return reference.metres_per_unit or 1.0
        step = float(np.ptp(self.bounds, axis=0).max()) / 1000 or 1.0
        return float(reference.ground_distances(centre, centre + np.array([0, step]))[0]) / step

    @cached_property
    def _boxes(self) -> Points:
        """For each edge, the lowest corner of its line's box, the highest, and its first point."""
        points, starts = self.lines.points, self.lines.first_point[:-1]
        low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        return np.stack([low, high, np.where(np.isnan(low), np.nan, points[starts])])

    @cached_property
    def _junctions(self) -> tuple[Ids, Points, Points]:
        """The vertices with an edge and a position, by rising y; their positions; and their y."""
        used = np.zeros(self._graph.num_vertices, bool)
        used[self._graph.tails] = used[self._graph.heads] = True
        vertices = np.flatnonzero(used & ~np.isnan(self.points).any(axis=1))
        vertices = vertices[np.argsort(self.points[vertices, 1])]
        return vertices, self.points[vertices], self.points[vertices, 1]


def format_position(point: Points) -> str:
    return f"{point[0]:.8g},{point[1]:.8g}"


def _is_lonlat(points: Points) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def _feet(line: Points) -> tuple[Points, Points]:
    """For each segment, the share along it of its nearest point to 0, 0, and that distance."""
    start, along = line[:-1], np.diff(line, axis=0)
    share = -(start * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
    share = share.clip(0, 1)
    return share, np.hypot(*(start + along * share[:, None]).T)
