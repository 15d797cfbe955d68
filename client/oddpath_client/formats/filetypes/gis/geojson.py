"""GeoJSON lines: streets that join where they share a point, or edges that name their ends."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any, TextIO

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.attributes import read_attributes
from oddpath_client.formats.attributes.edge_table import network_from_table
from oddpath_client.formats.filetypes.gis.features import Collection, read_features
from oddpath_client.formats.geo.cutting import streets_of
from oddpath_client.formats.geo.geometry import distances
from oddpath_client.formats.geo.lines import Lines, Positions, level_of
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, Options
from oddpath_client.formats.tables.columns_out import edge_columns, present, vertex_columns
from oddpath_client.formats.tables.node_table import Nodes
from oddpath_client.formats.tables.records import table_of
from oddpath_client.formats.tables.table import Table
from oddpath_client.graph import Graph, Labels, Shapes

# Not "from" and "to", which in a city's data are the streets that cross.
_ENDS = (("source", "target"), ("u", "v"), ("from_node_id", "to_node_id"))


def read(source: Source, options: Options) -> Network:
    collection = read_features(source)
    named = None if options.snap else _with_named_ends(source, options, collection)
    return named or _from_drawing(source, options, collection)


def _with_named_ends(source: Source, options: Options, collection: Collection) -> Network | None:
    """The network, if each line names its ends and each name is in one place."""
    links = [each for each in collection.features if each.lines or each.kind is None]
    links = [each for each in links if each.lines or "source" in each.record[1]]
    ends = next((p for p in _ENDS if all(each.record[1].get(n) for each in links for n in p)), None)
    if ends is None or not links:
        return None
    edges = table_of(source, [each.record for each in links], ends, row_word="feature")
    shapes = Shapes.from_lines([np.concatenate([np.empty((0, 2)), *each.lines]) for each in links])
    nodes = _listed_vertices(source, collection)
    network = network_from_table(edges, (0, 1), options, nodes, shapes=shapes, crs=collection.crs)
    graph = network.graph
    graph.labels = replace(graph.labels, geographic=collection.geographic)
    if graph.coordinates is not None:
        drawn = np.flatnonzero(shapes.sizes)
        lines = (graph.labels.shapes or shapes).take(drawn)
        found = lines.points[np.r_[lines.first_point[:-1], lines.first_point[1:] - 1]]
        named = graph.coordinates[np.r_[graph.tails[drawn], graph.heads[drawn]]]
        extent = np.ptp(found, axis=0).max() if len(found) else 0
        if (distances(found, named, geographic=False) > extent / 100).any():
            source.warn(f"{ends[0]!r} and {ends[1]!r} disagree with the drawing, and were ignored")
            return None
    return network


def _listed_vertices(source: Source, collection: Collection) -> Nodes | None:
    """The features that `write` adds for what the lines can't say."""
    records = []
    for (number, properties), _, _, point in collection.features:
        if "vertex" in properties:
            position = {} if point is None else dict(zip("xy", map(str, point[0]), strict=True))
            records.append((number, properties | position))
    table = table_of(source, records, ("vertex", "x", "y"), row_word="feature")
    return Nodes(table, 0, (1, 2, False), lists="some") if records else None


def _from_drawing(source: Source, options: Options, collection: Collection) -> Network:
    drawn = [each for each in collection.features if each.lines]
    others = Counter(each.kind or "empty" for each in collection.features if not each.lines)
    counted = ", ".join(f"{count:,} {kind}" for kind, count in others.items())
    if not drawn:
        raise source.error(f"has no lines among its features ({counted or 'none'})")
    if others:
        source.warn(f"skipped the features that are not lines ({counted})")
    table = table_of(source, [each.record for each in drawn], row_word="feature")
    feature_of_line = np.repeat(np.arange(len(drawn)), [len(each.lines) for each in drawn])
    shapes = Shapes.from_lines([line for each in drawn for line in each.lines])
    lines = _meeting(shapes, _levels(table)[feature_of_line])
    streets, remark = streets_of(lines, collection.geographic, options.snap)
    if remark:
        source.warn(remark)
    feature = feature_of_line[streets.line]
    labels = Labels(
        shapes=streets.shapes,
        geographic=collection.geographic,
        crs=collection.crs,
        street_map=True,
    )
    graph = Graph(
        streets.tails, streets.heads, streets.lengths, None, streets.coordinates, labels=labels
    )
    return read_attributes(table, options, drawn=True).network(graph, feature)


def _levels(table: Table) -> Positions:
    columns = map(table.headings.find, ("layer", "bridge", "tunnel"))
    tags = [[""] * len(table) if column is None else table.texts(column) for column in columns]
    return np.array(list(map(level_of, *tags)))


def _meeting(shapes: Shapes, levels: Positions) -> Lines:
    """Equal points are one spot, unless lines on different levels only pass through it."""
    line = np.repeat(np.arange(len(levels)), shapes.sizes)
    # Nine decimals of a degree are a tenth of a millimetre: beyond them is only rounding.
    with np.errstate(over="ignore"):
        x, y = shapes.points.round(9).T
    position = _in_order_of_appearance(x + 1j * y)[1]
    is_end = np.isin(position, position[np.r_[shapes.first_point[:-1], shapes.first_point[1:] - 1]])
    first, spot = _in_order_of_appearance(position + 1j * np.where(is_end, 0, levels[line]))
    return Lines(line, spot, shapes.points[first], levels)


def _in_order_of_appearance(values: np.ndarray) -> tuple[Positions, Positions]:
    """Where each distinct value is first, and a number for each entry's value."""
    _, first, inverse = np.unique(values, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse]


def write(graph: Graph, file: TextIO) -> None:
    if graph.coordinates is None:
        raise InvalidInputError("GeoJSON needs coordinates, and the graph has none: try GraphML")
    vertices = vertex_columns(graph)
    edges = edge_columns(graph, vertices["id"], wkt=False)
    edges["directed"] = [graph.directed] * graph.num_edges
    placed = ~np.isnan(graph.coordinates.sum(axis=1))
    drawn = placed[graph.tails] & placed[graph.heads]
    features = [
        _feature(present(edges, edge), "LineString", _course(graph, edge) if drawn[edge] else None)
        for edge in range(graph.num_edges)
    ]
    # A vertex gets a point of its own only where lines can't stand for it.
    implied = np.isin(np.arange(graph.num_vertices), [graph.tails[drawn], graph.heads[drawn]])
    implied[graph.zones] = False
    attributes = {"vertex": vertices.pop("id")} | {
        n: c for n, c in vertices.items() if n not in ("x", "y")
    }
    for vertex in np.flatnonzero(~implied).tolist():
        position = graph.coordinates[vertex].tolist() if placed[vertex] else None
        features.append(_feature(present(attributes, vertex), "Point", position))
    file.write('{"type": "FeatureCollection", ')
    if not graph.labels.geographic:
        crs = graph.labels.crs and {"type": "name", "properties": {"name": graph.labels.crs}}
        file.write(f'"crs": {json.dumps(crs or None)}, ')
    file.write('"features": [\n' + ",\n".join(features) + "\n]}\n")


def _course(graph: Graph, edge: int) -> list[Any]:
    """The edge's line, from exactly its tail to exactly its head."""
    assert graph.coordinates is not None
    tail, head = graph.coordinates[[graph.tails[edge], graph.heads[edge]]].tolist()
    points = graph.labels.shapes.line(edge).tolist() if graph.labels.shapes else []
    return [tail, *points[points[:1] == [tail] : len(points) - (points[-1:] == [head])], head]


def _feature(properties: dict[str, Any], kind: str, coordinates: list[Any] | None) -> str:
    geometry = coordinates and {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps(feature, ensure_ascii=False)
