"""The calls in progress, and the one thread that keeps time for them all."""

import threading
import time

from oddpath_server.calls.call import Call

_TICK_SECONDS = 0.02
_TICKS_BEFORE_SLEEP = 50


class Watch:
    """A timer for each call would cost more than a small solve, so this looks at all in turn."""

    def __init__(self, stall_timeout: float) -> None:
        self._stall_timeout = stall_timeout
        self._calls: set[Call] = set()
        self._awake = threading.Event()
        self._closed = False
        threading.Thread(target=self._keep_time, name="oddpath-watch", daemon=True).start()

    def __len__(self) -> int:
        return len(self._calls)

    def add(self, call: Call) -> None:
        self._calls.add(call)
        if not self._awake.is_set():
            self._awake.set()

    def remove(self, call: Call) -> None:
        self._calls.discard(call)

    def cancel_all(self) -> None:
        for call in self._calls.copy():
            call.budget.cancel()

    def drain(self, seconds: float, hurry: threading.Event | None = None) -> None:
        """Wait until no call is left, for at most `seconds`, or until `hurry` is set."""
        deadline = time.monotonic() + seconds
        while self._calls and time.monotonic() < deadline and not (hurry and hurry.is_set()):
            time.sleep(0.002)

    def close(self) -> None:
        self._closed = True
        self._awake.set()

    def _keep_time(self) -> None:
        idle_ticks = 0
        while not self._closed:
            time.sleep(_TICK_SECONDS)
            idle_ticks = 0 if self._tick() else idle_ticks + 1
            if idle_ticks > _TICKS_BEFORE_SLEEP:
                self._awake.clear()
                if not self._calls and not self._closed:
                    self._awake.wait()
                idle_ticks = 0

    def _tick(self) -> bool:
        calls, now = self._calls.copy(), time.monotonic()
        for call in calls:
            call.tick(now, self._stall_timeout)
        return bool(calls)
