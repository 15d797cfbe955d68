"""The id of a graph: the hash of its content, as `GraphInfo.id` in graph.proto defines it."""

import hashlib
import struct
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

ROAD_COLUMNS = {
    "streets": "<i4",
    "closure_costs": "<f8",
    "access": "<i4",
    "turn_ban_sizes": "<i4",
    "turn_ban_edges": "<i4",
}
"""The road columns of the message `Graph`, in the order of their fields, with their types."""


def graph_id(
    num_vertices: int,
    tails: ArrayLike,
    heads: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    directed: bool = False,
    coordinates: ArrayLike | None = None,
    rotation: ArrayLike | None = None,
    zones: ArrayLike = (),
    roads: Mapping[str, ArrayLike] | None = None,
) -> str:
    """`coordinates` has a row `x, y` for each vertex; `rotation` is flat, as on the wire."""
    tails = np.ascontiguousarray(tails, "<i4")
    heads = np.ascontiguousarray(heads, "<i4")
    weights = np.ascontiguousarray(np.ones(len(tails)) if weights is None else weights, "<f8")
    points = np.ascontiguousarray(() if coordinates is None else coordinates, "<f8")
    darts = np.ascontiguousarray(() if rotation is None else rotation, "<i4")
    zones = np.unique(np.asarray(zones, "<i4"))
    counts = (num_vertices, len(tails), len(points), len(darts), len(zones))
    digest = hashlib.sha256(b"oddpath.v1.Graph" + struct.pack("<5q?", *counts, directed))
    for column in (tails, heads, weights, points, darts, zones):
        digest.update(column.reshape(-1).data)
    given = roads or {}
    more = [np.ascontiguousarray(given.get(name, ()), kind) for name, kind in ROAD_COLUMNS.items()]
    # Nothing is added for a graph without road columns, so that it keeps its format 1 id.
    if any(map(len, more)):
        digest.update(b"roads" + struct.pack("<5q", *map(len, more)))
        for column in more:
            digest.update(column.data)
    return digest.hexdigest()
