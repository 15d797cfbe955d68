"""One call's hold on a worker or on a trial lane."""

import threading
import time
from collections.abc import Callable, Hashable
from functools import partial

from oddpath_server.calls.admission import Admission, Lane
from oddpath_server.kernels.compilation import is_compiling
from oddpath_solver.runtime.budget import Budget

_WALL_FACTOR, _WALL_SECONDS = 10, 1.0
"""A trial that waits for a lock uses no processor time, so it also ends after this many times its
length, plus these seconds. With less, a crowded machine would stop cheap calls."""


class WorkerTurn:
    """The handler's thread takes a turn. That thread or the watch ends it."""

    def __init__(self, admission: Admission) -> None:
        self.held = False
        self.lane: Lane | None = None
        self.began = 0.0
        self._admission = admission
        self._processor_time: Callable[[], float] = time.monotonic
        self._processor_began = 0.0
        self._trial: Budget | None = None
        self._lock = threading.Lock()

    def take(
        self,
        budget: Budget,
        lane: Lane | None = None,
        kind: Hashable = None,
        *,
        resuming: bool = False,
    ) -> None:
        """Wait for a worker or for `lane`, as `Admission.take_turn` does."""
        lane = self._admission.take_turn(budget, lane, kind, resuming=resuming)
        with self._lock:
            self.held, self.lane, self.began, self._trial = True, lane, time.monotonic(), None
            if lane is not None:
                self._processor_time = _clock_of_this_thread()
                self._processor_began = self._processor_time()

    def cancel_at_end(self, trial: Budget) -> None:
        """Cancel `trial` when the lane's time runs out."""
        with self._lock:
            self._trial = trial
            if not self.held:
                trial.cancel()

    def end(self) -> None:
        with self._lock:
            self._release()

    def tick(self, now: float) -> None:
        """End a trial whose time is up."""
        with self._lock:
            if not self.held or self.lane is None:
                return
            if is_compiling():  # that is no measure of the call, and happens only once
                self.began, self._processor_began = now, self._processor_time()
            used, allowed = self._processor_time() - self._processor_began, self.lane.seconds
            is_overdue = now - self.began > _WALL_FACTOR * allowed + _WALL_SECONDS
            if self._trial is not None and (used > allowed or is_overdue):
                self._trial.cancel()
            # A stopped trial keeps its lane while it winds up, so that trials do not pile up.
            if is_overdue or (self._trial is None and used > allowed):
                self._release()

    def _release(self) -> None:
        if self.held:
            self.held = False
            self._admission.end_turn(self.lane)


def _clock_of_this_thread() -> Callable[[], float]:
    """Its processor time, for another thread to read. Where there is no such clock, wall time."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.monotonic
    return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
