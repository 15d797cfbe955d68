"""Which calls compute: those that have a worker, and a few more on trial.

A call's cost can't be told from its request. So a call that finds every worker busy gets a trial: a
little processor time, in a lane beside the workers. A cheap call finishes in it. A long one is
stopped, and starts again when it gets a worker. It holds no lock and no working memory meanwhile.
"""

import threading
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from oddpath_server.errors import Reason, Refusal
from oddpath_solver.runtime.budget import Budget

_MOST_KINDS = 1024
"""The kinds of call whose last trial is remembered. One that is forgotten costs one more trial."""


class Lane(NamedTuple):
    """Room for `width` trials at once, each of `seconds` of processor time."""

    name: str
    width: int
    seconds: float


def first_lane(method: str) -> Lane:
    """For a kind of call that has had no trial yet.

    Each method has its own, so that a burst of long searches delays no path query. The time covers
    a path or a planar diversion in a city. A long call wastes that much.
    """
    return Lane(method, 1, 0.05)


CHEAP_LANE = Lane("like a cheap call", 4, 0.05)
"""In place of the first lane, for a kind of call whose last trial finished. It is wide enough that
a few which turn out long do not block it."""

SUSPECT_LANE = Lane("like a long call", 1, 0.05)
"""In place of the first lane, for a kind of call whose last trial was stopped. However many of
them come, they add one thread to those that a cheap call shares the cores with."""

SECOND_LANE = Lane("second trial", 1, 1.0)
"""For a call on a country, or one that must first read its graph. All methods share it, so that
long calls in the queue take at most one thread's time from those that are running."""


@dataclass(eq=False)
class _Waiter:
    budget: Budget
    kind: Hashable
    lane: Lane | None
    """The lane that it would take, and once it is called the one that it got. None: a worker."""
    is_new: bool
    is_dismissed: bool = False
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
        self._lane_of_kind: dict[Hashable, Lane] = {}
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

    def take_turn(
        self, budget: Budget, lane: Lane | None, kind: Hashable = None, *, resuming: bool = False
    ) -> Lane | None:
        """Wait for a worker, and return None, or for room in a lane, and return that.

        Args:
            budget: If it ends first, this raises `Cancelled`.
            lane: The lane to take if no worker is free.
            kind: What calls of about the same cost have in common.
            resuming: Whether the call has begun its work, so that a full queue must not refuse it.
        """
        with self._lock:
            if self.running < self.workers:
                self.running += 1
                return None
            waiter = _Waiter(budget, kind, lane, is_new=lane not in (None, SECOND_LANE))
            if self._enter_lane(waiter):
                return waiter.lane
            ahead = sum(other.is_new == waiter.is_new for other in self._waiting)
            if ahead >= self.queue and not resuming:
                raise Refusal(
                    Reason.BUSY,
                    f"the server is busy with {self.workers + self.queue} calls, which is all "
                    "that --workers and --queue allow: try again shortly",
                )
            self._waiting.append(waiter)
        waiter.called.wait()
        if waiter.is_dismissed:
            budget.check()
        return waiter.lane

    def end_turn(self, lane: Lane | None) -> None:
        """A worker goes to the oldest call, so that none waits for ever."""
        with self._lock:
            if lane is not None:
                self._trials[lane] -= 1
                self._fill_lanes()
            elif self._waiting:
                heir = self._waiting.pop(0)
                heir.lane = None
                heir.called.set()
            else:
                self.running -= 1

    def note_trial(self, lane: Lane, kind: Hashable, *, finished: bool) -> None:
        with self._lock:
            self.stopped_trials += not finished
            if lane != SECOND_LANE:
                self._lane_of_kind.pop(kind, None)
                self._lane_of_kind[kind] = CHEAP_LANE if finished else SUSPECT_LANE
                if len(self._lane_of_kind) > _MOST_KINDS:
                    del self._lane_of_kind[next(iter(self._lane_of_kind))]
                self._fill_lanes()

    def dismiss_cancelled(self) -> None:
        """Wake the waiting calls whose budgets have ended. The watch calls this at each tick."""
        with self._lock:
            for waiter in [each for each in self._waiting if each.budget.stopped]:
                self._waiting.remove(waiter)
                waiter.is_dismissed = True
                waiter.called.set()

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

    def _fill_lanes(self) -> None:
        """The newest calls go first, so that a cheap one need not wait out a burst of long ones."""
        for waiter in self._waiting[::-1]:
            if self._enter_lane(waiter):
                self._waiting.remove(waiter)
                waiter.called.set()

    def _enter_lane(self, waiter: _Waiter) -> bool:
        lane = self._lane_of_kind.get(waiter.kind, waiter.lane) if waiter.is_new else waiter.lane
        if lane is None or self._trials[lane] == lane.width:
            return False
        self._trials[lane] += 1
        waiter.lane = lane
        return True
