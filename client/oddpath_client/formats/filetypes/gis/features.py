"""The features of a GeoJSON file, checked and taken apart."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.formats.geo.geometry import fits_globe, is_geographic
from oddpath_client.formats.io.json_text import json_values
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.tables.records import Record
from oddpath_client.graph.checks import Reals

_AREAS_AND_DOTS = ("Point", "MultiPoint", "Polygon", "MultiPolygon")


class Feature(NamedTuple):
    record: Record
    """Its number, from 1, and its properties as text."""
    lines: list[Reals]
    kind: str | None
    """The type of its geometry, if it has one."""
    point: Reals | None


class Collection(NamedTuple):
    features: list[Feature]
    crs: str | None
    geographic: bool


def read_features(source: Source) -> Collection:
    values = json_values(source)
    features = []
    for number, feature in enumerate(_features(source, values), 1):
        try:
            features.append(_taken_apart(number, feature))
        except ValueError as error:
            raise source.error(str(error), number, "feature") from None
    points = [line for each in features for line in each.lines]
    points += [each.point for each in features if each.point is not None]
    crs, geographic = _reference(source, values, np.concatenate([np.empty((0, 2)), *points]))
    return Collection(features, crs, geographic)


def _features(source: Source, values: list[Any]) -> Iterator[Any]:
    for value in values:
        match value:
            case {"features": list(features)} | list(features):
                yield from features
            case {"geometry": _}:
                yield value
            case {"coordinates": _} | {"geometries": _}:
                yield {"geometry": value}
            case _:
                raise source.error("is JSON, but has no GeoJSON features")


def _taken_apart(number: int, feature: Any) -> Feature:
    if not isinstance(feature, dict) or "geometry" not in feature:
        raise ValueError("is not an object with a geometry")
    properties, geometry = feature.get("properties") or {}, feature["geometry"]
    if not isinstance(properties, dict):
        raise ValueError("its properties are not an object")
    record = (number, {name: _text(value) for name, value in properties.items()})
    lines, point = [], None
    waiting = [] if geometry is None else [geometry]
    while waiting:
        match waiting.pop():
            case {"type": "LineString", "coordinates": list(line)}:
                lines.append(_points(line))
            case {"type": "MultiLineString", "coordinates": list(parts)}:
                lines += map(_points, parts)
            case {"type": "GeometryCollection", "geometries": list(members)}:
                waiting += reversed(members)
            case {"type": "Point", "coordinates": [_, *_] as position}:
                point = _points([position])
            case {"type": kind} if kind in _AREAS_AND_DOTS:
                pass
            case other:
                raise ValueError(f"its geometry is not GeoJSON: {quoted(str(other))}")
    return Feature(
        record, [line for line in lines if len(line)], geometry and geometry["type"], point
    )


def _text(value: Any) -> str:
    if value is None:
        return ""
    # JSON can spell half of a surrogate pair, which can't be printed.
    return str(value).strip().encode(errors="replace").decode()


def _points(positions: Any) -> Reals:
    try:
        pairs = [
            (x, y) for x, y, *_ in positions if type(x) in (int, float) and type(y) is not bool
        ]
        points = np.array(pairs, np.float64).reshape(-1, 2)
        if len(points) == len(positions) and np.isfinite(points).all():
            return points
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"its coordinates are not pairs of finite numbers: {quoted(str(positions))}")


def _reference(source: Source, values: list[Any], points: Reals) -> tuple[str | None, bool]:
    """The name of the coordinate system, by the `crs` member of GeoJSON's first edition."""
    match values:
        case [{"crs": {"properties": {"name": str(name)}}}]:
            crs = re.sub(r"urn:ogc:def:crs:(\w+):[\d.]*:", r"\1:", _text(name))
        case [{"crs": {"properties": {"code": int(code)}}}]:
            crs = f"EPSG:{code}"
        case [{"crs": None}]:
            return None, is_geographic(points)
        case _:
            crs = "EPSG:4326"
    if is_geographic(points[:0], crs) and not fits_globe(points):
        swapped = " (is latitude first?)" if fits_globe(points[:, ::-1]) else ""
        source.warn(
            f"its coordinates are not longitude and latitude{swapped}, so lengths are in map units"
        )
        return None, False
    return crs, is_geographic(points, crs)
