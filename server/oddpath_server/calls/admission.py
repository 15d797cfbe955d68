"""Turns at the processor: a few calls compute, more wait in order, and the rest are refused."""

import threading
from collections import deque

from oddpath_server.errors import Reason, Refusal
from oddpath_solver.runtime.budget import Budget

_POLL_SECONDS = 0.05


class Admission:
    """A call holds a place from start to end, and a turn only while it computes.

    So a client that is slow to send or to read keeps no worker from the others.
    """

    def __init__(self, workers: int, queue: int) -> None:
        self.workers = workers
        self.places = workers + queue
        self.admitted = 0
        self.running = 0
        self._waiting: deque[threading.Event] = deque()
        self._lock = threading.Lock()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def enter(self) -> None:
        with self._lock:
            if self.admitted == self.places:
                raise Refusal(
                    Reason.BUSY,
                    f"the server is busy with {self.places} calls, which is all that "
                    "--workers and --queue allow: try again shortly",
                )
            self.admitted += 1

    def leave(self) -> None:
        with self._lock:
            self.admitted -= 1

    def take_turn(self, budget: Budget) -> None:
        """Wait for a worker, or raise `Cancelled` if the budget ends first."""
        with self._lock:
            if self.running < self.workers:
                self.running += 1
                return
            called = threading.Event()
            self._waiting.append(called)
        while not called.wait(_POLL_SECONDS):
            with self._lock:
                if budget.stopped and not called.is_set():
                    self._waiting.remove(called)
                    budget.check()

    def end_turn(self) -> None:
        with self._lock:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self.running -= 1
