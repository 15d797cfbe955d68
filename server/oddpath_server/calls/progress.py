"""What a slow call tells its client while it works."""

import threading
from collections.abc import Callable
from typing import Any

from oddpath_server.kernels.compilation import is_compiling

_SLOW_SECONDS = 0.25
"""A quicker call sends no progress, and so costs no second thread."""

_INTERVAL_SECONDS = 0.1
"""Often enough for a progress bar to move smoothly."""


class ProgressSender:
    """The solver only notes its stage here. A thread of the call's own sends it.

    Args:
        send: Sends a response message.
        sending: The lock that each send on this call holds.
    """

    def __init__(self, send: Callable[[Any], None], sending: threading.Lock) -> None:
        self.latest: tuple[str, float | None] = ("starting", None)
        self._send = send
        self._sending = sending
        self._response_type: Any = None
        self._due_at = _SLOW_SECONDS
        self._last_sent: tuple[str, float | None] | None = None
        self._changed: threading.Event | None = None

    def report(self, stage: str, done: float | None = None) -> None:
        self.latest = (stage, done)

    def enable(self, response_type: Any) -> None:
        """Should the call be slow, send its stage in `response_type.progress`."""
        self._response_type = response_type

    def disable(self) -> None:
        with self._sending:
            self._response_type = None
        if self._changed is not None:
            self._changed.set()

    def tick(self, age: float) -> None:
        """Wake the thread if there is something to send, so that a waiting call costs nothing."""
        if self._response_type is None or age < self._due_at or self._stage() == self._last_sent:
            return
        self._due_at = age + _INTERVAL_SECONDS
        if self._changed is None:
            self._changed = threading.Event()
            threading.Thread(
                target=self._run, args=[self._changed], name="oddpath-progress", daemon=True
            ).start()
        self._changed.set()

    def _stage(self) -> tuple[str, float | None]:
        return ("compiling, first run only", None) if is_compiling() else self.latest

    def _run(self, changed: threading.Event) -> None:
        while changed.wait():
            changed.clear()
            with self._sending:
                if self._response_type is None:
                    return
                self._last_sent = stage, done = self._stage()
                self._send(self._response_type(progress={"stage": stage, "done": done}))
