"""One request, seen through: tried again with backoff, with its graph uploaded again if lost.

Every RPC is safe to repeat, and streams are resumed by their readers.
"""

import math
import random
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import grpc
from google.protobuf.message import Message

from oddpath_client.calls import arguments
from oddpath_client.calls.transport.connection import Connection
from oddpath_client.calls.transport.failures import failure_of
from oddpath_client.calls.transport.interrupts import Shield
from oddpath_client.calls.transport.scope import current_scope
from oddpath_client.calls.upload import Snapshot
from oddpath_client.errors import (
    DataLossError,
    DeadlineError,
    GraphNotFoundError,
    OddpathError,
    ServerError,
)

Answer = TypeVar("Answer")
Batch = TypeVar("Batch", covariant=True)

_FIRST_WAIT, _LONGEST_WAIT = 0.05, 5.0
"""Seconds between tries, which double. The first is soon enough to hide the loss of one replica,
and the longest keeps many waiting clients from swamping a server that comes back."""
_MOST_MISSES = 8
"""Times that a call finds its graph missing. Each costs more uploads, and reaches more replicas."""
# Not the global generator, which the caller may have seeded.
_jitter = random.Random()


class Reader(Protocol[Batch]):
    def request(self) -> bytes | None:
        """The request for what has not been read yet, or None if that is nothing."""

    def read(self, parts: Iterable[Any]) -> Iterator[Batch]: ...


@dataclass
class Spare:
    """The client's copy of an uploaded graph, shared by all calls on it."""

    snapshot: Snapshot
    uploads: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)


class Attempts:
    """The timeout covers all the tries together, from the first on."""

    def __init__(
        self, connection: Connection, timeout: float | None, spare: Spare | None = None
    ) -> None:
        self._connection = connection
        self._timeout = (
            connection.timeout if timeout is None else arguments.seconds("timeout", timeout)
        )
        self._spare = spare
        self._deadline: float | None = None
        self._failures = self._misses = self._owed = self._uploads_seen = 0

    def run(self, call: Callable[[float], Answer]) -> Answer:
        """The outcome of `call(deadline)`, the first time that it succeeds."""
        while True:
            try:
                return call(self._prepare())
            except (grpc.RpcError, grpc.FutureCancelledError) as error:
                self._recover(error)

    def unary(self, rpc: str, request: Message) -> Any:
        return self.run(lambda deadline: self._connection.unary(rpc, request, deadline))

    def parts(self, rpc: str, request: Message | bytes) -> list[Any]:
        return self.run(lambda deadline: list(self._connection.stream(rpc, request, deadline)))

    def batches(self, rpc: str, reader: Reader[Answer]) -> Generator[Answer, None, None]:
        while (request := reader.request()) is not None:
            try:
                for batch in reader.read(self._connection.stream(rpc, request, self._prepare())):
                    self._failures = self._misses = 0
                    yield batch
                if reader.request() is not None:
                    address = self._connection.address
                    raise ServerError(f"{address} ended its reply before the last answer")
                return
            except (grpc.RpcError, grpc.FutureCancelledError) as error:
                self._recover(error)

    def _prepare(self) -> float:
        if self._deadline is None:
            self._deadline = math.inf if self._timeout is None else time.monotonic() + self._timeout
        if self._spare is not None:
            if self._owed:
                self._upload_again(self._spare, self._deadline)
            self._uploads_seen = self._spare.uploads
        return self._deadline

    def _upload_again(self, spare: Spare, deadline: float) -> None:
        if not spare.lock.acquire(timeout=min(max(deadline - time.monotonic(), 0), 1e6)):
            raise DeadlineError("the timeout passed while the graph was being uploaded again")
        try:
            # Of many calls that miss together, one uploads and the rest just try again.
            if spare.uploads == self._uploads_seen:
                while self._owed:
                    self._connection.upload(spare.snapshot, deadline)
                    self._owed -= 1
                spare.uploads += 1
            else:
                self._misses -= 1
            self._owed = 0
        finally:
            spare.lock.release()

    def _recover(self, cause: Exception) -> None:
        """Return when it is time for another try, or raise the error that the caller sees."""
        scope = current_scope.get()
        if self._connection.closed:
            raise OddpathError("the client was closed during the call") from None
        if scope is not None and scope.cancelled.is_set():
            raise DeadlineError("the call was cancelled") from None
        with Shield():
            error, least_wait = failure_of(cause, self._connection.address)
        if isinstance(error, GraphNotFoundError | DataLossError) and self._misses < _MOST_MISSES:
            # A balancer may send the upload to another replica than the query, and in strict
            # rotation would do so every time. So each further miss pays for one more upload in a
            # row. Without a copy to send, asking again still finds a replica that has the graph.
            self._misses += 1
            self._owed = self._misses
            return
        if least_wait is None or self._failures >= self._connection.retries:
            raise error from None
        backoff = min(_FIRST_WAIT * 2 ** min(self._failures, 16), _LONGEST_WAIT)
        wait = max(least_wait, backoff) * _jitter.uniform(1, 1.3)
        if self._deadline is not None and time.monotonic() + wait >= self._deadline:
            raise error from None
        self._failures += 1
        (time.sleep if scope is None else scope.cancelled.wait)(wait)
