"""The client: a connection to a server, and the graphs that the server holds."""

import weakref
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Self

import grpc

from oddpath.v1 import service_pb2
from oddpath_client.calls import arguments, replies
from oddpath_client.calls.names import Names
from oddpath_client.calls.transport.addresses import Target, target_of
from oddpath_client.calls.transport.attempts import Attempts, Spare
from oddpath_client.calls.transport.channel import File, bearer, open_channel, tls_credentials
from oddpath_client.calls.transport.connection import Connection, OnProgress
from oddpath_client.calls.transport.interrupts import Shield
from oddpath_client.calls.upload import Snapshot
from oddpath_client.errors import DataLossError, InvalidInputError, LimitError
from oddpath_client.graph import Graph
from oddpath_client.remote import RemoteGraph
from oddpath_client.results import GraphInfo

MOST_INLINE_BYTES = 4 * 2**20


class Client:
    """A connection to an oddpath server. Any number of threads may share one.

    Args:
        address: `HOST:PORT`, or a list of replicas that take calls in turn. Without one, the
            client embeds a server of its own, which ends with it.
        token: the bearer token that the server asks for.
        tls: whether to use TLS. Any of the next four implies it.
        ca_file: the authorities to trust, in PEM form, in place of the usual public ones.
        cert_file: this client's certificate, for mutual TLS.
        key_file: that certificate's key.
        server_name: the name on the server's certificate, if not the (first) address's host.
        timeout: seconds after which a call gives up, unless it has a `timeout` of its own.
        retries: how often to try again, with backoff, while the server is unreachable or busy.
        cluster: a Dask scheduler on which the embedded server runs scans and matrices.
        on_progress: called during slow calls with a stage in words, and the share done or None.

    >>> with Client() as client:
    ...     client.upload(Graph([0, 1], [1, 2], [5, 3])).path(0, 2).cost
    8.0
    """

    def __init__(
        self,
        address: str | Sequence[str] | None = None,
        *,
        token: str | None = None,
        tls: bool = False,
        ca_file: File | None = None,
        cert_file: File | None = None,
        key_file: File | None = None,
        server_name: str | None = None,
        timeout: float | None = None,
        retries: int = 6,
        cluster: str | None = None,
        on_progress: OnProgress | None = None,
    ) -> None:
        timeout = arguments.seconds("timeout", timeout)
        retries = arguments.bounded("retries", retries, 0, 10**6)
        on_progress = arguments.callback("on_progress", on_progress)
        cluster = arguments.text("cluster", cluster)
        server_name = arguments.text("server_name", server_name)
        metadata = bearer(token)
        files = (ca_file, cert_file, key_file)
        tls = arguments.flag("tls", tls) or any(each is not None for each in (*files, server_name))
        if address is None and (tls or token is not None):
            raise InvalidInputError("TLS and a token need the address of a server", "address")
        if address is not None and cluster is not None:
            raise InvalidInputError(
                "cluster is for an embedded server: a remote one is given its own when it starts",
                "cluster",
            )
        with ExitStack() as stack:
            if address is None:
                from oddpath_client import embedded

                server = embedded.start(cluster=cluster)
                stack.callback(server.stop)
                target = Target(server.address, "the embedded server", direct=True)
                metadata = bearer(server.token)
            else:
                target = target_of(address)
            channel = open_channel(target, tls_credentials(*files) if tls else None, server_name)
            self._connection = Connection(
                channel, target.shown, metadata, on_progress, timeout, retries
            )
            stack.callback(channel.close)
            # Graphs and streams hold the connection, so they work on if the client is dropped.
            self._release = weakref.finalize(self._connection, stack.pop_all().close)

    def upload(self, graph: Graph, *, timeout: float | None = None) -> RemoteGraph:
        """Store a graph on the server, unless it is already there.

        The result keeps a copy of the arrays, and sends it again if the server loses the graph.

        Args:
            graph: the graph to store.
            timeout: seconds after which the call raises `DeadlineError`.
        """
        snapshot = Snapshot.of(graph)
        request = service_pb2.GetGraphRequest(id=snapshot.id)

        def send_unless_held(deadline: float) -> None:
            try:
                if not self._connection.unary("GetGraph", request, deadline).info.damaged:
                    return
            except grpc.RpcError as error:
                with Shield():
                    code = error.code()
                if code not in (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.DATA_LOSS):
                    raise
            self._connection.upload(snapshot, deadline)

        Attempts(self._connection, timeout).run(send_unless_held)
        names = Names.of(snapshot.labelled_like(graph))
        return RemoteGraph(self._connection, snapshot.id, names, spare=Spare(snapshot))

    def inline(self, graph: Graph) -> RemoteGraph:
        """A small graph that travels with each question, and that the server does not keep.

        Args:
            graph: a graph of up to 4 MiB.
        """
        snapshot = Snapshot.of(graph)
        message = snapshot.message()
        if (size := message.ByteSize()) > MOST_INLINE_BYTES:
            raise LimitError(
                f"the graph takes {size:,} bytes, and an inline one at most "
                f"{MOST_INLINE_BYTES:,}: upload it instead"
            )
        names = Names.of(snapshot.labelled_like(graph))
        return RemoteGraph(self._connection, snapshot.id, names, inline=message)

    def graph(self, id: str, *, timeout: float | None = None) -> RemoteGraph:
        """A graph that the server holds. Its vertices and edges go by their ids.

        Args:
            id: the `id` of an earlier upload, by anyone.
            timeout: seconds after which the call raises `DeadlineError`.
        """
        info = self.describe(id, timeout=timeout)
        if info.damaged:
            raise DataLossError(f"the server's file of graph {info.id} is damaged: upload it again")
        names = Names.numbered(info.num_vertices, info.num_edges)
        return RemoteGraph(self._connection, info.id, names)

    def describe(self, id: str, *, timeout: float | None = None) -> GraphInfo:
        """What the server knows of a stored graph without loading it. Arguments as `graph`."""
        request = service_pb2.GetGraphRequest(id=_checked_id(id))
        reply = Attempts(self._connection, timeout).unary("GetGraph", request)
        return replies.plain(GraphInfo, reply.info)

    def graphs(self, *, timeout: float | None = None) -> list[GraphInfo]:
        """All the graphs that the server holds, by id."""
        request = service_pb2.ListGraphsRequest()
        parts = Attempts(self._connection, timeout).parts("ListGraphs", request)
        return [replies.plain(GraphInfo, info) for part in parts for info in part.graphs]

    def delete(self, id: str, *, timeout: float | None = None) -> bool:
        """Remove a graph from the server's memory and disk, and say whether it was there.

        Args:
            id: the graph's `id`.
            timeout: seconds after which the call raises `DeadlineError`.
        """
        request = service_pb2.DeleteGraphRequest(id=_checked_id(id))
        return Attempts(self._connection, timeout).unary("DeleteGraph", request).existed

    def close(self) -> None:
        """Cancel any calls under way, and stop the server if it is embedded."""
        self._connection.closed = True
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self._connection.address}>"


def _checked_id(id: object) -> str:
    if not isinstance(id, str) or not id.isascii():
        raise arguments.refusal("id", id, "must be the text that an uploaded graph has as its .id")
    return id
