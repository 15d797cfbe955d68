"""GeoJSON lines: streets that join where they share a point, or edges that name their ends."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any, TextIO

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.gis.features import Collection, read_features
from oddpath_client.formats.geo.cutting import Streets, streets_of
from oddpath_client.formats.geo.geometry import distances, length_name
from oddpath_client.formats.geo.lines import Lines, Positions, level_of
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import BOTH, Network, Options
from oddpath_client.formats.roads.direction import direction_column, read_ways, ways_of_rows
from oddpath_client.formats.tables import headings as known
from oddpath_client.formats.tables.columns_out import edge_columns, present, vertex_columns
from oddpath_client.formats.tables.node_table import Nodes
from oddpath_client.formats.tables.records import table_of
from oddpath_client.formats.tables.table import Table
from oddpath_client.formats.tables.tabular import graph_from_tables, street_names
from oddpath_client.graph import Graph, Labels, Shapes
from oddpath_client.graph.checks import Reals
from oddpath_client.graph.labels import pick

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
    weight = options.weight
    if weight is None and edges.headings.weight(None) is None:
        weight = "length"
    nodes = _listed_vertices(source, collection)
    graph = graph_from_tables(edges, (0, 1), weight, nodes, shapes=shapes, crs=collection.crs)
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
    return Network(graph, ways_of_rows(edges, graph, None))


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
    weights, weight_name = _weights(table, options, streets, feature)
    labels = Labels(
        edge_names=pick(street_names(table), feature),
        shapes=streets.shapes,
        geographic=collection.geographic,
        crs=collection.crs,
        street_map=True,
        weight_name=weight_name or length_name(collection.geographic),
    )
    graph = Graph(streets.tails, streets.heads, weights, None, streets.coordinates, labels=labels)
    column = direction_column(table)
    return Network(graph, BOTH if column is None else read_ways(table, column, BOTH)[feature])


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


def _weights(
    table: Table, options: Options, streets: Streets, feature: Positions
) -> tuple[Reals | None, str | None]:
    """The weights, with no name if they are the measured lengths.

    Those are the default, as a `length` property is in any unit and often older than the line.
    """
    if options.weight is None and (column := table.headings.find("weight", "cost")) is not None:
        name = table.header[column]
        table.source.warn(
            f"edges weigh their length; for the property {name!r}, give --weight {name}"
        )
    if options.weight is None or (
        options.weight == "length" and "length" not in table.headings.simple
    ):
        return streets.lengths, None
    if (column := table.headings.weight(options.weight)) is None:
        return None, known.UNIT
    if np.bincount(feature, minlength=1).max() <= 1:
        return table.weights(column)[feature], table.header[column]
    shares = streets.lengths / np.maximum(np.bincount(feature, streets.lengths)[feature], 1e-300)
    name = f"{table.header[column]}, shared by length among a feature's edges"
    return table.weights(column)[feature] * shares, name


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
