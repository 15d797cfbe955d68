"""Which part of the network a picture shows. Bounds are a low corner and a high one."""

from typing import NamedTuple

import numpy as np

from oddpath_client.drawing.scene import Area, Layer, Scene
from oddpath_client.geo.edge_lines import Ids, Points, fan_out, in_metres, midpoints
from oddpath_client.graph import Shapes

# A frame takes in at least this many vertices, which is about two blocks in each direction.
_VERTICES_AROUND = 24
# With more faces than this, each is a few pixels wide, so an extract is drawn instead.
_MOST_FACES = 8000
_VERTICES_IN_EXTRACT = 400
# An area is framed whole unless it is this many times as wide as the rest of the answer.
_AREA_REACH = 3
# Finding a cluster compares each barrier with each other one.
_MOST_CLUSTERED = 500


class Plane(NamedTuple):
    """A scene's geometry with both axes to the same scale."""

    points: Points
    lines: Shapes
    bounds: Points
    origin: Points | None
    """On a map, the longitude and latitude from which `points` count metres."""
    is_layout: bool

    def placed(self, points: Points) -> Points:
        """Points in the graph's coordinates."""
        return points if self.origin is None else in_metres(points, self.origin)

    def spots(self, layer: Layer) -> Points:
        """Where each of a layer's things stands."""
        if layer.positions is None or self.is_layout:
            return midpoints(self.lines.take(layer.edges))[0]
        return self.placed(layer.positions)

    def rings(self, area: Area) -> list[Points]:
        """The outer rings of an area, anticlockwise, and those of its holes, clockwise."""
        import shapely

        polygons = shapely.get_parts(shapely.orient_polygons(area.outline))
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]
        return list(map(self.placed, rings))


def plane_of(scene: Scene) -> Plane:
    points, lines = scene.geometry.points, scene.geometry.lines
    origin = None
    if scene.geometry.geographic:
        origin = np.array([points[0, 0], np.median(points[:, 1])])
        points = in_metres(points, origin)
        lines = Shapes(lines.first_point, in_metres(lines.points, origin))
    lines = fan_out(scene.graph, lines)
    return Plane(points, lines, _bounds([points, lines.points]), origin, scene.geometry.is_layout)


def is_extract(scene: Scene) -> bool:
    """Whether there are too many faces to tell apart, so that only the middle is shown."""
    return scene.faces is not None and len(scene.faces.sizes) > _MOST_FACES


def answer_bounds(scene: Scene, plane: Plane) -> Points:
    if is_extract(scene):
        away = np.abs(plane.points - np.median(plane.points, axis=0)).max(axis=1)
        return _widened(_bounds([plane.points[np.argsort(away)[:_VERTICES_IN_EXTRACT]]]), plane)
    extent = _extent(plane.bounds)
    parts = [plane.lines.take(layer.edges).points for layer in scene.layers]
    parts += [plane.points[list(mark.vertices)] for mark in scene.marks]
    rings = [ring for area in scene.areas for ring in plane.rings(area)]
    reach = _AREA_REACH * _extent(_bounds(parts)) if sum(map(len, parts)) else np.inf
    parts += [ring for ring in rings if _extent(_bounds([ring])) <= reach]
    if sum(map(len, parts)):
        answer = _widened(_bounds(parts), plane)
        # Cropping a sliver off the network looks like a mistake.
        if _extent(answer) < 0.7 * extent:
            return answer
    return plane.bounds + np.array([[-1], [1]]) * (0.05 * extent or 1)


def detail_bounds(scene: Scene, plane: Plane, bounds: Points) -> Points | None:
    """The via edge and the closures near it, if they would crowd each other on the main map."""
    lines = {layer.role: plane.lines.take(layer.edges) for layer in scene.layers}
    spots = {layer.role: plane.spots(layer) for layer in scene.layers if layer.is_points}
    if "checkpoint" in spots and "barrier" in spots:
        return _plan_detail(np.r_[spots["checkpoint"], spots["barrier"]], plane, bounds)
    if "via" not in lines or "closed" not in lines or not len(lines["via"].points):
        return None
    extent, via = _extent(bounds), lines["via"].points
    closures, _ = midpoints(lines["closed"])
    away = np.abs(closures - via.mean(axis=0)).max(axis=1)
    near = away < extent / 10
    if 2 * near.sum() < len(near) and _extent(_bounds([via])) > extent / 50:
        return None
    detail = _widened(_bounds([via, lines["closed"].take(np.flatnonzero(near)).points]), plane)
    return detail if _extent(detail) < extent / 4 else None


def _plan_detail(spots: Points, plane: Plane, bounds: Points) -> Points | None:
    """The largest cluster of barriers and checkpoints, if it is crowded on the main map."""
    spots = spots[:_MOST_CLUSTERED]
    if not len(spots):
        return None
    extent = _extent(bounds)
    apart = np.abs(spots[:, None] - spots).max(axis=2)
    neighbours = (apart < extent / 8).sum(axis=1)
    centre = 0 if 2 * neighbours[0] >= neighbours.max() else int(neighbours.argmax())
    near = np.flatnonzero(apart[centre] < extent / 8)
    crowded = (apart[np.ix_(near, near)] < extent / 30).sum() > len(near)
    detail = _widened(_bounds([spots[near]]), plane)
    # Room for the names beside the outermost symbols.
    detail += np.array([[-1], [1]]) * 0.08 * _extent(detail)
    return detail if _extent(detail) < extent / (2.5 if crowded else 6) else None


def framed(bounds: Points, aspect: float, plane: Plane) -> Points:
    """The least frame of this height-to-width ratio for the bounds, slid to cover most network."""
    width, height = np.ptp(bounds, axis=0)
    half = max(width, height / aspect) / 2 * np.array([1, aspect])
    play = np.maximum(np.ptp(plane.bounds, axis=0) / 2 + 0.2 * half.min() - half, 0)
    middle = plane.bounds.mean(axis=0)
    return np.clip(bounds.mean(axis=0), middle - play, middle + play) + np.array([-half, half])


def reaching(lines: Shapes, bounds: Points) -> Ids:
    """The lines that may show within the bounds."""
    first = lines.first_point[:-1]
    low, high = np.minimum.reduceat(lines.points, first), np.maximum.reduceat(lines.points, first)
    return np.flatnonzero(((high >= bounds[0]) & (low <= bounds[1])).all(axis=1))


def clipped(lines: Shapes, bounds: Points) -> tuple[Shapes, Ids]:
    """The parts of the lines that lie within the bounds, and the line that each is of."""
    import shapely

    whole = shapely.linestrings(
        lines.points, indices=np.repeat(np.arange(len(lines.sizes)), lines.sizes)
    )
    parts, owners = shapely.get_parts(
        shapely.clip_by_rect(whole, *bounds.ravel()), return_index=True
    )
    kept = shapely.length(parts) > 0
    return Shapes.from_lines(list(map(shapely.get_coordinates, parts[kept]))), owners[kept]


def within(points: Points, bounds: Points) -> Ids:
    return ((points >= bounds[0]) & (points <= bounds[1])).all(axis=1)


def _bounds(parts: list[Points]) -> Points:
    points = np.concatenate(parts)
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else np.zeros((2, 2))


def _extent(bounds: Points) -> float:
    return float(np.ptp(bounds, axis=0).max())


def _widened(bounds: Points, plane: Plane) -> Points:
    """With a margin, and wide enough to show some of the streets around."""
    centre = bounds.mean(axis=0)
    distances = np.sort(np.abs(plane.points - centre).max(axis=1))
    half = np.maximum(np.ptp(bounds, axis=0) / 2, 0.6 * distances[: 1 + _VERTICES_AROUND][-1])
    half = half + 0.14 * half.max() if half.any() else np.ones(2)
    return np.array([centre - half, centre + half])
