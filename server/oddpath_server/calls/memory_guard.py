"""Holds the process to `--max-memory` where no estimate can.

Two things grow unannounced: a message that gRPC is still receiving, and the tree of a long search.
"""

from oddpath_server.calls.call import Call
from oddpath_server.calls.watch import TICK_SECONDS
from oddpath_server.errors import Reason, Refusal
from oddpath_server.store import allocator
from oddpath_server.store.memory import Memory

_STEP_BYTES = 32 << 20
"""Over the limit, the guard refuses calls again only after this much more growth. So memory that it
can't free, such as a compiler that was loaded late, does not make it refuse calls for ever."""

_TRIM_SECONDS = 0.05
"""Between two trims while the process is over the limit. Each takes some milliseconds."""

_MARGIN_SHARE, _LEAST_MARGIN = 1 / 8, 80 << 20
"""The guard acts this far below the limit, but at most a quarter of it. The margin is for what
arrives before its next look."""

_KERNEL_BYTES = 500 << 20
"""What a server that did not warm up may yet need to load or compile its kernels."""

_LONG_SEARCH_SECONDS = 5.0
"""A younger search has too small a tree to be worth stopping."""


class MemoryGuard:
    """Allows the memory's capacity on top of what the process holds when the guard is made."""

    def __init__(self, memory: Memory, *, is_warm: bool) -> None:
        self._memory = memory
        idle = allocator.resident() - memory.cached + (0 if is_warm else _KERNEL_BYTES)
        margin = max(memory.capacity * _MARGIN_SHARE, min(_LEAST_MARGIN, memory.capacity / 4))
        allowed = max(memory.capacity - int(margin), _STEP_BYTES)
        self.limit = self._ceiling = idle + allowed
        self._next_trim = 0.0

    def __call__(self, calls: set[Call], now: float) -> None:
        resident = allocator.resident()
        if resident > self._ceiling or (resident > self.limit and now >= self._next_trim):
            resident, self._next_trim = _after_trim(), now + _TRIM_SECONDS
            # Dropping a cache of a few small graphs would lose them and gain nothing.
            if resident > self.limit and self._memory.cached > _STEP_BYTES:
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
