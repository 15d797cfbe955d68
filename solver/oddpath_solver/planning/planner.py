"""Gives the search its rounds within the time limit, and finds out why if there is no plan."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from oddpath_solver.arrays import Ids
from oddpath_solver.errors import Cancelled
from oddpath_solver.graph import Graph
from oddpath_solver.planning.explaining import explain, stranding_violation
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.problem import PlanProblem
from oddpath_solver.planning.relaxation import DiversionRelaxation
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

_LEAST_SECONDS = 0.25
"""Whatever the limit, the first round of a search has this long, which is enough for a city."""

_RESERVE_PER_EDGE = 5e-7
"""The seconds kept back from the search for one impact report, which is about what that takes."""

_SKETCH_ROUND = 5
"""The round that starts with a quick diversion as a model. Most searches end before it."""

_HOPELESS_GAP = 2.5
_DIVERSION_DUE, _DIVERSION_LATE, _DIVERSION_SHARE, _DIVERSION_HORIZON = 0.2, 0.7, 0.5, 20.0
"""Each barrier of gap makes a proof two or three times as long, so a wide gap will not close soon.
The diversion's bound then gets its turn when 0.2 of the time is gone, and otherwise at 0.7. It may
use half of the time. A limit of more than 20 s counts as that, since its bound rises no further."""

_BRIEF_ROUNDS = 4
"""The rounds of a search whose only use is to explain: about 0.1 s. Most need only the first."""


class SearchTime(NamedTuple):
    clock: Clock
    limited: Budget
    """It stops at the time limit."""
    budget: Budget
    """The caller's own, which also covers the report."""

    @property
    def is_up(self) -> bool:
        return self.limited.stopped or self.clock.remaining() <= 0


@contextmanager
def search_time(clock: Clock, budget: Budget, graph: Graph, reports: int) -> Iterator[SearchTime]:
    """The time to search, which leaves enough for so many impact reports."""
    reserve = min(_RESERVE_PER_EDGE * graph.num_edges * reports, clock.seconds / 4)
    with clock.enforced(budget, min(reserve, clock.seconds - _LEAST_SECONDS)) as limited:
        yield SearchTime(clock, limited, budget)


class Planner:
    """Runs the search for one problem, and those that explain a failure."""

    def __init__(self, problem: PlanProblem, named: Ids, seed: int, time: SearchTime) -> None:
        self._problem, self._named, self._seed, self._time = problem, named, seed, time
        self._relaxed = replace(problem, allow_stranding=True)
        self._relaxed_search: PlanSearch | None = None

    def solve(self, impact: bool, on_improvement: Callable[[Plan], None] | None = None) -> Plan:
        problem, search = self._problem, self._problem.search(self._seed)
        told = (math.inf, 0.0)
        for _ in self._turns(search) if search else ():
            if (
                on_improvement
                and search
                and search.best
                and told != (search.best.cost, search.bound)
            ):
                told = search.best.cost, search.bound
                on_improvement(problem.plan_from(search, self._named, None))
        found = self._answer(problem, search, impact)
        return found if found.cost is not None else self._without_a_plan(found, impact)

    def _turns(self, search: PlanSearch) -> Iterator[None]:
        """Yields after each round, until there is a proof or the time is up."""
        clock, diversion, has_bound = self._time.clock, None, False
        horizon = min(clock.seconds, _DIVERSION_HORIZON)
        while self._advance(search):
            yield
            if search.finished or self._time.is_up:
                return
            if search.best is None and not self._problem.allow_stranding and search.rounds >= 3:
                self._try_stranding(search)
            is_hopeless = search.threshold - search.bound > _HOPELESS_GAP * search.unit
            if search.rounds == _SKETCH_ROUND:
                diversion = DiversionRelaxation(self._problem.trip, search, self._seed)
                if is_hopeless:
                    diversion.sketch(self._time.limited)
            elif diversion and not has_bound and search.best is not None:
                due = _DIVERSION_DUE if is_hopeless else _DIVERSION_LATE
                if has_bound := clock.elapsed() > due * horizon:
                    seconds = min(_DIVERSION_SHARE * horizon, 0.9 * clock.remaining())
                    diversion.solve(seconds, self._time.limited)
                    yield

    def _try_stranding(self, search: PlanSearch) -> None:
        """A plan that strands is a model for one that does not, and the fallback without one."""
        relaxed = self._relaxed_search = self._relaxed_search or self._relaxed.search(self._seed)
        if relaxed is not None and relaxed.best is None and self._advance(relaxed):
            search.learn_from(relaxed)

    def _without_a_plan(self, found: Plan, impact: bool) -> Plan:
        """Add the cause, and the plan that there would be if stranding were allowed."""
        if not self._problem.allow_stranding and not self._time.budget.stopped:
            relaxed = self._relaxed_search or self._relaxed.search(self._seed)
            while relaxed is not None and relaxed.rounds < _BRIEF_ROUNDS and self._advance(relaxed):
                pass
            other = self._answer(self._relaxed, relaxed, impact)
            if other.cost is not None and not len(other.stranded):
                return other
            if other.cost is not None:
                violation = stranding_violation(other)
                return replace(found, violations=(violation,), with_stranding=other)
            if other.status is Status.INFEASIBLE:
                found = other
        if found.status is Status.UNKNOWN:
            return found
        violation = explain(self._problem, self._named, self._has_plan, self._time.budget)
        return replace(found, violations=(violation,))

    def _advance(self, search: PlanSearch) -> bool:
        """Make one more round, unless there is no need or no time."""
        if search.finished or self._time.limited.stopped or (search.rounds and self._time.is_up):
            return False
        search.advance(self._time.limited.flag)
        return True

    def _has_plan(self, problem: PlanProblem) -> bool | None:
        if (search := problem.search(self._seed)) is None:
            return False
        while search.best is None and search.rounds < _BRIEF_ROUNDS and self._advance(search):
            pass
        return True if search.best is not None else False if search.finished else None

    def _answer(self, problem: PlanProblem, search: PlanSearch | None, impact: bool) -> Plan:
        if impact and search is not None and search.best is not None:
            with suppress(Cancelled):  # The plan is still worth having.
                meter = ImpactMeter(problem.trip, self._time.budget)
                return problem.plan_from(search, self._named, meter)
        return problem.plan_from(search, self._named, None)
