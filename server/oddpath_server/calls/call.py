"""One call in progress: its messages, its budget, its turn and its memory."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from oddpath_server.calls import requests
from oddpath_server.calls.admission import SECOND_LANE, Admission, first_lane
from oddpath_server.calls.progress import ProgressSender
from oddpath_server.calls.stream import ClientStream, Part
from oddpath_server.calls.turn import WorkerTurn
from oddpath_server.store import Store
from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.budget import Budget
from oddpath_wire.columns import serialize

__all__ = ["Call", "Part"]

_NO_DEADLINE_SECONDS = 1e9
"""Without a deadline, gRPC reports more time left than this."""

_CLOCK_SKEW_SECONDS = 0.02
"""The client's clock can end a call this much before ours would."""

_TURN_SECONDS = 1.0
"""After this long, a stream of answers lets the queue go first. With less, a cheap batch could
find itself behind long calls."""

_SLOW_READER_SECONDS = 0.25
"""A call whose client takes longer to read a message gives up its worker."""

_TRIAL_BYTES = 4 << 20
"""A trial holds its messages back, since it may yet be stopped. One that makes more is long."""


class Call:
    """The handler's thread does all the work, so a quick call changes threads no more than needed.

    Args:
        method: The RPC's name.
        early: Whether the budget ends in time for a best answer to beat the deadline.
    """

    def __init__(
        self, method: str, stream: ClientStream, admission: Admission, store: Store, *, early: bool
    ) -> None:
        self.method = method
        self.client = stream
        self.context = stream.context
        self.early = early
        self.started = time.monotonic()
        self.graph_id: str | None = None
        self.bytes_received = 0
        self.memory = store.reservation()
        self.turn = WorkerTurn(admission)
        self.amend: Callable[[Part], Part] | None = None
        """Changes each part of the answer before it is sent."""
        self._sending = threading.Lock()
        self.progress = ProgressSender(stream.send, self._sending)
        seconds = self.context.time_remaining()
        if seconds > _NO_DEADLINE_SECONDS:
            seconds = math.inf
        elif early:
            seconds -= _time_to_answer(seconds)
        self._whole_budget = Budget(self.progress.report, seconds, admission.lend_core)
        self.budget = self._whole_budget
        """What the solver heeds. During a trial, it also ends with the trial."""
        self._cutoff = self.started + seconds
        self._admission = admission
        self._max_message = store.limits.max_message
        self._held_back: list[bytes] | None = None
        self._held_back_bytes = 0
        self._in_send = False
        if not self.context.add_callback(self._whole_budget.cancel):
            self.cancel()

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self._cutoff - _CLOCK_SKEW_SECONDS

    @property
    def on_trial(self) -> bool:
        return self._held_back is not None

    def cancel(self) -> None:
        """Stop computing. A search still sends its best answer."""
        self._whole_budget.cancel()

    def receive(self, request_type: Any) -> Any:
        """The next request, or None at the end of the stream."""
        data = self.client.receive()
        if data is None:
            return None
        request, size = requests.parse(
            request_type, data, self._max_message, self.memory.set_request
        )
        self.bytes_received += size
        return request

    def solve(
        self, stage: str, graph_id: str, answer: Callable[[], Iterable[Part]]
    ) -> Iterable[Part]:
        """Run `answer` on a worker, or on trial while all are busy. It may run several times."""
        # The size of a request tells a batch of ten from one of a million.
        kind = self.method, hash(graph_id), self.bytes_received.bit_length()
        for wanted in (first_lane(self.method), SECOND_LANE, None):
            self.progress.report("waiting for a free worker")
            self.turn.take(self._whole_budget, wanted, kind)
            self.progress.report(stage)
            if (lane := self.turn.lane) is None:
                break
            parts = self._try(answer)
            self._admission.note_trial(lane, kind, finished=parts is not None)
            self.turn.end()
            if parts is not None:
                return parts
            self.memory.release_work()
        return answer()

    def take_turn_to_store(self) -> None:
        """An upload's work is one pass over what it sent, so a trial lane lets it finish."""
        self.turn.take(self._whole_budget, first_lane(self.method), resuming=True)

    def send(self, part: Part) -> None:
        if self._held_back is not None:
            self._held_back.append(serialize(part))
            self._held_back_bytes += len(self._held_back[-1])
            if self._held_back_bytes > _TRIAL_BYTES:
                self.budget.cancel()
            return
        was_computing, self._in_send = self.turn.held, True
        with self._sending:
            self.client.send(part if self.amend is None else self.amend(part))
        self._in_send = False
        if was_computing:
            self._resume()

    def stream(self, parts: Iterable[Part]) -> None:
        """Send parts as they are computed, and let other calls have the worker in between."""
        for part in parts:
            if not self.on_trial and time.monotonic() - self.turn.began > _TURN_SECONDS:
                self.turn.end()
            self.send(part)
            self.budget.check()
            if not self.on_trial:
                self._resume()

    def send_answer(self, parts: Iterable[Part]) -> None:
        """Send what is left of the answer, once the computing is done."""
        self.turn.end()
        self.progress.disable()
        for part in parts:
            if not self.context.is_active():
                return
            self.send(part)

    def tick(self, now: float) -> None:
        """Do what is due by the clock. The watch calls this for all calls, so it never blocks."""
        if now >= self._cutoff:
            self.cancel()
        if self._in_send and now - self.client.sending_since > _SLOW_READER_SECONDS:
            self.turn.end()
        self.turn.tick(now)
        self.progress.tick(now - self.started)

    def _try(self, answer: Callable[[], Iterable[Part]]) -> Iterable[Part] | None:
        """All the parts of the answer, or None if the trial ended first."""
        self._held_back, self._held_back_bytes = [], 0
        whole = self._whole_budget
        try:
            with whole.limited(lends=False) as self.budget:
                self.turn.cancel_at_end(self.budget)
                try:
                    parts = answer()
                except Cancelled:
                    whole.check()
                else:
                    # A search that its trial stopped returns less than it was asked for.
                    if whole.stopped or not self.budget.stopped:
                        return chain(self._held_back, parts)
        finally:
            self.budget, self._held_back = whole, None
        return None

    def _resume(self) -> None:
        if not self.turn.held:
            doing, self.progress.latest = self.progress.latest, ("waiting for a free worker", None)
            self.turn.take(self._whole_budget, resuming=True)
            self.progress.latest = doing


def _time_to_answer(seconds: float) -> float:
    """The end of a deadline that is kept for winding up a search and sending its answer.

    That takes some tens of milliseconds on a town, and a longer deadline hints at a larger graph.
    """
    return min(seconds / 4, 0.1 + seconds / 20, 2.0)
