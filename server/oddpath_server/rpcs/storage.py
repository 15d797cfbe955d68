"""Uploading, describing, listing and deleting graphs."""

from collections.abc import Iterable

from oddpath.v1 import service_pb2 as wire
from oddpath_server.calls.call import Call, Part
from oddpath_server.limits import in_units, over_limit
from oddpath_server.rpcs.assembly import Assembly
from oddpath_server.store import Store
from oddpath_server.store.graphs import not_found
from oddpath_server.store.identity import checked_id
from oddpath_solver.errors import Cancelled

_GRAPHS_PER_MESSAGE = 1000
"""About 100 KB, well under the 4 MiB that a default client receives."""


def upload(store: Store, call: Call, request: wire.UploadGraphRequest | None) -> Iterable[Part]:
    assembly = Assembly(store, call.memory)
    while request is not None:
        if call.bytes_received > store.limits.max_upload:
            claim = f"the upload has {in_units(call.bytes_received)} or more"
            raise over_limit(claim, in_units(store.limits.max_upload), "--max-upload")
        assembly.add(request.graph)
        request = call.receive(wire.UploadGraphRequest)
    call.take_turn_to_store()
    graph = assembly.graph()
    # The first columns of an interrupted upload can make a valid graph by themselves.
    if not call.context.is_active():
        raise Cancelled
    info = store.add(graph)
    call.graph_id = info.id
    return [wire.UploadGraphResponse(info=info)]


def describe(store: Store, call: Call, request: wire.GetGraphRequest) -> Iterable[Part]:
    call.graph_id = checked_id("id", request.id)
    info = store.describe(call.graph_id)
    if info is None:
        raise not_found(call.graph_id)
    return [wire.GetGraphResponse(info=info)]


def list_all(store: Store, call: Call, request: wire.ListGraphsRequest) -> Iterable[Part]:
    ids = store.ids()
    for start in range(0, len(ids), _GRAPHS_PER_MESSAGE):
        found = map(store.describe, ids[start : start + _GRAPHS_PER_MESSAGE])
        yield wire.ListGraphsResponse(graphs=[info for info in found if info is not None])


def delete(store: Store, call: Call, request: wire.DeleteGraphRequest) -> Iterable[Part]:
    call.graph_id = checked_id("id", request.id)
    return [wire.DeleteGraphResponse(existed=store.delete(call.graph_id))]
