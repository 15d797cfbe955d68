"""A scene as GeoJSON, in WGS 84 as RFC 7946 asks.

Each feature has a `role`, and the colour that simplestyle viewers use.
"""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from oddpath_client import wording
from oddpath_client.drawing.features import FeatureGroup, feature_groups, reference_of
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import FormatError
from oddpath_client.formats.io.atomic import text_file
from oddpath_client.geo.edge_lines import Points, split
from oddpath_client.graph import Shapes

Json = dict[str, Any]

# Nine decimals of a degree are a tenth of a millimetre.
_DECIMALS = 9


def write(scene: Scene, path: Path) -> None:
    head: Json = {"type": "FeatureCollection", "title": scene.title}
    head["description"] = " ".join(filter(None, [scene.subtitle, scene.geometry.caveat]))
    if scene.credit:
        head["attribution"] = scene.credit
    if scene.geometry.crs and not reference_of(scene).on_earth:
        head["crs"] = {"type": "name", "properties": {"name": scene.geometry.crs}}
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
    with text_file(path) as file:
        file.write(encode(head)[:-1] + ', "features": [')
        for count, feature in enumerate(features(scene)):
            file.write(("," if count else "") + "\n" + encode(feature))
        file.write("\n]}\n")


def features(scene: Scene) -> Iterator[Json]:
    """In the order to draw them. A map with no known coordinate system keeps its coordinates."""
    reference = reference_of(scene)

    def placed(points: Points) -> Points:
        if not reference.on_earth or (degrees := reference.to_lonlat(points)) is points:
            return points
        if np.isnan(degrees).any():
            raise FormatError("the map lies outside its coordinate system: name another with `crs`")
        return degrees.round(_DECIMALS)

    for group in feature_groups(scene):
        geometries = _geometries(group, placed, reference.on_earth)
        properties = wording.records(group.columns | group.colours)
        for about, geometry in zip(properties, geometries, strict=True):
            yield {"type": "Feature", "properties": about, "geometry": geometry}


def _geometries(
    group: FeatureGroup, placed: Callable[[Points], Points], in_degrees: bool
) -> Iterator[Json]:
    if isinstance(group.geometry, Shapes):
        lines = Shapes(group.geometry.first_point, placed(group.geometry.points))
        may_cross = in_degrees and np.ptp(lines.points[:, 0]) > 180
        for line in split(lines):
            parts = _cut_at_antimeridian(line) if may_cross else [line.tolist()]
            if len(parts) == 1:
                yield {"type": "LineString", "coordinates": parts[0]}
            else:
                yield {"type": "MultiLineString", "coordinates": parts}
    elif isinstance(group.geometry, list):
        import shapely

        polygons = shapely.orient_polygons(shapely.transform(group.shapely_objects(), placed))
        yield from map(shapely.geometry.mapping, polygons)
    else:
        for point in placed(group.geometry).tolist():
            yield {"type": "Point", "coordinates": point}


def _cut_at_antimeridian(line: Points) -> list[list[Any]]:
    """The line in parts that stay on one side, so that no viewer draws it round the world."""
    parts = [line[:1].tolist()]
    for x, y in line[1:].tolist():
        last_x, last_y = parts[-1][-1]
        if abs(x - last_x) > 180:
            side = 180.0 if last_x > x else -180.0
            step = x + 2 * side - last_x
            latitude = last_y + (y - last_y) * (side - last_x) / step if step else last_y
            parts[-1] += [[side, latitude]] * (last_x != side)
            parts.append([[-side, latitude]] * (x != -side))
        parts[-1].append([x, y])
    return [part for part in parts if len(part) > 1] or [line[[0, 0]].tolist()]
