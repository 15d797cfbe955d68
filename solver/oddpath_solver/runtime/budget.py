"""Cancellation, time limits and progress reports for one solve."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from oddpath_solver.arrays import Flags
from oddpath_solver.errors import Cancelled
from oddpath_solver.runtime.cores import lend_other_core

Progress = Callable[[str, float | None], None]
"""Takes a stage in words and, where known, the share of it that is done."""

Lender = Callable[[], AbstractContextManager[bool]]
"""Gives a block that yields True if a core is lent for its duration."""


def lend_nothing() -> AbstractContextManager[bool]:
    return nullcontext(False)


class Budget:
    """Says when to stop. Kernels take `flag` and poll it with `jit.stopped`.

    A solver that keeps a best answer returns it when the flag goes up. Any other calls `check`
    after each kernel, since a stopped kernel's output means nothing.
    """

    def __init__(
        self,
        progress: Progress | None = None,
        seconds: float = math.inf,
        lender: Lender = lend_other_core,
    ) -> None:
        """
        Args:
            progress: Receives what the solver passes to `report`.
            seconds: Only informs `remaining`. Whoever sets a deadline here also calls `cancel`.
            lender: Decides `spare_worker`.
        """
        self._lender = lender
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

    def spare_worker(self) -> AbstractContextManager[bool]:
        """A block that yields True if the solve may run one more thread until the block ends.

        It never waits. It yields False if the other cores are busy.
        """
        return self._lender()

    @contextmanager
    def limited(self, seconds: float = math.inf, *, lends: bool = True) -> Iterator["Budget"]:
        """A budget that stops after `seconds`, when this one does, or on leaving the block.

        Without `lends` it has no spare worker, which suits tasks that fill the cores already.
        """
        lender = self._lender if lends else lend_nothing
        child = Budget(self._progress, min(seconds, self.remaining()), lender)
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
