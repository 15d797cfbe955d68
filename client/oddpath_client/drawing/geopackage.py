"""A scene as a GeoPackage in the map's own coordinate system, with a layer for each role."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from oddpath_client.drawing.features import FeatureGroup, feature_groups, reference_of
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import FormatError
from oddpath_client.formats.io.atomic import binary_file

_TYPE_NAMES = {0: "Point", 1: "LineString", 3: "MultiPolygon", 6: "MultiPolygon"}

# GDAL before 3.7, and so many a QGIS, warns about any later version.
_VERSION = "1.2"


def write(scene: Scene, path: Path) -> None:
    layers: dict[str, list[FeatureGroup]] = {}
    for group in feature_groups(scene):
        layers.setdefault(group.role, []).append(group)
    # A program that is not told a layer reads the first, which is to be the answer.
    answer = [layer.role for layer in reversed(scene.layers) if layer.role in layers]
    with tempfile.TemporaryDirectory(prefix="oddpath-") as folder:
        # GDAL would add to an older file, and reads some paths as addresses.
        draft = Path(folder, "result.gpkg")
        try:
            with warnings.catch_warnings(action="ignore"):
                for role in dict.fromkeys([*answer, *reversed(layers)] or ["network"]):
                    _add_layer(draft, role, layers.get(role, []), scene)
        except (DataSourceError, DataLayerError) as error:
            raise FormatError(f"{path}: can't be written: {error}") from None
        with binary_file(path) as file, draft.open("rb") as whole:
            shutil.copyfileobj(whole, file)


def _add_layer(path: Path, role: str, groups: list[FeatureGroup], scene: Scene) -> None:
    shapes = np.concatenate([np.empty(0, object), *(each.shapely_objects() for each in groups)])
    names = list(dict.fromkeys(name for each in groups for name in each.columns))
    fields = [
        _field([v for g in groups for v in g.columns.get(name, [None] * len(g.columns["role"]))])
        for name in names
    ]
    kind = _TYPE_NAMES[shapely.get_type_id(shapes[0])] if len(shapes) else "LineString"
    about = [f"{scene.title}.", scene.subtitle, scene.geometry.caveat, scene.credit]
    description = " ".join(filter(None, about))
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [values for values, _ in fields],
        names,
        [absent for _, absent in fields],
        layer=role,
        driver="GPKG",
        geometry_type=kind,
        promote_to_multi=kind.startswith("Multi"),
        crs=reference_of(scene).crs,
        dataset_options={"VERSION": _VERSION},
        layer_options={"DESCRIPTION": _text(description)},
    )


def _field(values: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    """The values in the narrowest type that holds them all, and which of them are absent."""
    absent = np.array([value is None for value in values])
    present = [value for value in values if value is not None]
    kinds = set(map(type, present))
    if kinds and all(issubclass(kind, int | float | np.number) for kind in kinds):
        numbers = np.array(present)
        if numbers.dtype.kind in "bif":
            filled = np.zeros(len(values), numbers.dtype)
            filled[~absent] = numbers
            return filled, absent
    return np.array([None if value is None else _text(value) for value in values], object), absent


def _text(value: object) -> str:
    return str(value).replace("\0", "").encode(errors="replace").decode()
