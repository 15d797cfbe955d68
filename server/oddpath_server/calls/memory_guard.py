"""Holds the process to `--max-memory` where no estimate can.

Two things grow unannounced: a message that gRPC is still receiving, and the tree of a long search.
"""

from oddpath_server.calls.call import Call
from oddpath_server.calls.watch import TICK_SECONDS
from oddpath_server.errors import Reason, Refusal
from oddpath_server.store import allocator

_STEP_BYTES = 32 << 20
"""Over the limit, the guard acts again only after this much more growth. So memory that it can't
free, such as a compiler that was loaded late, does not make it refuse calls for ever."""

_LONG_SEARCH_SECONDS = 5.0
"""A younger search has too small a tree to be worth stopping."""


class MemoryGuard:
    """Allows `capacity` bytes on top of what is resident when it is made."""

    def __init__(self, capacity: int) -> None:
        self._limit = self._ceiling = allocator.resident() + max(capacity, _STEP_BYTES)

    def __call__(self, calls: set[Call], now: float) -> None:
        resident = allocator.resident()
        if resident > self._ceiling:
            allocator.trim()
            resident = allocator.resident()
            if resident > self._ceiling:
                _shed(calls, now)
                self._ceiling = resident + _STEP_BYTES
        self._ceiling = max(self._limit, min(self._ceiling, resident + _STEP_BYTES))


def _shed(calls: set[Call], now: float) -> None:
    """Refuse the messages in transit. If there are none, have the oldest search answer now."""
    receiving = [call for call in calls if now - call.client.receiving_since > TICK_SECONDS]
    message = "the server is at its limit of memory (--max-memory): try again shortly"
    for call in receiving:
        call.client.cut_off(Refusal(Reason.BUSY, message))
    searches = [call for call in calls if call.early and call.turn.held and not call.budget.stopped]
    oldest = min(searches, key=lambda call: call.turn.began, default=None)
    if not receiving and oldest is not None and now - oldest.turn.began > _LONG_SEARCH_SECONDS:
        oldest.cancel()
