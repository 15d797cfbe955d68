"""Which calls compute: those that have a worker, and a few more on trial.

A call's cost can't be told from its request. So a call that finds every worker busy gets a trial: a
little processor time, in a lane beside the workers. A cheap call finishes in it. A long one is
stopped, and starts again when it gets a worker. It holds no lock and no working memory meanwhile.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from oddpath_server.errors import Reason, Refusal
from oddpath_solver.runtime.budget import Budget

_POLL_SECONDS = 0.05
"""How soon a waiting call notices that it was cancelled. Each poll wakes its thread."""


class Lane(NamedTuple):
    """Room for `width` trials at once, each of `seconds` of processor time."""

    name: str
    width: int
    seconds: float


def first_lane(method: str) -> Lane:
    """Each method has its own, so that a flood of long searches delays no path query.

    The time covers a path or a planar diversion in a city. A long call wastes that much.
    """
    return Lane(method, 2, 0.05)


SECOND_LANE = Lane("second trial", 1, 1.0)
"""For a call on a country, or one that must first read its graph. All methods share it, so that
long calls in the queue take at most one thread's time from those that are running."""


@dataclass(eq=False)
class _Waiter:
    lane: Lane | None
    """The lane that it would take, and once it is called the one that it got. None: a worker."""
    is_new: bool
    called: threading.Event = field(default_factory=threading.Event)


class Admission:
    """A call holds a worker or a lane only while it computes, not while it waits for its client.

    Args:
        workers: The calls that may compute for as long as they need.
        queue: The calls that may wait for a worker. As many again may wait for their first trial.
        cores: A search may borrow a core only while fewer threads than this compute.
    """

    def __init__(self, workers: int, queue: int, cores: int) -> None:
        self.workers = workers
        self.queue = queue
        self.admitted = 0
        self.running = 0
        self.stopped_trials = 0
        self._cores = cores
        self._lent = 0
        self._trials: Counter[Lane] = Counter()
        self._waiting: list[_Waiter] = []
        self._lock = threading.Lock()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def enter(self) -> None:
        with self._lock:
            self.admitted += 1

    def leave(self) -> None:
        with self._lock:
            self.admitted -= 1

    def take_turn(self, budget: Budget, lane: Lane | None, *, resuming: bool) -> Lane | None:
        """Wait for a worker, and return None, or for room in `lane`, and return that.

        Raises `Cancelled` if the budget ends first. A full queue refuses a call, unless it is
        `resuming` an answer that it has begun to send.
        """
        with self._lock:
            if self.running < self.workers:
                self.running += 1
                return None
            if lane is not None and self._trials[lane] < lane.width:
                self._trials[lane] += 1
                return lane
            waiter = _Waiter(lane, is_new=lane not in (None, SECOND_LANE))
            ahead = sum(other.is_new == waiter.is_new for other in self._waiting)
            if ahead >= self.queue and not resuming:
                raise Refusal(
                    Reason.BUSY,
                    f"the server is busy with {self.workers + self.queue} calls, which is all "
                    "that --workers and --queue allow: try again shortly",
                )
            self._waiting.append(waiter)
        while not waiter.called.wait(_POLL_SECONDS):
            with self._lock:
                if budget.stopped and not waiter.called.is_set():
                    self._waiting.remove(waiter)
                    budget.check()
        return waiter.lane

    def end_turn(self, lane: Lane | None) -> None:
        """A worker goes to the oldest call, so that none waits for ever.

        A lane goes to the newest, so that a cheap call need not wait out a burst of long ones.
        """
        with self._lock:
            if lane is None:
                heir = next(iter(self._waiting), None)
            else:
                heir = next((each for each in reversed(self._waiting) if each.lane == lane), None)
            if heir is not None:
                self._waiting.remove(heir)
                heir.lane = lane
                heir.called.set()
            elif lane is None:
                self.running -= 1
            else:
                self._trials[lane] -= 1

    def count_stopped_trial(self) -> None:
        with self._lock:
            self.stopped_trials += 1

    @contextmanager
    def lend_core(self) -> Iterator[bool]:
        """What `Budget.spare_worker` does on a server. A lent core keeps no call waiting."""
        with self._lock:
            lent = self.running + self._lent < min(self._cores, self.workers)
            self._lent += lent
        try:
            yield lent
        finally:
            with self._lock:
                self._lent -= lent
