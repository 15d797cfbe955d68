"""An oddpath.v1.Graph message in protobuf's JSON form."""

import json
from typing import TextIO

from google.protobuf import json_format

from oddpath.v1 import graph_pb2
from oddpath_client.calls.upload import Snapshot
from oddpath_client.formats.filetypes.protobuf import network_of
from oddpath_client.formats.io.json_text import json_values
from oddpath_client.formats.io.source import Source, quoted
from oddpath_client.formats.network import Network, Options
from oddpath_client.graph import Graph


def read(source: Source, options: Options) -> Network:
    values = json_values(source)
    fields = graph_pb2.Graph.DESCRIPTOR.fields
    known = {name for field in fields for name in (field.name, field.json_name)}
    if len(values) != 1 or not isinstance(values[0], dict):
        raise source.error("is JSON, but not the one object of an oddpath.v1.Graph")
    if unknown := [name for name in values[0] if name not in known]:
        raise source.error(
            f"is JSON, but neither GeoJSON nor an oddpath.v1.Graph, which has no field "
            f"{quoted(unknown[0])} (only {', '.join(field.json_name for field in fields)})"
        )
    try:
        message = json_format.ParseDict(values[0], graph_pb2.Graph())
    except (json_format.ParseError, OverflowError) as error:
        raise source.error(f"is not an oddpath.v1.Graph: {str(error)[:200]!a}") from None
    return network_of(source, options, message)


def write(graph: Graph, file: TextIO) -> None:
    file.write(json.dumps(json_format.MessageToDict(Snapshot.of(graph).message())) + "\n")
