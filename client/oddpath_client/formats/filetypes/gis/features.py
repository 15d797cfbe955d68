"""The features of one layer, in the form that every GIS reader gives."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo import crs as systems
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.geometry import fits_globe, is_geographic
from oddpath_client.geo.noding.lines import Indices
from oddpath_client.graph import Shapes
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.lookup import close_names
from oddpath_client.keywords import keyword

KINDS = (
    *("empty", "Point", "LineString", "Polygon"),
    *("MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"),
)
"""The kinds of geometry, by their numbers in well-known binary."""

NO_GEOMETRY = 0


class Geometries(NamedTuple):
    """The geometry of some features, reduced to what a network can use."""

    kinds: NDArray[np.int8]
    """For each feature, its position in `KINDS`."""
    lines: Shapes
    """Each line, and each part of a multiple line. None is empty."""
    feature_of_line: Indices
    """Ascending."""
    heights: Reals | None
    """For each point of `lines`, NaN where it has none."""
    points: Reals
    """For each feature that is a Point, its position; NaN if it is empty."""

    @property
    def drawn(self) -> NDArray[np.bool_]:
        """Which features have a line."""
        drawn = np.zeros(len(self.kinds), np.bool_)
        drawn[self.feature_of_line] = True
        return drawn


class Features(NamedTuple):
    table: Table
    """A row of attributes for each feature."""
    geometries: Geometries
    crs: str | None
    """As the file states it, or as its format prescribes."""
    row_names: Sequence[Hashable] | None = None
    """A data frame's index, which then gives the edges their keys."""


class GeometryBuffer:
    """Gathers batches of geometries in buffers that grow in place, so that none is held twice."""

    def __init__(self) -> None:
        self._kinds, self._sizes, self._owners = bytearray(), bytearray(), bytearray()
        self._line_points, self._heights, self._points = bytearray(), bytearray(), bytearray()

    def add(self, batch: Geometries) -> None:
        self._owners += (batch.feature_of_line + len(self._kinds)).astype(np.int32).tobytes()
        self._kinds += batch.kinds.tobytes()
        self._sizes += batch.lines.sizes.astype(np.int32).tobytes()
        if batch.heights is not None:
            self._fill_heights()
            self._heights += batch.heights.tobytes()
        self._line_points += batch.lines.points.tobytes()
        self._points += batch.points.tobytes()

    def _fill_heights(self) -> None:
        """For the points so far that have none."""
        missing = len(self._line_points) // 16 - len(self._heights) // 8
        self._heights += np.full(missing, np.nan).tobytes()

    def geometries(self) -> Geometries:
        if self._heights:
            self._fill_heights()
        first_point = np.concatenate([[0], np.frombuffer(self._sizes, np.int32).cumsum()])
        return Geometries(
            np.frombuffer(self._kinds, np.int8),
            Shapes(first_point, np.frombuffer(self._line_points).reshape(-1, 2)),
            np.frombuffer(self._owners, np.int32),
            np.frombuffer(self._heights) if self._heights else None,
            np.frombuffer(self._points).reshape(-1, 2),
        )


def chosen_layer(source: Source, wanted: str | None, has_lines: dict[str, bool]) -> str:
    """The layer that was asked for, or else the only one that may hold lines."""

    def listed(names: Any) -> str:
        return ", ".join([*map(quoted, list(names)[:30]), *["..."] * (len(list(names)) > 30)])

    if wanted is not None:
        fitting = [name for name in has_lines if name.casefold() == wanted.casefold()]
        if wanted in has_lines or len(fitting) == 1:
            return wanted if wanted in has_lines else fitting[0]
        close = close_names(wanted, list(has_lines))
        hint = f"did you mean {quoted(close[0])}? " if close else ""
        raise source.error(f"has no layer {quoted(wanted)}; {hint}it has {listed(has_lines)}")
    fitting = [name for name in has_lines if has_lines[name]]
    if len(fitting) > 1:
        raise source.error(f"has several layers of lines: choose {listed(fitting)} with `layer`")
    if not fitting:
        raise source.error(f"has no layer of lines (its layers: {listed(has_lines) or 'none'})")
    return fitting[0]


def known_crs(stated: str | None) -> str | None:
    """The code of a system that a file spells out, if it has one."""
    # GeoPackage has two systems that stand for none.
    if not stated or '["Undefined' in stated[:30]:
        return None
    try:
        return systems.checked_crs(stated)
    except ValueError:
        return stated


def georeference(features: Features, options: Options) -> Georeference:
    """Where the features are: by `crs`, or else by the file, or else by their looks.

    Longitudes that run on beyond 180 degrees are wrapped in place.
    """
    source, geometries = features.table.source, features.geometries
    points = geometries.lines.points if len(geometries.lines.points) else geometries.points
    crs = features.crs if options.crs is None else systems.checked_crs(options.crs)
    if crs is None:
        return Georeference(None, is_geographic(points))
    name = systems.display_name(crs)
    if not systems.is_in_degrees(crs):
        reference = Georeference(crs, False)
        if not reference.on_earth:
            advice = "so lengths are in map units; `crs` names another"
            source.warn(f"its coordinate system {quoted(name)} is not known, {advice}")
        elif options.crs is None and reference.metres_per_unit and is_geographic(points):
            advice = f"if they are, give {keyword('crs', systems.WGS84)}"
            source.warn(f"is in {name}, but its coordinates look like degrees; {advice}")
        return reference
    if not fits_globe(points) and _run_past_antimeridian(points):
        for each in (geometries.lines.points, geometries.points):
            each[:, 0] -= 360 * np.round(each[:, 0] / 360)
    if fits_globe(points):
        return Georeference(crs, True)
    swapped = " (is latitude first?)" if fits_globe(points[:, ::-1]) else ""
    cause = f"its coordinates are not longitude and latitude{swapped}"
    if options.crs is not None:
        raise source.error(f"{keyword('crs', name)} is in degrees, but {cause}")
    source.warn(f"{cause}, so lengths are in map units; `crs` names their system")
    return Georeference(None, False)


def _run_past_antimeridian(points: Reals) -> bool:
    """Whether these are a region's degrees, with longitudes from 0 to 360 or below -180."""
    x, y = points.T
    small = np.abs(x).max() <= 360 and np.abs(y).max() <= 90 and np.ptp(x) < 30
    return bool(small and (points != points.round(2)).any())


def rows_of(table: Table, rows: Indices) -> Table:
    """The table of `rows`, which ascend."""
    return table if len(rows) == len(table) else table.take(rows)
