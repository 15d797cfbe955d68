"""The calls in progress, and the one thread that keeps time for them all."""

import threading
import time
from collections.abc import Callable

from oddpath_server.calls.admission import Admission
from oddpath_server.calls.call import Call
from oddpath_server.errors import Reason, Refusal

TICK_SECONDS = 0.02
"""How late a deadline or the end of a trial may be noticed. Each tick looks at every call."""

_TICKS_BEFORE_SLEEP = 50
"""Waking the thread costs a small query more than a second of idle ticks costs the machine."""

_STALLED_SECONDS = 5.0
"""A client that is silent for this long loses its memory to a call that needs it. A live client
on a slow link moves a message sooner."""


class Watch:
    """A timer for each call would cost more than a small solve, so this looks at all in turn.

    Args:
        admission: Whose waiting calls are woken when they are cancelled.
        stall_timeout: Seconds after which a client that neither sends nor reads is cut off.
        most_calls: Each call holds a thread. Beyond this many, the most idle one is cut off.
    """

    def __init__(self, admission: Admission, stall_timeout: float, most_calls: int) -> None:
        self.on_tick: Callable[[set[Call], float], None] | None = None
        self._admission = admission
        self._stall_timeout = stall_timeout
        self._most_calls = most_calls
        self._calls: set[Call] = set()
        self._awake = threading.Event()
        self._closed = False
        threading.Thread(target=self._keep_time, name="oddpath-watch", daemon=True).start()

    def add(self, call: Call) -> None:
        self._calls.add(call)
        if not self._awake.is_set():
            self._awake.set()
        self._keep_to_most_calls()

    def remove(self, call: Call) -> None:
        self._calls.discard(call)

    def free_stalled_memory(self) -> None:
        """Of the calls whose clients have stalled, cut off the one that holds the most memory."""
        long_ago = time.monotonic() - _STALLED_SECONDS
        stalled = [each for each in self._open_calls() if each.client.blocked_since < long_ago]
        largest = max(stalled, key=lambda each: each.memory.size, default=None)
        if largest is not None and largest.memory.size:
            _cut_off_stalled(largest, "and other calls need the memory that it held")

    def cancel_all(self) -> None:
        for call in self._calls.copy():
            call.cancel()
            if call.client.receiving_since <= time.monotonic():
                call.client.cut_off(Refusal(Reason.STOPPING, "the server is stopping"))

    def drain(self, seconds: float, hurry: threading.Event | None = None) -> None:
        """Wait until no call is left, for at most `seconds`, or until `hurry` is set."""
        deadline = time.monotonic() + seconds
        while self._calls and time.monotonic() < deadline and not (hurry and hurry.is_set()):
            time.sleep(0.002)

    def close(self) -> None:
        self._closed = True
        self._awake.set()

    def _keep_to_most_calls(self) -> None:
        if len(self._calls) > self._most_calls:
            most_idle_last = sorted(self._open_calls(), key=lambda each: -each.client.blocked_since)
            for call in most_idle_last[self._most_calls :]:
                _cut_off_stalled(call, "and the server has too many calls open to wait longer")

    def _open_calls(self) -> list[Call]:
        return [call for call in self._calls.copy() if call.client.cut_off_by is None]

    def _keep_time(self) -> None:
        idle_ticks = 0
        while not self._closed:
            time.sleep(TICK_SECONDS)
            idle_ticks = 0 if self._tick() else idle_ticks + 1
            if idle_ticks > _TICKS_BEFORE_SLEEP:
                self._awake.clear()
                if not self._calls and not self._closed:
                    self._awake.wait()
                idle_ticks = 0

    def _tick(self) -> bool:
        calls, now = self._calls.copy(), time.monotonic()
        for call in calls:
            call.tick(now)
            if now - call.client.blocked_since > self._stall_timeout:
                _cut_off_stalled(call, "which is the server's limit (--stall-timeout)")
        self._admission.dismiss_cancelled()
        self._keep_to_most_calls()
        if self.on_tick is not None:
            self.on_tick(calls, now)
        return bool(calls)


def _cut_off_stalled(call: Call, why: str) -> None:
    client, now = call.client, time.monotonic()
    if (seconds := now - client.blocked_since) >= 0:
        verb = "sent" if client.receiving_since <= now else "read"
        message = f"the client {verb} no message for {seconds:.1f} s, {why}"
        client.cut_off(Refusal(Reason.STALLED, message))
