"""The two directions of one call, and how long its client has kept either waiting."""

import math
import threading
import time
from collections.abc import Callable, Iterator

import grpc
from google.protobuf.message import Message

from oddpath_server.calls.intake import Intake
from oddpath_server.calls.statuses import set_status
from oddpath_server.errors import Refusal

Part = Message | bytes
"""A response message, which may be serialised already."""


class ClientStream:
    """`incoming` and `outgoing` are gRPC's. Sending None ends the call with its status."""

    def __init__(
        self,
        context: grpc.ServicerContext,
        incoming: Iterator[bytes],
        outgoing: Callable[[Part | None], None],
        intake: Intake,
    ) -> None:
        self.context = context
        self.receiving_since = math.inf
        self.sending_since = math.inf
        self.cut_off_by: Refusal | None = None
        self._incoming = incoming
        self._outgoing = outgoing
        self._intake = intake
        self._lock = threading.Lock()

    @property
    def blocked_since(self) -> float:
        """Infinite unless the call is waiting for its client."""
        return min(self.receiving_since, self.sending_since)

    def receive(self) -> bytes | None:
        """The next message, or None at the end of the stream."""
        self.receiving_since = time.monotonic()
        try:
            with self._intake.receiving():
                data = next(self._incoming, None)
            if data is None:
                # gRPC can report a broken stream as one that ended. Asking again tells them apart.
                next(self._incoming, None)
        finally:
            with self._lock:
                self.receiving_since = math.inf
        if self.cut_off_by is not None:
            raise grpc.RpcError
        return data

    def send(self, part: Part) -> None:
        self.sending_since = time.monotonic()
        self._outgoing(part)
        self.sending_since = math.inf

    def finish(self, refusal: Refusal | None) -> None:
        if self.cut_off_by is None:
            self._send_status(refusal)

    def cut_off(self, refusal: Refusal) -> None:
        """From another thread, end the call if it is waiting for its client. This never blocks."""
        with self._lock:
            if self.cut_off_by is not None or self.blocked_since == math.inf:
                return
            self.cut_off_by = refusal
            if self.receiving_since < math.inf:
                self._send_status(refusal)
            else:  # a status would queue behind the messages that the client does not read
                self.context.cancel()

    def _send_status(self, refusal: Refusal | None) -> None:
        if refusal is not None:
            set_status(self.context, refusal)
        self._outgoing(None)
