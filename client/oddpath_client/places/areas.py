"""Areas: polygons from a file or from text, circles, and the vertices in or far from them."""

import json
import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.crs import Georeference, is_in_degrees
from oddpath_client.geo.edge_lines import Ids, Points
from oddpath_client.places.measure import DistanceMeasure

_WKT = re.compile(r"\s*(MULTI)?POLYGON\s*(Z\s*)?\(", re.I)

# A circle is drawn with this many sides, which look round at any size on a screen.
_SIDES = 96


def read_area(given: Any, measure: DistanceMeasure) -> Any:
    """The polygons of a file, of WKT text or of a geometry, as one, in the graph's coordinates."""
    try:
        shapes, crs = _shapes(given)
        parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shapes)))
    except (shapely.errors.ShapelyError, ValueError, KeyError, TypeError, AttributeError) as error:
        if isinstance(error, InvalidInputError):
            raise
        raise InvalidInputError(f"{area_name(given)} can't be read: {error!s:.200}") from None
    polygons = parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)]
    if not len(polygons):
        raise InvalidInputError(f"{area_name(given)} has no polygons")
    if not np.isfinite(shapely.get_coordinates(polygons)).all():
        raise InvalidInputError(f"{area_name(given)} has a corner that is not a finite number")
    moved = shapely.transform(polygons, lambda points: onto_map(points, crs, measure))
    if np.isnan(shapely.get_coordinates(moved)).any():
        raise InvalidInputError(f"{area_name(given)} lies outside the map's coordinate system")
    return shapely.union_all(shapely.make_valid(moved, method="structure", keep_collapsed=False))


def onto_map(points: Points, crs: str | None, measure: DistanceMeasure) -> Points:
    """Points from a file in the system `crs`, in the graph's coordinates."""
    own = Georeference(crs, is_in_degrees(crs))
    if crs is None or not own.on_earth or not measure.reference.on_earth:
        return measure.on_map(points)
    if own.geographic and (np.abs(points) > (180, 90)).any():
        # GDAL reports degrees for any GeoJSON that names no system.
        return points
    return measure.reference.from_lonlat(own.to_lonlat(points))


def area_name(given: Any) -> str:
    return Path(given).name if _is_path(given) else "the polygon"


def circle(measure: DistanceMeasure, centre: Points, radius: float) -> Any:
    angles = np.linspace(0, 2 * math.pi, _SIDES, endpoint=False)
    return shapely.Polygon(measure.offset(centre, radius * np.c_[np.cos(angles), np.sin(angles)]))


def vertices_in(measure: DistanceMeasure, area: Any) -> Ids:
    """Those on its outline count."""
    shapely.prepare(area)
    return np.flatnonzero(shapely.intersects_xy(area, *measure.points.T))


def vertices_within(measure: DistanceMeasure, centre: Points, radius: float) -> Ids:
    return np.flatnonzero(measure.away(measure.points, centre) <= radius)


def beyond(measure: DistanceMeasure, area: Any, distance: float) -> tuple[Ids, Any]:
    """The vertices further than `distance` from a polygon or a point, and the limit's outline."""
    origin = shapely.get_coordinates(area.centroid)[0]
    flat = shapely.transform(area, lambda points: measure.around(points, origin))
    shapely.prepare(flat)
    points = measure.around(measure.points, origin)
    far = ~shapely.dwithin(flat, shapely.points(points), distance) & ~np.isnan(points).any(axis=1)
    limit = shapely.buffer(flat, distance, quad_segs=_SIDES // 4)
    return np.flatnonzero(far), shapely.transform(limit, lambda xy: measure.offset(origin, xy))


def _is_path(given: Any) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and not _WKT.match(given))


def _shapes(given: Any) -> tuple[Any, str | None]:
    """Shapely geometries, and the name of their coordinate system if they have one."""
    if _is_path(given):
        return _file_shapes(Path(given))
    if isinstance(given, str):
        return [shapely.from_wkt(given)], None
    if hasattr(given, "geometry") and hasattr(given, "crs"):
        return list(given.geometry), given.crs and given.crs.to_wkt()
    return _geojson_shapes(getattr(given, "__geo_interface__", given))


def _file_shapes(path: Path) -> tuple[Any, str | None]:
    if not path.exists():
        raise InvalidInputError(f"there is no file {str(path)!r}")
    if path.suffix.lower() in (".geojson", ".json"):
        return _geojson_shapes(json.loads(path.read_bytes()))
    if path.suffix.lower() in (".wkt", ".txt"):
        lines = re.split(r"(?i)(?<=\))\s*(?=[a-z])", path.read_text("utf-8-sig").strip())
        return shapely.from_wkt(lines), None
    if path.suffix.lower() not in (".gpkg", ".shp", ".zip", ".fgb", ".gdb", ".kml"):
        raise InvalidInputError(
            f"{path.name} is no file of polygons: give GeoJSON, GeoPackage, a shapefile, "
            "FlatGeobuf, a File Geodatabase, KML or WKT"
        )
    import pyogrio

    try:
        layers = [
            name
            for name, kind in pyogrio.list_layers(path)
            if kind and ("Polygon" in kind or kind == "Unknown")
        ]
        if len(layers) > 1:
            raise InvalidInputError(
                f"{path.name} has several layers of polygons ({', '.join(layers)}): "
                "save the one that you mean in a file of its own"
            )
        if not layers:
            return [], None
        about, _, geometry, _ = pyogrio.raw.read(path, layer=layers[0], columns=[])
    except RuntimeError as error:
        raise ValueError(error) from None
    return shapely.from_wkb(geometry), about["crs"]


def _geojson_shapes(document: Any) -> tuple[Any, str | None]:
    crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    features = document.get("features", [document])
    geometries = [each.get("geometry") if each["type"] == "Feature" else each for each in features]
    return np.array([shapely.geometry.shape(each) for each in geometries if each], object), crs
