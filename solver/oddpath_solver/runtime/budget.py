"""Cancellation, time limits and progress reports for one solve."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from oddpath_solver.arrays import Flags
from oddpath_solver.errors import Cancelled

Progress = Callable[[str, float | None], None]
"""Takes a stage in words and, where known, the share of it that is done."""


class Budget:
    """Says when to stop. Kernels take `flag` and poll it with `jit.stopped`.

    A solver that keeps a best answer returns it when the flag goes up. Any other calls `check`
    after each kernel, since a stopped kernel's output means nothing.
    """

    def __init__(self, progress: Progress | None = None, seconds: float = math.inf) -> None:
        """`seconds` only informs `remaining`: whoever sets a deadline here also calls `cancel`."""
        self.flag: Flags = np.zeros(1, np.uint8)
        self._progress = progress
        self._deadline = time.monotonic() + seconds
        self._children: set[Budget] = set()
        self._lock = threading.Lock()

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    def cancel(self) -> None:
        with self._lock:
            self.flag[0] = 1
            children = list(self._children)
        for child in children:
            child.cancel()

    def check(self) -> None:
        if self.flag[0]:
            raise Cancelled("the call was cancelled or ran out of time")

    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self._deadline - time.monotonic())

    def report(self, stage: str, done: float | None = None) -> None:
        if self._progress is not None:
            self._progress(stage, done)

    @contextmanager
    def limited(self, seconds: float = math.inf) -> Iterator["Budget"]:
        """A budget that stops after `seconds`, when this one does, or on leaving the block."""
        child = Budget(self._progress, min(seconds, self.remaining()))
        with self._lock:
            self._children.add(child)
        timer = None
        if self.stopped or seconds <= 0:
            child.cancel()
        elif seconds < threading.TIMEOUT_MAX:
            timer = threading.Timer(seconds, child.cancel)
            timer.daemon = True
            timer.start()
        try:
            yield child
        finally:
            if timer is not None:
                timer.cancel()
            child.cancel()
            with self._lock:
                self._children.discard(child)
