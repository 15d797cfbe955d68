"""A scene as GeoJSON. Each feature has a `role`, and the colour that simplestyle viewers use."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.faces import face_shapes
from oddpath_client.drawing.heat import heat_of
from oddpath_client.drawing.lines import split
from oddpath_client.drawing.scene import Distances, Faces, Scene
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.graph import Shapes

Feature = dict[str, Any]


def write(scene: Scene, path: Path) -> None:
    head: dict[str, Any] = {"type": "FeatureCollection", "title": scene.title}
    head["description"] = " ".join(filter(None, [scene.subtitle, scene.geometry.caveat]))
    if scene.geometry.crs and not scene.geometry.geographic:
        head["crs"] = {"type": "name", "properties": {"name": scene.geometry.crs}}
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
    with text_file(path) as file:
        file.write(encode(head)[:-1] + ', "features": [')
        for count, feature in enumerate(_features(scene)):
            file.write(("," if count else "") + "\n" + encode(feature))
        file.write("\n]}\n")


def _features(scene: Scene) -> Iterator[Feature]:
    """In the order to draw them."""
    graph, geometry = scene.graph, scene.geometry
    if scene.faces is not None:
        yield from _faces_and_dual(scene, scene.faces)
    plain = np.ones(graph.num_edges, bool)
    for layer in scene.layers:
        plain[layer.edges] = False
    edges = np.flatnonzero(plain)
    yield from _lines(scene.network_table(edges), geometry.lines.take(edges), style.NETWORK)
    for layer in scene.layers:
        if len(layer.edges):
            heat = heat_of(layer)
            colour = np.take(heat.colours, heat.classes) if heat else style.stroke_of(layer).colour
            yield from _lines(layer.table(graph), layer.lines(graph, geometry.lines), colour)
    if scene.distances is not None:
        yield from _pairs(scene, scene.distances)
    for mark in scene.marks:
        for at, vertex in enumerate(mark.vertices):
            about = {"role": mark.role, "vertex": graph.vertex_name(vertex)}
            about["name"] = "" if mark.names is None else str(mark.names[at])
            about["marker-color"] = style.SYMBOLS[mark.role].colour
            yield _feature(about, "Point", geometry.points[vertex].tolist())


def _faces_and_dual(scene: Scene, faces: Faces) -> Iterator[Feature]:
    shapes = face_shapes(faces, scene.geometry.lines)
    for face in shapes.inner.tolist():
        about = {"role": "face", "face": face, "size": int(faces.sizes[face])}
        about["fill"] = style.FACES[face % len(style.FACES)]
        yield _feature(about, "Polygon", [shapes.outlines.line(face).tolist()])
    table = scene.network_table(np.arange(scene.graph.num_edges))
    table = {key: table[key] for key in ("edge", "left_face", "right_face")}
    yield from _lines({"role": ["dual"] * len(faces.left), **table}, shapes.dual, style.DUAL)


def _pairs(scene: Scene, distances: Distances) -> Iterator[Feature]:
    """A straight line for each pair of different places."""
    (sources, _), (targets, _), values = distances
    if values.ndim == 2:
        sources, targets = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    apart = sources != targets
    ends = np.column_stack([sources, targets])[apart]
    table = {
        "role": ["pair"] * len(ends),
        "from": wording.vertex_names(scene.graph, ends[:, 0]),
        "to": wording.vertex_names(scene.graph, ends[:, 1]),
        "distance": wording.distances_or_null(values.ravel()[apart]),
    }
    lines = Shapes(2 * np.arange(len(ends) + 1), scene.geometry.points[ends.ravel()])
    yield from _lines(table, lines, style.BLUE)


def _lines(table: dict[str, list[Any]], lines: Shapes, colours: ArrayLike) -> Iterator[Feature]:
    table = {**table, "stroke": np.broadcast_to(colours, len(table["role"])).tolist()}
    for about, line in zip(wording.records(table), split(lines), strict=True):
        yield _feature(about, "LineString", line.tolist())


def _feature(properties: dict[str, Any], kind: str, coordinates: list[Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
