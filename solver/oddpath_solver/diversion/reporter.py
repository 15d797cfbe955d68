"""Tells a listener of better answers and bounds, but not so often as to slow the search."""

import math
from collections.abc import Callable

from oddpath_solver.diversion.incumbent import Incumbent
from oddpath_solver.results import Diversion
from oddpath_solver.runtime.clock import Clock

_BOUND_SECONDS = 0.05
"""The least time between two reports that differ only in the bound. Nobody reads them faster."""
_REPORT_SHARE = 0.2
"""Of the search's time, the most that goes into reports. Each costs a route in the whole graph."""


class ProgressReporter:
    def __init__(
        self,
        incumbent: Incumbent,
        clock: Clock,
        answer: Callable[[], Diversion],
        listener: Callable[[Diversion], None] | None,
    ) -> None:
        self._incumbent, self._clock = incumbent, clock
        self._answer, self._listener = answer, listener
        self._cost, self._bound = math.inf, 0.0
        self._free_at = self._sent_at = 0.0

    def send_if_due(self) -> None:
        now = self._clock.elapsed()
        is_cheaper = self._incumbent.cost < self._cost
        if now >= self._free_at and (is_cheaper or now >= self._sent_at + _BOUND_SECONDS):
            self.send()

    def send(self) -> None:
        incumbent = self._incumbent
        is_progress = (incumbent.cost, incumbent.bound) != (self._cost, self._bound)
        if self._listener is not None and is_progress and incumbent.best is not None:
            began = self._clock.elapsed()
            self._listener(self._answer())
            self._cost, self._bound = incumbent.cost, incumbent.bound
            self._sent_at = self._clock.elapsed()
            self._free_at = began + (self._sent_at - began) / _REPORT_SHARE
