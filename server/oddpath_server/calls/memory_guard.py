"""Holds the process to `--max-memory` where no estimate can.

Two things grow unannounced: a message that gRPC is still receiving, and the tree of a long search.
"""

from oddpath_server.calls.call import Call
from oddpath_server.calls.watch import TICK_SECONDS
from oddpath_server.errors import Reason, Refusal
from oddpath_server.store import allocator
from oddpath_server.store.memory import Memory

_STEP_BYTES = 32 << 20
"""Over the limit, the guard acts again only after this much more growth. So memory that it can't
free, such as a compiler that was loaded late, does not make it refuse calls for ever."""

_GUARDED_SHARE = 7 / 8
"""Of the limit. The rest is for what arrives before the guard's next look: in the memory
benchmark, a tenth of 300 MiB."""

_KERNEL_BYTES = 500 << 20
"""What a server that did not warm up may yet need to load or compile its kernels."""

_LONG_SEARCH_SECONDS = 5.0
"""A younger search has too small a tree to be worth stopping."""


class MemoryGuard:
    """Allows the memory's capacity on top of what the process holds when the guard is made."""

    def __init__(self, memory: Memory, *, is_warm: bool) -> None:
        self._memory = memory
        idle = allocator.resident() - memory.cached + (0 if is_warm else _KERNEL_BYTES)
        allowed = max(int(memory.capacity * _GUARDED_SHARE), _STEP_BYTES)
        self.limit = self._ceiling = idle + allowed

    def __call__(self, calls: set[Call], now: float) -> None:
        resident = allocator.resident()
        if resident > self._ceiling:
            resident = _after_trim()
            # Dropping a cache of a few small graphs would lose them and gain nothing.
            if resident > self._ceiling and self._memory.cached > _STEP_BYTES:
                self._memory.evict(resident - self.limit)
                resident = _after_trim()
            if resident > self._ceiling:
                _shed(calls, now)
                self._ceiling = resident + _STEP_BYTES
        self._ceiling = max(self.limit, min(self._ceiling, resident + _STEP_BYTES))


def _after_trim() -> int:
    allocator.trim()
    return allocator.resident()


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
