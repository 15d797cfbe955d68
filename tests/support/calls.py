"""Calls made with the generated stubs alone, as a client in another language would make them."""

import queue
from contextlib import contextmanager
from typing import NamedTuple

import grpc
import numpy as np
import pytest
from google.protobuf.message_factory import GetMessageClass
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

from oddpath.v1 import graph_pb2, service_pb2, service_pb2_grpc
from oddpath_client import generate
from oddpath_client.calls.upload import Snapshot
from tests.support.servers import COMPILING

SERVICE = service_pb2.DESCRIPTOR.services_by_name["SolverService"]

SQUARE = graph_pb2.Graph(tails=[0, 1, 2, 3, 0], heads=[1, 2, 3, 0, 2], weights=[1, 2, 3, 4, 5])
"""The cycle 0, 1, 2, 3, and edge 4 across it."""


class Failure(NamedTuple):
    code: str
    reason: str | None
    field: str | None
    message: str
    retry: bool


class Caller:
    """Names an RPC and gives its request's fields. `graph` is an id or a Graph message."""

    def __init__(self, channel, token=None):
        self.channel = channel
        self.stub = service_pb2_grpc.SolverServiceStub(channel)
        self.metadata = None if token is None else [("authorization", f"Bearer {token}")]

    def start(self, rpc, graph=None, timeout=COMPILING, **fields):
        if graph is not None:
            fields["graph"] = {"id": graph} if isinstance(graph, str) else {"inline_graph": graph}
        request = message_type(rpc, "Request")(**fields)
        return getattr(self.stub, rpc)(request, timeout=timeout, metadata=self.metadata)

    def ask(self, rpc, graph=None, **fields):
        """The reply, merged into one message."""
        reply = self.start(rpc, graph, **fields)
        if not SERVICE.methods_by_name[rpc].server_streaming:
            return reply
        whole = message_type(rpc, "Response")()
        for part in reply:
            whole.MergeFrom(part)
        return whole

    def refused(self, rpc, graph=None, **fields):
        return failure(lambda: self.ask(rpc, graph, **fields))

    def upload(self, *parts):
        """The GraphInfo for Graph messages, or for one of the client's graphs."""
        if len(parts) == 1 and not isinstance(parts[0], graph_pb2.Graph):
            requests = map(service_pb2.UploadGraphRequest.FromString, Snapshot.of(*parts).parts())
        else:
            requests = (service_pb2.UploadGraphRequest(graph=part) for part in parts)
        return self.stub.UploadGraph(requests, timeout=COMPILING, metadata=self.metadata).info

    @contextmanager
    def uploading(self):
        """An upload under way, and a function that sends a part or, given None, ends it."""
        parts = queue.SimpleQueue()
        requests = (service_pb2.UploadGraphRequest(graph=part) for part in iter(parts.get, None))
        call = self.stub.UploadGraph.future(requests, metadata=self.metadata)
        try:
            yield call, parts.put
        finally:
            call.cancel()
            parts.put(None)

    def ids(self):
        return [info.id for info in self.ask("ListGraphs").graphs]

    def info(self, graph_id):
        return self.ask("GetGraph", id=graph_id).info

    def health(self, service=""):
        request = health_pb2.HealthCheckRequest(service=service)
        reply = health_pb2_grpc.HealthStub(self.channel).Check(request, timeout=30)
        return reply.ServingStatus.Name(reply.status)


def failure(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    error = caught.value
    status = rpc_status.from_call(error)

    def detail(kind):
        found = kind()
        return found if status and any(each.Unpack(found) for each in status.details) else None

    info, fault = detail(error_details_pb2.ErrorInfo), detail(error_details_pb2.BadRequest)
    return Failure(
        error.code().name,
        info and info.reason,
        fault and fault.field_violations[0].field,
        error.details(),
        detail(error_details_pb2.RetryInfo) is not None,
    )


def line(length, weight=1.0):
    """A path of `length` edges, as a Graph message."""
    return graph_pb2.Graph(
        tails=range(length), heads=range(1, length + 1), weights=[weight] * length
    )


def hard_diversion(side=100):
    """A graph and a Divert request on it that no search proves optimal within a test's time."""
    ids = np.arange(side * side).reshape(side, side)
    # A grid with both diagonals in every cell.
    tails = np.concatenate([ids[:, :-1], ids[:-1], ids[:-1, :-1], ids[:-1, 1:]], axis=None)
    heads = np.concatenate([ids[:, 1:], ids[1:], ids[1:, 1:], ids[1:, :-1]], axis=None)
    weights = np.random.default_rng(1).integers(50, 100, len(tails))
    graph = graph_pb2.Graph(tails=tails.tolist(), heads=heads.tolist(), weights=weights.tolist())
    source, target = ids[side // 5, [side // 5, -side // 5]].tolist()
    return graph, {
        "source": source,
        "target": target,
        "via": (side - 1) * (side * 4 // 5) + side // 2,
    }


def endless_distances():
    """A graph and a Distances request on it that takes minutes, and sends no distance meanwhile."""
    sources, targets = np.random.default_rng(1).integers(90_000, size=(2, 90_000)).tolist()
    method = service_pb2.ROUTING_METHOD_DIJKSTRA
    return generate.grid(300, 300), {"sources": sources, "targets": targets, "method": method}


def message_type(rpc, side):
    """The class of an RPC's "Request" or "Response"."""
    method = SERVICE.methods_by_name[rpc]
    return GetMessageClass(method.input_type if side == "Request" else method.output_type)
