"""Lets another thread cancel the calls that this one makes, and receive its callbacks."""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any


class Scope:
    """`deliver(function, *arguments)` runs a caller's callback where the caller expects it."""

    def __init__(self, deliver: Callable[..., object]) -> None:
        self.deliver = deliver
        self.cancelled = threading.Event()
        self._call: Any = None

    def watch(self, call: Any) -> None:
        # Each side writes before it reads, so one of them sees the other and cancels.
        self._call = call
        if self.cancelled.is_set():
            call.cancel()

    def cancel(self) -> None:
        self.cancelled.set()
        if self._call is not None:
            self._call.cancel()


current_scope: ContextVar[Scope | None] = ContextVar("oddpath_scope", default=None)


def notify(callback: Callable[..., object], *arguments: object) -> None:
    scope = current_scope.get()
    if scope is None:
        callback(*arguments)
    else:
        scope.deliver(callback, *arguments)
