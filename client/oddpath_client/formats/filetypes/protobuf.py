"""An oddpath.v1.Graph message in protobuf's binary form. It holds the arrays, but no labels."""

from typing import TextIO

import numpy as np
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from oddpath.v1 import graph_pb2
from oddpath_client.calls.upload import Snapshot
from oddpath_client.formats.io.source import Source
from oddpath_client.formats.network import Network, Options, own_weights
from oddpath_client.geo.directions import BOTH, FORWARD
from oddpath_client.geo.geometry import is_geographic
from oddpath_client.graph import Graph, Labels, checks
from oddpath_client.graph.roads import Roads
from oddpath_wire import columns
from oddpath_wire.roads import ROAD_COLUMNS


def read(source: Source, options: Options) -> Network:
    try:
        message = graph_pb2.Graph.FromString(source.data)
    except DecodeError:
        raise source.error("is not an oddpath.v1.Graph message, or is cut short") from None
    if len(unknown := UnknownFieldSet(message)):
        raise source.error(
            f"is not an oddpath.v1.Graph message: it has a field {unknown[0].field_number}"
        )
    return network_of(source, options, message)


def network_of(source: Source, options: Options, message: graph_pb2.Graph) -> Network:
    tails, heads, weights, x, y, darts, zones = (
        columns.read(message, name)
        for name in ("tails", "heads", "weights", "x", "y", "rotation", "zones")
    )
    checks.check_length("y", len(y), len(x), "in x")
    coordinates = np.column_stack([x, y]) if len(x) else None
    chosen, weight_name = own_weights(source, options, "weights", weights if len(weights) else None)
    graph = Graph(
        tails,
        heads,
        chosen,
        message.num_vertices if message.HasField("num_vertices") else None,
        coordinates,
        message.directed,
        zones=zones,
        roads=Roads(**{name: columns.read(message, name) for name in ROAD_COLUMNS}),
        labels=Labels(
            geographic=coordinates is not None and is_geographic(coordinates),
            weight_name=weight_name,
        ),
    )
    source.count(str(graph.num_vertices), "vertices", None)
    if len(darts):
        graph.rotation = checks.checked_ids("rotation", darts, 2 * graph.num_edges, "darts")
        origins = np.column_stack([graph.tails, graph.heads]).ravel()[graph.rotation]
        if (
            not np.array_equal(np.sort(darts), np.arange(2 * graph.num_edges))
            or (np.diff(origins) < 0).any()
        ):
            raise source.error("rotation must list each dart once, by the vertex that it leaves")
    return Network(graph, FORWARD if message.directed else BOTH, as_saved=True)


def write(graph: Graph, file: TextIO) -> None:
    file.buffer.write(Snapshot.of(graph).message().SerializeToString())
