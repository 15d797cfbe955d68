"""The bus and tram lines on a graph: from its map's relations, or from a layer of lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.catalogue import FORMATS, recognise
from oddpath_client.formats.filetypes.gis.features import Features, georeference
from oddpath_client.formats.io.source import FilePath, Source
from oddpath_client.formats.options import Options
from oddpath_client.formats.streets import opposites_among
from oddpath_client.geo.crs import Georeference
from oddpath_client.geo.edge_lines import edge_lines, in_metres
from oddpath_client.graph import Access, Graph, Shapes
from oddpath_client.graph.checks import Ids, Reals

_RAILS, _DRAWN = 5.0, 15.0
"""In metres, how far a line may lie from the middle of its street. Rails that are further off have
a bed of their own. A line from another source is less exact."""

_NAMES = (
    *("routeshortname", "ref", "linenumber", "routenumber", "lineno", "routeno", "line", "route"),
    *("linename", "routename", "number", "name", "routelongname", "routeid", "lineid", "routeshor"),
)
_MODES = ("mode", "routetype", "route", "type", "vehicle")
_TRAM = re.compile(r"(?i).*(tram|light.?rail|streetcar).*|0|9\d\d")
"""The numbers are GTFS's kinds of route."""


class TransitLine(NamedTuple):
    name: str
    """Its number if it has one, such as "4"."""
    mode: str
    """"bus" or "tram"."""
    edges: Ids
    """Those that it runs along, in both directions, ascending."""


def transit_lines(graph: Graph, layer: FilePath | None = None) -> list[TransitLine]:
    """The lines that use the graph's streets, in the order of their numbers.

    Args:
        graph: a graph as it was read, or any refinement of it.
        layer: a GIS file of lines, in place of the map's own. Features with one name are one line.

    Raises:
        InvalidInputError: if the layer can't be read, or none of its lines follows a street.
    """
    return list(graph.cached(_mapped) if layer is None else _of_layer(graph, Source(layer, None)))


def _mapped(graph: Graph) -> list[TransitLine]:
    lines, way_ids = graph.labels.mapped_lines, graph.labels.way_ids
    if way_ids is None or not lines:
        return []
    near = np.flatnonzero(np.isin(way_ids, np.concatenate([line.way_ids for line in lines])))
    railed = _matched(graph, [line.tracks for line in lines], _RAILS)
    return _in_order(
        [
            TransitLine(name, mode, np.union1d(near[np.isin(way_ids[near], ways)], on_rails))
            for (name, mode, ways, _), on_rails in zip(lines, railed, strict=True)
        ]
    )


def _of_layer(graph: Graph, source: Source) -> list[TransitLine]:
    if graph.coordinates is None:
        raise InvalidInputError(f"{source.name}: lines can't be laid on a map without coordinates")
    own, parts = Georeference.of(graph.labels), dict[tuple[str, str], list[Reals]]()
    for features in _layers(source):
        drawn, theirs = features.geometries, georeference(features, Options())
        points = drawn.lines.points
        if own.on_earth and theirs.on_earth:
            points = own.from_lonlat(theirs.to_lonlat(points))
        lines, called = Shapes(drawn.lines.first_point, points), _names_and_modes(features)
        for line, feature in enumerate(drawn.feature_of_line.tolist()):
            parts.setdefault(called[feature], []).append(lines.line(line))
    if not parts:
        raise source.error("has no lines")
    matched = _matched(graph, [Shapes.from_lines(each) for each in parts.values()], _DRAWN)
    found = _in_order([TransitLine(*key, edges) for key, edges in zip(parts, matched, strict=True)])
    if not found:
        raise source.error("none of its lines follows a street of the map; is it of another place?")
    return found


def _layers(source: Source) -> Iterator[Features]:
    module = FORMATS[recognise(source)].module
    if module == "gis.geojson":
        from oddpath_client.formats.filetypes.gis.geojson_features import read_features

        yield read_features(source)
    elif module == "gis.gdal":
        from oddpath_client.formats.filetypes.gis.gdal import layers
        from oddpath_client.formats.filetypes.gis.geometries import geometries_of

        for table, shapes, crs in layers(source):
            yield Features(table, geometries_of(shapes, table.error), crs)
    else:
        raise source.error(
            "is no layer of lines: give GeoJSON, a GeoPackage, a shapefile, FlatGeobuf or a "
            "File Geodatabase"
        )


def _names_and_modes(features: Features) -> list[tuple[str, str]]:
    table = features.table

    def cells(headings: tuple[str, ...]) -> Iterator[list[str]]:
        columns = (table.headings.find(heading) for heading in headings)
        texts = [table.texts(column) for column in columns if column is not None]
        return ([each[row].strip() for each in texts] for row in range(len(table)))

    called = []
    for row, (names, modes) in enumerate(zip(cells(_NAMES), cells(_MODES), strict=True), 1):
        # In a layer from OpenStreetMap, `route` is the mode.
        name = next((each for each in names if each not in ("", "bus", "tram")), f"feature {row}")
        called.append((name, "tram" if any(map(_TRAM.fullmatch, modes)) else "bus"))
    return called


def _matched(graph: Graph, lines: list[Shapes], tolerance: float) -> list[Ids]:
    """The edges that each of `lines` follows. They are in the graph's coordinates."""
    parts = [each.line(at) for each in lines for at in range(len(each.sizes))]
    if not parts or graph.coordinates is None or np.isnan(graph.coordinates).all():
        return [np.zeros(0, np.int32)] * len(lines)
    # Shapely takes longer to import than a town takes to read.
    from oddpath_client.geo.matching import EdgeMatcher

    reference = Georeference.of(graph.labels)
    origin = graph.coordinates[~np.isnan(graph.coordinates[:, 0])][:1]

    def flat(shapes: Shapes) -> Shapes:
        if not reference.on_earth:
            return shapes
        points = in_metres(reference.to_lonlat(shapes.points), reference.to_lonlat(origin)[0])
        return Shapes(shapes.first_point, points)

    opposite = opposites_among(graph, np.arange(graph.num_edges))
    one_way = (opposite < 0) & (graph.road_column("access") < Access.PASSABLE) & graph.directed
    edges = flat(edge_lines(graph, graph.coordinates, graph.labels.shapes))
    matcher = EdgeMatcher(edges, one_way, flat(Shapes.from_lines(parts)), tolerance)
    found = (matcher.along(flat(each)) for each in lines)
    return [np.setdiff1d(np.r_[each, opposite[each]], [-1]).astype(np.int32) for each in found]


def _in_order(lines: list[TransitLine]) -> list[TransitLine]:
    """Without those that have no edges. Line 2 comes before line 10."""
    kept = (line._replace(edges=line.edges.astype(np.int32)) for line in lines if len(line.edges))
    return sorted(
        kept, key=lambda line: (line.mode, re.sub(r"\d+", lambda n: n[0].zfill(9), line.name))
    )
