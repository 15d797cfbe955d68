"""A scene as the page draws it over the streets: lines, markers and areas."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing import style
from oddpath_client.drawing.faces import face_shapes, without_parallels
from oddpath_client.drawing.heat import heat_of
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.scene import Area, Faces, Layer, Scene
from oddpath_client.geo.edge_lines import midpoints
from oddpath_client.graph import Shapes
from oddpath_client.places.streets import located

Json = dict[str, Any]

# Matplotlib's widths are in points of a page, which look like this many pixels on a screen.
_PIXELS_PER_POINT = 1.45

# From the lowest values to the highest, a line gets lighter and narrower. None of these colours
# can be taken for a barrier's red or a route's blue.
_HEAT = ("#6b2a05", "#96400a", "#bd5a0c", "#dd7a16", "#ee9b30", "#f3b955", "#f0cd7d")
_WIDEST_HEAT, _NARROWEST_HEAT = 9.0, 3.5

# Each marker is an element of the page. With more than this many of a kind, panning stutters.
_MOST_MARKERS = 300


def overlay_of(scene: Scene, frame: Frame) -> Json:
    """Everything in the order to draw it. All texts are plain, and the page keeps them so."""
    lines = [] if scene.faces is None else [_dual(scene, scene.faces, frame)]
    markers: list[Json] = []
    for layer in scene.layers:
        if len(layer.edges):
            lines += _lines(scene, layer, frame)
            if _has_markers(layer) and len(layer.edges) > _MOST_MARKERS:
                lines.append(_dots(scene, layer, frame))
            elif _has_markers(layer):
                markers += _layer_markers(scene, layer, frame)
    for mark in scene.marks:
        vertices = list(mark.vertices[:_MOST_MARKERS])
        names = mark.names or [wording.vertex_name(scene.graph, vertex) for vertex in vertices]
        positions = frame.positions(scene.geometry.points[vertices])
        markers += [
            _marker(mark.role, mark.label, position, "", f"{mark.label}: {name}")
            for position, name in zip(positions, names, strict=False)
        ]
    return {"lines": lines, "markers": markers, "areas": [_area(a, frame) for a in scene.areas]}


def _has_markers(layer: Layer) -> bool:
    """A closed edge may be too short to be seen, so it is marked as a barrier is."""
    return layer.is_points or layer.role == "closed"


def _lines(scene: Scene, layer: Layer, frame: Frame) -> Iterator[Json]:
    lines = layer.lines(scene.graph, scene.geometry.lines)
    if (heat := heat_of(layer)) is not None:
        for at in reversed(range(len(heat.colours))):
            share = at / max(len(heat.colours) - 1, 1)
            width = _WIDEST_HEAT - share * (_WIDEST_HEAT - _NARROWEST_HEAT)
            stroke = style.Stroke(_HEAT[round(share * (len(_HEAT) - 1))], width / _PIXELS_PER_POINT)
            parts = frame.lines(lines.take(np.flatnonzero(heat.classes == at)))
            label = heat.labels[at].replace("\n", " ")
            yield _line(layer.role, label, stroke, parts) | {"scale": layer.label}
        return
    parts, stroke, is_route = frame.lines(lines), style.stroke_of(layer), layer.starts is not None
    if stroke.width:
        line = _line(layer.role, layer.label, stroke, _joined(parts) if is_route else parts)
        yield line | {"arrows": is_route}


def _dots(scene: Scene, layer: Layer, frame: Frame) -> Json:
    """In place of markers that are too many."""
    parts = [[each] for each in frame.positions(layer.points(scene.geometry.lines))]
    stroke = style.stroke_of(layer)._replace(width=6)
    return _line(layer.role, layer.label, stroke, parts) | {"dots": True}


def _line(role: str, label: str, stroke: style.Stroke, parts: list[Any]) -> Json:
    width = stroke.width * _PIXELS_PER_POINT
    return {
        "role": role,
        "label": wording.printable(label),
        "colour": stroke.colour,
        "width": round(width, 1),
        "dashes": [round(dash * width, 1) for dash in stroke.dashes],
        "offset": round(stroke.offset * _PIXELS_PER_POINT, 1),
        "parts": parts,
    }


def _joined(parts: list[Any]) -> list[Any]:
    """Consecutive lines that meet as one, so that dashes and arrows run on evenly."""
    joined: list[Any] = []
    for part in parts:
        if joined and joined[-1][-1] == part[0]:
            joined[-1] += part[1:]
        else:
            joined.append(part)
    return joined


def _layer_markers(scene: Scene, layer: Layer, frame: Frame) -> Iterator[Json]:
    columns = layer.columns
    role, numbers = layer.role, columns.get(layer.role) or columns.get("rank")
    if role == "closed":
        role, numbers = "barrier", list(range(1, len(layer.edges) + 1))
    positions = frame.positions(layer.points(scene.geometry.lines))
    lines = scene.geometry.lines.take(layer.edges)
    middles, parts = frame.positions(midpoints(lines)[0]), frame.lines(lines)
    for at, edge in enumerate(layer.edges.tolist()):
        street = wording.street_name(scene.graph, edge) or _unnamed(scene, edge)
        street += " " + located(cells[at] for name, cells in columns.items() if "cross" in name)
        number = "" if numbers is None else str(numbers[at])
        title = f"{layer.role.capitalize()} {number}" if number else layer.label
        marker = _marker(role, layer.label, positions[at], number, f"{title}: {street}".strip())
        yield marker | {"middle": middles[at], "ends": [parts[at][0], parts[at][-1]]}


def _unnamed(scene: Scene, edge: int) -> str:
    if scene.graph.labels.edge_names is None:
        return f"edge {wording.edge_ends(scene.graph, edge)}"
    return "an unnamed street"


def _marker(role: str, label: str, position: Any, text: str, title: str) -> Json:
    return {
        "role": role,
        "label": wording.printable(label),
        "position": position,
        "text": text,
        "title": wording.printable(title),
    }


def _dual(scene: Scene, faces: Faces, frame: Frame) -> Json:
    dual: Shapes = face_shapes(faces, scene.geometry.lines).dual.take(without_parallels(faces))
    return _line("dual", "Dual edge", style.Stroke(style.DUAL, 0.8, (3, 3)), frame.lines(dual))


def _area(area: Area, frame: Frame) -> Json:
    import shapely

    polygons = [
        [frame.positions(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)]
        for polygon in shapely.get_parts(area.outline)
    ]
    return {
        "role": area.role,
        "label": wording.printable(area.label),
        "colour": style.AREAS[area.role],
        "outside": area.outside,
        "polygons": polygons,
    }
