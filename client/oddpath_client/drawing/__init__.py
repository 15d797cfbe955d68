"""Answers as maps: a `Scene` says what to show, and `write_scene` puts it in a file."""

import importlib
from collections.abc import Callable
from pathlib import Path

from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.graph import Graph

_WRITERS = {
    ".pdf": "order",
    ".csv": "table",
    ".xlsx": "workbook",
    ".geojson": "geojson",
    ".png": "picture",
    ".svg": "picture",
    ".gpkg": "geopackage",
    ".html": "page",
}
SUFFIXES = tuple(_WRITERS)

# By whether the graph has coordinates. A notebook draws unasked, so it gets a picture only where
# that takes a few seconds at most, and a layout takes far longer than a map.
_MOST_EDGES_SHOWN = {True: 500_000, False: 5_000}


def check_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        hint = "; for JSON, use `json()`" if path.suffix.lower() == ".json" else ""
        raise InvalidInputError(f"`write()` {path}: expected one of {', '.join(suffixes)}{hint}")


def write_scene(scene: Scene, path: Path) -> None:
    """Write in the format that the suffix names, which is one of `SUFFIXES`."""
    check_suffix(path)
    # Each writer is loaded on demand, as matplotlib takes longer than a whole small solve.
    importlib.import_module(f"{__name__}.{_WRITERS[path.suffix.lower()]}").write(scene, path)


def preview(graph: Graph | None, make_scene: Callable[[], Scene]) -> bytes | None:
    """A PNG for a notebook, unless it would take long to draw."""
    if graph is None or graph.num_edges > _MOST_EDGES_SHOWN[graph.coordinates is not None]:
        return None
    return importlib.import_module(f"{__name__}.picture").render(make_scene(), "png")
