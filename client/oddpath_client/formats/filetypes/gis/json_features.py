"""Packing the features of a JSON file into arrays and columns, a batch at a time."""

import math
import struct
from collections.abc import Sequence
from functools import reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.formats.filetypes.gis.features import (
    KINDS,
    NO_GEOMETRY,
    Features,
    Geometries,
    GeometryBuffer,
)
from oddpath_client.formats.filetypes.gis.json_properties import PropertyPacker
from oddpath_client.formats.filetypes.gis.plain_lines import PlainLines
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.geo.wkb import COLLECTION, LINE, LINES, POINT
from oddpath_client.graph import Shapes
from oddpath_client.graph.checks import Reals

_KIND_OF = {kind.lower(): number for number, kind in enumerate(KINDS) if number}


class _Parts(NamedTuple):
    """A batch of features, taken apart."""

    kinds: list[int]
    lines: list[Any]
    owners: list[int]
    """The row of each line's feature."""
    dots: list[Any]
    """The position of each Point."""
    attributes: list[dict[str, Any]]


class FeaturePacker:
    """Takes decoded GeoJSON features, and keeps them in less memory than their text took."""

    def __init__(self, source: Source, row_word: str = "feature") -> None:
        self._source, self._row_word = source, row_word
        self._count = 0
        self._geometries = GeometryBuffer()
        self._properties = PropertyPacker(source)

    def add(self, features: Sequence[Any] | PlainLines) -> None:
        geometries, properties = (
            features if isinstance(features, PlainLines) else self._read(features)
        )
        self._geometries.add(geometries)
        self._properties.add(properties)
        self._count += len(properties)

    def _read(self, features: Sequence[Any]) -> tuple[Geometries, list[dict[str, Any]]]:
        kinds, lines, owners, dots, attributes = self._parts(features)
        points = self._points(lines, owners)
        dot_rows = [row for row, kind in enumerate(kinds) if kind == POINT]
        placed = [at for at, dot in enumerate(dots) if dot]
        positions = np.full((len(dots), 2), np.nan)
        found = self._points([[dots[at]] for at in placed], [dot_rows[at] for at in placed])
        positions[placed] = found[:, :2]
        shapes = Shapes(np.cumsum([0, *map(len, lines)]), points[:, :2])
        heights = points[:, 2] if points.shape[1] > 2 else None
        owner = np.array(owners, np.int32)
        return Geometries(np.array(kinds, np.int8), shapes, owner, heights, positions), attributes

    def features(self, crs: str | None) -> Features:
        return Features(self._properties.table(), self._geometries.geometries(), crs)

    def _parts(self, features: Sequence[Any]) -> _Parts:
        parts = _Parts([], [], [], [], [])
        for row, feature in enumerate(features):
            try:
                geometry, properties = _members(feature)
                parts.kinds.append(_take_apart(geometry, parts.lines, parts.dots))
            except ValueError as error:
                raise self._error(row, str(error)) from None
            parts.owners.extend([row] * (len(parts.lines) - len(parts.owners)))
            parts.attributes.append(properties)
        return parts

    def _error(self, row: int, cause: str) -> Exception:
        return self._source.error(cause, self._count + row + 1, self._row_word)

    def _points(self, lines: list[Any], owners: list[int]) -> Reals:
        """A row of x and y, and z if any has one, for each position in `lines`."""
        if (points := _regular_points(lines)) is not None:
            return points
        rows = []
        for line, owner in zip(lines, owners, strict=True):
            try:
                rows += [_point(position) for position in line]
            except (TypeError, ValueError, OverflowError):
                cause = f"its coordinates are not pairs of finite numbers: {quoted(str(line))}"
                raise self._error(owner, cause) from None
        return np.array(rows, np.float64).reshape(-1, 3)


def _members(feature: Any) -> tuple[Any, dict[str, Any]]:
    """A feature's geometry and properties. Esri's JSON calls the properties `attributes`."""
    if type(feature) is not dict or "geometry" not in feature:
        raise ValueError("is not an object with a geometry")
    properties = feature.get("properties") or feature.get("attributes") or {}
    if type(properties) is not dict:
        raise ValueError("its properties are not an object")
    # Some converters of OpenStreetMap keep a way's tags in an object of their own.
    if "tags" in properties and type(properties["tags"]) is dict:
        properties = properties.pop("tags") | properties
    return feature["geometry"], properties


def _take_apart(geometry: Any, lines: list[Any], dots: list[Any] | None) -> int:
    """The geometry's kind. Its lines go to `lines`, and its position as a Point to `dots`."""
    if geometry is None:
        return NO_GEOMETRY
    if type(geometry) is dict:
        name, positions = geometry.get("type"), geometry.get("coordinates")
        kind = LINE if name == "LineString" else _KIND_OF.get(str(name).strip().lower())
        if kind is None and "paths" in geometry:
            kind, positions = LINES, geometry["paths"]
        if kind == LINE and type(positions) is list:
            if positions:
                lines.append(positions)
            return kind
        if kind == LINES and type(positions) is list:
            lines += (part for part in positions if part != [])
            return kind
        if kind == COLLECTION and type(members := geometry.get("geometries")) is list:
            for member in members:
                _take_apart(member, lines, None)
            return kind
        if kind == POINT and dots is not None:
            dots.append(positions)
        if kind is not None and kind not in (LINE, LINES, COLLECTION):
            return kind
    raise ValueError(f"its geometry is not GeoJSON: {quoted(str(geometry))}")


def _regular_points(lines: list[Any]) -> Reals | None:
    """The quick way, for positions that are all as many finite numbers."""
    try:
        positions: list[Any] = reduce(iadd, lines, [])
        (size,) = set(map(len, positions)) or {2}
        numbers: list[Any] = reduce(iadd, positions, [])
        points = np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers)).reshape(-1, size)
    except (TypeError, ValueError, OverflowError, struct.error):
        return None
    has_bools = ((points == 0) | (points == 1)).any() and bool in set(map(type, numbers))
    return points if size > 1 and np.isfinite(points).all() and not has_bools else None


def _point(position: Any) -> tuple[float, float, float]:
    """Numbers may be in quotes, and a height may be null."""
    if type(position) is not list or bool in map(type, position):
        raise TypeError
    x, y = map(float, position[:2])
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError
    z = float(position[2]) if position[2:3] not in ([], [None]) else math.nan
    return x, y, z if math.isfinite(z) else math.nan
