"""Single calls on a channel."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from oddpath.v1 import service_pb2
from oddpath_client.calls.transport.channel import Metadata
from oddpath_client.calls.transport.failures import TIMED_OUT
from oddpath_client.calls.transport.interrupts import Shield
from oddpath_client.calls.transport.scope import current_scope, notify
from oddpath_client.calls.upload import Snapshot
from oddpath_client.errors import DeadlineError, OddpathError
from oddpath_wire.columns import serialize

OnProgress = Callable[[str, float | None], object]

_SERVICE = service_pb2.DESCRIPTOR.services_by_name["SolverService"]
_LONGEST_TIMEOUT = 1e8
"""gRPC overflows on much more, and fails the call at once."""
_REPORT_SECONDS = 0.5
"""Between reports of an upload's progress. A quicker upload reports nothing."""


class Connection:
    """A `deadline` is a time on the monotonic clock. Failures are gRPC's own, for `Attempts`."""

    def __init__(
        self,
        channel: grpc.Channel,
        address: str,
        metadata: Metadata | None,
        on_progress: OnProgress | None,
        timeout: float | None,
        retries: int,
    ) -> None:
        self.address = address
        self.timeout = timeout
        self.retries = retries
        self.closed = False
        self._metadata = metadata
        self._on_progress = on_progress
        # The generated stub would not send requests that are already bytes.
        self._rpcs = {method.name: _bind(channel, method) for method in _SERVICE.methods}

    def stream(self, rpc: str, request: Message | bytes, deadline: float) -> Iterator[Any]:
        """The messages of a reply. However the reader leaves, by Ctrl-C too, the call ends."""
        shield = Shield()
        try:
            with shield:
                call = self._start(self._rpcs[rpc], request, deadline, shield)
                part = next(call, None)
            while part is not None:
                if self._on_progress and rpc != "ListGraphs" and part.HasField("progress"):
                    progress = part.progress
                    notify(
                        self._on_progress,
                        progress.stage,
                        progress.done if progress.HasField("done") else None,
                    )
                yield part
                with shield:
                    part = next(call, None)
        except BaseException:
            shield.cancel()
            raise

    def unary(self, rpc: str, request: Message, deadline: float) -> Any:
        shield = Shield()
        try:
            with shield:
                return self._start(self._rpcs[rpc].future, request, deadline, shield).result()
        finally:
            shield.cancel()

    def upload(self, snapshot: Snapshot, deadline: float) -> None:
        sent = 0

        def parts() -> Iterator[bytes]:
            nonlocal sent
            for part in snapshot.parts():
                yield part
                sent += 1

        shield = Shield()
        try:
            with shield:
                call = self._start(self._rpcs["UploadGraph"].future, parts(), deadline, shield)
            while True:
                try:
                    with shield:
                        call.result(_REPORT_SECONDS if self._on_progress else None)
                    return
                except grpc.FutureTimeoutError:
                    if self._on_progress:
                        notify(self._on_progress, "uploading the graph", sent / snapshot.num_parts)
        finally:
            shield.cancel()

    def _start(self, rpc: Any, request: object, deadline: float, shield: Shield) -> Any:
        if self.closed:
            raise OddpathError("the client is closed")
        timeout = None
        if deadline < math.inf:
            timeout = min(deadline - time.monotonic(), _LONGEST_TIMEOUT)
            if timeout <= 0:  # gRPC would send it all the same, and might even get an answer
                raise DeadlineError(TIMED_OUT)
        try:
            call = rpc(request, timeout=timeout, metadata=self._metadata)
        except ValueError:
            if self.closed:  # by another thread, since the check above
                raise OddpathError("the client is closed") from None
            raise
        shield.watch(call)
        if scope := current_scope.get():
            scope.watch(call)
        return call


def _bind(channel: grpc.Channel, method: Any) -> Any:
    sides = (method.client_streaming, method.server_streaming)
    bind = getattr(channel, "_".join("stream" if side else "unary" for side in sides))
    reply = GetMessageClass(method.output_type)
    path = f"/{_SERVICE.full_name}/{method.name}"
    return bind(path, serialize, reply.FromString, _registered_method=True)
