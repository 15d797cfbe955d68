"""Small street maps, drawn in metres, and routes on them that need no solver."""

import json
import math

import numpy as np
import pyproj
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

UTM = "EPSG:25832"
RADIUS = 6_371_008.8


def collection(*lines, **members):
    """GeoJSON. Each line is a list of points or of parts, or a pair of that and its properties."""
    features = []
    for points, properties in (line if isinstance(line, tuple) else (line, None) for line in lines):
        kind = "MultiLineString" if isinstance(points[0][0], list) else "LineString"
        geometry = {"type": kind, "coordinates": points}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def plan(*lines):
    """GeoJSON in metres."""
    return collection(*lines, crs=named(UTM))


def placed(points, lon, lat, crs=None):
    """Metres east and north of a place, as degrees or else in `crs`."""
    east, north = np.array(points, float).T
    x = (lon + np.degrees(east / RADIUS / math.cos(math.radians(lat))) + 180) % 360 - 180
    y = lat + np.degrees(north / RADIUS)
    if crs:
        x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(x, y)
    return np.column_stack([x, y]).tolist()


def distance(graph, start, end):
    """The length of the shortest route between the vertices nearest to two positions."""
    source, target = (np.hypot(*(graph.coordinates - each).T).argmin() for each in (start, end))
    lightest = {}
    for tail, head, weight in zip(graph.tails, graph.heads, graph.weights, strict=True):
        lightest[tail, head] = min(weight, lightest.get((tail, head), math.inf))
    shape = (graph.num_vertices,) * 2
    matrix = csr_array((list(lightest.values()), tuple(np.array(list(lightest)).T)), shape=shape)
    return dijkstra(matrix, graph.directed, source)[target]


def stretches(graph):
    """The positions of each edge's two ends, by its key."""
    ends = graph.coordinates[np.column_stack([graph.tails, graph.heads])].tolist()
    return {graph.edge_key(edge): ends[edge] for edge in range(graph.num_edges)}
