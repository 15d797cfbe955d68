"""Writing the gRPC request for a question, so that a program in any language can send it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, cast

from google.protobuf import json_format, message_factory

from oddpath.v1 import service_pb2
from oddpath_client.calls.names import Names
from oddpath_client.calls.upload import Snapshot
from oddpath_client.client import MOST_INLINE_BYTES, Client
from oddpath_client.errors import InvalidInputError
from oddpath_client.formats.io.atomic import binary_file
from oddpath_client.graph import Graph
from oddpath_client.questions.asking.inquiry import Inquiry, Listener, by_id
from oddpath_client.questions.asking.question import Question
from oddpath_client.remote import RemoteGraph

_SUFFIXES = (".json", ".pb", ".binpb")
# The bytes of a message that are left for its fields other than the graph.
_ROOM = 2**18


class _Recorded(Exception):
    """Ends the asking at its first call. Its arguments are the RPC and the request."""


class _Recorder:
    """Stands in for a connection."""

    timeout = None

    def stream(self, rpc: str, request: Any, deadline: float) -> NoReturn:
        raise _Recorded(rpc, request)


class _Rehearsal(Inquiry):
    separate_graph: Any = None

    def upload(self, next_stage: str) -> RemoteGraph:
        graph = by_id(self.graph)
        snapshot = Snapshot.of(graph)
        message = snapshot.message()
        inline = message if message.ByteSize() < MOST_INLINE_BYTES - _ROOM else None
        self.separate_graph = message if inline is None else None
        return RemoteGraph(cast(Any, _Recorder()), snapshot.id, Names.of(graph), inline=inline)


def request_files(path: Path) -> list[Path]:
    """The request's file, and that of a graph which is too large to travel in it."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InvalidInputError(f"{path}: a request is written as {', '.join(_SUFFIXES)}")
    return [path, path.with_suffix(".graph.pb")]


def write_request(
    question: Question,
    graph: Graph,
    path: Path,
    connect: Callable[[], Client] = Client,
    listener: Listener | None = None,
) -> tuple[str, list[Path], list[str]]:
    """Look the places up, and write the request. Gives its RPC, the files, and any warnings."""
    if question.combines:
        raise InvalidInputError(f"{question.command} makes several requests, and a file holds one")
    rehearsal = _Rehearsal(question, graph, connect, listener)
    try:
        question.put(rehearsal)
    except _Recorded as recorded:
        rpc, request = recorded.args
    else:
        raise InvalidInputError("this question needs no request")
    if isinstance(request, bytes):
        method = service_pb2.DESCRIPTOR.services_by_name["SolverService"].methods_by_name[rpc]
        request = message_factory.GetMessageClass(method.input_type).FromString(request)
    if "stream_improvements" in request.DESCRIPTOR.fields_by_name:
        request.stream_improvements = False  # a caller can then merge the replies as they are
    messages = zip(request_files(path), [request, rehearsal.separate_graph], strict=True)
    written = [(file, message) for file, message in messages if message is not None]
    for file, message in written:
        with binary_file(file) as stream:
            if file.suffix.lower() == ".json":
                stream.write(json_format.MessageToJson(message, indent=None).encode())
            else:
                stream.write(message.SerializeToString())
    return rpc, [file for file, _ in written], rehearsal.warnings + rehearsal.places.warnings
