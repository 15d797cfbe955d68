"""Keeps Ctrl-C out of gRPC's own code.

An interrupt raised there can lose a call that is already sent, so that nothing cancels it, or
leave a lock held, so that every later call hangs.
"""

import signal
import threading
from types import FrameType
from typing import Any


class Shield:
    """Surrounds each of one call's steps inside gRPC, reading its status included.

    The program's SIGINT handler still runs at once. If it raises, the call is cancelled, which
    ends any wait, and the exception comes when the block is left.
    """

    def __init__(self) -> None:
        self._call: Any = None
        self._handler: Any = None
        self._held: BaseException | None = None

    def watch(self, call: Any) -> None:
        self._call = call
        if self._held is not None:
            call.cancel()

    def cancel(self) -> None:
        if self._call is not None:
            with self:
                self._call.cancel()

    def __enter__(self) -> None:
        self._handler = None
        if threading.current_thread() is threading.main_thread():
            if callable(handler := signal.getsignal(signal.SIGINT)):
                self._handler = handler
                try:
                    signal.signal(signal.SIGINT, self._handle)
                except ValueError:  # a subinterpreter, which gets no signals
                    self._handler = None

    def __exit__(self, *error: object) -> None:
        if self._handler is not None:
            latest = signal.signal(signal.SIGINT, self._handler)
            if latest != self._handle:  # the program's handler chose its successor
                signal.signal(signal.SIGINT, latest)
        held, self._held = self._held, None
        if held is not None:
            raise held from None

    def _handle(self, number: int, frame: FrameType | None) -> None:
        try:
            self._handler(number, frame)
        except BaseException as interrupt:
            if self._held is not None:  # a second Ctrl-C always gets through
                raise
            self._held = interrupt
            if self._call is not None:
                self._call.cancel()
