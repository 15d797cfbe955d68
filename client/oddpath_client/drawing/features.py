"""A scene as groups of features, for the writers of GIS formats and for GeoPandas."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.faces import face_shapes
from oddpath_client.drawing.heat import heat_of
from oddpath_client.drawing.scene import DistanceTable, Faces, Layer, Mark, Scene
from oddpath_client.geo.crs import WGS84, Georeference
from oddpath_client.geo.edge_lines import Points, split
from oddpath_client.graph import Shapes

Columns = dict[str, list[Any]]


class FeatureGroup(NamedTuple):
    """Features with one role and one kind of geometry."""

    role: str
    columns: Columns
    """Their properties, `role` among them."""
    geometry: Shapes | Points | list[Any]
    """Lines, points, or Shapely's polygons, in the graph's coordinates."""
    colours: Columns
    """The properties by which simplestyle viewers draw them."""

    def shapely_objects(self) -> np.ndarray:
        import shapely

        if isinstance(self.geometry, Shapes):
            sizes = self.geometry.sizes
            owners = np.repeat(np.arange(len(sizes)), sizes)
            return shapely.linestrings(self.geometry.points, indices=owners)
        if isinstance(self.geometry, list):
            return np.fromiter(self.geometry, object, len(self.geometry))
        return shapely.points(self.geometry)


def reference_of(scene: Scene) -> Georeference:
    """The scene's coordinate system, with no name if it is not known."""
    stated = Georeference(scene.geometry.crs, False)
    if stated.crs and (scene.geometry.geographic or stated.on_earth):
        return stated._replace(geographic=scene.geometry.geographic)
    return Georeference(WGS84, True) if scene.geometry.geographic else Georeference(None, False)


def feature_groups(scene: Scene) -> Iterator[FeatureGroup]:
    """All that the scene shows, in the order to draw it. No group is empty."""
    return (group for group in _groups(scene) if group.columns["role"])


def layer_group(scene: Scene, layer: Layer) -> FeatureGroup:
    """The features of a layer that has edges."""
    graph, lines, heat = scene.graph, scene.geometry.lines, heat_of(layer)
    colour = np.take(heat.colours, heat.classes) if heat else style.stroke_of(layer).colour
    geometry = layer.points(lines) if layer.is_points else layer.lines(graph, lines)
    return _group(layer.role, layer.table(graph), geometry, colour)


def _groups(scene: Scene) -> Iterator[FeatureGroup]:
    for area in scene.areas:
        columns: Columns = {"role": [area.role], "name": [area.label]}
        yield _group(area.role, columns, [area.outline], style.AREAS[area.role])
    if scene.faces is not None:
        yield from _faces_and_dual(scene, scene.faces)
    plain = np.ones(scene.graph.num_edges, bool)
    for layer in scene.layers:
        plain[layer.edges] &= layer.is_points
    edges = np.flatnonzero(plain)
    lines = scene.geometry.lines.take(edges)
    yield _group("network", scene.network_table(edges), lines, style.NETWORK)
    yield from (layer_group(scene, layer) for layer in scene.layers if len(layer.edges))
    if scene.distances is not None:
        yield _pairs(scene, scene.distances)
    yield from (_marked(scene, mark) for mark in scene.marks)


def _marked(scene: Scene, mark: Mark) -> FeatureGroup:
    vertices = np.array(mark.vertices, np.int64)
    columns = {
        "role": [mark.role] * len(vertices),
        "vertex": wording.vertex_names(scene.graph, vertices),
        "name": [""] * len(vertices) if mark.names is None else list(map(str, mark.names)),
    }
    points = scene.geometry.points[vertices]
    return _group(mark.role, columns, points, style.SYMBOLS[mark.role].colour)


def _faces_and_dual(scene: Scene, faces: Faces) -> Iterator[FeatureGroup]:
    import shapely

    shapes = face_shapes(faces, scene.geometry.lines)
    inner = shapes.inner
    columns = {"role": ["face"] * len(inner), "face": inner.tolist()}
    columns["size"] = faces.sizes[inner].tolist()
    polygons = [shapely.Polygon(outline) for outline in split(shapes.outlines.take(inner))]
    yield _group("face", columns, polygons, np.take(style.FACES, inner % len(style.FACES)))
    table = scene.network_table(np.arange(scene.graph.num_edges))
    table = {key: table[key] for key in ("edge", "left_face", "right_face")}
    yield _group("dual", {"role": ["dual"] * len(faces.left), **table}, shapes.dual, style.DUAL)


def _pairs(scene: Scene, distances: DistanceTable) -> FeatureGroup:
    """A straight line for each pair of different places."""
    (sources, _), (targets, _), values = distances
    if values.ndim == 2:
        sources, targets = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    apart = sources != targets
    ends = np.column_stack([sources, targets])[apart]
    columns = {
        "role": ["pair"] * len(ends),
        "from": wording.vertex_names(scene.graph, ends[:, 0]),
        "to": wording.vertex_names(scene.graph, ends[:, 1]),
        "distance": wording.distances_or_null(values.ravel()[apart]),
    }
    lines = Shapes(2 * np.arange(len(ends) + 1), scene.geometry.points[ends.ravel()])
    return _group("pair", columns, lines, style.BLUE)


def _group(
    role: str, columns: Columns, geometry: Shapes | Points | list[Any], colours: ArrayLike
) -> FeatureGroup:
    key = {Shapes: "stroke", list: "fill"}.get(type(geometry), "marker-color")
    listed = np.broadcast_to(colours, len(columns["role"])).tolist()
    return FeatureGroup(role, columns, geometry, {key: listed})
