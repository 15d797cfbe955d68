"""GeoJSON: lines that join where they meet, or edges that name their ends."""

import json
from typing import Any, TextIO

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.filetypes.gis.geojson_features import read_features
from oddpath_client.formats.filetypes.gis.networks import network_of
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.columns_out import edge_columns, present, vertex_columns
from oddpath_client.geo.crs import WGS84, is_like_wgs84
from oddpath_client.graph import Graph


def read(source: Source, options: Options) -> Network:
    return network_of(read_features(source), options)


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
    if not graph.labels.geographic or not is_like_wgs84(graph.labels.crs or WGS84):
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
