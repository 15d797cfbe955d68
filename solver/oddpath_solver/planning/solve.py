"""The cheapest barriers that force all traffic over some checkpoints, and leave the roads drivable.

A plan gives each junction a side, and closes every street between the sides but the checkpoints.
docs/problems/plans.md has the rules in full. The problem is NP-hard, so the search keeps its best
plan and a lower bound until they meet or the time is up.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oddpath_solver.arrays import NONE
from oddpath_solver.errors import InvalidInput
from oddpath_solver.graph import Graph
from oddpath_solver.graph.validation import check_time_limit, checked_ids
from oddpath_solver.planning.closures.setting import Setting
from oddpath_solver.planning.planner import Planner, search_time
from oddpath_solver.planning.problem import PlanProblem, checked_sites, name_streets
from oddpath_solver.planning.results import Plan
from oddpath_solver.runtime.budget import Budget
from oddpath_solver.runtime.clock import Clock

DEFAULT_TIME_LIMIT = 2.0


def plan(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    checkpoints: ArrayLike = (),
    *,
    choices: Sequence[Sequence[ArrayLike]] = (),
    protected: ArrayLike = (),
    existing: ArrayLike = (),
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
        existing: an edge of each street that is closed already.
        allow_stranding: whether junctions may be cut off.
        time_limit: seconds to search. The first round has 0.25 s whatever the limit.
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
        if not len(given) and not len(choices):
            raise InvalidInput("checkpoints", "checkpoints or choices is required")
        setting = Setting(graph, sources, targets, existing)
        setting.check_open("checkpoints", given)
        trip, barred = setting.trip, setting.protected(protected)
        named = np.full(len(trip.streets.cost), NONE, np.int32)
        sites = [[name_streets(trip, given, named)]] if len(given) else []
        for at, choice in enumerate(choices):
            if not len(choice):
                raise InvalidInput(f"choices[{at}].sites", f"choices[{at}] has no sites")
            sites.append(checked_sites(trip, f"choices[{at}].sites", choice, named))
        problem = PlanProblem(trip, sites, trip.whole_streets(barred), allow_stranding)
        with search_time(clock, budget, graph, 1) as time:
            tell = on_improvement and (lambda better: on_improvement(setting.treated(better)))
            return setting.treated(Planner(problem, named, seed, time).solve(impact, tell))


def rank(
    graph: Graph,
    sources: ArrayLike,
    targets: ArrayLike,
    sites: Sequence[ArrayLike] = (),
    *,
    protected: ArrayLike = (),
    existing: ArrayLike = (),
    **options: Any,
) -> list[Plan]:
    """`rank_sites`, given the `existing` closures, and with each plan's treatments."""
    from oddpath_solver.planning.ranking import rank_sites

    setting = Setting(graph, sources, targets, existing)
    barred = setting.protected(protected)
    ranking = rank_sites(setting.trip.graph, sources, targets, sites, protected=barred, **options)
    ranking[:] = map(setting.treated, ranking)
    return ranking
