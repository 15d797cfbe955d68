"""The time that a question's searches have, and how they share it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from oddpath_solver.graph import Graph
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0

_LEAST_SECONDS = 0.25
"""Whatever the limit, the first round of a search has this long, which is enough for a city."""

_RESERVE_PER_EDGE = 5e-7
"""The seconds kept back from the search for one impact report, which is about what that takes."""


class SearchTime(NamedTuple):
    clock: Clock
    limited: Budget
    """It stops at the time limit."""
    budget: Budget
    """The caller's own, which also covers the report."""
    until: float = math.inf
    """No round begins once the clock shows so many seconds."""

    @property
    def remaining(self) -> float:
        return min(self.clock.remaining(), self.until - self.clock.elapsed())

    @property
    def is_up(self) -> bool:
        return self.limited.stopped or self.remaining <= 0

    def part(self, share: float) -> "SearchTime":
        """The next share of what remains."""
        return self._replace(until=self.clock.elapsed() + share * self.remaining)

    def advance(self, search: PlanSearch, ceiling: float = math.inf) -> bool:
        """Make one more round, unless there is no need or no time."""
        is_settled = search.finished or search.bound >= ceiling
        if is_settled or self.limited.stopped or (search.rounds and self.is_up):
            return False
        search.advance(self.limited.flag, ceiling)
        return True


@contextmanager
def search_time(clock: Clock, budget: Budget, graph: Graph, reports: int) -> Iterator[SearchTime]:
    """The time to search, which leaves enough for so many impact reports."""
    reserve = min(_RESERVE_PER_EDGE * graph.num_edges * reports, clock.seconds / 4)
    with clock.enforced(budget, min(reserve, clock.seconds - _LEAST_SECONDS)) as limited:
        yield SearchTime(clock, limited, budget, clock.seconds - reserve)
