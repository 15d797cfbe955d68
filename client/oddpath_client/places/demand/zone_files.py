"""Files that say where zones are: tables of vertices or positions, and GIS layers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.trips.table import TripTable
from oddpath_client.formats.filetypes.trips.text import zone_name
from oddpath_client.formats.io.source import FilePath, Source, plain_name, quoted
from oddpath_client.formats.tables.headings import GEOMETRY, Headings
from oddpath_client.formats.tables.layout import find_layout
from oddpath_client.formats.tables.rows import read_table
from oddpath_client.formats.tables.table import ABSENT, Table
from oddpath_client.formats.tables.workbook import sheets
from oddpath_client.places.finding import Places

_ZONE = re.compile(r"(zone|taz)(id|no|number|code|name)?")
_NAME = re.compile(r"id|no|code|name|label")
_VERTEX = ("nodeid", "node", "vertexid", "vertex", "place", "osmid", "centroid")
_GIS = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb", ".gdb", ".kml")


class ZoneFile(NamedTuple):
    source: Source
    zones: dict[str, Any]
    """By name: a list of vertices, or a Shapely geometry in the graph's coordinates."""


def read_zones(path: FilePath, trips: TripTable, places: Places) -> ZoneFile:
    if not Path(path).exists():
        raise InvalidInputError(f"`zones`: there is no file {str(path)!r}", "zones")
    if Path(path).suffix.lower() in _GIS:
        return _layer(Source(path), trips, places)
    return _listed(_table(sheets(Source(path))[0]), trips, places)


def own_zones(trips: TripTable, places: Places) -> ZoneFile | None:
    """Those in the `zone_id` of a GMNS node table, if the trips are between them."""
    for path in places.index.graph.labels.files if trips.names != "vertices" else ():
        if re.search(r"(?i)nodes?\.csv$", plain_name(path)) and path.is_file():
            source = Source(path, places.index.graph.labels.read_with.get("encoding"))
            if not re.search("(?i)zone", source.opening().partition("\n")[0]):
                continue
            table = _table(source)
            column = table.headings.find("zoneid")
            if column is None or table.is_empty(column) or not table.headings.has("nodeid"):
                continue
            source.warnings.clear()  # they were given when the network was read
            if trips.names == "zones" or {*trips.zones} <= {*map(zone_name, table.texts(column))}:
                return _at_vertices(table, table.texts(column), trips, places, every_node=True)
    return None


def _table(source: Source) -> Table:
    def is_header(headings: Headings) -> bool:
        return any(_ZONE.fullmatch(name) or _NAME.fullmatch(name) for name in headings.simple)

    return read_table(source, find_layout(source, is_header))


def _names(
    source: Source, headings: Headings, columns: Sequence[Sequence[str]], trips: TripTable
) -> int:
    """The column that names the most of the trips' zones, and of those the likeliest."""

    def fit(at: int) -> tuple[int, bool, bool]:
        name, known = headings.simple[at], {*map(zone_name, columns[at])} & {*trips.zones}
        return len(known), bool(_ZONE.fullmatch(name)), bool(_NAME.fullmatch(name))

    if not columns:
        raise source.error("has no column that names its zones")
    called_zone = [at for at in range(len(columns)) if fit(at)[0] and fit(at)[1]]
    return max(called_zone or range(len(columns)), key=fit)


def _listed(table: Table, trips: TripTable, places: Places) -> ZoneFile:
    source, headings = table.source, table.headings
    columns = [table.texts(at) for at in range(len(table.header))]
    names = columns[_names(source, headings, columns, trips)]
    if (vertex := headings.find(*_VERTEX)) is not None and not table.is_empty(vertex):
        if not columns[vertex][0].upper().startswith("POINT"):
            return _at_vertices(table, names, trips, places, headings.has("nodetype"))
    import shapely

    outline, axes = headings.find("boundary", *GEOMETRY, "centroid"), headings.axes()
    if outline is not None and not table.is_empty(outline):
        shapes = shapely.from_wkt(np.array(columns[outline], object), on_invalid="ignore")
    elif axes is not None:
        shapes = shapely.points(table.points(axes[0], axes[1]))
    else:
        raise headings.error(
            "needs a column of zones, and beside it place, node_id, longitude and latitude, "
            "x and y, or polygons as WKT"
        )
    return _shaped(source, names, shapes, None, places, table.places, "line")


def _at_vertices(
    table: Table, names: Sequence[str], trips: TripTable, places: Places, every_node: bool
) -> ZoneFile:
    """In a table of `every_node`, a zone's trips use its centroid, if it has one."""
    nodes, wanted = table.texts(table.headings.find(*_VERTEX) or 0), set(trips.zones)
    kind = table.headings.find("nodetype")
    kinds = [""] * len(table) if kind is None else table.texts(kind)
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(map(zone_name, names)):
        if name in wanted:
            rows[name].append(row)
    zones = {}
    for name, own in rows.items():
        if every_node:
            own = [row for row in own if places.is_vertex(zone_name(nodes[row]))] or own
            centroids = [row for row in own if kinds[row].lower() == "centroid"]
            own = centroids or [row for row in own if zone_name(nodes[row]) == name] or own
        zones[name] = [_vertex(table, row, zone_name(nodes[row]), places) for row in own]
    return ZoneFile(table.source, zones)


def _vertex(table: Table, row: int, text: str, places: Places) -> int:
    try:
        return places.vertex(text)
    except InvalidInputError as error:
        raise table.error(row, str(error)) from None


def _layer(source: Source, trips: TripTable, places: Places) -> ZoneFile:
    import pyogrio
    import shapely

    try:
        layers = [name for name, kind in pyogrio.list_layers(source.path) if kind]
        named = [name for name in layers if re.search("(?i)zone|taz", name)]
        if len(named or layers) != 1:
            raise source.error("must have one layer, or one with 'zone' in its name")
        about, _, geometry, fields = pyogrio.raw.read(source.path, layer=(named or layers)[0])
    except RuntimeError as error:
        raise source.error(f"can't be read: {error!s:.200}") from None
    columns = [[str(cell).strip() for cell in field.tolist()] for field in fields]
    names = columns[_names(source, Headings(list(about["fields"])), columns, trips)]
    shapes, numbers = shapely.from_wkb(geometry, on_invalid="fix"), range(1, len(names) + 1)
    return _shaped(source, names, shapes, about["crs"], places, numbers, "feature")


def _shaped(
    source: Source,
    names: Sequence[str],
    shapes: Any,
    crs: str | None,
    places: Places,
    numbers: Sequence[int],
    unit: str,
) -> ZoneFile:
    """Polygons of one name are one zone."""
    import shapely

    from oddpath_client.places.areas import onto_map

    if not places.measure.has_positions:
        raise source.error("gives zones by their positions, but the map has none")
    shapes = shapely.transform(shapes, lambda points: onto_map(points, crs, places.measure))
    zones: dict[str, Any] = {}
    for name, shape, number in zip(map(zone_name, names), shapes, numbers, strict=True):
        if name.lower() in ABSENT:
            continue
        if shape is None or shape.is_empty or not np.isfinite(shapely.get_coordinates(shape)).all():
            raise source.error(f"zone {quoted(name)} has no position on the map", number, unit)
        shape = shapely.make_valid(shape)
        if name in zones and not (shape.area and zones[name].area):
            raise source.error(f"zone {quoted(name)} has a second position", number, unit)
        zones[name] = zones[name].union(shape) if name in zones else shape
    return ZoneFile(source, zones)
