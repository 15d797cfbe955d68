"""A time limit that does not count the time spent compiling or loading kernels."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from oddpath_solver.runtime.budget import Budget

_LEAST_WAIT = 0.002
"""Seconds between two looks at a paused clock. A time limit can be overshot by this much."""

_this_thread = threading.local()


class Clock:
    """Counts down, except while the thread that runs it holds or awaits Numba's compiler.

    It reads `perf_counter`, since on Windows `monotonic` can make a short step take no time at all.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._depth = 0
        # One attribute, so that another thread never reads half of a change.
        self._state: tuple[float, float | None] = (time.perf_counter(), None)

    def elapsed(self) -> float:
        start, paused_at = self._state
        return (paused_at or time.perf_counter()) - start

    def remaining(self) -> float:
        return max(0.0, self.seconds - self.elapsed())

    def pause(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = (self._state[0], time.perf_counter())

    def resume(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._state = (time.perf_counter() - self.elapsed(), None)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Blocks may nest, and compiling then pauses every clock."""
        outer = getattr(_this_thread, "clocks", ())
        _this_thread.clocks = (*outer, self)
        try:
            yield
        finally:
            _this_thread.clocks = outer

    @contextmanager
    def enforced(self, budget: Budget, reserve: float = 0.0) -> Iterator[Budget]:
        """A budget that stops with `budget`, or `reserve` seconds before either would run out."""
        left = threading.Event()

        def to_go() -> float:
            return min(self.remaining(), budget.remaining()) - reserve

        def watch() -> None:
            while (seconds := to_go()) > 0:
                if left.wait(min(max(seconds, _LEAST_WAIT), threading.TIMEOUT_MAX)):
                    return
            limited.cancel()

        with budget.limited() as limited:
            if to_go() > 0:
                threading.Thread(target=watch, name="oddpath-clock", daemon=True).start()
            else:
                limited.cancel()
            try:
                yield limited
            finally:
                left.set()


class _Compiler(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        for clock in getattr(_this_thread, "clocks", ()):
            clock.pause()

    def on_end(self, _: object) -> None:
        for clock in getattr(_this_thread, "clocks", ()):
            clock.resume()


# It is never removed, because Numba can skip a listener while another thread removes one.
event.register("numba:compiler_lock", _Compiler())
