"""What every question needs: the connection, the graph to name, and its ids."""

from collections.abc import Collection, Hashable, Iterable
from typing import Any

from google.protobuf.message import Message

from oddpath.v1 import graph_pb2
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.names import Names
from oddpath_client.calls.transport.attempts import Attempts, Spare
from oddpath_client.calls.transport.connection import Connection
from oddpath_client.plans import Closures, Plan
from oddpath_wire import columns

Vertex = Hashable
Edge = Hashable
Place = Vertex | Collection[Vertex]
"""A vertex, or a list, set or array of the vertices of an area."""
Site = Edge | Collection[Edge]
"""An edge, or a list, set or array of several."""
Closed = Iterable[Any] | Plan | Closures


class GraphHandle:
    def __init__(
        self,
        connection: Connection,
        id: str,
        names: Names,
        *,
        spare: Spare | None = None,
        inline: graph_pb2.Graph | None = None,
    ) -> None:
        self.id = id
        self.num_vertices = names.vertices.count
        self.num_edges = names.edges.count
        self._connection = connection
        self._names = names
        self._spare = spare
        self._ref = (
            graph_pb2.GraphRef(id=id) if inline is None else graph_pb2.GraphRef(inline_graph=inline)
        )

    def _attempts(self, timeout: float | None) -> Attempts:
        return Attempts(self._connection, timeout, self._spare)

    def _ask(self, rpc: str, request: Message, answer: str, timeout: float | None) -> list[Any]:
        return replies.inner(self._attempts(timeout).parts(rpc, request), answer)

    def _ends(self, source: Vertex, target: Vertex, distinct: bool = False) -> dict[str, Any]:
        start = self._names.vertices.id("source", source)
        end = self._names.vertices.id("target", target)
        if distinct and start == end:
            raise arguments.refusal("target", target, "must not be the same vertex as the source")
        return {"graph": self._ref, "source": start, "target": end}

    def _protect(self, request: Message, protected: Iterable[Edge] | None) -> None:
        if not isinstance(protected, tuple | None) or protected:
            ids = self._names.edges.ids("protected", protected)
            columns.fill(request, {"protected_edges": ids})
