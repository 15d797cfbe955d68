"""The cheapest barriers that force all traffic over some checkpoints, and leave the roads drivable.

A plan gives each junction a side, and closes every street between the sides but the checkpoints.
docs/problems/plans.md has the rules in full. The problem is NP-hard, so the search keeps its best
plan and a lower bound until they meet or the time is up.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE, Ids
from oddpath_solver.errors import Cancelled, InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planning.explaining import explain, stranding_violation
from oddpath_solver.planning.impact import ImpactMeter
from oddpath_solver.planning.problem import PlanProblem, checked_sites, name_streets
from oddpath_solver.planning.results import Plan
from oddpath_solver.planning.search.portfolio import PlanSearch
from oddpath_solver.planning.trip import checked_trip
from oddpath_solver.results import Status
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0

RESERVE_PER_EDGE = 1e-6
"""The seconds kept back from the search for the impact, which is about what that takes."""

_BRIEF_ROUNDS = 9
"""The rounds of a search whose only use is to explain. Nine settle nearly all on real towns."""


def plan(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    checkpoints: ArrayLike = (),
    *,
    choices: Sequence[Sequence[ArrayLike]] = (),
    protected: ArrayLike = (),
    allow_stranding: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    impact: bool = True,
    on_improvement: Callable[[Plan], None] | None = None,
    budget: Budget | None = None,
) -> Plan:
    """The cheapest plan found in time, with a true lower bound; or else why there is none.

    Args:
        graph: the road network.
        sources: the origin's vertices.
        targets: the destination's vertices.
        checkpoints: an edge of each street that is a checkpoint.
        choices: for each further checkpoint its possible sites, each an edge of each carriageway.
        protected: edges whose streets may not be closed.
        allow_stranding: whether junctions may be cut off.
        time_limit: seconds to search. One short round is made whatever the limit.
        seed: seeds the search.
        impact: whether to report routes, detours and stranded edges.
        on_improvement: hears of each better plan or bound, without its impact.
        budget: if it stops, the best plan so far is returned.
    """
    check_time_limit(time_limit)
    budget = budget or Budget()
    clock = Clock(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    with clock.running():
        given = checked_ids("checkpoints", checkpoints, graph.num_edges, "edges")
        barred = checked_ids("protected_edges", protected, graph.num_edges, "edges")
        if not len(given) and not len(choices):
            raise InvalidInput("checkpoints", "checkpoints or choices is required")
        trip = checked_trip(graph, sources, targets)
        named = np.full(len(trip.streets.cost), NONE, np.int32)
        sites = [[name_streets(trip, given, named)]] if len(given) else []
        for at, choice in enumerate(choices):
            if not len(choice):
                raise InvalidInput(f"choices[{at}].sites", f"choices[{at}] has no sites")
            sites.append(checked_sites(trip, f"choices[{at}].sites", choice, named))
        problem = PlanProblem(trip, sites, trip.whole_streets(barred), allow_stranding)
        with clock.enforced(budget, RESERVE_PER_EDGE * graph.num_edges) as limited:
            planner = Planner(problem, named, seed, budget, limited)
            return planner.solve(impact, on_improvement)


class Planner:
    """Runs the search for one problem, and those that explain a failure."""

    def __init__(
        self, problem: PlanProblem, named: Ids, seed: int, budget: Budget, limited: Budget
    ) -> None:
        self._problem, self._named, self._seed = problem, named, seed
        self._budget, self._limited = budget, limited
        self._relaxed = replace(problem, allow_stranding=True)

    def solve(self, impact: bool, on_improvement: Callable[[Plan], None] | None) -> Plan:
        problem, search = self._problem, self._problem.search(self._seed)
        relaxed, told = None, (math.inf, 0.0)
        while search is not None and self._advance(search):
            if search.best is None and not problem.allow_stranding and search.rounds >= 3:
                # Should the time run out, a plan that strands is better than nothing.
                relaxed = relaxed or self._relaxed.search(self._seed)
                if relaxed is not None and relaxed.best is None:
                    self._advance(relaxed)
                    search.learn_from(relaxed)
            if on_improvement and search.best and told != (search.best.cost, search.bound):
                told = search.best.cost, search.bound
                on_improvement(problem.plan_from(search, self._named, None))
        found = self._answer(problem, search, impact)
        if found.cost is not None:
            return found
        self._budget.check()
        if not problem.allow_stranding and search is not None:
            relaxed = self._briefly(relaxed or self._relaxed.search(self._seed))
            other = self._answer(self._relaxed, relaxed, impact)
            if other.cost is not None and not len(other.stranded):
                bound = min(max(other.lower_bound or 0.0, search.bound), other.cost)
                return replace(
                    other,
                    lower_bound=bound,
                    status=Status.OPTIMAL if bound == other.cost else Status.FEASIBLE,
                )
            if other.cost is not None:
                return replace(
                    found, violations=(stranding_violation(other),), with_stranding=other
                )
        if found.status is Status.UNKNOWN:
            return found
        return replace(
            found, violations=(explain(problem, self._named, self._has_plan, self._budget),)
        )

    def _advance(self, search: PlanSearch) -> bool:
        """Make one more round, unless there is no need or no time. The first ignores the limit."""
        if search.finished or (search.rounds and self._limited.stopped):
            return False
        search.advance((self._limited if search.rounds else self._budget).flag)
        return True

    def _briefly(self, search: PlanSearch | None) -> PlanSearch | None:
        while search is not None and search.rounds < _BRIEF_ROUNDS and self._advance(search):
            pass
        return search

    def _has_plan(self, problem: PlanProblem) -> bool | None:
        search = problem.search(self._seed)
        while (
            search and not search.best and search.rounds < _BRIEF_ROUNDS and self._advance(search)
        ):
            pass
        if search is not None and search.best is None and not search.finished:
            return None
        return search is not None and search.best is not None

    def _answer(self, problem: PlanProblem, search: PlanSearch | None, impact: bool) -> Plan:
        if impact and search is not None and search.best is not None:
            with suppress(Cancelled):  # The plan is still worth having.
                return problem.plan_from(
                    search, self._named, ImpactMeter(problem.trip, self._budget)
                )
        return problem.plan_from(search, self._named, None)
