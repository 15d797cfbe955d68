"""One call in progress: its messages, its budget, its turn and its news."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import grpc
from google.protobuf.message import DecodeError, Message

from oddpath_server.calls.admission import Admission
from oddpath_server.calls.compilation import is_compiling
from oddpath_server.errors import Reason, Refusal
from oddpath_solver.runtime.budget import Budget
from oddpath_wire.columns import serialize

Part = Message | bytes
"""A response message, which may be serialised already."""

_SLOW_SECONDS = 0.25
_NEWS_SECONDS = 0.1
_NO_DEADLINE_SECONDS = 1e9
_SMALL_BYTES = 60_000
"""Within the first window of HTTP/2, so that such a message leaves without the client's help."""


class Stage:
    """What a call is doing now. The solver only notes it here; sending it is another's job."""

    def __init__(self, words: str) -> None:
        self.latest: tuple[str, float | None] = (words, None)

    def report(self, words: str, done: float | None = None) -> None:
        self.latest = (words, done)


class Call:
    """The handler's thread does all the work, so a quick call changes threads no more than needed.

    A call that turns out slow gets a second thread, which sends its progress.
    """

    def __init__(
        self,
        context: grpc.ServicerContext,
        incoming: Iterator[bytes],
        outgoing: Callable[[Part | None], None],
        admission: Admission,
        *,
        early: bool,
    ) -> None:
        """With `early`, the budget ends in time for a best answer to beat the deadline."""
        self.context = context
        self.started = time.monotonic()
        self.graph_id: str | None = None
        self.bytes_received = 0
        self.stage = Stage("starting")
        seconds = context.time_remaining()
        if seconds > _NO_DEADLINE_SECONDS:
            seconds = math.inf
        elif early:
            seconds -= min(seconds / 4, 0.1 + seconds / 20, 2.0)
        self.budget = Budget(self.stage.report, seconds)
        self._cutoff = self.started + seconds
        self._incoming = incoming
        self._outgoing = outgoing
        self._admission = admission
        self._has_turn = False
        self._blocked_since = math.inf
        self._sending = threading.Lock()
        self._news_type: Any = None
        self._narrated = False
        self._last: Part | None = None
        if not context.add_callback(self.budget.cancel):
            self.budget.cancel()

    @property
    def out_of_time(self) -> bool:
        # The client's clock can end the call a moment before ours would.
        return time.monotonic() >= self._cutoff - 0.02

    def receive(self, request_type: Any) -> Any:
        """The next request, or None at the end of the stream."""
        self._blocked_since = time.monotonic()
        data = next(self._incoming, None)
        if data is None:
            # gRPC can report a broken stream as one that ended. Asking again tells them apart.
            next(self._incoming, None)
        self._blocked_since = math.inf
        if data is None:
            return None
        self.bytes_received += len(data)
        try:
            return request_type.FromString(data)
        except DecodeError:
            message = f"the request is not a well-formed {request_type.DESCRIPTOR.full_name}"
            raise Refusal(Reason.INVALID_FIELD, message) from None

    def send(self, part: Part) -> None:
        with self._sending:
            self._send(part)

    def stream(self, parts: Iterable[Part]) -> None:
        """Send parts as they are computed, letting others compute while the client reads."""
        for part in parts:
            self.end_turn()
            self.send(part)
            self.budget.check()
            self.take_turn()

    def send_all_but_last(self, parts: Iterable[Part]) -> None:
        """The last is kept for `finish`."""
        self.stop_news()
        for part in parts:
            if self._last is not None:
                if not self.context.is_active():
                    return
                self.send(self._last)
            self._last = part

    def finish(self, succeeded: bool) -> None:
        """Send the status, after the last part if the call succeeded."""
        self.stop_news()
        if succeeded and self._last is not None:
            last = serialize(self._last)
            if len(last) < _SMALL_BYTES and _send_with_status(self.context, last):
                return
            self.send(last)
        self._outgoing(None)

    def take_turn(self) -> None:
        doing, self.stage.latest = self.stage.latest, ("waiting for a free worker", None)
        self._admission.take_turn(self.budget)
        self._has_turn = True
        self.stage.latest = doing

    def end_turn(self) -> None:
        if self._has_turn:
            self._has_turn = False
            self._admission.end_turn()

    def allow_news(self, response_type: Any, words: str) -> None:
        """Should the call be slow, send its stage in `response_type.progress`."""
        self._news_type = response_type
        self.stage.report(words)

    def stop_news(self) -> None:
        with self._sending:
            self._news_type = None

    def tick(self, now: float, stall_timeout: float) -> None:
        """Do what is due by the clock. The watch calls this for all calls, so it never blocks."""
        if now >= self._cutoff:
            self.budget.cancel()
        if now - self._blocked_since > stall_timeout:
            self.context.cancel()
        if self._news_type and not self._narrated and now - self.started > _SLOW_SECONDS:
            self._narrated = True
            threading.Thread(target=self._narrate, name="oddpath-news", daemon=True).start()

    def _send(self, part: Part) -> None:
        self._blocked_since = time.monotonic()
        self._outgoing(part)
        self._blocked_since = math.inf

    def _narrate(self) -> None:
        told = None
        while True:
            news = ("compiling, first run only", None) if is_compiling() else self.stage.latest
            with self._sending:
                if self._news_type is None:
                    return
                if news != told:
                    told = news
                    self._send(self._news_type(progress={"stage": news[0], "done": news[1]}))
            time.sleep(_NEWS_SECONDS)


def _send_with_status(context: Any, message: bytes) -> bool:
    """End a stream in one write, as gRPC ends a unary call. False if it no longer works this way.

    The public way waits for the message to go before it sends the status, and that round trip
    through gRPC's polling thread costs as much as a small solve.
    """
    try:
        grpc._server._status(context._rpc_event, context._state, message)
    except (AttributeError, TypeError):
        return False
    return True
