"""The id of a graph: the hash of its content, as `GraphInfo.id` in graph.proto defines it."""

import hashlib
import struct
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from oddpath_wire.roads import FIRST_COLUMNS, ROAD_COLUMNS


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
    later = {
        name: np.ascontiguousarray(given.get(name, ()), column.dtype)
        for name, column in ROAD_COLUMNS.items()
    }
    first = [later.pop(name) for name in FIRST_COLUMNS]
    # Empty columns add nothing, so that declaring a new one changes no graph's id.
    if any(map(len, first)):
        digest.update(b"roads" + struct.pack("<5q", *map(len, first)))
        for column in first:
            digest.update(column.data)
    for name, column in later.items():
        if len(column):
            digest.update(name.encode() + struct.pack("<xq", len(column)))
            digest.update(column.data)
    return digest.hexdigest()
