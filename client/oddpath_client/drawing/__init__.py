"""Answers as maps: a `Scene` says what to show, and `write_scene` puts it in a file."""

import importlib
from pathlib import Path

from oddpath_client.drawing.scene import Scene

_WRITERS = {
    ".csv": "table",
    ".geojson": "geojson",
    ".png": "picture",
    ".svg": "picture",
    ".gpkg": "geopackage",
    ".html": "page",
}
SUFFIXES = tuple(_WRITERS)


def write_scene(scene: Scene, path: Path) -> None:
    """Write in the format that the suffix names, which is one of `SUFFIXES`."""
    # Each writer is loaded on demand, as matplotlib takes longer than a whole small solve.
    importlib.import_module(f"{__name__}.{_WRITERS[path.suffix.lower()]}").write(scene, path)
