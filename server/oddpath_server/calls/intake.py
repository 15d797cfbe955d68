"""Keeps a burst of large messages from arriving all at once while memory is short.

gRPC tells a message's size only once it holds all of it. But it takes in little of one that nobody
has asked for, so a call can wait before it asks.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from oddpath_server.store import allocator

_COPIES = 3
"""Of a message as it is handed over: gRPC's own, Python's pieces, and those joined."""

_BURST_SECONDS = 0.5
"""A message that takes longer is arriving slowly enough for the memory guard to act on it."""

_QUIET_SECONDS, _POLL_SECONDS = 0.02, 0.001
"""If the process has not grown for the first, the calls ahead only wait for their clients."""


class Intake:
    """Holds no call back until `ceiling` is set. `longest` is the most bytes in a message."""

    def __init__(self, longest: int) -> None:
        self.ceiling = math.inf
        """The most bytes that the process should have resident."""
        self._bytes_each = _COPIES * longest
        self._started: dict[object, float] = {}
        self._queue = threading.Lock()

    @contextmanager
    def receiving(self) -> Iterator[None]:
        """A block that starts once there is room for the longest message, or none is arriving."""
        ticket = object()
        with self._queue:
            if self._started and self.ceiling < math.inf:
                self._wait_for_room()
            self._started[ticket] = time.monotonic()
        try:
            yield
        finally:
            del self._started[ticket]

    def _wait_for_room(self) -> None:
        most, grown_at = 0, 0.0
        while True:
            now, resident = time.monotonic(), allocator.resident()
            if resident > most:
                most, grown_at = resident, now
            arriving = sum(now - each < _BURST_SECONDS for each in self._started.copy().values())
            has_room = resident + (arriving + 1) * self._bytes_each <= self.ceiling
            if has_room or not arriving or now - grown_at > _QUIET_SECONDS:
                return
            time.sleep(_POLL_SECONDS)
