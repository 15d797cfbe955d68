"""What a slow call tells its client while it works."""

import threading
import time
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
        self._started = False

    def report(self, stage: str, done: float | None = None) -> None:
        self.latest = (stage, done)

    def enable(self, response_type: Any) -> None:
        """Should the call be slow, send its stage in `response_type.progress`."""
        self._response_type = response_type

    def disable(self) -> None:
        with self._sending:
            self._response_type = None

    def tick(self, age: float) -> None:
        if self._response_type and not self._started and age > _SLOW_SECONDS:
            self._started = True
            threading.Thread(target=self._run, name="oddpath-progress", daemon=True).start()

    def _run(self) -> None:
        sent = None
        while True:
            latest = ("compiling, first run only", None) if is_compiling() else self.latest
            with self._sending:
                if self._response_type is None:
                    return
                if latest != sent:
                    sent = stage, done = latest
                    self._send(self._response_type(progress={"stage": stage, "done": done}))
            time.sleep(_INTERVAL_SECONDS)
