"""A scene as one HTML file that holds all that it needs, and fetches nothing."""

import base64
import hashlib
import html
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.page import assets
from oddpath_client.drawing.page.frame import Frame
from oddpath_client.drawing.page.network import MOST_LINES_WHOLE, NetworkDrawing
from oddpath_client.drawing.page.overlay import overlay_of
from oddpath_client.drawing.scene import Scene
from oddpath_client.formats.io.atomic import text_file

# A table of distances with more cells than this is for a spreadsheet, not for a side panel.
_MOST_CELLS = 2500

_IMPORT = re.compile(r'from "\./([\w-]+\.js)"')


def write(scene: Scene, path: Path) -> None:
    page = render(scene)
    with text_file(path) as file:
        file.write(page)


def render(scene: Scene) -> str:
    """The page's text."""
    scripts = {
        "leaflet": _text_of("leaflet.js"),
        "imports": json.dumps({"imports": _modules()}),
        "start": 'import "saved.js";',
    }
    hashes = (base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in scripts.values())
    allowed = " ".join(f"'sha256-{each.decode()}'" for each in hashes)
    parts = scripts | {
        "policy": f"default-src 'none'; script-src data: {allowed}; style-src 'unsafe-inline'; "
        "img-src data:",
        "title": html.escape(wording.printable(scene.title)),
        "styles": _text_of("leaflet.css") + _text_of("map.css"),
        # With no "<" in it, no name from the file can end the element that holds the data.
        "data": json.dumps(_data(scene), separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], _text_of("saved.html"))


def _text_of(name: str) -> str:
    return assets.text_of(assets.shared()[name])


def _modules() -> dict[str, str]:
    """Each module as an address that holds its code. They import each other by bare name."""
    names = [name for name in assets.shared() if re.fullmatch(r"js/[\w-]+\.js", name)]
    sources = {name[3:]: _IMPORT.sub(r'from "\1"', _text_of(name)) for name in sorted(names)}
    return {
        name: "data:text/javascript;base64," + base64.b64encode(source.encode()).decode()
        for name, source in sources.items()
    }


def _data(scene: Scene) -> dict[str, Any]:
    geometry = scene.geometry
    frame = Frame(geometry)
    drawing = NetworkDrawing(scene.graph, geometry, frame)
    network = drawing.json()
    if drawing.is_large:
        shown = [scene.graph.tails[layer.edges] for layer in scene.layers]
        shown += [np.array(mark.vertices, int) for mark in scene.marks]
        vertices = np.concatenate([np.empty(0, int), *shown])
        points = geometry.points[vertices] if len(vertices) else geometry.points
        lines = drawing.around(np.median(frame.world(points), axis=0))
        cut = f"Only the {MOST_LINES_WHOLE:,} streets nearest to the middle are shown"
        network["caveat"] = ". ".join(filter(None, [network["caveat"], cut]))
    else:
        lines = drawing.whole()
    return {
        "title": wording.printable(scene.title),
        "subtitle": wording.printable(scene.subtitle),
        "report": "\n".join(map(wording.printable, scene.report.splitlines())),
        "network": network | {"lines": lines},
        "overlay": overlay_of(scene, frame),
        "table": _distance_table(scene),
    }


def _distance_table(scene: Scene) -> list[list[str]]:
    """The rows of a small table of distances, its heading first. Otherwise none."""
    if scene.distances is None or scene.distances.values.size > _MOST_CELLS:
        return []
    sources, targets, values = scene.distances

    def cell(value: float) -> str:
        return wording.number(value) if np.isfinite(value) else "no route"

    rows: list[list[Any]] = [["From", "To", "Distance"]]
    if values.ndim == 2:
        rows = [["", *targets.labels]]
        rows += [[a, *map(cell, row)] for a, row in zip(sources.labels, values, strict=True)]
    else:
        rows += map(list, zip(sources.labels, targets.labels, map(cell, values), strict=True))
    return [[wording.printable(each) for each in row] for row in rows]
